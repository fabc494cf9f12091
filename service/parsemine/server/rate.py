"""Counts a team's requests in the broker, where all web processes see the same count."""

import time

from parsemine.errors import TooMany
from parsemine.jobs import broker
from parsemine.jobs.limits import limit
from parsemine.teams.tables import TeamRow

_PAUSE_SECONDS = 5
_resume_at = 0.0


def admit(team: TeamRow) -> None:
    """While the broker is down, every request is admitted: it holds nothing worth an outage."""
    global _resume_at
    now = time.time()
    if now < _resume_at:
        return
    key = f"parsemine:requests:{team.id}:{now // 60:.0f}"
    try:
        pipeline = broker.redis().pipeline(transaction=False)
        pipeline.incr(key)
        pipeline.expire(key, 120)
        count, _ = pipeline.execute()
    except broker.FAULTS as error:
        broker.warn("requests are not counted", error)
        _resume_at = now + _PAUSE_SECONDS
        return
    if count > (most := limit(team, "requests_per_minute")):
        raise TooMany(
            f"the team may make {most:,} requests a minute", retry_after=61 - int(now % 60)
        )
