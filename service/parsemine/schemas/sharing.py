from typing import Annotated, Literal

from pydantic import Field

from parsemine.schemas import FormText, Schema, Storable
from parsemine.schemas.suspects import SuspectFilter

Address = Annotated[
    str,
    Field(
        max_length=254,
        pattern=r"^[A-Za-z0-9_%+'-]+(\.[A-Za-z0-9_%+'-]+)*@[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)*$",
    ),
]


class Selection(SuspectFilter):
    form: FormText | None = Field(
        None, description="Share only this suspect, in place of the `top` best suspects."
    )
    top: int = Field(20, ge=1, le=200)
    note: Annotated[str, Field(max_length=2000), Storable] = ""


class ShareQuery(Selection):
    format: Literal["html", "eml"] = "html"
    to: list[Address] = Field(
        [], max_length=10, description="The recipients of the e-mail, if the format is `eml`."
    )


class MailRequest(Selection):
    to: list[Address] = Field(min_length=1, max_length=10)


class Mailed(Schema):
    accepted: list[str]
    refused: list[str] = Field(description="The recipients that the mail server refused.")
    deferred: list[str] = Field(
        [],
        description="The recipients that the mail server refused for now, and may accept if the mail"
        " is sent again.",
    )
