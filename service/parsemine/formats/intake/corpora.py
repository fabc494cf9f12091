"""Reads sentences that are yet to be parsed: a list, or results whose verdicts do not matter."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from parsemine.choices import Format
from parsemine.formats import detection
from parsemine.formats.decoding.sources import Source, unpack
from parsemine.formats.decoding.text import Text
from parsemine.formats.files import File, gather
from parsemine.formats.intake.reading import Reading
from parsemine.formats.tables import lists
from parsemine.schemas.formats import ReadOptions


def reading(files: list[File], options: ReadOptions, folder: Path) -> Reading:
    sent = [Source.sent_as(file.field, file.name, file.path) for file in gather(files)]
    plain = unpack(sent, folder, options.compression)
    return Reading(_with_lists(plain, options), options, folder, is_corpus=True)


def _with_lists(sources: list[Source], options: ReadOptions) -> Iterator[Source]:
    """A file that no reader knows is a list of sentences, unless it is part of a profile."""
    profiles = {file.plain_name.parent for file in sources if file.plain_name.name == "relations"}
    for source in sources:
        text = Text(source, options)
        is_list = (
            not options.format
            and not source.is_gold
            and source.plain_name.parent not in profiles
            and text.head
            and (
                lists.is_batch(text)
                or not any(reader.recognizes(text) for reader in detection.READERS.values())
            )
        )
        yield replace(source, format=Format.PARSED) if is_list else source
