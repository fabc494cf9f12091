"""DELPH-IN [incr tsdb()] profiles. The text is the `item` table, and its companions the others."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import msgspec
from xxhash import xxh3_128_digest

from parsemine.choices import Verdict
from parsemine.formats.decoding.text import Text
from parsemine.formats.delphin import derivations, forests, tsdb_items
from parsemine.formats.delphin.tables import Row, Tables
from parsemine.formats.record import Parse, Record

# All of a profile's parses are held at once, so they are packed.
_pack, _unpack = msgspec.msgpack.encode, msgspec.msgpack.Decoder(Parse | None).decode
_NO_PARSE = _pack(None)
_RESULT_COLUMNS = "parse-id result-id derivation"
_RECALLED_AT_A_TIME = 5000


class _Result(NamedTuple):
    line: int  # in the `result` table
    digest: bytes  # of its derivation


@dataclass(slots=True)
class _Item:
    """All that one record is made from."""

    line: int
    row: Row
    parse: Row  # empty if the item has no row in the `parse` table
    is_unseen: bool  # by the annotators of a treebank, so that it has no verdict
    forest_tree: bytes | None  # a packed parse, if its forest has a root
    result: _Result | None
    line_digest: bytes | None = None
    recalled: Record | None = None  # if an earlier upload had the same item


def recognizes(text: Text) -> bool:
    return "relations" in text.companions


def read(text: Text) -> Iterator[Record]:
    if not recognizes(text):
        raise text.source.error(None, "is no profile: give the folder that holds `relations`")
    if "item" not in text.companions:
        raise text.source.error(None, "has no `item` table beside it")
    tables = Tables(text.companions)
    if "parse" not in text.companions:
        raise text.source.error(None, "has no `parse` table beside it, so nothing has a verdict")
    parse_rows = tables.rows("parse", "i-id readings", "error p-input parse-id")
    parses = {row["i-id"]: row for _, row in parse_rows}
    has_forests = tables.has("edge", forests.COLUMNS)
    rooted = _rooted(text, tables) if has_forests else {}
    unseen = set() if has_forests else _not_looked_at(text, tables, parses.values())
    picked = _picked(tables)
    verdict_column = "edge" if has_forests else "readings"
    text.columns = {"id": "i-id", "text": "i-input", "verdict": verdict_column}
    items = []
    for number, row in tables.rows("item", "i-id i-input", "i-wf"):
        parse = parses.get(row["i-id"], {})
        key = parse.get("parse-id", "") if parse else None
        items.append(_Item(number, row, parse, key in unseen, rooted.get(key), picked.get(key)))
    if text.is_large:
        _recall(text, items)
    trees = _derivations(text, tables, items)
    source = text.source.plain_name.parent.name or None
    for item in items:
        record = item.recalled or _record(text, item, trees)
        record.line, record.id, record.source = item.line, item.row["i-id"], source
        record.message = item.parse.get("error") or None
        if item.recalled and item.parse.get("p-input"):
            text.columns["tokens"] = "p-input"
        yield record
    without_row, unknown = (
        sum(not item.parse for item in items),
        sum(item.is_unseen for item in items),
    )
    if without_row:
        text.warn("no-parse-row", f"items with no parse row, counted as skipped: {without_row:,}")
    if unknown:
        text.warn(
            "not-treebanked",
            f"{unknown:,} items were skipped, since no annotator has looked at them and the profile"
            " has no edges to show whether they parse; send it with its `edge` table",
        )


def _record(text: Text, item: _Item, trees: dict[int, bytes]) -> Record:
    record = Record(
        item.line, Verdict.SKIPPED, None, item.row["i-input"], line_digest=item.line_digest
    )
    if item.parse:
        if not item.is_unseen:
            readings = 1 if item.forest_tree else _readings(item.parse)
            record.verdict = tsdb_items.verdict(readings, item.parse.get("error") or None)
        picked = _unpack(trees[item.result.line]) if item.result else None
        record.parse = picked or _unpack(item.forest_tree or _NO_PARSE)
        lattice = item.parse.get("p-input", "")
        if has_tokens := tsdb_items.take_tokens(record, lattice):
            text.columns["tokens"] = "p-input"
        if (item.result and not picked) or (lattice and not has_tokens):
            record.line_digest = None  # to recall it would change the upload's report
    if item.row.get("i-wf") == "0":
        record.mark_ungrammatical()
    elif item.row.get("i-wf") == "2":
        record.verdict = Verdict.SKIPPED
    return record


def _recall(text: Text, items: list[_Item]) -> None:
    """Give each item its digest, and its record if an earlier upload had an item with that digest."""
    from parsemine.formats.columnar import known_lines  # it needs NumPy

    types = xxh3_128_digest(_pack(text.entry_types()))
    for start in range(0, len(items), _RECALLED_AT_A_TIME):
        some = items[start : start + _RECALLED_AT_A_TIME]
        lines = [
            _pack(
                [
                    *(types, item.row["i-input"], item.row.get("i-wf")),
                    *map(item.parse.get, ("readings", "error", "p-input")),
                    *(item.is_unseen, item.forest_tree, item.result and item.result.digest),
                ]
            )
            for item in some
        ]
        digests = known_lines.digests(lines, text.options, may_name_sentences=False)
        for item, digest in zip(some, digests, strict=True):
            item.line_digest = digest.tobytes()
        if text.known_lines:
            is_known, facts = text.known_lines.find(digests)
            for item, record in zip(
                compress(some, is_known), known_lines.records(facts), strict=True
            ):
                item.recalled = record


def _readings(parse: Row) -> int:
    return int(parse["readings"] or -1)


def _rooted(text: Text, tables: Tables) -> dict[str | None, bytes]:
    """By parse id, a tree from each forest that has a root."""
    rows = (row for _, row in tables.rows("edge", forests.COLUMNS))
    trees: dict[str | None, bytes] = {}
    for parse_id, tree in forests.roots(rows, text.entry_types()):
        trees.setdefault(parse_id, _pack(tree))
    if broken := list(trees.values()).count(_NO_PARSE):
        said = f"forests that lack edges below their root, and so give no rules: {broken:,}"
        tables.texts["edge"].warn("derivation-unread", said)
    return trees


def _not_looked_at(text: Text, tables: Tables, parses: Iterable[Row]) -> set[str]:
    """The ids of the parses whose 0 readings mean only that no tree has been picked yet."""
    if not tables.has("tree", "parse-id"):
        return set()
    said = "the profile is treebanked, so 0 readings may mean only that no tree was accepted"
    text.warn("treebanked", said)
    looked_at = {row["parse-id"] for _, row in tables.rows("tree", "parse-id")}
    others = [row for row in parses if "parse-id" in row and row["parse-id"] not in looked_at]
    if any(_readings(row) > 0 for row in others):
        return set()  # `readings` is the parser's own count, and not the annotator's
    # A message, such as one of a lexical gap, is the parser's word that there is no parse.
    return {row["parse-id"] for row in others if _readings(row) == 0 and not row.get("error")}


def _picked(tables: Tables) -> dict[str | None, _Result]:
    """By parse id, the preferred result, or else the first."""
    if not tables.has("result", _RESULT_COLUMNS):
        return {}
    preferred = {}
    if tables.has("preference", "parse-id result-id"):
        rows = (row for _, row in tables.rows("preference", "parse-id result-id", "t-version"))
        for row in sorted(rows, key=lambda row: row.get("t-version", "").zfill(9)):
            preferred[row["parse-id"]] = row["result-id"]
    best: dict[str | None, _Result] = {}
    for number, row in tables.rows("result", _RESULT_COLUMNS):
        key = row["parse-id"]
        if row["derivation"] and (key not in best or preferred.get(key) == row["result-id"]):
            best[key] = _Result(number, xxh3_128_digest(row["derivation"].encode()))
    return best


def _derivations(text: Text, tables: Tables, items: list[_Item]) -> dict[int, bytes]:
    """The packed parses of the items that must be read, by their lines in the `result` table."""
    if not (wanted := {item.result.line for item in items if item.result and not item.recalled}):
        return {}
    results = tables.texts["result"]
    results.entry_types = text.entry_types
    return {
        number: _pack(derivations.read(row["derivation"], results, number))
        for number, row in tables.rows("result", _RESULT_COLUMNS, only=wanted)
    }
