"""CoNLL-U, with each sentence's verdict in a comment such as `# parsed = no`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from conllu.exceptions import ParseException
from conllu.parser import parse_comment_line, parse_id_value

from parsemine.errors import counted, quoted
from parsemine.formats import verdicts
from parsemine.formats.decoding.text import Text
from parsemine.formats.record import Parse, Record, RuleSpan, Word
from parsemine.settings import settings

ID, FORM, LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL, DEPS, MISC = range(10)
STANDARD = ("ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC")
_COLUMNS = re.compile(r"#\s*global\.columns\s*=(.*)")
_FIRST_ROW = re.compile(r"1(-\d+)?\t([^\t]*\t){8}")
_USUAL_COMMENT = re.compile(r"#\s*(sent_id|text|global\.columns|parsed)\s*=")


@dataclass
class Block:
    """One sentence. `words` and `ranges` are among `rows`, which also has the empty nodes."""

    line: int
    comments: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    words: list[list[str]] = field(default_factory=list)
    ranges: dict[int, tuple[int, list[str]]] = field(default_factory=dict)  # first word: last, row
    is_broken: bool = False

    def line_of(self, word: int) -> int:
        """The line of the word with this ID."""
        return self.line + len(self.comments) + self.rows.index(self.words[word - 1])

    @property
    def metadata(self) -> dict[str, str]:
        pairs = (pair for comment in self.comments for pair in parse_comment_line(comment))
        return {key: value for key, value in pairs if value is not None}


def recognizes(text: Text) -> bool:
    return any(_FIRST_ROW.match(line) or _USUAL_COMMENT.match(line) for line in text.head[:50])


def blocks(text: Text, *, are_results: bool = False) -> Iterator[Block]:
    """The well-formed sentences, in the ten standard columns. Results may have no words.

    One ends where a comment or a first word follows its rows, so lost or extra blank lines do no harm.
    """
    block: Block | None = None
    started, columns, max_tokens = False, None, settings().max_tokens
    for number, line in text.lines():
        if not line.strip():
            continue
        is_comment = line.lstrip().startswith("#")
        if not started and not is_comment and "\t" not in line and not line[0].isdigit():
            text.warn("title-skipped", f"line {number} was taken for a title: {quoted(line)}")
            started = True
            continue
        started = True
        if is_comment and (declared := _COLUMNS.fullmatch(line.strip())):
            columns = _Columns(text, number, declared[1].split(), are_results)
            continue
        if columns and not is_comment:
            if (standard := columns.standard(line)) is None:
                text.invalid(number, columns.fault(line))
                if block:
                    block.is_broken = True
                continue
            line = standard
        repeats = is_comment and block and are_results and _repeats_key(block, line)
        opens = is_comment or (
            block and (block.words or block.is_broken) and line.startswith(("1-", "1\t"))
        )
        if block is None or repeats or (opens and (block.rows or block.is_broken)):
            yield from _closed(block, text, are_results)
            block = Block(number)
        if is_comment:
            block.comments.append(line.strip())
        elif not block.is_broken and (fault := _add_row(block, line)):
            block.is_broken = True
            text.invalid(number, fault)
        if len(block.rows) + len(block.comments) > 4 * max_tokens:
            raise text.too_large(
                block.line, f"{max_tokens:,} tokens in a sentence (PARSEMINE_MAX_TOKENS)"
            )
    yield from _closed(block, text, are_results)


class _Columns:
    """Those that a file in CoNLL-U Plus declares."""

    def __init__(self, text: Text, line: int, names: list[str], are_results: bool) -> None:
        self._names = [name.upper() for name in names]
        if not {"ID", "FORM"} <= set(self._names):
            raise text.source.error(line, "global.columns must have ID and FORM")
        if not are_results and (others := [name for name in self._names if name not in STANDARD]):
            text.warn(
                "columns-dropped",
                f"only the standard columns are kept, not {quoted(' '.join(others))}",
            )

    def standard(self, line: str) -> str | None:
        cells = line.strip(" ").split("\t")
        if len(cells) < len(self._names) or "".join(cells[len(self._names) :]).strip():
            return None
        given = dict(zip(self._names, cells, strict=False))
        return "\t".join(given.get(name, "_") for name in STANDARD)

    def fault(self, line: str) -> str:
        count = line.count("\t") + 1
        return f"has {count} columns where global.columns has {len(self._names)}, separated by tabs"


def _repeats_key(block: Block, comment: str) -> bool:
    found = _USUAL_COMMENT.match(comment.strip())
    earlier = (_USUAL_COMMENT.match(line) for line in block.comments[-20:])
    return not block.rows and any(found and match and match[1] == found[1] for match in earlier)


def stored_block(text: str) -> Block:
    """A sentence that `blocks` has accepted before."""
    block = Block(0)
    for line in text.split("\n"):
        if line.startswith("#"):
            block.comments.append(line)
        else:
            _add_row(block, line)
    return block


def _closed(block: Block | None, text: Text, are_results: bool) -> Iterator[Block]:
    if block is None or block.is_broken:
        return
    if not block.words:
        is_sentence = any(map(_USUAL_COMMENT.match, block.comments))
        if are_results and is_sentence and not block.rows:
            yield block  # an empty input, or a sentence for which the parser wrote nothing
        elif block.rows or is_sentence:
            text.invalid(block.line, "the sentence has no words")
    elif any(last > len(block.words) for last, _ in block.ranges.values()):
        text.invalid(block.line, "a range of the sentence runs past its last word")
    else:
        yield block


def _add_row(block: Block, line: str) -> str | None:
    row = line.strip(" ").split("\t")
    while len(row) > 10 and not row[-1].strip():
        row.pop()
    if len(row) != 10:
        return f"has {counted(len(row), 'columns')} where CoNLL-U has 10, separated by tabs"
    expected = len(block.words) + 1
    number = expected if row[ID] == str(expected) else _id_of(row[ID])
    if number == expected:
        block.words.append(row)
    elif isinstance(number, tuple) and number[:2] == (expected, "-"):
        block.ranges[expected] = (number[2], row)
    elif not (isinstance(number, tuple) and number[1] == "."):
        return f"has the id {quoted(row[ID])} where word {expected} should come"
    block.rows.append(row)
    return None


def _id_of(cell: str) -> object:
    try:
        return parse_id_value(cell.strip()) if len(cell) < 20 else None
    except ParseException:
        return None


def read(text: Text) -> Iterator[Record]:
    for block in blocks(text, are_results=True):
        metadata = block.metadata
        keys = list(metadata)
        key = text.options.verdict_key or next((keys[at] for at in verdicts.likeliest(keys)), "")
        if text.is_corpus:
            key, metadata = "parsed", metadata | {"parsed": "no"}
        elif key not in metadata:
            example = f"`# {key or 'parsed'} = no`"
            others = any(
                verdicts.is_verdict(value)
                for name, value in metadata.items()
                if not name.endswith("id")
            )
            remedy = (
                "name its key with --verdict-key"
                if others
                else "is it a treebank, with no verdicts? To judge a parser's trees, pass --gold"
            )
            text.invalid(block.line, f"no comment such as {example}; {remedy}")
            continue
        try:
            verdict = verdicts.read_verdict(metadata[key], key, text.options.true_means)
        except verdicts.Ambiguous as error:
            raise text.source.error(block.line, str(error)) from None
        except ValueError as error:
            text.invalid(block.line, str(error))
            continue
        text.columns = {"verdict": key}
        tokens, words = tokens_and_words(block)
        sentence, name = metadata.get("text"), metadata.get("sent_id")
        record = Record(
            block.line, verdict, tokens, sentence, name, metadata.get("source"), words or None
        )
        record.parse, record.message = _relations(block, words), metadata.get("message")
        yield record


def _relations(block: Block, words: list[Word]) -> Parse | None:
    """Each relation as a rule that reaches from the first of its two words to the last."""
    places = {str(number): word for number, word in enumerate(words, 1)}
    rules = []
    for row, word in zip(block.words, words, strict=True):
        if (name := row[DEPREL].strip()) not in ("_", ""):
            head = places.get(row[HEAD].strip(), word)
            rules.append(RuleSpan(name, min(word.start, head.start), max(word.end, head.end)))
    return Parse(rules) if rules else None


def tokens_and_words(block: Block) -> tuple[list[str], list[Word]]:
    tokens: list[str] = []
    words = []
    covered = 0
    for number, row in enumerate(block.words, 1):
        if number > covered:
            covered, surface = block.ranges.get(number, (number, row))
            tokens.append(surface[FORM])
        # An underscore means "not given", except as the lemma of an underscore.
        lemma = row[LEMMA] if row[LEMMA] not in ("_", "") or row[FORM] == "_" else None
        tag = row[UPOS] if row[UPOS] not in ("_", "") else None
        words.append(Word(row[FORM], len(tokens) - 1, len(tokens), lemma, tag))
    return tokens, words
