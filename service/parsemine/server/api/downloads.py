"""Answers that are files."""

from collections.abc import Iterable
from tempfile import SpooledTemporaryFile

from flask import Response, send_file

MEDIA = {
    "csv": "text/csv",
    "jsonl": "application/x-ndjson",
    "json": "application/json",
    "txt": "text/plain",
    "md": "text/markdown",
    "xml": "application/xml",
    "html": "text/html",
    "eml": "message/rfc822",
    "tar": "application/x-tar",
}


def media(*extensions: str) -> tuple[str, ...]:
    return tuple(MEDIA[extension] for extension in extensions)


def download(name: str, extension: str, chunks: Iterable[bytes]) -> Response:
    """Write the whole file before answering.

    Then an error half way is an error, not a short file, and a slow reader holds no connection.
    """
    file = SpooledTemporaryFile(8 << 20)  # noqa: SIM115 (the response closes it)
    try:
        for chunk in chunks:
            file.write(chunk)
    except BaseException:
        file.close()
        raise
    size = file.tell()
    file.seek(0)
    response = send_file(
        file, MEDIA[extension], True, f"{name}.{extension}", conditional=False, etag=False
    )
    response.content_length = size
    response.headers["Cache-Control"] = "no-store"
    return response
