"""The address and the token that `parsemine login` keeps."""

import json
import os
import tempfile
from pathlib import Path

from parsemine.errors import Invalid


def path() -> Path:
    from parsemine.settings import settings  # which a client with a token does without

    return settings().home / "login.json"


def keep(url: str, token: str) -> None:
    path().parent.mkdir(parents=True, exist_ok=True)
    descriptor, draft = tempfile.mkstemp(dir=path().parent)  # only its owner can read such a file
    with os.fdopen(descriptor, "w", encoding="utf-8") as file:
        json.dump({"url": url, "token": token}, file)
    Path(draft).replace(path())


def completed(url: str | None, token: str | None) -> tuple[str | None, str | None]:
    """Fills in what is missing. The kept token never goes to another address than its own."""
    if (url and token) or not os.path.isfile(path()):  # noqa: PTH113 (it is false if unreadable)
        return url, token
    try:
        kept = json.loads(path().read_bytes())
        kept_url, kept_token = kept["url"].strip(), kept["token"].strip()
    except (ValueError, KeyError, TypeError, AttributeError):
        raise Invalid(
            f"{path()} is damaged; run `parsemine login` again, or `parsemine logout`"
        ) from None
    if url is None or url.rstrip("/") == kept_url:
        return kept_url, token or kept_token
    return url, token
