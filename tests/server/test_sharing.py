import email
import email.policy
from types import SimpleNamespace

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from playwright.sync_api import expect

from tests.support.builds import annotate, build
from tests.support.certificates import Certificates
from tests.support.external import free_port
from tests.support.service import Service


def attachment(content):
    message = email.message_from_bytes(content, policy=email.policy.default)
    return message, next(message.iter_attachments()).get_content()


def test_without_a_mail_server_there_is_a_draft_to_download(team):
    run = build(team, 1, "cloud", version="1\r\nBcc: x@example.org")
    annotate(team, "cloud", text="no noun")
    team.post(f"/runs/{run['id']}/mail", 409, json={"to": ["a@example.org"]})
    draft = team.cli("suspects", "share", run["id"], "cloud", "--to", "a@example.org", "-o", "eml")
    message, page = attachment(draft.stdout.encode())
    assert (message["To"], message["Bcc"]) == ("a@example.org", None)
    assert "no noun" in page
    assert not any(outside in page for outside in ("<script", "<link", "src=", "url("))


@pytest.mark.slow
def test_mail_is_sent_and_rationed(tmp_path):
    received = []

    async def keep(_server, _session, envelope):
        received.append(envelope)
        return "250 OK"

    smtp = Controller(SimpleNamespace(handle_DATA=keep), "127.0.0.1", free_port())
    with Service(
        tmp_path / "home", smtp_url=f"smtp://127.0.0.1:{smtp.port}", mails_per_hour=3
    ) as service:
        team = service.team()
        path = f"/runs/{build(team, 1, 'cloud', 'drum')['id']}/mail"
        two = {"to": ["a@example.org", "b@example.org"], "top": 1}
        team.post(path, 503, json=two)
        smtp.start()
        try:
            assert team.post(path, json=two)["accepted"] == two["to"]
            team.post(path, 422, json={"to": ["a@example.org\r\nBcc: c@example.org"]})
            assert team.request("POST", path, 429, json=two).headers["Retry-After"]
        finally:
            smtp.stop()
    (envelope,) = received
    assert envelope.rcpt_tos == two["to"]
    assert attachment(envelope.content)[1].count('class="suspect"') == 1


@pytest.mark.slow
@pytest.mark.parametrize("login", ["", "ann:p%C3%A4%C3%9Fword@"], ids=["relay", "login"])
def test_mail_is_encrypted_and_a_passing_fault_is_no_refusal(service, team, tmp_path, login):
    certificates, received = Certificates(tmp_path), []

    async def greylist(_server, _session, envelope, address, _options):
        if reply := {"later": "451 greylisted", "never": "550 unknown"}.get(address[:5]):
            return reply
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def keep(_server, session, _envelope):
        received.append((session.ssl is not None, bool(session.authenticated)))
        return "250 OK"

    def log_in(*given):
        return AuthResult(success=given[-1].password == "päßword".encode())

    smtp = Controller(
        SimpleNamespace(handle_RCPT=greylist, handle_DATA=keep),
        "127.0.0.1",
        free_port(),
        tls_context=certificates.for_server(),
        authenticator=log_in,
    )
    path = f"/runs/{build(team, 1, 'cloud')['id']}/mail"
    to = [f"{name}@example.org" for name in ("ann", "later", "never")]
    trust = {"SSL_CERT_FILE": str(certificates.ca)} if login else {}
    smtp.start()
    try:
        with service.front(
            tmp_path, trust, smtp_url=f"smtp://{login}127.0.0.1:{smtp.port}"
        ) as front:
            team = team.through(front)
            mailed = team.post(path, json={"to": to})
            assert received == [(True, bool(login))]
            assert mailed == {"accepted": to[:1], "deferred": to[1:2], "refused": to[2:]}
            assert "try again later" in team.post(path, 503, json={"to": to[1:]})["detail"]
            team.post(path, 422, json={"to": to[2:]})
    finally:
        smtp.stop()


def test_the_page_names_refused_recipients_and_a_failed_quit_is_no_failure(
    page, service, team, tmp_path
):
    certificates, received = Certificates(tmp_path), []

    async def refuse(_server, _session, envelope, address, _options):
        if address.startswith("never"):
            return "550 unknown"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def keep(_server, session, envelope):
        received.append((session.ssl is not None, session.authenticated, envelope.rcpt_tos))
        return "250 OK"

    async def fail(*_):
        return "554 no goodbye"

    smtp = Controller(
        SimpleNamespace(handle_RCPT=refuse, handle_DATA=keep, handle_QUIT=fail),
        "127.0.0.1",
        free_port(),
        tls_context=certificates.for_server(),
        require_starttls=True,
        auth_required=True,
        authenticator=lambda *given: AuthResult(success=given[-1].password == b"secret"),
    )
    run, url = build(team, 1, "cloud"), f"smtp://ann:secret@127.0.0.1:{smtp.port}"
    smtp.start()
    try:
        with service.front(
            tmp_path, {"SSL_CERT_FILE": str(certificates.ca)}, smtp_url=url
        ) as front:
            other = page.context.new_page()
            other.goto(f"{front.url}/sign-in?next=/runs/{run['id']}/suspects#token={team.token}")
            other.locator("#share [name=to]").fill("ann@example.org, never@example.org")
            other.get_by_role("button", name="Send e-mail").dblclick()
            said = "Sent to ann@example.org. The mail server refused never@example.org."
            expect(other.locator("#share output")).to_have_text(said)
    finally:
        smtp.stop()
    assert received == [(True, True, ["ann@example.org"])]
