from datetime import datetime
from typing import Self
from uuid import UUID

from pydantic import Field, model_validator

from parsemine.choices import JobStatus, Method, Target, Unit
from parsemine.schemas import Amount, Label, Request, Schema
from parsemine.schemas.jobs import Job

# A relevant suspect has S_f > RELEVANT_RATIO·S̄ and |O_f| > RELEVANT_OCCURRENCES.
RELEVANT_RATIO = 1.5
RELEVANT_OCCURRENCES = 5


class AnalysisSettings(Request):
    method: Method = Field(Method.FIXPOINT, description="The paper's, or one of its two rivals.")
    iterations: int | None = Field(
        None,
        ge=1,
        le=10_000,
        description="Run exactly this many of the paper's iterations, rather than to convergence.",
    )
    beta: float | None = Field(
        None, ge=1e-6, le=1000, description="Smooth rates toward S̄ with this β; the paper's is 0.1."
    )
    unit: Unit = Unit.COUPLE
    fold_case: bool = False
    max_n: int = Field(1, ge=1, le=5, description="Also mine n-grams up to this length.")
    expand: bool = Field(False, description="Grow each word into the n-gram that explains most.")
    patterns: bool = Field(False, description="With `expand`: a tag may stand for a word.")
    target: Target = Field(Target.FAILURES, description="What counts as a failure.")
    source: Label | None = Field(None, description="Mine this sub-corpus alone.")
    unique: bool = Field(False, description="Count a repeated sentence once.")
    skip_text_errors: bool = Field(False, description="Leave out sentences with agreement errors.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.expand and self.max_n > 1:
            raise ValueError("expand and max_n are two ways to n-grams; choose one")
        if self.patterns and (not self.expand or self.unit is Unit.TAG):
            raise ValueError("patterns goes with expand, on a unit other than tag")
        if self.method is not Method.FIXPOINT and (self.iterations or self.beta):
            raise ValueError("iterations and beta belong to the method fixpoint")
        return self

    def for_comparison(self) -> "AnalysisSettings":
        """The settings that also make sense for what a build broke, whatever the other run holds."""
        unit = Unit.TOKEN if self.unit is Unit.TOKEN else Unit.COUPLE
        kept = self.model_dump(include={"iterations", "fold_case", "max_n"})
        return AnalysisSettings(unit=unit, **kept)


class UsedSettings(AnalysisSettings, extra="ignore"):
    """The settings of an analysis, as an answer gives them."""

    def describe(self) -> str:
        changed = self.model_dump(mode="json", exclude_defaults=True)
        said = (name if value is True else f"{name} {value}" for name, value in changed.items())
        return ", ".join(said).replace("_", " ") or "defaults"


class FrequencyBand(Schema):
    """A column of Table 2 in Sagot and de la Clergerie (2006)."""

    occurrences_above: int
    forms: int
    suspects: int = Field(description="The relevant suspects among these forms.")


class Summary(Schema):
    sentences: int = Field(description="The sentences that were mined.")
    failed: int = Field(description="Those among them that count as failures.")
    forms: int
    occurrences: Amount
    global_suspicion: float = Field(description="S̄: failed sentences / occurrences.")
    suspects: int = Field(description="The relevant ones: S_f > 1.5·S̄ and |O_f| > 5.")
    iterations: int
    convergence: float | None = Field(
        description="Mean relative change of the 1,000 best-ranked rates in the last step."
    )
    converged: bool = Field(description="Whether that change is below 0.01%.")
    has_couples: bool = Field(description="Whether any form is a token/form couple.")
    distribution: list[FrequencyBand]


class Analysis(Schema):
    id: UUID
    run: UUID
    is_default: bool
    status: JobStatus
    settings: UsedSettings
    summary: Summary | None = Field(description="Null until it is done.")
    job: Job
    created_at: datetime
