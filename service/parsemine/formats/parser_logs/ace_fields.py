"""A line of `ace --tsdb-stdout`: the fields of a profile's `parse` row, as `(:name . value)`."""

import re

from parsemine.formats.decoding.text import Text
from parsemine.formats.delphin import derivations, tsdb_items
from parsemine.formats.record import Record

_ITEM = re.compile(r"\(:(?:ninputs|p-input|copies|readings|total|i-input|error) \.")
# Strings are taken whole, so that nothing in one passes for a field.
_FIELD = re.compile(r'\(:([\w-]++) \. *+(?:"((?:[^"\\]++|\\.)*+)"|(-?\d{1,18}+))\)')


def is_item(line: str) -> bool:
    return bool(_ITEM.match(line))


def record(text: Text, number: int, line: str) -> Record | None:
    fields: dict[str, str] = {}
    for name, string, count in (found.groups() for found in _FIELD.finditer(line)):
        fields.setdefault(name, count or re.sub(r"\\(.)", r"\1", string))
    readings, error = fields.get("readings", ""), fields.get("error") or None
    if not re.fullmatch(r"-?\d+", readings) and not error:
        text.invalid(number, "has neither (:readings . N) nor an error; is the line whole?")
        return None
    verdict = tsdb_items.verdict(int(readings) if readings.lstrip("-").isdigit() else -1, error)
    found = Record(number, verdict, text=fields.get("i-input"), message=error)
    has_tokens = tsdb_items.take_tokens(found, fields.get("p-input", ""))
    if not has_tokens and not found.text and fields.get("ninputs") != "0":
        raise text.source.error(
            number,
            "has a verdict and no sentence: ace --tsdb-stdout gives that only as the tokens in"
            " :p-input, which is empty. Run ace without that flag, or send the profile",
        )
    if fields.get("derivation"):
        found.parse = derivations.read(fields["derivation"], text, number)
    return found
