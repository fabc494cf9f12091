"""Receives request bodies: uploads onto disk, JSON into memory, both within a limit."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from hashlib import sha256
from pathlib import Path
from typing import IO, Any

from flask import Request, g, request
from gunicorn.http.errors import ParseException
from werkzeug.exceptions import RequestEntityTooLarge
from werkzeug.sansio import multipart

from parsemine.errors import Invalid, Problem, TooLarge
from parsemine.formats.decoding.sources import Source, Upload
from parsemine.server import scratch, turns
from parsemine.server.context import session
from parsemine.server.shares import Shares
from parsemine.settings import settings
from parsemine.teams import tokens

_CHUNK = 1 << 20
_MAX_JSON = 16 << 20


def _chunks(limit: int, limit_name: str) -> Iterator[bytes]:
    # Werkzeug's own limit is not used. It silently cuts a chunked body short, and under gunicorn it
    # mistakes a body that broke off for a whole one.
    declared = request.content_length
    too_large = TooLarge(f"the body is larger than {limit_name}")
    if declared is not None and declared > limit:
        raise too_large
    size = 0
    try:
        while chunk := request.stream.read(_CHUNK):
            size += len(chunk)
            if size > limit:
                raise too_large
            yield chunk
    except (OSError, ParseException):
        raise Problem("the body broke off, or its chunks are malformed") from None
    if declared is not None and size < declared:
        raise Problem(f"the body broke off after {size:,} of {declared:,} bytes")


@contextmanager
def _arriving(then: Shares) -> Iterator[None]:
    """Wrap the reading of a body, which a slow client can drag out.

    While it waits, the request holds neither a turn to be served nor a database connection. The token is
    checked again afterwards, since it may have been revoked meanwhile.
    """
    with turns.waiting_for_client(then):
        yield
    tokens.require_valid(session(), g.token)


class ApiRequest(Request):
    def get_json(self, *args: Any, **kwargs: Any) -> Any:
        """The body as text, for pydantic to parse, whatever Content-Type the client put on it."""
        with _arriving(turns.ANSWERING):
            body = b"".join(_chunks(_MAX_JSON, "16 MiB"))
        try:
            return body.decode("utf-8-sig") or "{}"
        except UnicodeDecodeError:
            raise Invalid("the body is not UTF-8") from None


@contextmanager
def received() -> Iterator[Upload]:
    """The request's files: its body, or the parts of a multipart body."""
    limit = settings().max_body_size
    chunks = _chunks(limit, f"{limit.human_readable()} (PARSEMINE_MAX_BODY_SIZE)")
    with scratch.folder() as name:
        folder = Path(name)
        is_multipart = request.mimetype == "multipart/form-data"
        pieces = _parts(chunks, folder) if is_multipart else _whole(chunks, folder)
        sources: list[Source] = []
        digest = sha256()
        with _arriving(turns.STORING), ExitStack() as open_file:
            file: IO[bytes]
            for piece in pieces:
                if isinstance(piece, Source):
                    open_file.close()
                    file = open_file.enter_context(piece.path.open("wb"))
                    sources.append(piece)
                    digest.update(f"\0{'gold' if piece.is_gold else piece.format}\0".encode())
                else:
                    file.write(piece)
                    digest.update(piece)
        yield Upload(sources, digest.digest(), folder)


def _whole(chunks: Iterator[bytes], folder: Path) -> Iterator[Source | bytes]:
    yield Source("body", folder / "body")
    yield from chunks


def _parts(chunks: Iterator[bytes], folder: Path) -> Iterator[Source | bytes]:
    """Yield each part of a multipart body as a Source, followed by the chunks of its data."""
    boundary = request.mimetype_params.get("boundary", "").encode(errors="replace")
    decoder = multipart.MultipartDecoder(boundary, 4 * _CHUNK, max_parts=settings().max_files)
    number = 0
    try:
        while not isinstance(event := decoder.next_event(), multipart.Epilogue):
            if isinstance(event, multipart.NeedData):
                decoder.receive_data(next(chunks, None))
            elif isinstance(event, multipart.Data):
                yield event.data
            elif isinstance(event, multipart.File | multipart.Field):
                number += 1
                yield _source(event, folder / f"part-{number}")
    except RequestEntityTooLarge:
        limit = f"{settings().max_files:,} files (PARSEMINE_MAX_FILES)"
        raise TooLarge(f"the body has more than {limit}, or a part with no end") from None
    except ValueError:
        raise Invalid("the multipart body is malformed or incomplete") from None


def _source(part: multipart.File | multipart.Field, path: Path) -> Source:
    if isinstance(part, multipart.Field) and part.name not in ("file", "parsed", "failed", "gold"):
        raise Invalid("a multipart body holds files alone; give options in the query")
    name = getattr(part, "filename", "") or part.name or "file"
    return Source.sent_as(part.name, name[-500:], path)
