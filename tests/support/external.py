"""Debian's PostgreSQL 15 and Redis, with their default settings, in folders and on ports of our own."""

import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import redis

from tests.support.certificates import Certificates
from tests.support.service import eventually, require

PROGRAMS = Path("/usr/lib/postgresql/15/bin")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class External:
    def __init__(self, tls=False):
        """`tls`: both also listen on loopback with a certificate from a private CA."""
        require((PROGRAMS / "postgres").exists(), "postgresql-15")
        require(shutil.which("redis-server"), "redis-server")
        self.folder = Path(tempfile.mkdtemp(prefix="parsemine-external-", dir="/tmp"))
        self._user = {"user": "postgres"} if os.geteuid() == 0 else {}
        if self._user:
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

    def _postgres(self, program, *arguments):
        command = [PROGRAMS / program, "-D", self.folder / "data", *arguments]
        subprocess.run(command, check=True, cwd="/", stdout=subprocess.DEVNULL, **self._user)

    def psql(self, text):
        command = [
            PROGRAMS / "psql",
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

    def settings(self, name):
        """The settings for a new, empty database."""
        self.psql(f"CREATE DATABASE {name} OWNER lab")
        return {
            "database_url": f"postgresql://lab@/{name}?host={self.folder}&port={self.postgres_port}",
            "broker_url": f"redis://127.0.0.1:{self.redis_port}/0",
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
            "redis-server",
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
        self._redis = subprocess.Popen(command, stdout=subprocess.DEVNULL, cwd=self.folder)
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
