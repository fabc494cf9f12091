"""DELPH-IN [incr tsdb()] profiles. The text is the `item` table, and its companions the others."""

import re
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import msgspec
from delphin import tsdb
from delphin.tokens import YYTokenLattice

from parsemine.choices import Verdict
from parsemine.errors import InputError, printable, quoted
from parsemine.formats import derivations, verdicts
from parsemine.formats.record import Parse, Record, Word
from parsemine.formats.text import Text

_LEXICAL_GAP = re.compile(r"no lexicon entr|lexical gap|reduction gap|lexemes do not span", re.I)
_INTEGER = re.compile(r"-?[0-9]{1,18}")
# PyDelphin's pattern takes exponential time over a long run of digits where a token's paths stand.
_ENDLESS_PATHS = re.compile(r"\((?:\s*+-?\d++\s*+,){3}\s*+(?:<[^>]*+>\s*+,\s*+)?[-\d\s]{13}")

_decode = msgspec.msgpack.Decoder(Parse | None).decode

Schema = dict[str, list[str]]


def recognizes(text: Text) -> bool:
    return "relations" in text.companions


def read(text: Text) -> Iterator[Record]:
    if not recognizes(text):
        raise text.source.error(None, "is no profile: give the folder that holds `relations`")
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
            record.verdict = _verdict(int(parse["readings"] or -1), parse.get("error", ""))
            record.message = parse.get("error") or None
            record.parse = (
                _decode(packed) if (packed := best.get(parse.get("parse-id", ""))) else None
            )
            if _take_tokens(record, parse.get("p-input", "")):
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
        if not any(notice.code == "row-unread" for notice in found.warnings):
            found.warn("row-unread", f"bad rows were left out, first {error.detail}")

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
    for number, line in text.lines(skip_long=table == "result"):
        if not line.strip():
            continue
        cells = line.split(tsdb.FIELD_DELIMITER)
        if len(cells) != len(names):
            text.invalid(number, f"has {len(cells)} fields where `relations` gives {len(names)}")
            continue
        row = {name: _unescaped(cells[index]).strip() for name, index in wanted.items()}
        if row.get("readings") and not _INTEGER.fullmatch(row["readings"]):
            text.invalid(number, f"readings {quoted(row['readings'])} is not a whole number")
            continue
        yield number, row


def _unescaped(cell: str) -> str:
    # A stray backslash stays a backslash, where PyDelphin would refuse the whole profile.
    return re.sub(r"\\[\\sn]", lambda escape: tsdb.unescape(escape[0]), cell)


def _verdict(readings: int, error: str) -> Verdict:
    if readings > 0:
        return Verdict.PARSED
    if _LEXICAL_GAP.search(error):
        return Verdict.FAILED
    if verdicts.LIMIT.search(error):
        return Verdict.TIMEOUT
    return Verdict.FAILED if readings == 0 else Verdict.ERROR


def _take_tokens(record: Record, lattice: str) -> bool:
    """Set the record's tokens and tags to the parser's: one path through its input lattice."""
    try:
        found = [] if _ENDLESS_PATHS.search(lattice) else YYTokenLattice.from_string(lattice).tokens
    except ValueError:
        return False
    words: list[Word] = []
    reached = -1
    for token in sorted(found, key=lambda token: (token.start, token.end)):
        form = re.sub(r"\\(.)", r"\1", token.surface or token.form)
        if token.start >= reached and form.strip():
            tag = max(token.pos, key=lambda pos: pos[1])[0] if token.pos else None
            words.append(Word(form, len(words), len(words) + 1, tag=tag))
            reached = token.end
    if words:
        record.tokens = [word.form for word in words]
        record.words = words if any(word.tag for word in words) else None
    return bool(words)
