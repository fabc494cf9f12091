from typing import Literal

from pydantic import Field

from parsemine.schemas import Schema

Area = Literal["service", "database", "privileges", "broker", "workers", "disk", "tls", "mail"]


class HealthCheck(Schema):
    area: Area
    status: Literal["ok", "warning", "failed"]
    found: str
    advice: str | None = Field(
        None, description="Says what to do about the problem. It is null if the status is `ok`."
    )

    @classmethod
    def of(cls, area: Area, found: str, *, fail: str = "", warn: str = "") -> "HealthCheck":
        """Make a check. Advice in `fail` makes it a failure, and advice in `warn` makes it a warning."""
        status: Literal["ok", "warning", "failed"] = (
            "failed" if fail else "warning" if warn else "ok"
        )
        return cls(area=area, status=status, found=found, advice=fail or warn or None)


class Diagnosis(Schema):
    items: list[HealthCheck]
