"""Speaks to the mail server in PARSEMINE_SMTP_URL."""

import base64
import smtplib
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from email.message import EmailMessage
from urllib.parse import parse_qs, unquote, urlsplit

from parsemine.errors import Invalid, Unavailable, printable
from parsemine.schemas.sharing import Mailed

_TIMEOUT_SECONDS = 20


def deliver(url: str, message: EmailMessage, to: list[str]) -> Mailed:
    with connected(url) as smtp:
        try:
            left = smtp.send_message(message)
        except smtplib.SMTPRecipientsRefused as error:
            # 421 ends the exchange, so those after it were never asked about.
            replies = [reply for reply in error.recipients.values() if reply[0] < 500]
            if replies:
                raise smtplib.SMTPResponseException(*replies[0]) from None
            raise Invalid(f"to: the mail server refused every recipient: {', '.join(to)}") from None
    return Mailed(
        accepted=[address for address in to if address not in left],
        refused=[address for address, (code, _) in left.items() if code >= 500],
        deferred=[address for address, (code, _) in left.items() if code < 500],
    )


@contextmanager
def connected(url: str) -> Iterator[smtplib.SMTP]:
    """Encrypted wherever the server offers it.

    With a login, `smtps://` or `?tls=required`, it must be, and the certificate must hold. Otherwise a
    relay's self-signed one is still better than clear text.
    """
    try:
        server = urlsplit(url)
        is_implicit, tls = server.scheme == "smtps", ssl.create_default_context()
        place = server.hostname or "localhost", server.port or (465 if is_implicit else 25)
    except ValueError:
        raise Unavailable("PARSEMINE_SMTP_URL is malformed; percent-encode its password") from None
    is_strict = is_implicit or server.username or parse_qs(server.query).get("tls") == ["required"]
    if not is_strict:
        tls.check_hostname, tls.verify_mode = False, ssl.CERT_NONE
    try:
        with _quitting(
            smtplib.SMTP_SSL(*place, timeout=_TIMEOUT_SECONDS, context=tls)
            if is_implicit
            else smtplib.SMTP(*place, timeout=_TIMEOUT_SECONDS)
        ) as smtp:
            smtp.ehlo_or_helo_if_needed()
            if not is_implicit and (is_strict or smtp.has_extn("starttls")):
                smtp.starttls(context=tls)
                smtp.ehlo_or_helo_if_needed()
            if server.username:
                _log_in(smtp, unquote(server.username), unquote(server.password or ""))
            yield smtp
    except smtplib.SMTPResponseException as error:
        said = error.smtp_error
        reply = f"{error.smtp_code} {said.decode(errors='replace') if isinstance(said, bytes) else said}"
        if 400 <= error.smtp_code < 500:
            raise Unavailable(
                f"the mail server cannot take it now; try again later ({printable(reply)})",
                retry_after=60,
            ) from None
        raise Unavailable(f"the mail server did not take it: {printable(reply)}") from None
    except OSError as error:
        raise Unavailable(f"the mail server did not take it: {printable(str(error))}") from None


@contextmanager
def _quitting(smtp: smtplib.SMTP) -> Iterator[smtplib.SMTP]:
    """A message that the server took is sent, whatever it then says to QUIT."""
    try:
        yield smtp
    finally:
        with suppress(OSError):
            smtp.quit()
        smtp.close()


def _log_in(smtp: smtplib.SMTP, user: str, password: str) -> None:
    """smtplib knows only ASCII, where RFC 4616 has UTF-8."""
    if (user + password).isascii():
        smtp.login(user, password)
        return

    def coded(text: str) -> str:
        return base64.b64encode(text.encode()).decode()

    steps = ["AUTH LOGIN", coded(user), coded(password)]
    if "PLAIN" in smtp.esmtp_features.get("auth", "").upper().split():
        steps = ["AUTH PLAIN " + coded(f"\0{user}\0{password}")]
    for step in steps:
        code, reply = smtp.docmd(step)
        if code != 334:
            break
    if code != 235:
        raise smtplib.SMTPAuthenticationError(code, reply)
