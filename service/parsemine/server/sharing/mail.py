"""Sends suspects through the configured SMTP server."""

from datetime import timedelta

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from parsemine.corpus.tables import RunRow
from parsemine.db.locks import Lock, lock
from parsemine.errors import Conflict, TooMany
from parsemine.schemas.sharing import Mailed, MailRequest
from parsemine.server.sharing import documents, smtp
from parsemine.settings import settings
from parsemine.teams import audit
from parsemine.teams.tables import EventRow, TokenRow

_ACTION = "mail_suspects"


def send(session: Session, run: RunRow, request: MailRequest, by: TokenRow) -> Mailed:
    url, limit = settings().smtp_url, settings().mails_per_hour
    if url is None:
        raise Conflict(
            "the service has no mail server (PARSEMINE_SMTP_URL); download the .eml instead"
        )
    lock(session, Lock.MAIL, by.team_id)
    recent = select(func.sum(func.jsonb_array_length(EventRow.details["to"]))).where(
        EventRow.team_id == by.team_id,
        EventRow.action == _ACTION,
        EventRow.created_at > func.now() - timedelta(hours=1),
    )
    if (session.scalar(recent) or 0) + len(request.to) > limit:
        raise TooMany(f"a team may mail {limit} recipients an hour", retry_after=600)
    mailed = smtp.deliver(
        url, documents.message(session, run, request, request.to, by.name), request.to
    )
    audit.record(session, by.team_id, by, _ACTION, run_id=run.id, form=request.form, to=request.to)
    return mailed
