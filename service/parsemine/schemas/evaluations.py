from datetime import datetime
from uuid import UUID

from pydantic import Field

from parsemine.choices import JobStatus, Ranking
from parsemine.schemas import Request, Schema
from parsemine.schemas.jobs import Job
from parsemine.schemas.suspects import Suspect


class EvaluationRequest(Request):
    """Each analysis is evaluated under each ranking."""

    analyses: list[UUID] = Field(
        [],
        max_length=8,
        description="The analyses to evaluate. By default they are the run's eight oldest.",
    )
    rankings: list[Ranking] = Field([Ranking.BALANCED], min_length=1, max_length=3)
    top: int = Field(
        1000, ge=1, le=20_000, description="Each ranking is evaluated down to this many forms."
    )


class CurvePoint(Schema):
    top: int = Field(description="The number of best-ranked forms that this point takes.")
    precision: float = Field(
        description="Among the sentences that contain one of the `top` forms, this is the share that"
        " failed."
    )
    recall: float = Field(
        description="Among the failed sentences, this is the share that contain one of the `top` forms."
    )
    f_half: float = Field(
        description="The F0.5 score, which combines precision and recall and gives precision more weight."
    )


class RankingResult(Schema):
    analysis: UUID
    ranking: Ranking
    label: str
    best: list[Suspect] = Field(
        description="The ten best suspects. They make a column of Table 4 in Sagot and de la Clergerie"
        " (2006)."
    )
    curve: list[CurvePoint]


class Evaluation(Schema):
    id: UUID
    run: UUID
    status: JobStatus
    results: list[RankingResult] | None = Field(
        description="One result for each analysis and ranking. It is null until the evaluation is done."
    )
    job: Job
    created_at: datetime
