"""Configuration, read from PARSEMINE_* environment variables."""

import os
from functools import cache
from pathlib import Path

from pydantic import ByteSize, Field, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from parsemine.errors import Invalid


def _default_home() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "parsemine"


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="PARSEMINE_", env_ignore_empty=True)

    url: str | None = None
    token: str | None = None

    home: Path = Field(default_factory=_default_home)
    cache: Path | None = None
    max_cache_size: ByteSize = ByteSize(1 << 30)
    database_url: str | None = None
    database_folder: Path | None = None
    work_database_url: str | None = None
    broker_url: str | None = None
    start_wait_seconds: float = Field(10, ge=0)
    stay_seconds: float | None = Field(None, ge=0, allow_inf_nan=False)

    max_body_size: ByteSize = ByteSize(8 << 30)
    max_expanded_size: ByteSize = ByteSize(32 << 30)
    max_expansion_ratio: int = Field(200, ge=1)
    max_files: int = Field(20_000, ge=1)
    max_line_length: int = Field(2_000_000, ge=1)
    max_tokens: int = Field(10_000, ge=1, le=30_000)

    max_stored_bytes: ByteSize = ByteSize(100 << 30)
    max_queued_jobs: int = Field(200, ge=1)
    max_job_seconds: int = Field(7200, ge=1)
    max_scratch_bytes: ByteSize = ByteSize(32 << 30)
    requests_per_minute: int = Field(12_000, ge=1)
    read_timeout_seconds: float = Field(20, gt=0)

    worker_processes: int = Field(2, ge=1)
    connections: int = Field(min(os.cpu_count() or 1, 4), ge=1, le=64)
    work_mem: ByteSize = ByteSize(256 << 20)
    large_job_sentences: int = Field(200_000, ge=1)
    small_job_seconds: float = Field(60, gt=0)
    lease_seconds: float = Field(30, gt=0)
    max_attempts: int = Field(3, ge=1)

    smtp_url: str | None = Field(None, pattern=r"^smtps?://")
    mail_from: str = "parsemine@localhost"
    mails_per_hour: int = Field(30, ge=0)

    @field_validator("home")
    @classmethod
    def _absolute(cls, home: Path) -> Path:
        return home.expanduser().resolve()

    @property
    def cache_folder(self) -> Path:
        """Where a parser's results are kept."""
        return self.cache.expanduser().resolve() if self.cache else self.home / "cache"


@cache
def settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        first = error.errors()[0]
        raise Invalid(f"PARSEMINE_{str(first['loc'][0]).upper()}: {first['msg']}") from None
