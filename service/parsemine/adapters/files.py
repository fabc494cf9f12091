"""Turns a parser's answer for a whole file into a record for each piece of that file."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import msgspec
from xxhash import xxh3_64_hexdigest

from parsemine import source_code
from parsemine.adapters.inputs import CorpusSentence, Piece
from parsemine.choices import Verdict
from parsemine.formats import locations
from parsemine.formats.decoding.text import Text
from parsemine.formats.native import jsonl
from parsemine.formats.record import Parse, Record, RuleSpan

_LONGEST_TOKEN = 200
_NO_PLACE = "the parser gave no place, so this stands for the whole file"
_BEFORE = "the error is in the comment before this code"


class _Error(msgspec.Struct):
    line: int
    column: int = 1
    message: str = ""


class _Extras(msgspec.Struct):
    """The keys that an answer for a file may have besides those of a record."""

    errors: list[_Error] = []
    offsets: list[int] = []  # the character at which each token starts
    unread: list[int] = []  # the tokens that the parser passed over after an error


@dataclass
class ParserAnswer:
    """What a parser said of one text, with each token's place in it."""

    verdict: Verdict
    message: str
    tokens: list[str]
    starts: list[int]  # characters
    parse: Parse
    errors: dict[int, str]  # their messages, by their characters, in order
    unread: list[int]


def pieces_of(text: str, path: str) -> list[Piece]:
    """A piece is named after its text, and so keeps its name when other pieces come or go."""
    pieces, seen, line, at = [], Counter[str](), 0, 0
    for start, end in source_code.pieces(text, path):
        line, at = line + text.count("\n", at, start), start
        digest = xxh3_64_hexdigest(text[start:end].strip().encode())[:10]
        seen[digest] += 1
        name = digest if seen[digest] == 1 else f"{digest}~{seen[digest]}"
        pieces.append(Piece(name, start, end, line, start - text.rfind("\n", 0, start)))
    return pieces


def piece_id(file: CorpusSentence, piece: Piece) -> str:
    return f"{file.id}:{piece.name}" if len(file.pieces) > 1 else file.id or ""


def read(sentence: CorpusSentence, line: bytes, warnings: Text) -> ParserAnswer:
    """Raises ValueError, with the cause, for a line that is no answer."""
    record, text = jsonl.answer(line, sentence, warnings), sentence.plain_text
    try:
        extras = msgspec.json.decode(line, type=_Extras)
    except msgspec.ValidationError as error:
        raise ValueError(str(error).replace("`$.", "`")) from None
    parse = record.parse or Parse([])
    tokens = parse.leaves or record.tokens or (text.split() if record.error_at is not None else [])
    starts = extras.offsets
    if starts and (len(starts) != len(tokens) or starts != sorted(starts)):
        raise ValueError('"offsets" needs an entry for each token, in rising order')
    starts = starts or [start for start, _ in source_code.located(text, tokens, sentence.id or "")]
    message, errors = record.message or "", dict[int, str]()
    if extras.errors:
        line_starts = [0]
        for text_line in text.split("\n"):
            line_starts.append(line_starts[-1] + len(text_line) + 1)
        for found in sorted(extras.errors, key=lambda error: (error.line, error.column)):
            row = min(max(found.line, 1), len(line_starts) - 1)
            at = min(line_starts[row - 1] + max(found.column - 1, 0), line_starts[row] - 1)
            errors.setdefault(at, found.message or message)
    elif record.error_at is not None:
        errors[starts[record.error_at] if record.error_at < len(starts) else len(text)] = message
    is_failed = record.verdict is Verdict.FAILED
    return ParserAnswer(
        record.verdict, message, tokens, starts, parse, errors if is_failed else {}, extras.unread
    )


def records(file: CorpusSentence, answer: ParserAnswer) -> Iterator[Record]:
    """They are not clean yet. A piece that the parser did not judge is `skipped`."""
    text, pieces = file.plain_text, file.pieces
    ends = [piece.end for piece in pieces]
    # What stands between two pieces, such as a comment, counts for the later one.
    errors = {min(bisect_left(ends, at), len(ends) - 1): at for at in reversed(answer.errors)}
    unread = {
        bisect_right(ends, answer.starts[token])
        for token in answer.unread
        if 0 <= token < len(answer.starts)
    }
    if answer.verdict is Verdict.PARSED or (errors and answer.parse.rules):
        judged = len(pieces)
    else:  # with no tree, nothing shows that the parser went on after its last error
        judged = max(errors, default=0)
    spans = [
        (bisect_left(answer.starts, p.start), bisect_left(answer.starts, p.end)) for p in pieces
    ]
    rules = _rules_by_piece(answer.parse.rules, spans)
    path, first_line, _ = locations.parts(file.location or f"{file.id}:1:1")
    for number, (piece, (first, last)) in enumerate(zip(pieces, spans, strict=True)):
        record = Record(file.line, Verdict.SKIPPED, None, text[piece.start : piece.end])
        record.id, record.source = piece_id(file, piece), file.source
        record.location = f"{path}:{first_line + piece.line}:{piece.column}"
        record.tokens = [token[:_LONGEST_TOKEN] for token in answer.tokens[first:last]]
        starts = answer.starts[first:last]
        if not record.tokens:
            words = list(source_code.LEXEME.finditer(text, piece.start, piece.end))
            record.tokens, starts = [word[0] for word in words], [word.start() for word in words]
        if (at := errors.get(number)) is not None:
            is_before = at < piece.start and not text[at].isspace()
            record.verdict = Verdict.FAILED
            record.message = (
                "; ".join(filter(None, [answer.errors[at], _BEFORE * is_before])) or None
            )
            if piece.start <= at < piece.end:
                _add_unlexed(text, at, record.tokens, starts)
            record.error_at = (
                len(starts) if at >= piece.end else max(bisect_right(starts, at) - 1, 0)
            )
        elif number == 0 and not errors and answer.verdict is not Verdict.PARSED:
            record.verdict = answer.verdict
            record.message = (
                "; ".join(filter(None, [answer.message, _NO_PLACE * (len(pieces) > 1)])) or None
            )
        elif number < judged and number not in unread:
            record.verdict, types = Verdict.PARSED, (answer.parse.types or [])[first:last]
            record.parse = Parse(rules[number], types or None) if rules[number] or types else None
        yield record


def _add_unlexed(text: str, at: int, tokens: list[str], starts: list[int]) -> None:
    """A lexer drops the text that it cannot read. That text becomes a token, so that it can be marked."""
    place = bisect_right(starts, at)
    # A token that was cut short may reach further than its text shows.
    is_in_token = place and not (
        len(tokens[place - 1]) < _LONGEST_TOKEN and starts[place - 1] + len(tokens[place - 1]) <= at
    )
    end = starts[place] if place < len(starts) else len(text)
    if not is_in_token and (word := source_code.LEXEME.match(text, at, end)):
        tokens.insert(place, word[0][:_LONGEST_TOKEN])
        starts.insert(place, at)


def _rules_by_piece(rules: list[RuleSpan], spans: list[tuple[int, int]]) -> list[list[RuleSpan]]:
    """A piece has the rules that start or end in it, cut to its tokens, under the lowest one that goes past
    it. The higher ones would tie its parse to the rest of the file."""
    placed = sorted(
        (
            (rule.start, rule.end, rule.name)
            for rule in rules
            if rule.end and rule.start is not None
        ),
        key=lambda rule: (rule[0], -rule[1]),
    )
    found: list[list[RuleSpan]] = []
    open_rules: list[tuple[int, int, str]] = []
    at = 0
    for first, last in spans:
        while at < len(placed) and placed[at][0] < last:
            open_rules.append(placed[at])
            at += 1
        open_rules = [rule for rule in open_rules if rule[1] > first]
        around = sum(
            start <= first and last <= end and end - start > last - first
            for start, end, _ in open_rules
        )
        kept = open_rules[max(around - 1, 0) :] if first < last else []
        found.append(
            [
                RuleSpan(name, max(start, first) - first, min(end, last) - first)
                for start, end, name in kept
            ]
        )
    return found
