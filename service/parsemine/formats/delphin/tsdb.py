"""DELPH-IN [incr tsdb()] profiles. The text is the `item` table, and its companions the others."""

from collections.abc import Iterable, Iterator

import msgspec

from parsemine.choices import Verdict
from parsemine.formats.decoding.text import Text
from parsemine.formats.delphin import derivations, forests, tsdb_items
from parsemine.formats.delphin.tables import Row, Tables
from parsemine.formats.record import Parse, Record

# All of a profile's parses are held at once, so they are packed.
_pack, _unpack = msgspec.msgpack.encode, msgspec.msgpack.Decoder(Parse | None).decode
_NO_PARSE = _pack(None)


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
    picked = _picked(text, tables)
    verdict_column = "edge" if has_forests else "readings"
    text.columns = {"id": "i-id", "text": "i-input", "verdict": verdict_column}
    without_row = unknown = 0
    for number, item in tables.rows("item", "i-id i-input", "i-wf"):
        source = text.source.plain_name.parent.name or None
        record = Record(number, Verdict.SKIPPED, None, item["i-input"], item["i-id"], source)
        if parse := parses.get(item["i-id"]):
            parse_id, record.message = parse.get("parse-id", ""), parse.get("error") or None
            if parse_id in unseen:
                unknown += 1
            else:
                readings = 1 if parse_id in rooted else _readings(parse)
                record.verdict = tsdb_items.verdict(readings, record.message)
            record.parse = _unpack(picked.get(parse_id, _NO_PARSE)) or _unpack(
                rooted.get(parse_id, _NO_PARSE)
            )
            if tsdb_items.take_tokens(record, parse.get("p-input", "")):
                text.columns["tokens"] = "p-input"
        else:
            without_row += 1
        if item.get("i-wf") == "0":
            record.mark_ungrammatical()
        elif item.get("i-wf") == "2":
            record.verdict = Verdict.SKIPPED
        yield record
    if without_row:
        text.warn("no-parse-row", f"items with no parse row, counted as skipped: {without_row:,}")
    if unknown:
        text.warn(
            "not-treebanked",
            f"{unknown:,} items were skipped, since no annotator has looked at them and the profile"
            " has no edges to show whether they parse; send it with its `edge` table",
        )


def _readings(parse: Row) -> int:
    return int(parse["readings"] or -1)


def _rooted(text: Text, tables: Tables) -> dict[str, bytes]:
    """By parse id, a tree from each forest that has a root."""
    rows = (row for _, row in tables.rows("edge", forests.COLUMNS))
    trees: dict[str, bytes] = {}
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


def _picked(text: Text, tables: Tables) -> dict[str, bytes]:
    """By parse id, the preferred result, or else the first."""
    if not tables.has("result", "parse-id result-id derivation"):
        return {}
    preferred = {}
    if tables.has("preference", "parse-id result-id"):
        rows = (row for _, row in tables.rows("preference", "parse-id result-id", "t-version"))
        for row in sorted(rows, key=lambda row: row.get("t-version", "").zfill(9)):
            preferred[row["parse-id"]] = row["result-id"]
    results, best = tables.texts["result"], {}
    results.entry_types = text.entry_types
    for number, row in tables.rows("result", "parse-id result-id derivation"):
        key = row["parse-id"]
        if row["derivation"] and (key not in best or preferred.get(key) == row["result-id"]):
            best[key] = _pack(derivations.read(row["derivation"], results, number))
    return best
