"""Reads a team's stored sentences, parses and words for the methods that make findings."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass

from parsemine.arrays import Ints, Ragged
from parsemine.corpus.columns import ranges
from parsemine_worker.corpus import sentences
from parsemine_worker.explaining.findings.inputs.corpus import A, B, Spellings, Word
from parsemine_worker.jobs.spool import Spool, spool
from parsemine_worker.jobs.workspace import Workspace

_PARSE_COLUMNS = "length", "rules", "starts", "ends", "types"
_COLUMNS_OF_WORDS = "rules", "types"


@dataclass(frozen=True)
class StoredCorpus:
    """The `SentenceSource` that reads from the database.

    The baseline may be another team's run. The ids of that team's parses and words are then negated, to
    keep them apart from this team's ids.
    """

    work: Workspace
    team: int
    baseline_team: int

    def sentences(self, ids: Ints, *columns: str) -> dict[str, Ragged]:
        return sentences.read(self.work, self.team, ids, *columns)

    def parses(self, ids: Ints) -> dict[str, Ragged]:
        columns = self._parses_of(self.team, ids.clip(0))
        if (ids < 0).any():
            for name, column in self._parses_of(self.baseline_team, (-ids).clip(0)).items():
                signed = -column.values if name in _COLUMNS_OF_WORDS else column.values
                columns[name] = columns[name].otherwise(Ragged(column.lengths, signed))
        return columns

    def spell(self, ids: Ints, like: Spellings | None = None) -> list[Word]:
        words: list[Word] = []
        for sign, team in (1, self.team), (-1, self.baseline_team):
            if len(team_ids := sign * ids[sign * ids > 0]):
                values = {"team": team, **ranges(team_ids), **(vars(like) if like else {})}
                (row,) = self.work.read("explaining/spell", values, screened=bool(like))
                signed = (sign * word for word in row["ids"])
                words += zip(signed, row["texts"], row["folded"], strict=True)
        return words

    def highest_word(self) -> int:
        return int(self.work.read("explaining/last_word", {"team": self.team})[0]["id"])

    def map(self, step: Callable[[A], B], items: Iterable[A]) -> Iterator[B]:
        return self.work.map(step, items)

    def scratch(self) -> AbstractContextManager[Spool]:
        return spool(self.work.attempt)

    def _parses_of(self, team: int, ids: Ints) -> dict[str, Ragged]:
        return sentences.read(self.work, team, ids, *_PARSE_COLUMNS, table="parses")
