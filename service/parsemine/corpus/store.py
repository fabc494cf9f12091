"""Gives sentences and parses their ids, storing those that the team has not sent before."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from parsemine.arrays import distinct
from parsemine.corpus.batches import Batch, NumberedArcs, NumberedParse
from parsemine.corpus.numbering import Finder
from parsemine.corpus.tables import ParseRow, SentenceRow, WordRow
from parsemine.db import bulk
from parsemine.db.connections import driver
from parsemine.db.locks import Lock, lock
from parsemine.db.statements import statement

# What a row takes beyond its content, indexes included.
SENTENCE_BYTES, WORD_BYTES = 150, 100

_WORD_ARRAYS = ("lemmas", "tags", "forms", "couples")
_ARRAYS = (*_WORD_ARRAYS, "starts", "ends", "weights", "origins", "targets")
_PARSE_COLUMNS = {
    **dict.fromkeys(("team_id", "id", "length"), "int4"),
    **dict.fromkeys(("digest", "rules", "starts", "ends", "types"), "bytea"),
    **dict.fromkeys(("gold_heads", "gold_relations", "heads", "relations"), "bytea"),
    "parser_words": "int4",
}
_UNRESOLVED = -1


class SentenceStore:
    """Works inside the session's transaction, so that a refused upload leaves no word behind."""

    def __init__(self, session: Session, team_id: int) -> None:
        self._session = session
        self._connection = driver(session)
        self._team_id = team_id
        # By the batches' numbers: a word's id once that is known, and until then its text.
        self._ids = np.zeros(1, np.int32)
        self._words: list[str] = [""]
        self._had_no_words = False
        self._last: dict[str, int] = {}  # by table: its highest id, once the lock is held
        self._finders = {t: Finder(self._connection, team_id, t) for t in ("sentences", "parses")}
        self.added_bytes = 0
        lock(session, Lock.SENTENCES_IN_USE, team_id, shared=True)

    def ids(self, batch: Batch) -> tuple[list[int], list[int]]:
        """The ids of the batch's sentences, and of their parses: 0 where there is none."""
        if batch.forgets:
            self._ids, self._words, self._had_no_words = self._ids[:1], [""], False
        self._words += batch.new_words
        self._ids = np.append(self._ids, np.full(len(batch.new_words), _UNRESOLVED, np.int32))
        given = iter(self._sentence_ids(batch) if batch.digests else ())
        ids = [each or next(given) for each in batch.stored] if batch.stored else list(given)
        return ids, self._parse_ids(batch)

    def _sentence_ids(self, batch: Batch) -> list[int]:
        ids, new = self._number("sentences", batch.digests)
        if new:
            details = batch.details.values()
            self._resolve(
                [batch.tokens, *(each[n] for each in details for n in _WORD_ARRAYS if n in each)]
            )
            bulk.copy_fields(self._connection, "sentences", self._fields(batch, new, ids))
        return [ids[digest] for digest in batch.digests]

    def _parse_ids(self, batch: Batch) -> list[int]:
        found = [0] * len(batch.outcomes)
        if not batch.parses:
            return found
        parses = list(batch.parses.values())
        ids, new = self._number("parses", [parse.digest for parse in parses])
        if new:
            self._resolve([parses[index].words() for index in new])
            rows = (self._parse_row(parses[index], ids) for index in new)
            bulk.copy(self._connection, "parses", _PARSE_COLUMNS, rows)
        for index, parse in batch.parses.items():
            found[index] = ids[parse.digest]
        return found

    def _number(self, table: str, digests: list[bytes]) -> tuple[dict[bytes, int], list[int]]:
        """An id for each digest, and the indexes of those that are still to be stored."""
        ids = self._finders[table].ids(digests)
        if not self._last and not all(map(ids.__contains__, digests)):
            self._lock()
            ids = self._finders[table].ids(digests)
        new = []
        for index, digest in enumerate(digests):
            if digest not in ids:
                ids[digest] = self._last[table] = self._last[table] + 1
                new.append(index)
        return ids, new

    def _lock(self) -> None:
        # One writer a team: two uploads adding the same words in different orders would deadlock.
        # An upload with nothing new, which is what CI mostly sends, never gets here.
        lock(self._session, Lock.NEW_SENTENCES, self._team_id)
        for table in WordRow, SentenceRow, ParseRow:
            highest = select(func.max(table.id)).where(table.team_id == self._team_id)
            self._last[table.__tablename__] = self._session.scalar(highest) or 0
        self._had_no_words = not self._last["words"]
        for name, finder in self._finders.items():
            if not self._last[name]:
                finder.start_empty()

    def _known(self, words: list[str]) -> dict[str, int]:
        values = {"team": self._team_id, "keys": words}
        rows = self._connection.execute(statement("corpus/known_words"), values, binary=True)
        return dict(rows.fetchall())

    def _resolve(self, arrays: Sequence[NDArray[np.int32] | list[int]]) -> None:
        """Find the ids of the words with these numbers, storing those that are new."""
        used = np.concatenate([np.asarray(each, np.int32) for each in arrays])
        numbers = distinct(used[self._ids[used] == _UNRESOLVED]).tolist()
        words = [self._words[number] for number in numbers]
        ids = {} if self._had_no_words else self._known(words)
        rows = []
        for number, word in zip(numbers, words, strict=True):
            self._words[number] = ""
            if word not in ids:
                ids[word] = self._last["words"] = self._last["words"] + 1
                folded = word.casefold()
                rows.append((self._team_id, ids[word], word, None if folded == word else folded))
                self.added_bytes += WORD_BYTES + len(word)
        columns = {"team_id": "int4", "id": "int4", "text": "text", "folded": "text"}
        bulk.copy(self._connection, "words", columns, rows)
        self._ids[numbers] = [ids[word] for word in words]

    def _fields(
        self, batch: Batch, new: list[int], ids: dict[bytes, int]
    ) -> dict[str, list[bytes]]:
        bounds = np.array([0, *batch.ends])
        starts, ends = bounds[:-1][new], bounds[1:][new]
        digests, texts = [batch.digests[each] for each in new], [batch.texts[each] for each in new]
        size = 4 * int((ends - starts).sum()) + sum(map(len, filter(None, texts)))
        self.added_bytes += SENTENCE_BYTES * len(new) + size
        fields = {
            "team_id": bulk.int_fields([self._team_id]) * len(new),
            "id": bulk.int_fields([ids[digest] for digest in digests]),
            "tokens": bulk.array_fields(self._ids[batch.tokens], starts, ends),
            "digest": bulk.byte_fields(digests),
            "text": bulk.text_fields(texts),
        }
        if batch.details:
            others = zip(*(self._arrays(batch.details.get(each, {})) for each in new), strict=True)
            fields |= zip(_ARRAYS, map(bulk.byte_fields, others), strict=True)
        return fields

    def _arrays(self, details: dict[str, list[Any]]) -> tuple[bytes | None, ...]:
        arrays = {
            name: bulk.float_array(values)
            if name == "weights"
            else bulk.int_array(self._ids[values] if name in _WORD_ARRAYS else values)
            for name, values in details.items()
        }
        return tuple(map(arrays.get, _ARRAYS))

    def _parse_row(self, parse: NumberedParse, ids: dict[bytes, int]) -> tuple[Any, ...]:
        self.added_bytes += SENTENCE_BYTES + 12 * len(parse.rules) + 4 * len(parse.types)
        arrays = (
            bulk.int_array(self._ids[parse.rules]),
            *map(bulk.int_array, (parse.starts, parse.ends)),
        )
        types = bulk.int_array(self._ids[parse.types]) if parse.types else None
        names = self._team_id, ids[parse.digest], parse.length, parse.digest
        return *names, *arrays, types, *self._arc_fields(parse.arcs)

    def _arc_fields(self, arcs: NumberedArcs | None) -> tuple[bytes | int | None, ...]:
        if arcs is None:
            return (None,) * len(NumberedArcs._fields)
        self.added_bytes += 16 * len(arcs.heads)
        arrays = (
            *(bulk.int_array(arcs.gold_heads), bulk.int_array(self._ids[arcs.gold_relations])),
            *(bulk.int_array(arcs.heads), bulk.int_array(self._ids[arcs.relations])),
        )
        return *arrays, arcs.parser_words
