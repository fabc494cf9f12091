"""DELPH-IN [incr tsdb()] profiles. The text is the `item` table, and its companions the others."""

import re
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import msgspec
from delphin import tsdb

from parsemine.choices import Verdict
from parsemine.errors import InputError, printable, quoted
from parsemine.formats.decoding.text import Text
from parsemine.formats.delphin import derivations, tsdb_items
from parsemine.formats.record import Parse, Record

_NEEDED, _FEW = ("item", "parse"), 100  # a profile is bad if most rows of these tables are
_INTEGER = re.compile(r"-?[0-9]{1,18}")

_decode = msgspec.msgpack.Decoder(Parse | None).decode

Schema = dict[str, list[str]]


def recognizes(text: Text) -> bool:
    return "relations" in text.companions


def read(text: Text) -> Iterator[Record]:
    if not recognizes(text):
        raise text.source.error(None, "is no profile: give the folder that holds `relations`")
    if "item" not in text.companions:
        raise text.source.error(None, "has no `item` table beside it")
    schema = _schema(text.companions["relations"])
    if "parse" not in text.companions:
        raise text.source.error(None, "has no `parse` table beside it, so nothing has a verdict")
    parses = {
        row["i-id"]: row
        for _, row in _rows(
            text.companions["parse"], schema, "parse", "i-id readings", "error p-input parse-id"
        )
    }
    if (trees := text.companions.get("tree")) and trees.head:
        text.warn(
            "treebanked",
            "the profile is treebanked, so 0 readings may mean only that no tree was accepted",
        )
    text.columns = {"id": "i-id", "text": "i-input", "verdict": "readings"}
    unparsed = 0
    best = _best_parses(text, schema)
    for number, item in _rows(text, schema, "item", "i-id i-input", "i-wf"):
        source = text.source.plain_name.parent.name or None
        record = Record(number, Verdict.SKIPPED, None, item["i-input"], item["i-id"], source)
        if parse := parses.get(item["i-id"]):
            record.verdict = tsdb_items.verdict(
                int(parse["readings"] or -1), parse.get("error", "")
            )
            record.message = parse.get("error") or None
            record.parse = (
                _decode(packed) if (packed := best.get(parse.get("parse-id", ""))) else None
            )
            if tsdb_items.take_tokens(record, parse.get("p-input", "")):
                text.columns["tokens"] = "p-input"
        else:
            unparsed += 1
        if item.get("i-wf") == "0":
            record.mark_ungrammatical()
        elif item.get("i-wf") == "2":
            record.verdict = Verdict.SKIPPED
        yield record
    if unparsed:
        text.warn("no-parse-row", f"items with no parse row, counted as skipped: {unparsed:,}")


def _best_parses(text: Text, schema: Schema) -> dict[str, bytes]:
    """By parse id, the preferred result, or else the first. They are packed, as all are held."""
    if not _has(text, schema, "result", "parse-id result-id derivation"):
        return {}
    preferred = {}
    if _has(text, schema, "preference", "parse-id result-id"):
        rows = _rows(
            _lenient(text, "preference"), schema, "preference", "parse-id result-id", "t-version"
        )
        for _, row in sorted(rows, key=lambda pair: pair[1].get("t-version", "").zfill(9)):
            preferred[row["parse-id"]] = row["result-id"]
    results, best = _lenient(text, "result"), {}
    for number, row in _rows(results, schema, "result", "parse-id result-id derivation", ""):
        key = row["parse-id"]
        if row["derivation"] and (key not in best or preferred.get(key) == row["result-id"]):
            best[key] = msgspec.msgpack.encode(derivations.read(row["derivation"], results, number))
    return best


def _has(text: Text, schema: Schema, table: str, columns: str) -> bool:
    return table in text.companions and set(columns.split()) <= set(schema.get(table, ()))


def _lenient(text: Text, table: str) -> Text:
    """A table that no verdict depends on, so that a bad row is worth only a warning."""
    found = text.companions[table]

    def pass_over(error: InputError) -> None:
        found.warn_once("row-unread", f"bad rows were left out, first {error.detail}")

    found.on_invalid, found.entry_types = pass_over, text.entry_types
    return found


def _schema(relations: Text) -> Schema:
    # PyDelphin reads only UTF-8 from a path, and these lines have been decoded already.
    with TemporaryDirectory() as folder:
        path = Path(folder, "relations")
        lines = (line for _, line in relations.lines() if not line.lstrip().startswith("#"))
        path.write_text("\n".join(lines), encoding="utf-8")
        try:
            schema = tsdb.read_schema(path)
        except (tsdb.TSDBError, AttributeError, IndexError) as error:
            cause = printable(str(error))[:100] if isinstance(error, tsdb.TSDBError) else "no type"
            raise relations.source.error(None, f"is not a profile's schema ({cause})") from None
    return {table: [field.name for field in fields] for table, fields in schema.items()}


def _rows(
    text: Text, schema: Schema, table: str, required: str, optional: str
) -> Iterator[tuple[int, dict[str, str]]]:
    names = schema.get(table, [])
    for name in required.split():
        if name not in names:
            raise text.source.error(None, f"`relations` gives this table no column {name}")
    wanted = {name: names.index(name) for name in f"{required} {optional}".split() if name in names}
    good, faults = 0, []
    for number, line in text.lines(skip_long=table == "result"):
        if not line.strip():
            continue
        cells = line.split(tsdb.FIELD_DELIMITER)
        row = {
            name: _unescaped(cells[at]).strip() for name, at in wanted.items() if at < len(cells)
        }
        if len(cells) != len(names):
            fault = f"has {len(cells)} fields where `relations` gives {len(names)}"
        elif row.get("readings") and not _INTEGER.fullmatch(row["readings"]):
            fault = f"readings {quoted(row['readings'])} is not a whole number"
        else:
            good += 1
            yield number, row
            continue
        faults.append((number, fault))
        if len(faults) > _FEW and len(faults) > good and table in _NEEDED:
            break
    if len(faults) > good and table in _NEEDED:
        number, fault = faults[0]
        raise text.source.error(
            number, fault + ", and most of its rows are bad" * (len(faults) > 1)
        )
    for each in faults:
        text.invalid(*each)


def _unescaped(cell: str) -> str:
    # A stray backslash stays a backslash, where PyDelphin would refuse the whole profile.
    return re.sub(r"\\[\\sn]", lambda escape: tsdb.unescape(escape[0]), cell)
