"""The key, label and counts of a finding that is made from lines of the grammar."""

import json
from collections.abc import Sequence
from hashlib import sha256

from parsemine.choices import OVERGENERATES, Change, FindingKind, Unproven
from parsemine.errors import shortened
from parsemine.schemas.edits import Edit
from parsemine.schemas.findings import Content, Pattern

FLAKY = '[verdict="flaky"]'
_LONGEST_LABEL, _LONGEST_NAME = 80, 56


def of_lines(change: Change, lines: Sequence[Edit], size: int) -> tuple[str, Content]:
    """The key and the content of a finding that blames these lines for `size` sentences.

    The first line is the main one. The key includes a digest of that line's edit, so that a later edit to
    the same definition counts as another fault.
    """
    main = lines[0]
    name = main.definition or main.path.rpartition("/")[2]
    digest = sha256(json.dumps([main.path, main.before, main.after]).encode()).hexdigest()[:8]
    key = f"[edit={json.dumps(f'{shortened(name, _LONGEST_NAME)} {digest}', ensure_ascii=False)}]"
    key += OVERGENERATES * (change is Change.OVERGENERATION)
    text = " ".join((main.after or main.before or "").split())
    if main.definition or not text:
        label = f"the edit to {shortened(name, _LONGEST_NAME)}"
    else:
        verb = "added to" if main.before is None else "changed in" if main.after else "deleted from"
        label = f"“{shortened(text, 28)}”, {verb} {shortened(name, 30)}"
    content = _content(change, key, label, size)
    content.edits = list(lines)
    return key, content


def flaky(change: Change, size: int) -> Content:
    content = _content(change, FLAKY, "flaky: the parser's verdict is not steady", size)
    content.unproven = Unproven.FLAKY.wording
    return content


def _content(change: Change, key: str, label: str, size: int) -> Content:
    fails, failed = (
        change is Change.REGRESSION,
        change in (Change.IMPROVEMENT, Change.OVERGENERATION),
    )
    return Content(
        label=label,
        kind=FindingKind.RULE,
        explains=size,
        failed=size * fails,
        parsed=size * (not fails),
        baseline_failed=size * failed,
        baseline_parsed=size * (not failed),
        words=[],
        patterns=[Pattern(key=key, label=label, kind=FindingKind.RULE, sentences=size)],
        alternatives=[],
    )


def with_line(label: str, line: int) -> str:
    ending = f", at line {line}"
    return shortened(label, _LONGEST_LABEL - len(ending)) + ending


def numbered(key: str, number: int) -> str:
    ending = OVERGENERATES * key.endswith(OVERGENERATES)
    return f"{key.removesuffix(ending)} {number}{ending}"
