import email
import email.policy
from types import SimpleNamespace

import pytest
from aiosmtpd.controller import Controller

from tests.support.builds import annotate, build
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
