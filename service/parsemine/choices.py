"""The closed vocabularies that the API, the CLI and the page share. Imports nothing heavy."""

from enum import StrEnum

USUAL_BRANCHES = ("main", "master", "trunk")  # the base branch, where nothing says otherwise


class Role(StrEnum):
    """Each role includes the ones before it."""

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
    """balanced is S_f·ln|O_f|, certain is S_f, frequent is S_f·|O_f|."""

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
    """Only the service sets `regressed`: a fixed form came back in a later build."""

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
    """What a build does to a sentence."""

    REGRESSION = "regression"
    IMPROVEMENT = "improvement"
    OVERGENERATION = "overgeneration"
    CHANGED_ANALYSIS = "changed-analysis"

    @property
    def heading(self) -> str:
        return _CHANGE_WORDING[self][0]

    @property
    def has_rates(self) -> bool:
        """Whether it helps to say how many of the sentences that have a finding fail."""
        return self in (Change.REGRESSION, Change.IMPROVEMENT)

    def subjects(self, unit: str = "sentences") -> str:
        """What its findings explain."""
        if unit == FindingUnit.WORDS:
            return "newly right words" if self is Change.IMPROVEMENT else "newly wrong words"
        return _CHANGE_WORDING[self][1]


_CHANGE_WORDING = {
    Change.REGRESSION: ("What broke", "newly failing sentences"),
    Change.IMPROVEMENT: ("What was fixed", "newly parsing sentences"),
    Change.OVERGENERATION: ("What overgenerates", "newly parsing ungrammatical sentences"),
    Change.CHANGED_ANALYSIS: ("Changed analyses", "sentences with another analysis"),
}
# It ends the key of a finding of overgeneration, which shares no annotation with what the same rule broke.
OVERGENERATES = " | overgenerates"


class Unproven(StrEnum):
    """Why the parser did not show which lines change a sentence."""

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
    """What a finding or a fault counts. Against gold trees it is words."""

    SENTENCES = "sentences"
    WORDS = "words"


class Forge(StrEnum):
    """The software that shows a repository on the web. Forgejo and Codeberg are like Gitea."""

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
    """What one build does to a fault."""

    OPENED = "opened"
    BACK = "back"
    STAYS = "stays"
    MENDED = "mended"


class FaultKind(StrEnum):
    """Of a form across parsers: a suspect of several, of one alone, or too rare elsewhere to tell."""

    SHARED = "shared"
    SPECIFIC = "specific"
    UNKNOWN = "unknown"


class Unit(StrEnum):
    """A couple is `token/form`, or just the token where the input gives no other form."""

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
    """A reviewer's word on something that the service proposes."""

    PENDING = "pending"
    ACCEPTED = "accepted"
    REJECTED = "rejected"


class Majority(StrEnum):
    """How sub-groups decide together: by votes, by summed confidence, or by summed percentages."""

    SIMPLE = "simple"
    PROPORTIONAL = "proportional"
    WEIGHTED = "weighted"
