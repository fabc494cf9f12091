"""The files of PARSEMINE_HOME, and the locks through which commands share it."""

import fcntl
import os
import re
import stat
from hashlib import sha256
from pathlib import Path
from typing import IO
from urllib.parse import quote

from parsemine.errors import Unavailable

# The major version is part of the stored format: only pg_upgrade or a backup crosses it.
POSTGRES_MAJOR = 18
READY = "ready"  # what the state file says when all is well; otherwise it says what went wrong
_LONGEST_SOCKET_FOLDER = 70  # a socket's whole path may have about 100 bytes
# The database's address has these already, or `connect` sets them. A service cannot be cancelled.
_IN_ADDRESS = "host", "port", "user", "dbname", "client_encoding", "connect_timeout", "service"


class Home:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.data = path / f"postgres-{POSTGRES_MAJOR}"
        self.initialized = self.data / "initialized"
        self.log = path / "parsemine.log"
        self.state = path / "state"
        self.address = path / "address"
        self.staying = path / "staying"
        self.token = path / "local-token"
        self.sockets = path / "sockets"
        if len(str(path)) > _LONGEST_SOCKET_FOLDER or not re.fullmatch(
            r"[A-Za-z0-9_./-]+", str(path)
        ):
            name = sha256(os.fsencode(path)).hexdigest()[:12]
            self.sockets = Path(f"/tmp/parsemine-{os.geteuid()}-{name}")
        self.postgres_sockets = self.sockets / "postgres"
        self.valkey_socket = self.sockets / "valkey"
        self.api_socket = self.sockets / "api"

    def environment(self) -> dict[str, str]:
        host = quote(str(self.postgres_sockets), safe="")
        return {
            "PARSEMINE_DATABASE_URL": f"postgresql://parsemine@/postgres?host={host}&port=5432{_against_variables()}",
            "PARSEMINE_DATABASE_FOLDER": str(self.path),
            "PARSEMINE_BROKER_URL": f"redis+socket://{self.valkey_socket}",
        }

    def create(self) -> None:
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            self.log.touch(mode=0o600)
        except OSError as error:
            raise Unavailable(
                f"cannot write to {self.path}: {error.strerror}; set PARSEMINE_HOME to another folder"
            ) from None

    def create_sockets(self) -> None:
        """Whoever can enter this folder can reach the servers, which ask for no password."""
        self.sockets.mkdir(mode=0o700, exist_ok=True)
        found = self.sockets.lstat()
        if found.st_uid != os.geteuid() or not stat.S_ISDIR(found.st_mode):
            raise Unavailable(f"{self.sockets} belongs to someone else; have it removed")
        self.sockets.chmod(0o700)
        self.postgres_sockets.mkdir(mode=0o700, exist_ok=True)

    def lock(self, name: str, *, shared: bool = False, wait: bool = True) -> IO[bytes] | None:
        """A file that holds the lock until it is closed or its process dies; None if it is taken."""
        descriptor = os.open(self.path / f"{name}.lock", os.O_RDWR | os.O_CREAT, 0o600)
        file = os.fdopen(descriptor, "rb")
        try:
            fcntl.flock(
                file, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | (0 if wait else fcntl.LOCK_NB)
            )
        except BlockingIOError:
            file.close()
            return None
        return file

    def is_locked(self, name: str, *, shared: bool = True) -> bool:
        """Whether someone holds it alone; with `shared=False`, whether anyone holds it at all."""
        file = self.lock(name, shared=shared, wait=False)
        if file:
            file.close()
        return file is None


def write_private(path: Path, text: str) -> None:
    draft = path.with_suffix(f".{os.getpid()}")
    with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w") as file:
        file.write(text)
    draft.replace(path)


def _against_variables() -> str:
    """Parameters for an address that cancel libpq's variables, which are meant for another server."""
    if not any(name.startswith("PG") for name in os.environ):
        return ""
    from psycopg import pq

    plain = {"sslmode": "disable", "gssencmode": "disable", "channel_binding": "disable"}
    for option in pq.Conninfo.get_defaults():
        name, variable = option.keyword.decode(), (option.envvar or b"").decode()
        is_set = variable in os.environ or (variable and "PGSERVICE" in os.environ)
        if is_set and name not in _IN_ADDRESS:
            plain.setdefault(name, (option.compiled or b"").decode())
    return "".join(f"&{name}={quote(value)}" for name, value in plain.items())
