from typing import Literal

from pydantic import Field

from parsemine.schemas import Schema

Area = Literal["service", "database", "privileges", "broker", "workers", "disk", "tls", "mail"]


class HealthCheck(Schema):
    area: Area
    status: Literal["ok", "warning", "failed"]
    found: str
    advice: str | None = Field(None, description="What to do, unless it is ok.")

    @classmethod
    def of(cls, area: Area, found: str, *, fail: str = "", warn: str = "") -> "HealthCheck":
        """`fail`, `warn`: the advice, if there is a fault of that weight."""
        status: Literal["ok", "warning", "failed"] = (
            "failed" if fail else "warning" if warn else "ok"
        )
        return cls(area=area, status=status, found=found, advice=fail or warn or None)


class Diagnosis(Schema):
    items: list[HealthCheck]
