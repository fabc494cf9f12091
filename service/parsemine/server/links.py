"""Codes that sign a browser in once. Unlike a token, one may pass through a browser's command line."""

import secrets
from hashlib import shake_256

from parsemine.errors import Unavailable
from parsemine.jobs import broker
from parsemine.teams.tokens import digest

PREFIX = "pm_link_"
SECONDS = 300


def _key(code: str) -> str:
    return f"parsemine:link:{digest(code).hex()}"


def _masked(text: bytes, code: str) -> bytes:
    """The broker holds the token under a pad that only the code gives, and that is used once."""
    pad = shake_256(code.encode()).digest(len(text))
    return bytes(a ^ b for a, b in zip(text, pad, strict=True))


def issue(secret: str) -> str:
    code = PREFIX + secrets.token_hex(32)
    try:
        broker.redis().set(_key(code), _masked(secret.encode(), code), ex=SECONDS)
    except broker.FAULTS:
        raise Unavailable("the broker is down, so sign in with the token itself") from None
    return code


def redeem(code: str) -> str | None:
    try:
        steps = broker.redis().pipeline()
        steps.get(_key(code))
        steps.delete(_key(code))
        held, _ = steps.execute()
    except broker.FAULTS:
        return None
    return _masked(held, code).decode() if held else None
