import tempfile
from pathlib import Path

from parsemine.formats.decoding.sources import Source, unpack
from parsemine.formats.intake.reading import Reading
from parsemine.schemas.formats import ReadOptions

SAMPLES = Path(__file__).parents[1] / "formats" / "samples"


def read(content, name="body", **options):
    """The records and the report of one file, or of a dict of files by name."""
    files = content if isinstance(content, dict) else {name: content}
    with tempfile.TemporaryDirectory() as folder:
        sources = [Source(each, Path(folder, f"in-{n}")) for n, each in enumerate(files)]
        for source, data in zip(sources, files.values(), strict=True):
            source.path.write_bytes(data.encode() if isinstance(data, str) else data)
        reading = Reading(unpack(sources, Path(folder)), ReadOptions(**options), Path(folder))
        return list(reading), reading.report()


def verdicts(content, name="body", **options):
    return [(" ".join(r.tokens), r.verdict.value) for r in read(content, name, **options)[0]]


def warnings(content, name="body", **options):
    return [notice.code for notice in read(content, name, **options)[1].warnings]
