"""Makes a reader's record fit to store: tokenized, in NFC, and within the limits."""

from unicodedata import is_normalized, normalize

from parsemine.choices import Verdict
from parsemine.errors import quoted
from parsemine.formats import limits
from parsemine.formats.decoding.text import Text
from parsemine.formats.decoding.tokenizers import UNSPACED, splitter
from parsemine.formats.record import Record, content_hash
from parsemine.formats.trees import alignment
from parsemine.formats.verdicts import LEXICAL_GAP
from parsemine.schemas.formats import ReadOptions
from parsemine.settings import settings


class Cleaner:
    """Counts the sentences that are `empty`, and those that are `unspaced` and so stay one word."""

    def __init__(self, options: ReadOptions) -> None:
        self._tokenizer = options.tokenizer
        self._skips_invalid = options.skip_invalid
        self._max_tokens = settings().max_tokens
        self.unspaced = self.empty = 0

    def clean(self, text: Text, record: Record) -> bool:
        """Change the record in place, or report it as invalid and give False."""
        before = record.id, record.source, record.message, self.unspaced, text.times_warned
        tokens = [] if record.stored else record.tokens
        is_split_here = tokens is None or bool(not tokens and record.text)
        if tokens is None or is_split_here:
            tokens = record.tokens = self._tokenize(normalize("NFC", record.text or ""))
            if record.error_at is not None:  # it counts the text's pieces between spaces
                pieces = (record.text or "").split()
                record.error_at = alignment.token_of(record.error_at, pieces, tokens)
        if limit := limits.passed(record, self._max_tokens):
            error = text.too_large(record.line, limit)
            if not self._skips_invalid:
                raise error
            text.invalid(record.line, f"more than {limit}")
            return False
        joined = " ".join(tokens)
        everything = f"{joined} {record.text} {record.id} {record.source}"
        if record.words:
            everything += "".join(f" {w.form} {w.lemma} {w.tag}" for w in record.words)
        if "\x00" in everything:
            text.invalid(record.line, "holds a NUL character, which cannot be stored")
            return False
        if not all(tokens) or (record.words and not all(w.form for w in record.words)):
            text.invalid(record.line, "holds an empty token")
            return False
        if not everything.isascii() and not is_normalized("NFC", everything):
            _compose(record)
            joined = normalize("NFC", joined)
        if is_split_here and record.parse and record.parse.leaves:
            _warn_of_lost_leaves(text, record.line, record.parse.leaves, tokens)
        if record.parse or record.message:
            _settle_parse(record)
        if not record.length:
            record.verdict, record.overgenerated = Verdict.SKIPPED, None
            self.empty += 1
        elif record.verdict is Verdict.ERROR and LEXICAL_GAP.search(record.message or ""):
            record.verdict = Verdict.FAILED
        if record.stored:
            record.content = record.content or record.stored.id
        else:
            record.content = content_hash((record.text or joined).encode(errors="surrogatepass"))
        if record.text == joined:
            record.text = None
        after = record.id, record.source, record.message, self.unspaced, text.times_warned
        if record.line_digest and (before != after or not _is_told_by_facts(record)):
            record.line_digest = None
        return True

    def _tokenize(self, sentence: str) -> list[str]:
        tokens = splitter(self._tokenizer)(sentence)
        if len(tokens) <= 2:
            self.unspaced += bool(UNSPACED.search(sentence))
        return tokens


def _warn_of_lost_leaves(text: Text, line: int, leaves: list[str], tokens: list[str]) -> None:
    if token := alignment.crowded_token(leaves, tokens):
        text.warn_once(
            "tree-finer",
            f"line {line}: the token {quoted(token)} holds several of the tree's words, and keeps the type"
            ' of only one. Send "tokens", or choose the tokenizer `words`',
        )


def _is_told_by_facts(record: Record) -> bool:
    """Whether it adds nothing to an upload's report and extent but what `FACTS` have."""
    is_test = record.is_ungrammatical
    is_lattice = any(word.weight < 1 for word in record.words or ())
    return record.length > 0 and not (is_test or is_lattice or (record.parse and record.parse.arcs))


def _compose(record: Record) -> None:
    def nfc(text: str | None) -> str | None:
        return text and normalize("NFC", text)

    record.tokens = [normalize("NFC", token) for token in record.tokens or ()]
    record.text, record.id, record.source = nfc(record.text), nfc(record.id), nfc(record.source)
    for word in record.words or ():
        word.form, word.lemma, word.tag = (
            normalize("NFC", word.form),
            nfc(word.lemma),
            nfc(word.tag),
        )


def _settle_parse(record: Record) -> None:
    """Count it in the sentence's tokens, and make its text storable: no verdict is refused for it."""
    record.message = record.message and _storable(record.message)
    if parse := record.parse:
        if parse.leaves is not None:
            parse = record.parse = alignment.on_tokens(parse, record.tokens or [])
        names = " ".join([*(rule.name for rule in parse.rules), *filter(None, parse.types or ())])
        if "\x00" in names or not is_normalized("NFC", names):
            for rule in parse.rules:
                rule.name = _storable(rule.name)
            parse.types = parse.types and [kind and _storable(kind) for kind in parse.types]
        if arcs := parse.arcs:
            arcs.gold_relations = list(map(_storable, arcs.gold_relations))
            arcs.relations = [relation and _storable(relation) for relation in arcs.relations]


def _storable(text: str) -> str:
    return normalize("NFC", text).replace("\x00", "\ufffd")
