from collections.abc import Callable, Iterator
from datetime import datetime
from typing import Literal
from uuid import UUID

from pydantic import Field

from parsemine.choices import Cause, Change, JobStatus, State, Verdict
from parsemine.schemas import Amount, FormText, PageQuery, Request, Schema
from parsemine.schemas.faults import FaultChanges
from parsemine.schemas.formats import Accuracy, FileCounts
from parsemine.schemas.jobs import Job
from parsemine.schemas.sentences import Explanation, Sentence
from parsemine.schemas.triage import Triaged

# The checks that count another kind of change than sentences that broke.
CHANGES_OF_CHECKS = {"overgenerated": Change.OVERGENERATION, "changed": Change.CHANGED_ANALYSIS}
Rule = Literal["given", "pinned", "preceding", "none", "off"]
_TITLES = {
    "no_baseline": "No baseline",
    "missing": "Sentences missing or skipped",
    "missing_ungrammatical": "Ungrammatical sentences missing or undecided",
    "missing_parses": "Parses missing",
    "coverage_drop": "Coverage drop, in points",
    "accuracy_drop": "LAS drop, in points",
    "newly_failing": "Newly failing sentences",
    "new_suspects": "New suspects",
    "regressed": "Fixed forms and findings that are back",
    "overgenerated": "Ungrammatical sentences that newly parse",
    "changed": "Changed analyses",
    "findings": "Findings of what broke",
}
_RENAMINGS_SAID = 5
_LINKS = "If true, a Markdown report links to the service's pages. An HTML report never does."


def in_points(change: float) -> float:
    """Convert a fraction to percentage points, and round off the noise of floats.

    With that noise, the same change of 2.325 would be rounded up in one place and down in another.
    """
    return round(100 * change, 9) + 0.0


def _wording(outcome: str) -> str:
    """A gate's outcome as people read it.

    It says `stopped` in place of `failed`, since the word "failed" is kept for sentences.
    """
    return "stopped" if outcome == "failed" else outcome


class Baseline(Schema):
    """This says which run a run is compared with, and why that one was chosen."""

    rule: Rule
    reason: str
    run: UUID | None
    comparison: UUID | None
    coverage_change: float | None = Field(
        None,
        description="The run's coverage minus the baseline's. This, `newly_failing` and"
        " `newly_parsing` are null until the runs have been compared.",
    )
    newly_failing: int | None = None
    newly_parsing: int | None = None


class Renaming(Schema):
    """This is a rule or type that the build only renamed.

    The old name is in no parse of the run, and the new name is in no parse of the baseline.
    """

    kind: str = Field(description="Says whether a `rule` or a lexical `type` was renamed.")
    old: str
    new: str
    sentences: int


class ComparisonSummary(Schema):
    shared: int = Field(
        description="The number of sentences that both runs have, and neither skipped."
    )
    added: int = Field(description="The number of sentences that only the run has.")
    removed: int = Field(description="The number of sentences that only the baseline has.")
    newly_failing: int = Field(
        description="The number of sentences that parsed in the baseline, and now have the verdict"
        " `failed`, `timeout` or `error`."
    )
    newly_excluded: int = Field(
        description="The number of newly failing sentences whose verdict is `timeout` or `error`."
    )
    newly_parsing: int
    newly_skipped: int = Field(
        0, description="The number of sentences that the baseline tried and the run skipped."
    )
    retokenized: int = Field(
        0, description="The number of shared sentences whose tokens differ between the runs."
    )
    remembered: int = Field(
        0,
        description="The number of shared sentences that the baseline did not try. They are compared"
        " with their verdict in a run before the baseline.",
    )
    coverage: float | None
    baseline_coverage: float | None
    coverage_change: float | None = Field(
        description="The run's coverage minus the baseline's, each measured over its own sentences."
    )
    shared_coverage_change: float | None = Field(
        description="The change in coverage on the shared sentences: (`newly_parsing` −"
        " `newly_failing`) / `shared`. Adding or removing sentences does not count as a change here."
    )
    method: Literal["shared-sentences", "suspicion-change"] = Field(
        description="Says how the changed forms are ranked. `shared-sentences` mines the sentences"
        " that both runs have. `suspicion-change` ranks by the change in each form's suspicion, and is"
        " used for runs that share few sentences."
    )

    shared_ungrammatical: int = Field(
        0, description="The number of ungrammatical sentences that both runs tried."
    )
    newly_overgenerated: int | None = Field(
        None,
        description="The number of ungrammatical sentences that newly parse. If an earlier release of"
        " parsemine stored the comparison, then this, `newly_rejected` and `changed_analyses` are null"
        " until the comparison's findings are asked for.",
    )
    newly_rejected: int | None = Field(
        None, description="The number of ungrammatical sentences that no longer parse."
    )
    changed_analyses: int | None = Field(
        None,
        description="The number of sentences that both runs parse, but with other rules, types or"
        " spans. A rule or type that was only renamed does not count.",
    )
    renamed: list[Renaming] = Field(
        [],
        description="The rules and types that were only renamed. The list has at most the 100 that"
        " occur in the most sentences.",
    )
    renamings: int = Field(
        0, description="The number of all renamings, including any that `renamed` leaves out."
    )
    accuracy: Accuracy | None = Field(
        None,
        description="The run's accuracy against gold trees. It is null if the run has no gold trees.",
    )
    baseline_accuracy: Accuracy | None = None
    newly_wrong_words: int | None = Field(
        None,
        description="The number of words that were right in the baseline and are wrong in the run. It"
        " is null unless both runs have gold trees.",
    )
    newly_right_words: int | None = None
    in_files: FileCounts | None = Field(
        None,
        description="The number of the run's files, and how many of them parse. It is null unless the"
        " sentences have a `path`.",
    )
    baseline_in_files: FileCounts | None = None
    removed_copies: int = Field(
        0,
        description="The number of `removed` sentences that were only repeats of sentences that the"
        " run still tries.",
    )
    missing_ungrammatical: int = Field(
        0,
        description="The number of ungrammatical sentences that the baseline parsed or rejected, and"
        " for which the run has no such answer.",
    )
    baseline_parses: int = Field(
        0,
        description="The number of sentences that both runs parsed, and whose parse was uploaded with"
        " the baseline.",
    )
    missing_parses: int = Field(
        0,
        description="The number of the `baseline_parses` sentences whose parse was not uploaded with"
        " the run.",
    )
    changed_gold: int = Field(
        0, description="The number of shared sentences whose gold trees differ between the runs."
    )

    def count_of(self, change: Change) -> int:
        """The number of sentences, or of words, that the findings of this kind of change have to explain."""
        return {
            Change.REGRESSION: self.newly_wrong_words or self.newly_failing,
            Change.IMPROVEMENT: self.newly_right_words or self.newly_parsing,
            Change.OVERGENERATION: self.newly_overgenerated or 0,
            Change.CHANGED_ANALYSIS: self.changed_analyses or 0,
        }[change]

    @property
    def coverage_notice(self) -> str | None:
        """Says why the gate's figure is not the change in coverage, where the two read differently."""
        whole, shared = self.coverage_change, self.shared_coverage_change
        if self.method != "shared-sentences" or whole is None or shared is None:
            return None
        whole, shared = (round(in_points(change), 2) + 0.0 for change in (whole, shared))
        if whole == shared:
            return None
        return (
            f"Coverage changed by {whole:+.2f} points over each build's own sentences. The gate"
            f" counts the {self.shared:,} that both tried, timeouts and errors included: {shared:+.2f}."
        )

    @property
    def gold_notice(self) -> str | None:
        counts = {"changed": self.changed_gold, "added": self.added, "removed": self.removed}
        said = ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)
        if not (said and self.accuracy and self.baseline_accuracy):
            return None
        return (
            f"The gold file has changed (sentences: {said}), and each build is scored by its own."
        )

    def on_wrong_parses(self, quote: Callable[[str], str] = str) -> Iterator[str]:
        """Describe, in whole sentences, the changes that the verdicts alone do not show.

        The names of rules and types are passed through `quote`.
        """
        if self.in_files and (before := self.baseline_in_files):
            yield f"{self.in_files}, where {before.parsed:,} of {before.files:,} did."
        if (new := self.accuracy) and (old := self.baseline_accuracy):
            yield (
                f"UAS went from {100 * old.uas:.2f} to {100 * new.uas:.2f},"
                f" and LAS from {100 * old.las:.2f} to {100 * new.las:.2f}."
            )
            yield (
                f"{self.newly_wrong_words or 0:,} words went wrong, and"
                f" {self.newly_right_words or 0:,} came right."
            )
            yield from filter(None, [self.gold_notice])
        if self.newly_overgenerated or self.newly_rejected:
            yield (
                f"Of {self.shared_ungrammatical:,} ungrammatical sentences, {self.newly_overgenerated:,}"
                f" newly parse and {self.newly_rejected:,} no longer do."
            )
        if self.changed_analyses:
            yield f"Sentences that parse with another analysis: {self.changed_analyses:,}."
        for renaming in self.renamed[:_RENAMINGS_SAID]:
            yield (
                f"The {renaming.kind} {quote(renaming.old)} was renamed {quote(renaming.new)},"
                f" which does not count as a change ({renaming.sentences:,} sentences)."
            )
        if self.renamings > _RENAMINGS_SAID:
            yield f"Further names that changed so: {self.renamings - _RENAMINGS_SAID:,}."

    @property
    def tokens_notice(self) -> str | None:
        if not self.retokenized:
            return None
        count = "all" if self.retokenized == self.shared else f"{self.retokenized:,} of the"
        return f"The tokens changed in {count} {self.shared:,} shared sentences."


class Comparison(Schema):
    id: UUID
    run: UUID
    baseline: UUID
    is_default: bool
    status: JobStatus
    summary: ComparisonSummary | None = Field(
        description="The figures of the comparison. It is null until the comparison is done."
    )
    job: Job
    created_at: datetime
    url: str | None = Field(
        None, description="A link to the commits between the two runs, in the repository."
    )


class ComparisonRequest(Request):
    baseline: UUID


class ChangedForm(Triaged):
    form: str
    rank: int
    score: float = Field(
        description="The expected number of sentences that the form broke. For an improvement, it is"
        " the expected number that parse now because of the form."
    )
    suspicion: float = Field(
        description="The form's suspicion, measured only on the sentences that the other run parsed."
        " The other run is the baseline for a regression, and the new run for an improvement."
    )
    occurrences: Amount
    failed_occurrences: Amount
    main_sentences: int = Field(
        description="The number of changed sentences whose main suspect is this form."
    )
    state: State
    cause: Cause | None


class ChangedSentence(Sentence):
    """This is a sentence of the run that changed against the baseline.

    Its `main_suspect` is the form that is blamed for the change.
    """

    baseline_position: int = Field(
        description="The sentence's position in the baseline. It is 0 if `baseline_verdict` comes from"
        " a run before the baseline."
    )
    baseline_verdict: Verdict
    finding: Explanation | None = Field(
        None, description="The finding that the sentence belongs to, if there is one."
    )


class ChangeQuery(PageQuery):
    change: Change = Change.REGRESSION


class ChangedFormQuery(ChangeQuery):
    state: list[State] = Field(
        [],
        description="List only forms whose annotation has one of these states. A form with no"
        " annotation is `open`.",
    )


class ChangedSentenceQuery(ChangeQuery):
    form: FormText | None = Field(
        None, description="List only the sentences whose main suspect is this form."
    )


class Thresholds(Request):
    """Thresholds say how much worse than its baseline a run may be, and still pass the gate.

    A threshold that is left out is not checked.
    """

    max_coverage_drop: float | None = Field(
        None, ge=0, le=100, description="Coverage may drop by at most this many percentage points."
    )
    max_newly_failing: int | None = Field(None, ge=0)
    max_new_suspects: int | None = Field(None, ge=0)
    max_regressed: int | None = Field(
        None,
        ge=0,
        description="At most this many forms and findings that were marked as fixed may be back.",
    )
    max_overgenerated: int | None = Field(
        None, ge=0, description="At most this many ungrammatical sentences may newly parse."
    )
    max_changed: int | None = Field(
        None,
        ge=0,
        description="At most this many sentences may parse with other rules, types or spans than in"
        " the baseline.",
    )
    max_findings: int | None = Field(
        None, ge=0, description="What the build broke may have at most this many findings."
    )
    max_accuracy_drop: float | None = Field(
        None,
        ge=0,
        le=100,
        description="The labelled attachment score (LAS) against gold trees may drop by at most this"
        " many points.",
    )
    max_missing: int | None = Field(
        None,
        ge=0,
        description="The run may lack or skip at most this many of the baseline's sentences. If any"
        " other threshold is given, the default is 0, unless the run was uploaded with"
        " `allow_missing`.",
    )
    require_baseline: bool = Field(
        False, description="If true, a run that has no baseline fails the gate."
    )
    allow_first: bool = Field(
        False, description="If true, the parser's first run passes in spite of `require_baseline`."
    )

    def limit_of(self, check: str) -> float | None:
        limit: float | None = getattr(self, f"max_{check}")
        return limit

    @property
    def has_limit(self) -> bool:
        return any(name.startswith("max_") and value is not None for name, value in self)


class _Asking(Thresholds):
    early: bool = Field(
        False,
        description="If true, the gate answers as soon as it can check the given thresholds, even if"
        " the run is still being mined. `new_suspects` and `regressed` are then checked only if they"
        " have a threshold.",
    )


class GateQuery(_Asking):
    keep: bool = Field(
        True,
        description="If true, the gate's verdict is stored on the run. That takes the token that"
        " uploaded the run, or the role `write`.",
    )


class ReportQuery(_Asking):
    format: Literal["markdown", "junit", "html", "github", "gitlab"] = "markdown"
    links: bool = Field(True, description=_LINKS)


class ComparisonReportQuery(Request):
    format: Literal["markdown", "html"] = "markdown"
    links: bool = Field(True, description=_LINKS)


class Check(Schema):
    name: Literal[
        "coverage_drop",
        "newly_failing",
        "new_suspects",
        "regressed",
        "overgenerated",
        "changed",
        "findings",
        "accuracy_drop",
    ] = Field(
        description="The name of the check. `overgenerated`, `changed`, `findings` and `accuracy_drop`"
        " are checked only if they have a threshold."
    )
    value: Amount
    limit: Amount | None
    passed: bool

    @property
    def change(self) -> Change:
        """The kind of change whose findings explain this check."""
        return CHANGES_OF_CHECKS.get(self.name, Change.REGRESSION)


class Guard(Schema):
    """A guard checks whether the build could be judged at all."""

    name: str = Field(
        description="A guard's name is `missing`, `missing_ungrammatical`, `missing_parses` or"
        " `no_baseline`. In a run's stored verdict, it may also be the name of a check."
    )
    value: Amount
    limit: Amount | None
    passed: bool

    @property
    def title(self) -> str:
        title = _TITLES.get(self.name, self.name)
        return title.replace("drop", "gain") if self._is_gain else title

    @property
    def figure(self) -> str:
        """The value, formatted to follow `title`. It has no sign, since the title says drop or gain."""
        return f"{abs(self.value):,.{2 if self.name.endswith('_drop') else 0}f}"

    @property
    def bound(self) -> str:
        limit = "none" if self.limit is None else f"{self.limit:,.10g}"
        return f"a drop of {limit}" if self._is_gain and self.limit is not None else limit

    @property
    def _is_gain(self) -> bool:
        return self.name.endswith("_drop") and self.value < 0


class Gate(Schema):
    status: Literal["waiting", "passed", "failed"]
    judged: bool = Field(
        True,
        description="False if there was nothing to judge, as with no baseline or no threshold."
        " `notice` then gives the reason.",
    )
    notice: str | None = Field(
        None,
        description="Says why nothing was judged, or else what was not checked and which ignores have"
        " lapsed. For an open run, it names the parts that the run is waiting for.",
    )
    baseline: Baseline | None
    checks: list[Check] = Field(
        [],
        description="The result of each check. The list is empty while the status is `waiting`, and if"
        " there is no baseline.",
    )
    guards: list[Guard] = []
    ignored_sentences: int = Field(
        0,
        description="The number of newly failing sentences that do not count, because their main"
        " suspect or finding is ignored.",
    )
    new_suspects: list[str] = Field(
        [],
        description="The suspects that are new in this build, the best first. At most 100 are listed.",
    )
    regressed: list[str] = []
    lapsed_ignores: list[str] = Field(
        [],
        description="The ignored forms and findings that count again, because they have grown past the"
        " size for which they were ignored.",
    )
    faults: FaultChanges | None = Field(
        None,
        description="Says what the build does to the faults. It is null while the status is `waiting`,"
        " and if there is no baseline.",
    )

    @property
    def all_checks(self) -> list[Guard]:
        return [*self.guards, *map(Guard.model_validate, self.checks)]

    @property
    def lacks_only_parses(self) -> bool:
        return [guard.name for guard in self.guards if not guard.passed] == ["missing_parses"]

    @property
    def outcome(self) -> str:
        return "not judged" if self.status == "passed" and not self.judged else self.status

    @property
    def wording(self) -> str:
        return _wording(self.outcome)


class UsedThresholds(Thresholds, extra="ignore"):
    """These are the thresholds by which the gate judged a run."""


class KeptVerdict(Schema):
    """This is the gate's last verdict on a run, which is stored with the run."""

    outcome: str = Field(description="The outcome is `passed`, `failed` or `not judged`.")
    thresholds: UsedThresholds
    checks: list[Guard] = Field(description="The checks and guards that had a threshold.")
    notice: str | None
    baseline: UUID | None
    judged_at: datetime
    ignored_sentences: int = Field(
        0,
        description="The number of newly failing sentences that did not count, because they were"
        " ignored when the run was judged.",
    )

    @property
    def wording(self) -> str:
        return _wording(self.outcome)
