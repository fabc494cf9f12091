"""The keys `rules`, `types` and `message` of JSON Lines: what the parser did with a sentence."""

from collections.abc import Callable
from typing import Any

import msgspec

from parsemine.errors import quoted
from parsemine.formats.record import Parse, Record, Rule

KINDS: dict[str, type] = {"rules": list, "types": list, "message": str}


def take(record: Record, given: dict[str, Any], on_foreign: Callable[[str], None]) -> None:
    """Raises ValueError, with the cause, for values that do not fit the sentence.

    Release 0.1.0 ignored these keys, so a value of another kind is taken for the sender's own.
    """
    for key, kind in KINDS.items():
        if given[key] is not None and not isinstance(given[key], kind):
            on_foreign(key)
            given[key] = None
    record.message = given["message"] or None
    rules, types = _typed(given, "rules", str | Rule), _typed(given, "types", str | None)
    if not rules and not any(types):
        return
    count = record.length or len((record.text or "").split())
    if types and len(types) != count:
        raise ValueError(f'"types" has {len(types)} entries for {count} tokens')
    rules = [Rule(rule) if isinstance(rule, str) else rule for rule in rules]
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
    types = [kind or None for kind in types] if any(types) else []
    # Offsets into a text count its pieces between spaces, whatever tokenizer then splits it.
    record.parse = Parse(
        rules, types or None, None if record.length else (record.text or "").split()
    )


def _typed(given: dict[str, Any], key: str, kind: Any) -> list[Any]:
    try:
        return msgspec.convert(given[key] or [], list[kind], strict=False)  # 1.0 is an offset too
    except msgspec.ValidationError as error:
        cause = str(error).replace("`$", f"`{key}")
        raise ValueError(cause[0].lower() + cause[1:]) from None


def to_json(record: Record) -> dict[str, Any]:
    parse = record.parse or Parse([])
    rules = [rule.name if rule.start is None else rule for rule in parse.rules]
    return {"rules": rules or None, "types": parse.types, "message": record.message}
