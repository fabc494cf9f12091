"""How the client reaches the service: its URL, the environment's proxy, and the trusted certificates."""

import os
import ssl
from contextlib import suppress
from ipaddress import ip_address, ip_network
from urllib.request import getproxies

import certifi
import httpx

from parsemine.client.errors import ClientError

_PROXIES = ("http", "https", "socks5", "socks5h")


def address(url: str) -> httpx.URL:
    """The parsed URL, without any `user:password@`, which httpx would send in place of the token."""
    try:
        found = httpx.URL(url.strip().rstrip("/")).copy_with(userinfo=b"")
    except httpx.InvalidURL:
        raise ClientError("the service's URL is malformed; check its host and port") from None
    if found.scheme not in ("http", "https") or not found.host:
        shown = url.rpartition("@")[2]
        raise ClientError(f"the service's URL must begin with http:// or https://, not {shown}")
    return found


def transport(url: httpx.URL, socket: str | None) -> httpx.HTTPTransport:
    # Loading certificates takes longer than most requests.
    trust = _trust() if url.scheme == "https" else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    return httpx.HTTPTransport(verify=trust, uds=socket, proxy=None if socket else _proxy(url))


def _trust() -> ssl.SSLContext:
    file, folder = (os.environ.get(name) or None for name in ("SSL_CERT_FILE", "SSL_CERT_DIR"))
    try:
        context = ssl.create_default_context(cafile=file, capath=folder)
    except OSError as error:
        raise ClientError(f"SSL_CERT_FILE: cannot use {file}: {error.strerror}") from None
    if not (file or folder):
        # Trust certifi's certificates besides the system's, which Python may not find.
        context.load_verify_locations(certifi.where())
    return context


def _proxy(url: httpx.URL) -> httpx.Proxy | None:
    named = getproxies()
    given = named.get(url.scheme) or named.get("all")
    exempt = ["localhost", "127.0.0.0/8", "::1", *named.get("no", "").replace(",", " ").split()]
    if not given or any(_covers(entry.lower(), url) for entry in exempt):
        return None
    with suppress(httpx.InvalidURL):
        proxy = httpx.URL(given if "://" in given else f"http://{given}")
        if proxy.scheme in _PROXIES:
            return httpx.Proxy(proxy, ssl_context=_trust() if proxy.scheme == "https" else None)
    raise ClientError(
        f"the proxy in {url.scheme.upper()}_PROXY or ALL_PROXY is none of {', '.join(_PROXIES)};"
        f" change it, or add {url.host} to NO_PROXY"
    )


def _covers(entry: str, url: httpx.URL) -> bool:
    """Whether an entry of NO_PROXY covers the URL.

    An entry is *, a domain, an IP address or a range of addresses, perhaps with a port.
    """
    port = url.port or {"http": 80, "https": 443}[url.scheme]
    entry = entry.removeprefix(f"{url.scheme}://")
    for name in entry, entry.removesuffix(f":{port}"):
        name = name.replace("[", "").replace("]", "")
        with suppress(ValueError):
            if ip_address(url.host) in ip_network(name, strict=False):
                return True
        if name == "*" or f".{url.host}".endswith(f".{name.lstrip('*.')}"):
            return True
    return False
