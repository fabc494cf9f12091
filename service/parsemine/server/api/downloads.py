"""Answers that are files."""

import codecs
import re
from collections.abc import Iterable
from pathlib import PurePosixPath
from tempfile import SpooledTemporaryFile

from flask import Response, request, send_file

_LONGEST_STEM = 80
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


def named_after(uploaded: str, word: str, usual_suffix: str, *, suffix: str = "") -> str:
    """Name a download after the uploaded file, as in `letter-corrected.txt`.

    The uploaded file's suffix stays, unless `suffix` replaces it.
    """
    path = PurePosixPath(re.sub(r"\.(tar|zip|tgz|gz|bz2|xz)\b", "", uploaded.replace("\\", "/")))
    return (
        f"{path.stem[:_LONGEST_STEM]}-{word}{suffix or path.suffix[:_LONGEST_STEM] or usual_suffix}"
    )


def download(
    name: str, extension: str, chunks: Iterable[bytes], *, has_suffix: bool = False
) -> Response:
    """Write the whole file before answering.

    An error half way then gives an error response, and not a file that is cut short. A slow reader also
    holds no database connection.
    """
    file = SpooledTemporaryFile(8 << 20)  # noqa: SIM115 (the response closes it)
    try:
        # Excel reads UTF-8 only after a byte-order mark. Programs, which send a token, get none.
        if extension == "csv" and request.authorization is None:
            file.write(codecs.BOM_UTF8)
        for chunk in chunks:
            file.write(chunk)
    except BaseException:
        file.close()
        raise
    size = file.tell()
    file.seek(0)
    response = send_file(
        file,
        MEDIA[extension],
        True,
        name if has_suffix else f"{name}.{extension}",
        conditional=False,
        etag=False,
    )
    response.content_length = size
    response.headers["Cache-Control"] = "no-store"
    return response
