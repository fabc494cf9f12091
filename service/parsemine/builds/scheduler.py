"""The loop that sweeps up after crashes and starts retention. Any number may run at once."""

import logging
import time
from threading import Event

import psycopg
from sqlalchemy.exc import DBAPIError

from parsemine.builds import retention
from parsemine.db.connections import transaction
from parsemine.db.statements import Row
from parsemine.jobs import presence, sweeper

_PAUSE_SECONDS, _RETENTION_SECONDS = 2, 60

log = logging.getLogger(__name__)


def keep_sweeping(stop: Event) -> None:
    seen: list[Row] = []
    asked_at = 0.0
    while True:
        presence.announce("scheduler")
        try:
            sweeper.sweep()
            with transaction() as session:
                # Baselines stay expired for long, and finding that they are needed takes some work.
                expired = retention.expired(session)
                if expired != seen or time.monotonic() > asked_at + _RETENTION_SECONDS:
                    retention.request_due(session, expired)
                    seen, asked_at = expired, time.monotonic()
        except (DBAPIError, psycopg.Error) as error:
            log.warning("the sweep failed and will be tried again: %s", error)
        if stop.wait(_PAUSE_SECONDS):
            return
