"""What Greynir did with a sentence, as a record's parse, message and error place."""

import re
from typing import Any

from parsemine.choices import Verdict
from parsemine.formats.record import Parse, Record, Rule
from parsemine.formats.trees import alignment

# Greynir makes up a rule for each optional or repeated item. The grammar's author wrote none of them.
_MADE_UP = re.compile(r".*[?*+]")


def take(record: Record, sentence: Any) -> None:
    """`sentence` is Greynir's, or None where it saw no sentence."""
    is_ungrammatical = record.overgenerated is not None or record.undecided
    is_parsed = sentence is not None and sentence.tree is not None
    record.verdict = Verdict.PARSED if is_parsed else Verdict.FAILED
    record.parse = record.message = record.error_at = None
    if is_ungrammatical:
        record.mark_ungrammatical()
    if sentence is None:
        return
    leaves, tokens = [token.txt for token in sentence.tokens], record.tokens or []
    if is_parsed:
        record.parse = alignment.on_tokens(_parse(sentence.deep_tree, leaves), tokens)
    else:
        record.message = str(sentence.error or "") or None
        if sentence.err_index is not None:
            record.error_at = alignment.token_of(sentence.err_index, leaves, tokens)


def _parse(root: Any, leaves: list[str]) -> Parse:
    """Parents before their children."""
    rules, waiting = [], [root]
    types: list[str | None] = [None] * len(leaves)
    while waiting:
        node = waiting.pop()
        if node is None or node.start == node.end:
            continue
        if node.is_token:
            types[node.start] = str(node.terminal)
            continue
        if node.is_completed and not _MADE_UP.fullmatch(name := str(node.nonterminal)):
            rules.append(Rule(name, node.start, node.end))
        waiting += reversed(list(node.enum_child_nodes()))
    return Parse(rules, types, leaves)
