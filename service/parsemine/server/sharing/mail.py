"""Sends suspects through the configured SMTP server."""

import smtplib
import ssl
from datetime import timedelta
from email.message import EmailMessage
from urllib.parse import unquote, urlsplit

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from parsemine.corpus.tables import RunRow
from parsemine.db.locks import Lock, lock
from parsemine.errors import Conflict, Invalid, TooMany, Unavailable, printable
from parsemine.schemas.sharing import Mailed, MailRequest
from parsemine.server.sharing import documents
from parsemine.settings import settings
from parsemine.teams import audit
from parsemine.teams.tables import EventRow, TokenRow

_ACTION = "mail_suspects"
_TIMEOUT_SECONDS = 20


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
    refused = _deliver(url, documents.message(session, run, request, request.to, by.name))
    audit.record(session, by.team_id, by, _ACTION, run_id=run.id, form=request.form, to=request.to)
    return Mailed(accepted=[each for each in request.to if each not in refused], refused=refused)


def _deliver(url: str, message: EmailMessage) -> list[str]:
    server = urlsplit(url)
    host, tls = server.hostname or "localhost", ssl.create_default_context()
    try:
        with (
            smtplib.SMTP_SSL(host, server.port or 465, timeout=_TIMEOUT_SECONDS, context=tls)
            if server.scheme == "smtps"
            else smtplib.SMTP(host, server.port or 25, timeout=_TIMEOUT_SECONDS)
        ) as smtp:
            if server.username and server.scheme != "smtps":
                smtp.starttls(context=tls)  # a password never travels in the clear
            if server.username:
                smtp.login(unquote(server.username), unquote(server.password or ""))
            return list(smtp.send_message(message))
    except smtplib.SMTPRecipientsRefused:
        raise Invalid("to: the mail server refused every recipient") from None
    except OSError as error:
        raise Unavailable(f"the mail server did not take it: {printable(str(error))}") from None
