"""The loop that sweeps up after crashes and starts retention. Any number may run at once."""

import logging
from threading import Event

import psycopg
from sqlalchemy.exc import DBAPIError

from parsemine.builds import retention
from parsemine.db.connections import transaction
from parsemine.jobs import sweeper

_PAUSE_SECONDS = 2

log = logging.getLogger(__name__)


def keep_sweeping(stop: Event) -> None:
    while True:
        try:
            sweeper.sweep()
            with transaction() as session:
                retention.request_due(session)
        except (DBAPIError, psycopg.Error) as error:
            log.warning("the sweep failed and will be tried again: %s", error)
        if stop.wait(_PAUSE_SECONDS):
            return
