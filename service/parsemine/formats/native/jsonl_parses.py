"""The keys of JSON Lines that say what the parser did with a sentence.

Earlier releases ignored these keys, and their files must still be read. So a value of another kind is
taken for the sender's own, and a `tree` or an `error_at` that does not fit is only warned of.
"""

import re
from typing import Any

import msgspec

from parsemine.errors import quoted
from parsemine.formats.decoding.text import Text
from parsemine.formats.record import NO_HEAD, Arcs, Parse, Record, RuleSpan
from parsemine.formats.trees import alignment, parse_trees, wordless_trees

KINDS: dict[str, tuple[tuple[type, ...], str]] = {
    "rules": ((list,), "a list"),
    "types": ((list,), "a list"),
    "message": ((str,), "text"),
    "tree": ((str,), "text"),
    "error_at": ((int, float), "a number"),
}


def tokens_of(tree: str) -> list[str] | None:
    """For a record that has no other sentence. Raises ValueError, with the cause."""
    if wordless_trees.read(tree, ""):
        raise ValueError('"tree" has no words; send the sentence as "text" too')
    try:
        return parse_trees.read(tree).leaves
    except ValueError as error:
        raise ValueError(f'"tree" {error}') from None


def take(record: Record, given: dict[str, Any], text: Text) -> None:
    """Raises ValueError, with the cause, for rules and types that do not fit the sentence."""
    if isinstance(place := given["error_at"], str) and re.fullmatch("[0-9]{1,9}", place):
        given["error_at"] = int(place)  # as a converter of tables writes it
    for key, (kinds, said) in KINDS.items():
        if given[key] is not None and type(given[key]) not in kinds:
            text.warn("key-ignored", f'"{key}" was ignored where it is not {said}')
            given[key] = None
    count = record.length or len((record.text or "").split())
    record.message = given["message"] or None
    if given["error_at"] is not None:
        _take_error(record, given["error_at"], count, text)
    rules, types = _typed(given, "rules", str | RuleSpan), _typed(given, "types", str | None)
    if rules or any(types):
        record.parse = _listed(rules, types, count)
    if given["tree"] and not rules:
        _take_tree(record, given["tree"], count, text)
    # Offsets into a text count its pieces between spaces, whatever tokenizer then splits it.
    if record.parse and record.parse.leaves is None and not record.length:
        record.parse.leaves = (record.text or "").split()


def _take_error(record: Record, place: float, count: int, text: Text) -> None:
    if 0 <= place <= count and place == int(place):
        record.error_at = int(place)
    else:
        text.warn_once(
            "error-place-ignored",
            f'line {record.line}: "error_at" is {place}, and must be a token from 0 to {count};'
            " it is ignored wherever it does not fit",
        )


def _take_tree(record: Record, tree: str, count: int, text: Text) -> None:
    sentence = record.tokens or (record.text or "").split()
    try:
        parse = wordless_trees.read(tree, record.text or "") or parse_trees.read(tree, sentence)
    except ValueError as error:
        cause = f'line {record.line}: "tree" {error}; a tree that cannot be read gives no rules'
        text.warn_once("tree-unread", cause)
        return
    if parse.leaves and len(parse.leaves) == count:
        parse.leaves = None  # they are the tokens, however the tree spells them
    if record.parse:  # the types that were sent go before the tree's
        if parse.leaves:
            parse = alignment.on_tokens(parse, sentence)
        parse.types = record.parse.types
    record.parse = parse


def take_arcs(record: Record, given: Any, text: Text) -> None:
    """As an export writes them. Raises ValueError, with the cause, for any that do not fit."""
    try:
        arcs = msgspec.convert(given, Arcs)
    except msgspec.ValidationError:
        text.warn("key-ignored", '"against_gold" was ignored where it is not as in an export')
        return
    count = len(record.words or record.tokens or ())
    columns = arcs.gold_heads, arcs.gold_relations, arcs.heads, arcs.relations
    if not count or any(len(column) != count for column in columns):
        raise ValueError('"against_gold" needs "tokens", and in each list an entry for each word')
    if (
        min(arcs.gold_heads) < 0
        or min(arcs.heads) < NO_HEAD
        or max(*arcs.gold_heads, *arcs.heads) > count
    ):
        raise ValueError('"against_gold" has a head that is no word of the sentence')
    if not 0 <= arcs.parser_words < 2**31 or "" in (*arcs.gold_relations, *arcs.relations):
        raise ValueError('"against_gold" has an empty relation, or an impossible number of words')
    record.parse = Parse([], arcs=arcs)


def _listed(given_rules: list[str | RuleSpan], types: list[str | None], count: int) -> Parse:
    if types and len(types) != count:
        raise ValueError(f'"types" has {len(types)} entries for {count} tokens')
    rules = [RuleSpan(rule) if isinstance(rule, str) else rule for rule in given_rules]
    for rule in rules:
        if not rule.name:
            raise ValueError('"rules" has a rule with no name')
        if (rule.start, rule.end) != (None, None) and not (
            rule.start is not None and rule.end is not None and 0 <= rule.start < rule.end <= count
        ):
            raise ValueError(
                f"the rule {quoted(rule.name)} goes from {rule.start} to {rule.end};"
                f" it needs 0 <= start < end <= {count}, the number of tokens"
            )
    return Parse(rules, [kind or None for kind in types] if any(types) else None)


def _typed(given: dict[str, Any], key: str, kind: Any) -> list[Any]:
    try:
        return msgspec.convert(given[key] or [], list[kind], strict=False)  # 1.0 is an offset too
    except msgspec.ValidationError as error:
        cause = str(error).replace("`$", f"`{key}")
        raise ValueError(cause[0].lower() + cause[1:]) from None


def to_json(record: Record) -> dict[str, Any]:
    parse = record.parse or Parse([])
    rules = [rule.name if rule.start is None else rule for rule in parse.rules]
    said = {"message": record.message, "error_at": record.error_at}
    return {"rules": rules or None, "types": parse.types, "against_gold": parse.arcs, **said}
