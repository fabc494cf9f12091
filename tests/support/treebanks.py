"""Small treebanks: Kato and Matsubara's misplaced comma, and a name with two heads."""

import io
from argparse import Namespace
from functools import cache

from udtools import Validator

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


def decide(team, path, decision="accepted"):
    team.put(f"{path}/decision", json={"decision": decision})


def accept_every_rule(team, path):
    own = "SELECT number FROM treebanks WHERE id = %s"
    accept = f"UPDATE rules SET decision = 'accepted' WHERE treebank = ({own})"
    team.service.sql(accept, path.rpartition("/")[2])


def exported(team, path, format="text"):
    return team.request("GET", f"{path}/export", 200, params={"format": format}).content


def dependencies(words, name="s"):
    """CoNLL-U from words written as form/UPOS/head/relation, with /DEPS and /XPOS if they have them."""
    rows = []
    for number, word in enumerate(words.split(), 1):
        form, tag, head, relation, deps, xpos = (*word.split("/"), "_", "_")[:6]
        rows.append(f"{number}\t{form}\t{form}\t{tag}\t{xpos}\t_\t{head}\t{relation}\t{deps}\t_\n")
    return f"# sent_id = {name}\n{''.join(rows)}\n"


HEAD_LAST = "on/ADP/3/case Wall/PROPN/3/compound Street/PROPN/4/obl live/VERB/0/root"
HEAD_FIRST = "on/ADP/2/case Wall/PROPN/4/obl Street/PROPN/2/flat live/VERB/0/root"
STREETS = dependencies(HEAD_LAST) * 3 + dependencies(HEAD_FIRST, "odd")


@cache
def _validator():
    return Validator(level=3, args=Namespace(no_warnings=True), output=None)


def invalid_sentences(text):
    """The ids of those that UD's validator rejects at level 3, with the first reason for each."""
    errors = _validator().validate_file_handle(io.StringIO(text.decode())).error_tracker
    return {error.sentid: error.testid for error in reversed(errors)}


def spoilt(before, after):
    """How many sentences have changed, and those of them that were valid and are no longer."""
    pairs = zip(before.split(b"\n\n"), after.split(b"\n\n"), strict=True)
    changed = [(old, new) for old, new in pairs if old != new]
    old, new = (
        invalid_sentences(b"\n\n".join([*side, b""])) for side in zip(*changed, strict=True)
    )
    return len(changed), {name: reason for name, reason in new.items() if name not in old}
