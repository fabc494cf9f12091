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
_LINKS = "Whether Markdown links to the service's pages. HTML never does."


def in_points(change: float) -> float:
    """Without the noise of floats, which would round one change of 2.325 up here and down there."""
    return round(100 * change, 9) + 0.0


class Baseline(Schema):
    """Which run this one is compared with, and why."""

    rule: Rule
    reason: str
    run: UUID | None
    comparison: UUID | None
    coverage_change: float | None = Field(None, description="These three are null until compared.")
    newly_failing: int | None = None
    newly_parsing: int | None = None


class Renaming(Schema):
    """The old name is in no parse of the run, and the new one in none of the baseline."""

    kind: str = Field(description="`rule` or `type`.")
    old: str
    new: str
    sentences: int


class ComparisonSummary(Schema):
    shared: int = Field(description="Sentences that both runs have, and neither skipped.")
    added: int = Field(description="Sentences that only the run has.")
    removed: int = Field(description="Sentences that only the baseline has.")
    newly_failing: int = Field(description="Parsed in the baseline; now failed, timeout or error.")
    newly_excluded: int = Field(description="Among the newly failing: timeouts and errors.")
    newly_parsing: int
    newly_skipped: int = Field(0, description="Tried by the baseline, and skipped by the run.")
    retokenized: int = Field(
        0, description="Shared sentences whose tokens differ between the runs."
    )
    remembered: int = Field(
        0, description="Shared sentences that the baseline did not try, judged by an earlier run."
    )
    coverage: float | None
    baseline_coverage: float | None
    coverage_change: float | None = Field(description="Over the whole of each run.")
    shared_coverage_change: float | None = Field(
        description="(newly_parsing − newly_failing) / shared, which the corpus's changes leave alone."
    )
    method: Literal["shared-sentences", "suspicion-change"] = Field(
        description="How forms are ranked. The second is for runs that share few sentences."
    )

    shared_ungrammatical: int = Field(
        0, description="Ungrammatical sentences that both runs tried."
    )
    newly_overgenerated: int | None = Field(
        None,
        description="Ungrammatical sentences that newly parse. This and the next two are null"
        " in a comparison that an earlier release stored, until its findings are asked for.",
    )
    newly_rejected: int | None = Field(None, description="Those that no longer parse.")
    changed_analyses: int | None = Field(
        None, description="Parsed by both, with other rules, types or spans; renamings aside."
    )
    renamed: list[Renaming] = Field([], description="The 100 that most sentences have.")
    renamings: int = Field(0, description="How many there are in all.")
    accuracy: Accuracy | None = Field(None, description="Null without gold trees.")
    baseline_accuracy: Accuracy | None = None
    newly_wrong_words: int | None = Field(None, description="Null unless both have gold trees.")
    newly_right_words: int | None = None
    in_files: FileCounts | None = Field(None, description="Null unless sentences have a `path`.")
    baseline_in_files: FileCounts | None = None
    removed_copies: int = Field(
        0, description="Among the removed: further copies of sentences that the run still tries."
    )
    missing_ungrammatical: int = Field(
        0, description="Ungrammatical sentences that the baseline judged, and the run does not."
    )
    baseline_parses: int = Field(
        0, description="Sentences that both runs parsed, and whose parse the baseline sent."
    )
    missing_parses: int = Field(0, description="Among those, the ones whose parse the run lacks.")
    changed_gold: int = Field(0, description="Shared sentences whose gold trees differ.")

    def count_of(self, change: Change) -> int:
        """How much its findings have to explain."""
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
        """What the verdicts do not show, in whole sentences. Names go through `quote`."""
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
        for own in self.renamed[:_RENAMINGS_SAID]:
            yield (
                f"The {own.kind} {quote(own.old)} was renamed {quote(own.new)},"
                f" which does not count as a change ({own.sentences:,} sentences)."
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
    summary: ComparisonSummary | None = Field(description="Null until it is done.")
    job: Job
    created_at: datetime
    url: str | None = Field(None, description="The commits between the two, in the repository.")


class ComparisonRequest(Request):
    baseline: UUID


class ChangedForm(Triaged):
    form: str
    rank: int
    score: float = Field(description="The expected number of sentences that it broke, or freed.")
    suspicion: float = Field(description="S_f among the sentences that the other run parsed.")
    occurrences: Amount
    failed_occurrences: Amount
    main_sentences: int = Field(description="The changed sentences whose main suspect it is.")
    state: State
    cause: Cause | None


class ChangedSentence(Sentence):
    """A sentence of the run. Its main suspect is that of the change."""

    baseline_position: int = Field(description="0 where the verdict is from before the baseline.")
    baseline_verdict: Verdict
    finding: Explanation | None = Field(None, description="The one that it belongs to, if any.")


class ChangeQuery(PageQuery):
    change: Change = Change.REGRESSION


class ChangedFormQuery(ChangeQuery):
    state: list[State] = Field([], description="A form with no annotation is open.")


class ChangedSentenceQuery(ChangeQuery):
    form: FormText | None = Field(None, description="Only those whose main suspect this is.")


class Thresholds(Request):
    """What the gate lets through. A threshold that is left out is not checked."""

    max_coverage_drop: float | None = Field(None, ge=0, le=100, description="In percentage points.")
    max_newly_failing: int | None = Field(None, ge=0)
    max_new_suspects: int | None = Field(None, ge=0)
    max_regressed: int | None = Field(
        None, ge=0, description="Fixed forms and findings that are back."
    )
    max_overgenerated: int | None = Field(
        None, ge=0, description="Ungrammatical sentences that newly parse."
    )
    max_changed: int | None = Field(
        None, ge=0, description="Sentences that parse with another analysis."
    )
    max_findings: int | None = Field(None, ge=0, description="Findings of what broke.")
    max_accuracy_drop: float | None = Field(
        None, ge=0, le=100, description="In points of LAS, against gold trees."
    )
    max_missing: int | None = Field(
        None,
        ge=0,
        description="The baseline's sentences that the run lacks or skips. With any other threshold"
        " this is 0, unless the run was uploaded with `allow_missing`.",
    )
    require_baseline: bool = Field(False, description="Fail where there is no baseline.")
    allow_first: bool = Field(False, description="Even so, let the parser's first run through.")

    def limit_of(self, check: str) -> float | None:
        limit: float | None = getattr(self, f"max_{check}")
        return limit

    @property
    def has_limit(self) -> bool:
        return any(name.startswith("max_") and value is not None for name, value in self)


class _Asking(Thresholds):
    early: bool = Field(
        False,
        description="Answer as soon as these thresholds allow, while the run may still be mined."
        " `new_suspects` and `regressed` are then checked only if they have a limit.",
    )


class GateQuery(_Asking):
    keep: bool = Field(True, description="Keep the verdict on the run, if the token may.")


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
    ] = Field(description="The last four are there only if they have a limit.")
    value: Amount
    limit: Amount | None
    passed: bool

    @property
    def change(self) -> Change:
        """That whose findings explain it."""
        changes = {"overgenerated": Change.OVERGENERATION, "changed": Change.CHANGED_ANALYSIS}
        return changes.get(self.name, Change.REGRESSION)


class Guard(Schema):
    """A check on whether the build could be judged at all."""

    name: str = Field(
        description="`missing`, `missing_ungrammatical`, `missing_parses` or `no_baseline`."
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
        """The value, as it goes with the title."""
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
    judged: bool = Field(True, description="False with no baseline or no threshold: see `notice`.")
    notice: str | None = Field(
        None,
        description="Why nothing was judged; or what was not checked, and which ignores lapsed."
        " For an open run, the parts that it waits for.",
    )
    baseline: Baseline | None
    checks: list[Check] = Field([], description="Empty while waiting, and with no baseline.")
    guards: list[Guard] = []
    ignored_sentences: int = Field(
        0, description="Newly failing, but by an ignored form or finding."
    )
    new_suspects: list[str] = Field([], description="The first 100, best first.")
    regressed: list[str] = []
    lapsed_ignores: list[str] = Field(
        [], description="Ignored forms and findings that have outgrown that, and so count."
    )
    faults: FaultChanges | None = Field(
        None, description="Null while waiting, and with no baseline."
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
        """The outcome, for people. It is sentences that fail, and builds that are stopped."""
        return "stopped" if self.status == "failed" else self.outcome


class UsedThresholds(Thresholds, extra="ignore"):
    """Thresholds, as an answer gives them."""


class KeptVerdict(Schema):
    """What the gate last said of a run."""

    outcome: str = Field(description="`passed`, `failed` or `not judged`.")
    thresholds: UsedThresholds
    checks: list[Guard] = Field(description="Those that had a limit, guards included.")
    notice: str | None
    baseline: UUID | None
    judged_at: datetime
    ignored_sentences: int = Field(0, description="Newly failing, but ignored at that time.")
