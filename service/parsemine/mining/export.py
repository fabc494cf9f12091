"""A ranking as a file."""

from collections.abc import Iterable, Iterator

from parsemine.choices import ExportFormat
from parsemine.formats.tables import exports
from parsemine.schemas.suspects import ExportQuery, Suspect
from parsemine.schemas.trials import TRIAL_COLUMNS

_COLUMNS = (
    *("form", "suspicion", "occurrences", "failed_occurrences", "error_rate", "score"),
    *("rank", "length", "main_sentences", "state", "cause", *TRIAL_COLUMNS),
)


def lines(found: Iterable[Suspect], query: ExportQuery) -> Iterator[bytes]:
    if query.format is ExportFormat.CSV:
        return exports.csv_lines(_COLUMNS, found)
    return exports.json_lines(found) if query.format is ExportFormat.JSONL else _de_kok(found)


def _de_kok(found: Iterable[Suspect]) -> Iterator[bytes]:
    """`n-gram suspicion frequency failed-frequency`, as de Kok's miner prints them."""
    for suspect in found:
        form = " ".join(suspect.form.split()) or "_"
        counts = f"{suspect.occurrences:.12g} {suspect.failed_occurrences:.12g}"
        yield f"{form} {suspect.suspicion:.6g} {counts}\n".encode()
