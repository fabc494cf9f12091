"""The record that every reader yields."""

from msgspec import Struct
from xxhash import xxh3_64_intdigest

from parsemine.choices import Verdict

NO_HEAD = -1


class Word(Struct, array_like=True, gc=False):
    """One reading of the tokens from `start` up to `end`.

    A sentence's words follow each other, unless some weigh less than 1. Then they are the edges of
    a lattice, each leading from the node `origin` to the node `target`.
    """

    form: str
    start: int
    end: int
    lemma: str | None = None
    tag: str | None = None
    weight: float = 1.0
    origin: int = 0
    target: int = 0


class RuleSpan(Struct, omit_defaults=True, gc=False):
    """A rule that a parse used, and the tokens from `start` up to `end` that it covers, if known."""

    name: str
    start: int | None = None
    end: int | None = None


def with_known_root(children_first: list[RuleSpan]) -> list[RuleSpan]:
    """Whoever reads a list of rules tells from their spans that children come first. Where all have one
    span, as in a sentence of one word, nothing shows that, and the earlier rule is taken for the parent."""
    has_one_span = len({(rule.start, rule.end) for rule in children_first}) == 1
    return children_first[::-1] if has_one_span else children_first


class Arcs(Struct, gc=False):
    """A gold tree, and what the parser gave for its words. Each list has an entry a gold word.

    A head is a word's number from 1, or 0 for the root. Where the parser has no such word, as it split
    the text otherwise, its relation is None. Where its head is no word of this sentence, that is NO_HEAD.
    """

    gold_heads: list[int]
    gold_relations: list[str]
    heads: list[int]
    relations: list[str | None]
    parser_words: int  # how many words the parser made of the sentence

    @property
    def are_all_right(self) -> bool:
        return self.heads == self.gold_heads and self.relations == self.gold_relations

    def counts(self) -> dict[str, int]:
        """The fields of `Accuracy`."""
        columns = zip(self.heads, self.gold_heads, self.relations, self.gold_relations, strict=True)
        are_labelled = [
            (relation or "").partition(":")[0] == gold_relation.partition(":")[0]
            for head, gold_head, relation, gold_relation in columns
            if head == gold_head
        ]
        return {
            "gold_words": len(self.gold_heads),
            "parser_words": self.parser_words,
            "right_heads": len(are_labelled),
            "right_arcs": sum(are_labelled),
        }


class Parse(Struct, gc=False):
    """The best parse of a sentence. `types` has a lexical type, or None, for each token.

    Where the parser has tokens of its own, a reader gives them as `leaves`, and counts in those.
    """

    rules: list[RuleSpan]
    types: list[str | None] | None = None
    leaves: list[str] | None = None
    arcs: Arcs | None = None


class Stored(Struct, gc=False):
    """A sentence that the team has already."""

    id: int
    length: int  # in tokens
    parse_id: int = 0  # of a known line, whose parse is stored too


class Record(Struct, gc=False):
    """A sentence and its verdict.

    `overgenerated` is None for an ordinary sentence. For one marked ungrammatical, whose verdict is
    `skipped`, it says whether the parser accepted it.
    """

    line: int
    verdict: Verdict
    tokens: list[str] | None = None
    text: str | None = None
    id: str | None = None
    source: str | None = None
    words: list[Word] | None = None
    overgenerated: bool | None = None
    text_error: bool = False  # of a stored sentence: an agreement check has marked it
    parse: Parse | None = None
    message: str | None = None  # what the parser said
    stored: Stored | None = None  # in place of its tokens, text and words
    error_at: int | None = None  # the token at which the parser gave up, from 0; or their number
    undecided: bool = False  # it is ungrammatical, and the parser neither accepted nor rejected it
    content: int = 0  # a hash of its text, once it is clean
    location: str | None = None  # where it stands in a file: see `locations`
    line_digest: bytes | None = None  # if its line need not be read again: see `known_lines`

    @property
    def length(self) -> int:
        return self.stored.length if self.stored else len(self.tokens or ())

    @property
    def plain_text(self) -> str:
        return self.text or " ".join(self.tokens or ())

    @property
    def is_ungrammatical(self) -> bool:
        return self.overgenerated is not None or self.undecided

    def all_words(self) -> list[Word]:
        """Where none were given, each token is one."""
        tokens = enumerate(self.tokens or ())
        return self.words or [Word(token, place, place + 1) for place, token in tokens]

    def mark_ungrammatical(self) -> None:
        if self.verdict in (Verdict.PARSED, Verdict.FAILED):
            self.overgenerated = self.verdict is Verdict.PARSED
        self.verdict, self.undecided = Verdict.SKIPPED, self.overgenerated is None


def content_hash(sentence: bytes) -> int:
    """A record's `content`, which fits a signed 64-bit number. Known lines store it."""
    return xxh3_64_intdigest(sentence) >> 1


def couple(word: Word, tokens: list[str]) -> str:
    """A word as the paper shows it: `token/form`, or the form alone where they are the same."""
    surface = " ".join(tokens[word.start : word.end])
    return word.form if surface == word.form else f"{surface}/{word.form}"
