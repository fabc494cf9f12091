"""The closed vocabularies that the API, the CLI and the page share. Imports nothing heavy."""

from enum import StrEnum

USUAL_BRANCHES = ("main", "master", "trunk")  # the base branch, where nothing says otherwise


class Role(StrEnum):
    """The roles are `read`, `upload`, `write` and `admin`. Each includes the ones before it."""

    READ = "read"
    UPLOAD = "upload"
    WRITE = "write"
    ADMIN = "admin"

    def includes(self, other: "Role") -> bool:
        order = list(Role)
        return order.index(self) >= order.index(other)


class Verdict(StrEnum):
    PARSED = "parsed"
    FAILED = "failed"
    TIMEOUT = "timeout"
    ERROR = "error"
    SKIPPED = "skipped"


class JobStatus(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


class RunStatus(StrEnum):
    OPEN = "open"
    QUEUED = "queued"
    MINING = "mining"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


class Ranking(StrEnum):
    """The ranking says which score the suspects are sorted by.

    `balanced` is suspicion × ln(occurrences), `certain` is the suspicion alone, and `frequent` is
    suspicion × occurrences.
    """

    BALANCED = "balanced"
    CERTAIN = "certain"
    FREQUENT = "frequent"


class Format(StrEnum):
    JSONL = "jsonl"
    CSV = "csv"
    TSV = "tsv"
    PARSED = "parsed"
    FAILED = "failed"
    TSDB = "tsdb"
    CONLLU = "conllu"
    ALPINO = "alpino"
    ACE = "ace"
    XLE = "xle"
    LINK_GRAMMAR = "link-grammar"
    ALPINO_XML = "alpino-xml"
    LKB = "lkb"
    OPENCCG = "openccg"


class LexiconFormat(StrEnum):
    MLEX = "mlex"
    TABLE = "table"
    UNIMORPH = "unimorph"
    TDL = "tdl"
    LINK_GRAMMAR = "link-grammar"


class Compression(StrEnum):
    NONE = "none"
    GZIP = "gzip"
    BZIP2 = "bzip2"
    XZ = "xz"
    ZIP = "zip"
    TAR = "tar"


class Tokenizer(StrEnum):
    SPACES = "spaces"
    WORDS = "words"
    CHARACTERS = "characters"


class TrueMeans(StrEnum):
    PARSED = "parsed"
    FAILED = "failed"


class ExportFormat(StrEnum):
    CSV = "csv"
    JSONL = "jsonl"
    DEKOK = "dekok"


class State(StrEnum):
    """This is the state of an annotation.

    Only the service sets `regressed`. It does so when something that was marked `fixed` comes back in a
    later build.
    """

    OPEN = "open"
    CONFIRMED = "confirmed"
    FIXED = "fixed"
    IGNORED = "ignored"
    REGRESSED = "regressed"


class Cause(StrEnum):
    LEXICON = "lexicon"
    GRAMMAR = "grammar"
    PREPROCESSING = "pre-processing"
    CORPUS = "corpus"
    OTHER = "other"


class Change(StrEnum):
    """This says what a build does to a sentence, compared with its baseline.

    In a `regression` the sentence newly fails, and in an `improvement` it newly parses. In
    `overgeneration` an ungrammatical sentence newly parses. In a `changed-analysis` the sentence parses
    with other rules, types or spans.
    """

    REGRESSION = "regression"
    IMPROVEMENT = "improvement"
    OVERGENERATION = "overgeneration"
    CHANGED_ANALYSIS = "changed-analysis"

    @property
    def heading(self) -> str:
        return _CHANGE_WORDING[self][0]

    @property
    def has_rates(self) -> bool:
        """Whether it helps to say what share of the sentences that match a finding fail."""
        return self in (Change.REGRESSION, Change.IMPROVEMENT)

    def subjects(self, unit: str = "sentences") -> str:
        """Name the sentences or words that the findings of this kind of change explain."""
        if unit == FindingUnit.WORDS:
            return "newly right words" if self is Change.IMPROVEMENT else "newly wrong words"
        return _CHANGE_WORDING[self][1]


_CHANGE_WORDING = {
    Change.REGRESSION: ("What broke", "newly failing sentences"),
    Change.IMPROVEMENT: ("What was fixed", "newly parsing sentences"),
    Change.OVERGENERATION: ("What overgenerates", "newly parsing ungrammatical sentences"),
    Change.CHANGED_ANALYSIS: ("Changed analyses", "sentences with another analysis"),
}
# The key of a finding of overgeneration ends with this. So ignoring what a rule lets through does not also
# ignore what the same rule broke.
OVERGENERATES = " | overgenerates"


class Unproven(StrEnum):
    """This says why running the parser did not prove which changed lines change a sentence."""

    OUT_OF_TIME = "out-of-time"
    FLAKY = "flaky"
    NO_EDIT = "no-edit"
    CANNOT_RUN = "cannot-run"

    @property
    def wording(self) -> str:
        return {
            Unproven.OUT_OF_TIME: "the time for proofs ran out",
            Unproven.FLAKY: "flaky, since the parser gave different verdicts with the same grammar",
            Unproven.NO_EDIT: "the parser's files are the same on both sides",
            Unproven.CANNOT_RUN: "the parser could not be built or run again",
        }[self]


class FindingUnit(StrEnum):
    """This says what a finding or a fault counts: words against gold trees, and otherwise sentences."""

    SENTENCES = "sentences"
    WORDS = "words"


class Forge(StrEnum):
    """A forge is the software that shows a repository on the web. Use `gitea` for Forgejo and Codeberg."""

    GITHUB = "github"
    GITLAB = "gitlab"
    GITEA = "gitea"
    BITBUCKET = "bitbucket"


class FindingKind(StrEnum):
    RULE = "rule"
    CLASS = "class"
    PATTERN = "pattern"
    WORD = "word"
    MESSAGE = "message"


class FaultState(StrEnum):
    OPEN = "open"
    CLOSED = "closed"


class FaultEvent(StrEnum):
    """This says what one build does to a fault.

    The build opens the fault for the first time (`opened`), opens it again (`back`), leaves it open
    (`stays`), or closes it (`mended`).
    """

    OPENED = "opened"
    BACK = "back"
    STAYS = "stays"
    MENDED = "mended"


class FaultKind(StrEnum):
    """This says whether a form is a suspect for several parsers, or for only one.

    A `shared` form is a relevant suspect in several of the runs, and a `specific` form in only one. A
    form is `unknown` if it is too rare in the other runs to tell.
    """

    SHARED = "shared"
    SPECIFIC = "specific"
    UNKNOWN = "unknown"


class Unit(StrEnum):
    """The unit says what is mined and can be blamed.

    A `couple` is a token with the form that the parser read it as, such as `du/de`. It is just the token
    if the input gives no other form.
    """

    COUPLE = "couple"
    TOKEN = "token"
    LEMMA = "lemma"
    LEXICON_LEMMA = "lexicon-lemma"
    TAG = "tag"


class Target(StrEnum):
    FAILURES = "failures"
    FAILURES_AND_TIMEOUTS = "failures-and-timeouts"
    TIMEOUTS = "timeouts"
    OVERGENERATION = "overgeneration"


class Method(StrEnum):
    FIXPOINT = "fixpoint"
    ERROR_RATE = "error-rate"
    MAXENT = "maxent"


class Decision(StrEnum):
    """A decision accepts or rejects something that the service proposes. It starts as `pending`."""

    PENDING = "pending"
    ACCEPTED = "accepted"
    REJECTED = "rejected"


class Majority(StrEnum):
    """This says how the sub-groups of words that must agree choose a correction together.

    `simple` counts their votes, `proportional` adds their confidences, and `weighted` adds their
    percentages.
    """

    SIMPLE = "simple"
    PROPORTIONAL = "proportional"
    WEIGHTED = "weighted"
