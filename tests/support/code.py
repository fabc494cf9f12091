"""Two builds whose records carry `path` and `line`, as another parser's CI would upload them."""

from tests.support.service import jsonl

LINES = ["int a;", "\tf(<b>x</b>, ```);", "int b;"]
WIDE = [f"arg{number}" for number in range(60)]


def record(path, line, text, **more):
    return {
        "id": f"{path}#{line}",
        "path": path,
        "line": line,
        "text": text,
        "status": "parsed",
    } | more


def two_builds(team):
    """In the second, one statement of a.c fails at its 41st token.

    Returns the path of that run, and the path of its comparison.
    """
    spans = [("file", 0, 60), ("early", 0, 20), ("list", 38, 44), ("item", 40, 42)]
    rules = [{"name": name, "start": start, "end": end} for name, start, end in spans]
    text = "\n".join(" ".join(WIDE[at : at + 10]) for at in range(0, 60, 10))
    others = [record("a.c", line, text) for line, text in enumerate(LINES, 16)] + [
        record("b.c", 1, "int c;")
    ]
    team.mine(jsonl(records=[record("a.c", 10, text, rules=rules), *others]))
    failed = record("a.c", 10, text, status="failed", error_at=40, message="no <item>")
    run = team.mine(jsonl(records=[failed, *others]), version="2")
    team.wait(comparison := f"/comparisons/{run['baseline']['comparison']}")
    return f"/runs/{run['id']}", comparison
