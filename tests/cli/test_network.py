"""The client among proxies, private CAs, and gateways that answer in the service's place."""

import json
import socket
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest

from parsemine.client import ApiError, Client, ClientError, Unreachable
from tests.support.certificates import Certificates
from tests.support.external import free_port

EMPTY = json.dumps({"items": []}).encode()


@pytest.fixture(autouse=True)
def no_proxies(monkeypatch):
    for name in "http", "https", "all", "no":
        monkeypatch.delenv(f"{name}_proxy", raising=False)
        monkeypatch.delenv(f"{name.upper()}_PROXY", raising=False)


@contextmanager
def answering(status=200, body=EMPTY, kind="application/json", tls=None, socks=False):
    """A server on loopback, and what it was asked. `socks`: it plays a proxy first."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def handle(self):
            if socks:
                self.rfile.read(3)
                self.wfile.write(b"\5\0")
                asked.append(self.rfile.read(self.rfile.read(5)[4] + 2)[:-2])
                self.wfile.write(b"\5\0\0\1" + bytes(6))
            super().handle()

        def do_GET(self):
            asked.append(self.path)
            self.send_response(status)
            self.send_header("Content-Type", kind)
            self.end_headers()
            self.wfile.write(body)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield f"127.0.0.1:{server.server_port}", asked
        finally:
            server.shutdown()


@pytest.fixture
def lab_is_here(monkeypatch):
    resolve = socket.getaddrinfo
    monkeypatch.setattr(socket, "getaddrinfo", lambda _, *rest: resolve("127.0.0.1", *rest))


def teams(url, token="t"):
    with Client(url, token, retry_seconds=0) as client:
        return [each.name for each in client.teams()]


def test_a_socks_proxy(monkeypatch):
    with answering(socks=True) as (proxy, asked):
        monkeypatch.setenv("ALL_PROXY", f"socks5h://{proxy}")
        assert teams("http://lab.invalid") == []
        assert asked[0] == b"lab.invalid"
        monkeypatch.setenv("ALL_PROXY", f"socks4://{proxy}")
        with pytest.raises(ClientError, match="NO_PROXY"):
            teams("http://lab.invalid")


@pytest.mark.parametrize(
    ("host", "exempt", "is_direct"),
    [
        ("ci.lab.invalid", "fd00::/8, .lab.invalid", True),
        ("cilab.invalid", "fd00::/8,lab.invalid", False),
        ("[fd00::1]", "fd00::/8", True),
        ("192.0.2.7", "[::1],192.0.2.0/24", True),
        ("lab.invalid", "lab.invalid:1", False),
    ],
)
def test_no_proxy(monkeypatch, lab_is_here, host, exempt, is_direct):
    with answering() as (place, asked):
        monkeypatch.setenv("HTTP_PROXY", place)
        monkeypatch.setenv("NO_PROXY", exempt)
        teams(f"http://{host}:{place.partition(':')[2]}")
    assert asked[0].startswith("/" if is_direct else "http://")


@pytest.mark.parametrize("body", [b'{"title": "Forbidden"}', b'{"detail": null}', b"[]", b"<html>"])
def test_a_gateways_problem_document(body):
    with (
        answering(403, body, "application/problem+json") as (place, _),
        pytest.raises(ApiError, match="answered 403 Forbidden"),
    ):
        teams(f"http://{place}")


def test_a_sign_in_page_in_place_of_the_answer():
    with (
        answering(body=b"<html>") as (place, _),
        pytest.raises(ClientError, match="not as parsemine"),
    ):
        teams(f"http://{place}")


def test_a_private_ca_on_this_machine(monkeypatch, tmp_path):
    certificates = Certificates(tmp_path)
    with answering(tls=certificates.for_server()) as (place, _):
        with pytest.raises(Unreachable, match="CERTIFICATE_VERIFY_FAILED"):
            teams(f"https://{place}")
        monkeypatch.setenv("SSL_CERT_FILE", str(certificates.ca))
        assert teams(f"https://{place}") == []
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "none"))
        with pytest.raises(ClientError, match="SSL_CERT_FILE"):
            teams(f"https://{place}")


def test_a_login_in_the_url_neither_displaces_the_token_nor_is_shown(team):
    assert teams(team.service.url.replace("//", "//ann:secret@"), team.token) == [team.name]
    with pytest.raises(Unreachable) as refusal:
        teams(f"http://ann:secret@127.0.0.1:{free_port()}")
    assert "secret" not in str(refusal.value)
