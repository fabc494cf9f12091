"""What Greynir did with a sentence, as a record's parse, message and error place."""

import re
from itertools import accumulate
from typing import Any

from parsemine.choices import Verdict
from parsemine.formats.record import Parse, Record, Rule
from parsemine.formats.trees import alignment

# Greynir makes up a rule for each optional or repeated item. The grammar's author wrote none of them.
_MADE_UP = re.compile(r".*[?*+]")
MAX_TOKENS = 90  # Greynir's own default. It does not attempt a longer sentence


def verdict(sentences: list[Any]) -> Verdict:
    """A text parses if all of its sentences do. One that was not attempted is no failure."""
    unparsed = [sentence for sentence in sentences if sentence.tree is None]
    if not sentences or any(len(sentence) <= MAX_TOKENS for sentence in unparsed):
        return Verdict.FAILED
    return Verdict.TIMEOUT if unparsed else Verdict.PARSED


def take(record: Record, sentences: list[Any]) -> None:
    """`sentences` are those that Greynir saw in the record's text."""
    is_ungrammatical = record.overgenerated is not None or record.undecided
    record.verdict = verdict(sentences)
    record.parse = record.message = record.error_at = record.overgenerated = None
    leaves = [token.txt for sentence in sentences for token in sentence.tokens]
    starts, tokens = [0, *accumulate(map(len, sentences))], record.tokens or []
    placed = list(zip(sentences, starts, strict=False))
    if record.verdict is Verdict.PARSED:
        parse = Parse([], [None] * len(leaves), leaves)
        for sentence, start in placed:
            _add_tree(parse, sentence.deep_tree, start)
        record.parse = alignment.on_tokens(parse, tokens)
    elif unparsed := [(sentence, start) for sentence, start in placed if sentence.tree is None]:
        sentence, start = min(unparsed, key=lambda pair: len(pair[0]) > MAX_TOKENS)
        record.message = str(sentence.error or "") or None
        if record.verdict is Verdict.FAILED and sentence.err_index is not None:
            record.error_at = alignment.token_of(start + sentence.err_index, leaves, tokens)
    if is_ungrammatical:
        record.mark_ungrammatical()


def _add_tree(parse: Parse, root: Any, offset: int) -> None:
    """Parents before their children."""
    assert parse.types is not None
    waiting = [root]
    while waiting:
        node = waiting.pop()
        if node is None or node.start == node.end:
            continue
        if node.is_token:
            parse.types[offset + node.start] = str(node.terminal)
            continue
        if node.is_completed and not _MADE_UP.fullmatch(name := str(node.nonterminal)):
            parse.rules.append(Rule(name, offset + node.start, offset + node.end))
        waiting += reversed(list(node.enum_child_nodes()))
