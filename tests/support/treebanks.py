"""Kato and Matsubara's misplaced comma, as a small treebank."""

THINK = "(NP-SBJ (PRP they)) (VP (VBP say))"
RIGHT = f"(PRN (, ,) (S {THINK}) (, ,))"
WRONG = f"(PRN (S (, ,) {THINK}) (, ,))"


def sentence(aside, subject="That"):
    return f"( (S (NP-SBJ-1 (DT {subject})) {aside}\n     (VP (VBZ is) (ADJP-PRD (JJ good))) (. .)) )\n"


COMMA = sentence(RIGHT) + sentence(WRONG, "This") + sentence(RIGHT.replace("they", "we"), "All")


def upload(team, content):
    body = content if isinstance(content, bytes) else content.encode()
    made = team.post(f"/teams/{team.name}/treebanks", 202, files={"file": ("bank.mrg", body)})
    team.wait(f"/treebanks/{made['id']}")
    return f"/treebanks/{made['id']}"
