"""Asks the validator of Universal Dependencies whether a change spoils a sentence."""

from argparse import Namespace
from collections import Counter
from collections.abc import Callable
from functools import cache
from threading import Lock
from typing import Any

from parsemine.formats.trees.conllu import DEPREL, HEAD, ID, STANDARD, UPOS
from parsemine.formats.trees.dependencies import Tree
from parsemine.repairs.treebank.kinds import Unsafe

_LEVEL = 3  # all that holds for every language
_FOREIGN_LABELS = ("unknown-upos", "unknown-udeprel")  # the treebank follows other guidelines
_lock = Lock()  # the validator keeps the line that it is at in a class attribute
# One export may ask thousands of times, so checks are spared where they cannot find a new fault.
# These look only at what no rule writes, or give only warnings.
_NEVER_NEEDED = (
    *("check_whitespace", "check_utf8_encoding", "check_unicode_normalization", "check_misc"),
    *("check_xpos_format", "check_feats_format"),
    *("check_sent_id", "check_parallel_id", "check_text_meta"),
    *("check_expected_features", "check_flat_foreign", "check_orphan", "check_fixed_span"),
)
# These look no further than a word's head and dependents, and its head's dependents.
_NEEDED_NEARBY = (
    *("check_upos_vs_deprel", "check_left_to_right_relations", "check_single_subject"),
    *("check_single_object", "check_nmod_obl", "check_goeswith_morphology_and_edeps"),
    *("check_zero_root", "check_enhanced_orphan"),
)
_NEEDED_WHERE_ARCS_CROSS = "check_projective_punctuation"

Fault = tuple[str, int]  # the validator's name for it, and its line


def require_no_new_fault(before: Tree, after: Tree) -> None:
    """Raises `Unsafe`. A sentence that is invalid already may still be changed, and perhaps mended."""
    nearby = _near_a_change(before, after)
    if not (new := _faults(after, nearby)):
        return
    old = _faults(before, nearby)
    if not any(name in _FOREIGN_LABELS for name, _ in old):
        for name, _ in new - old:
            raise Unsafe(f"fail UD's validator, which reports {name}")


def _near_a_change(before: Tree, after: Tree) -> set[int]:
    """The changed words, their heads in either tree, and the dependents of all those."""
    changed = {
        word
        for word, arc in enumerate(after.arcs)
        if arc != before.arcs[word] or after.rows[word] != before.rows[word]
    }
    changed |= {tree.arcs[word].head for tree in (before, after) for word in changed}
    return changed.union(*(after.children[word] for word in changed))


def _has_crossing_arcs(tree: Tree) -> bool:
    spans = sorted(
        (min(word, arc.head), -max(word, arc.head)) for word, arc in enumerate(tree.arcs)
    )
    open_ends: list[int] = []
    for start, end in ((start, -negated) for start, negated in spans):
        while open_ends and open_ends[-1] <= start:
            open_ends.pop()
        if open_ends and end > open_ends[-1]:
            return True
        open_ends.append(end)
    return False


def _lines(tree: Tree) -> list[str]:
    """Only what a rule can spoil. A fault in the file's layout would stop the validator before that."""
    rows = [row[: len(STANDARD)] for row in (*tree.rows, *tree.empty_nodes)]
    for row, (tag, head, relation) in zip(rows, tree.arcs, strict=False):
        row[UPOS], row[HEAD], row[DEPREL] = tag, str(head + 1), relation
    if tree.empty_nodes:
        rows.sort(key=lambda row: [int(part) for part in row[ID].split(".")])
    return [*("\t".join(cell or "_" for cell in row) for row in rows), ""]


@cache
def _validator() -> Any:
    from udtools import Validator  # its tables are slow to load

    validator = Validator(level=_LEVEL, args=Namespace(no_warnings=True), output=None)

    def limit(name: str, is_needed: Callable[[Any, Any], bool]) -> None:
        check = getattr(validator, name)
        setattr(validator, name, lambda state, node: is_needed(state, node) and check(state, node))

    for name in _NEVER_NEEDED:
        setattr(validator, name, lambda *_: True)
    for name in _NEEDED_NEARBY:
        limit(name, lambda state, node: node.ord - 1 in state.nearby)
    limit(_NEEDED_WHERE_ARCS_CROSS, lambda state, _: state.has_crossing_arcs)
    return validator


def _faults(tree: Tree, nearby: set[int]) -> Counter[Fault]:
    from udtools.state import State

    state, lines = State(), _lines(tree)
    state.current_file_name, state.current_line = "-", len(lines)
    state.seen_morpho_feature = 1  # as a whole treebank would have shown it by its end
    state.nearby, state.has_crossing_arcs = nearby, _has_crossing_arcs(tree)
    with _lock:
        try:
            _validator().validate_sentence(lines, state)
        except (ValueError, LookupError, AttributeError, AssertionError, RecursionError):
            return Counter([("a sentence that it cannot read", 0)])
    return Counter((error.testid, error.lineno) for error in state.error_tracker)
