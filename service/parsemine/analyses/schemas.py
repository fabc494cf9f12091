from datetime import datetime
from uuid import UUID

from pydantic import Field

from parsemine.choices import JobStatus
from parsemine.jobs.schemas import Job
from parsemine.schemas import Amount, Request, Schema

# A relevant suspect has S_f > RELEVANT_RATIO·S̄ and |O_f| > RELEVANT_OCCURRENCES.
RELEVANT_RATIO = 1.5
RELEVANT_OCCURRENCES = 5


class AnalysisSettings(Request):
    iterations: int | None = Field(
        None,
        ge=1,
        le=10_000,
        description="Run exactly this many of the paper's iterations, rather than to convergence.",
    )

    def for_comparison(self) -> "AnalysisSettings":
        """The settings that also make sense for what a build broke."""
        return AnalysisSettings(iterations=self.iterations)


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
