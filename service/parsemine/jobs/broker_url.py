"""Reads PARSEMINE_BROKER_URL once, for both kombu and redis-py: each would read it in its own way."""

import ssl
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, parse_qsl, quote, unquote, urlsplit

from parsemine.errors import Invalid, quoted

_PLAIN, _TLS = ("redis", "valkey"), ("rediss", "valkeys")
_SOCKET = ("redis+socket", "valkey+socket", "unix")
_FILES = ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile")
_TLS_OPTIONS = (*_FILES, "ssl_cert_reqs", "ssl_check_hostname", "ssl_password", "ssl_ciphers")
_OPTIONS = ("db", "virtual_host", "username", "password")
_SENTINEL_OPTIONS = ("master_name", "sentinel_password")
_CHECKS = {"none": ssl.CERT_NONE, "optional": ssl.CERT_OPTIONAL, "required": ssl.CERT_REQUIRED}


@dataclass(frozen=True)
class BrokerUrl:
    servers: list[tuple[str, int]]  # the server, or the sentinels; none for a socket
    socket: str | None
    database: int
    username: str | None
    password: str | None
    tls: dict[str, Any] | None  # by redis-py's names
    master_name: str | None
    sentinel_password: str | None

    def for_kombu(self) -> str:
        """Without TLS and the master's name, which it takes as settings."""
        login = ":".join(
            quote(credential or "", safe="") for credential in (self.username, self.password)
        )
        login = "" if login == ":" else f"{login}@"
        if self.socket:
            return f"redis+socket://{login}{quote(self.socket)}?virtual_host={self.database}"
        scheme = "sentinel" if self.master_name else "redis"
        hosts = (f"[{h}]:{port}" if ":" in h else f"{h}:{port}" for h, port in self.servers)
        return ";".join(f"{scheme}://{login}{host}/{self.database}" for host in hosts)


def read(url: str | None) -> BrokerUrl:
    if url is None:
        raise Invalid("PARSEMINE_BROKER_URL is not set; give one such as redis://localhost:6379/0")
    try:
        several = url.strip().split(";") if url.strip().startswith("sentinel") else [url.strip()]
        return _read(list(map(urlsplit, several)))
    except ValueError as error:
        # urllib quotes what it took for the port, and that may be part of a password.
        cause = (
            "its port is no number; percent-encode a password" if "Port" in str(error) else error
        )
        raise Invalid(f"PARSEMINE_BROKER_URL: {cause}") from None


def _read(parts: list[SplitResult]) -> BrokerUrl:
    first, scheme = parts[0], parts[0].scheme
    is_socket, is_sentinel = scheme in _SOCKET, scheme == "sentinel"
    if scheme not in (*_PLAIN, *_TLS) and not is_socket and not is_sentinel:
        raise ValueError(
            "must begin with redis://, rediss://, valkey://, valkeys://, sentinel:// or unix://"
        )
    port = 26379 if is_sentinel else 6379
    servers = [(part.hostname or "localhost", part.port or port) for part in parts]
    options = {name: value for part in parts for name, value in parse_qsl(part.query)}
    known = (*_OPTIONS, *_TLS_OPTIONS * (scheme in _TLS), *_SENTINEL_OPTIONS * is_sentinel)
    if strange := options.keys() - known:
        raise ValueError(f"{scheme}:// has no option {quoted(min(strange))}")
    if is_sentinel and "master_name" not in options:
        raise ValueError("name the sentinels' master, as in sentinel://host/0?master_name=NAME")
    in_path = "" if is_socket else max(part.path.strip("/") for part in parts)
    database = options.get("db") or options.get("virtual_host") or in_path or "0"
    if not database.isdecimal():
        raise ValueError("the database must be a number, as in redis://host:6379/0")
    return BrokerUrl(
        servers=[] if is_socket else servers,
        socket=unquote(first.path) if is_socket else None,
        database=int(database),
        username=unquote(first.username or "") or options.get("username"),
        password=unquote(first.password or "") or options.get("password"),
        tls=_tls(options) if scheme in _TLS else None,
        master_name=options.get("master_name"),
        sentinel_password=options.get("sentinel_password"),
    )


def _tls(options: dict[str, str]) -> dict[str, Any]:
    """The certificate and the host's name are checked, unless the address says not to."""
    for name in _FILES:
        if name in options and not Path(options[name]).is_file():
            raise ValueError(f"{name}: there is no file {quoted(options[name], 200)}")
    check = _CHECKS.get(options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_"))
    if check is None:
        raise ValueError("ssl_cert_reqs must be required, optional or none")
    by_name = options.get("ssl_check_hostname", "").lower() not in ("false", "no", "0")
    given = {name: options[name] for name in _TLS_OPTIONS if name in options}
    return given | {
        "ssl_cert_reqs": check,
        "ssl_check_hostname": by_name and check != ssl.CERT_NONE,
    }
