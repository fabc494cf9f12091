"""What a job is expected to take, before it starts."""

from dataclasses import dataclass

from parsemine.errors import TooLarge
from parsemine.settings import settings

# Mining one sentence of 25 words with the default settings, on two cores.
SECONDS_A_SENTENCE = 85e-6


@dataclass(frozen=True)
class Size:
    sentences: float  # the number whose default mining would take as long
    scratch_bytes: int = 0
    advice: str = "send less at a time"

    @property
    def is_large(self) -> bool:
        return self.sentences >= settings().large_job_sentences


@dataclass(frozen=True)
class Allowance:
    """What one job of a team may take."""

    seconds: int
    scratch_bytes: int

    def require(self, size: Size) -> None:
        if (seconds := size.sentences * SECONDS_A_SENTENCE) > self.seconds:
            raise TooLarge(
                f"the job would take about {seconds:,.0f} s, and one may take {self.seconds:,}"
                f" (max_job_seconds); {size.advice}"
            )
        if size.scratch_bytes > self.scratch_bytes:
            raise TooLarge(
                f"the job would fill about {size.scratch_bytes >> 20:,} MiB of scratch disk, and one"
                f" may fill {self.scratch_bytes >> 20:,} (max_scratch_bytes); {size.advice}"
            )

    @property
    def out_of_time(self) -> str:
        return f"stopped after {self.seconds:,} s, the most that a job may take (max_job_seconds)"

    @property
    def out_of_scratch(self) -> str:
        most = f"{self.scratch_bytes >> 20:,} MiB of scratch disk"
        return f"stopped at {most}, the most that a job may fill (max_scratch_bytes)"
