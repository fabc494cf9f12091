"""A PostgreSQL and a broker with their default settings, in folders and on ports of our own.

They are Debian's PostgreSQL 15, or where that is missing the product's own; and the product's Valkey.
"""

import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import redis

from parsemine.embedded import servers, unprivileged
from parsemine.embedded.home import Home
from tests.support.certificates import Certificates
from tests.support.service import eventually, require

PROGRAMS = Path("/usr/lib/postgresql/15/bin")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class External:
    def __init__(self, tls=False):
        """`tls`: both also listen on loopback with a certificate from a private CA.

        The product's servers are built without TLS, so that needs Debian's.
        """
        has_debians = (PROGRAMS / "postgres").exists()
        self.broker_program = servers.valkey_program()
        if tls or os.environ.get("CI"):
            require(has_debians, "postgresql-15")
        if tls:
            self.broker_program = require(shutil.which("redis-server"), "redis-server")
        self.folder = Path(tempfile.mkdtemp(prefix="parsemine-external-", dir="/tmp"))
        self._programs, self._user = PROGRAMS, {}
        if not has_debians:
            self._programs, prepare = self._arrange_bundled_postgres()
            self._user = {"preexec_fn": prepare}
        elif os.geteuid() == 0:
            self._user = {"user": "postgres"}
            shutil.chown(self.folder, "postgres")
        self.redis_port, self.redis_tls_port, self.postgres_port = (free_port() for _ in range(3))
        self.certificates = Certificates(self.folder) if tls else None
        if tls and self._user:
            shutil.chown(self.certificates.key, "postgres")
        self._postgres("initdb", "--no-sync", "-E", "UTF8", "--locale=C.UTF-8", "-U", "admin")
        self.start_postgres()
        self.start_redis()
        # The owner of a database, with no other right.
        self.psql("CREATE ROLE lab LOGIN")

    def _arrange_bundled_postgres(self):
        home = Home(self.folder / "home")
        home.postgres_sockets.mkdir(parents=True)
        # Where PostgreSQL runs as a system user, that user keeps its data and socket here.
        self.folder.chmod(0o1777)
        home.path.mkdir(exist_ok=True)
        return unprivileged.arrange(home, servers.postgres_programs())

    def _postgres(self, program, *arguments):
        command = [self._programs / program, "-D", self.folder / "data", *arguments]
        subprocess.run(command, check=True, cwd="/", stdout=subprocess.DEVNULL, **self._user)

    def psql(self, text):
        command = [
            self._programs / "psql",
            "-q",
            "-h",
            self.folder,
            "-p",
            str(self.postgres_port),
            "-U",
            "admin",
            "postgres",
            "-c",
            text,
        ]
        subprocess.run(command, check=True)

    def settings(self, name, broker_database=0):
        """The settings for a new, empty database."""
        self.psql(f"CREATE DATABASE {name} OWNER lab")
        return {
            "database_url": f"postgresql://lab@/{name}?host={self.folder}&port={self.postgres_port}",
            "broker_url": f"redis://127.0.0.1:{self.redis_port}/{broker_database}",
        }

    def start_postgres(self):
        options = f"-c listen_addresses= -k {self.folder} -p {self.postgres_port}"
        if tls := self.certificates:
            options += (
                f" -h 127.0.0.1 -l -c ssl_cert_file={tls.certificate} -c ssl_key_file={tls.key}"
            )
        self._postgres("pg_ctl", "start", "-o", options, "-l", self.folder / "postgres.log")

    def stop_postgres(self):
        self._postgres("pg_ctl", "stop", "-m", "immediate")

    def start_redis(self):
        command = [
            self.broker_program,
            "--bind",
            "127.0.0.1",
            "--port",
            str(self.redis_port),
            "--save",
            "",
        ]
        if tls := self.certificates:
            command += ["--tls-port", str(self.redis_tls_port), "--tls-auth-clients", "no"]
            command += ["--tls-cert-file", tls.certificate, "--tls-key-file", tls.key]
        env = {**os.environ, "LC_ALL": "C"}
        self._redis = subprocess.Popen(command, stdout=subprocess.DEVNULL, cwd=self.folder, env=env)
        eventually(self._redis_answers)

    def _redis_answers(self):
        try:
            with redis.Redis("127.0.0.1", self.redis_port, retry=None) as client:
                return client.ping()
        except redis.ConnectionError:
            return False

    def stop_redis(self):
        self._redis.kill()
        self._redis.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop_redis()
        self.stop_postgres()
        shutil.rmtree(self.folder)
