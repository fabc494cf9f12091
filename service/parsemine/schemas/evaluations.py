from datetime import datetime
from uuid import UUID

from pydantic import Field

from parsemine.choices import JobStatus, Ranking
from parsemine.schemas import Request, Schema
from parsemine.schemas.jobs import Job
from parsemine.schemas.suspects import Suspect


class EvaluationRequest(Request):
    """Each analysis is evaluated under each ranking."""

    analyses: list[UUID] = Field([], max_length=8, description="The eight oldest by default.")
    rankings: list[Ranking] = Field([Ranking.BALANCED], min_length=1, max_length=3)
    top: int = Field(1000, ge=1, le=20_000, description="How far down each ranking to go.")


class CurvePoint(Schema):
    top: int = Field(description="n: how many of the best forms are taken.")
    precision: float = Field(description="The share of failures among the sentences that hold one.")
    recall: float = Field(description="The share of the failed sentences that hold one.")
    f_half: float = Field(description="F0.5")


class RankingResult(Schema):
    analysis: UUID
    ranking: Ranking
    label: str
    best: list[Suspect] = Field(description="The best ten: a column of the paper's Table 4.")
    curve: list[CurvePoint]


class Evaluation(Schema):
    id: UUID
    run: UUID
    status: JobStatus
    results: list[RankingResult] | None = Field(description="Null until it is done.")
    job: Job
    created_at: datetime
