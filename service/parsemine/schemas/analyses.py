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
    method: Method = Field(
        Method.FIXPOINT,
        description="The mining method. `fixpoint` is that of Sagot and de la Clergerie (2006). The"
        " other two are the methods that their paper compares it with.",
    )
    iterations: int | None = Field(
        None,
        ge=1,
        le=10_000,
        description="Run exactly this many iterations of the fix-point. By default it runs until it"
        " converges.",
    )
    beta: float | None = Field(
        None,
        ge=1e-6,
        le=1000,
        description="Smooth the suspicion of rare forms toward the mean suspicion, with this β. Sagot"
        " and de la Clergerie (2006) use 0.1.",
    )
    unit: Unit = Unit.COUPLE
    fold_case: bool = False
    max_n: int = Field(1, ge=1, le=5, description="Also mine n-grams up to this length.")
    expand: bool = Field(
        False,
        description="If true, each word is grown into the n-gram that best explains the failures.",
    )
    patterns: bool = Field(
        False, description="If true, a tag may stand for a word in an n-gram. This needs `expand`."
    )
    target: Target = Field(Target.FAILURES, description="Says which sentences count as failures.")
    source: Label | None = Field(None, description="Mine only the sentences of this sub-corpus.")
    unique: bool = Field(False, description="If true, a repeated sentence counts only once.")
    skip_text_errors: bool = Field(
        False,
        description="If true, sentences that an agreement check has marked as having an error are left out.",
    )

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
        """Keep only the settings that can also be used to mine what a build broke.

        These settings work whatever the other run of the comparison holds.
        """
        unit = Unit.TOKEN if self.unit is Unit.TOKEN else Unit.COUPLE
        kept = self.model_dump(include={"iterations", "fold_case", "max_n"})
        return AnalysisSettings(unit=unit, **kept)


class UsedSettings(AnalysisSettings, extra="ignore"):
    """These are the settings with which an analysis was made."""

    def describe(self) -> str:
        changed = self.model_dump(mode="json", exclude_defaults=True)
        said = (name if value is True else f"{name} {value}" for name, value in changed.items())
        return ", ".join(said).replace("_", " ") or "defaults"


class FrequencyBand(Schema):
    """A band counts the forms that have more than `occurrences_above` occurrences.

    It is a column of Table 2 in Sagot and de la Clergerie (2006).
    """

    occurrences_above: int
    forms: int
    suspects: int = Field(
        description="The number of relevant suspects among the forms of this band."
    )


class Summary(Schema):
    sentences: int = Field(description="The number of sentences that were mined.")
    failed: int = Field(description="The number of mined sentences that count as failures.")
    forms: int
    occurrences: Amount
    global_suspicion: float = Field(
        description="The mean suspicion, S̄. It is the number of failed sentences divided by the"
        " number of occurrences."
    )
    suspects: int = Field(
        description="The number of relevant suspects. A form is relevant if it has over 1.5 times the"
        " mean suspicion and over 5 occurrences."
    )
    iterations: int
    convergence: float | None = Field(
        description="The mean relative change, in the last iteration, of the suspicions of the 1,000"
        " best-ranked forms."
    )
    converged: bool = Field(description="True if `convergence` is below 0.01%.")
    has_couples: bool = Field(
        description="True if any form is a couple of a token and the form that the parser read it as,"
        " such as `du/de`."
    )
    distribution: list[FrequencyBand]


class Analysis(Schema):
    id: UUID
    run: UUID
    is_default: bool
    status: JobStatus
    settings: UsedSettings
    summary: Summary | None = Field(
        description="The figures of the analysis. It is null until the analysis is done."
    )
    job: Job
    created_at: datetime
