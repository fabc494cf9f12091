"""Gives sentences their ids, storing those that the team has not sent before."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from parsemine.corpus.batches import Batch
from parsemine.corpus.tables import SentenceRow, WordRow
from parsemine.db import bulk
from parsemine.db.connections import driver
from parsemine.db.locks import Lock, lock
from parsemine.db.statements import statement

# What a row takes beyond its content, indexes included.
SENTENCE_BYTES, WORD_BYTES = 150, 100

_WORD_ARRAYS = ("lemmas", "tags", "forms", "couples")
_ARRAYS = (*_WORD_ARRAYS, "starts", "ends", "weights", "origins", "targets")
_COLUMNS = {"team_id": "int4", "id": "int4", "tokens": "bytea", "digest": "bytea", "text": "text"}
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
        self._locked = self._had_no_words = False
        self._last_word = self._last_sentence = self.added_bytes = 0
        lock(session, Lock.SENTENCES_IN_USE, team_id, shared=True)

    def ids(self, batch: Batch) -> list[int]:
        if batch.forgets:
            self._ids, self._words, self._had_no_words = self._ids[:1], [""], False
        self._words += batch.new_words
        self._ids = np.append(self._ids, np.full(len(batch.new_words), _UNRESOLVED, np.int32))
        ids = self._known("corpus/known_sentences", batch.digests)
        if not self._locked and len(ids) < len(set(batch.digests)):
            self._lock()
            ids = self._known("corpus/known_sentences", batch.digests)
        new = []
        for index, digest in enumerate(batch.digests):
            if digest not in ids:
                ids[digest] = self._last_sentence = self._last_sentence + 1
                new.append(index)
        if new:
            self._resolve(batch)
            columns = _COLUMNS | dict.fromkeys(_ARRAYS if batch.details else (), "bytea")
            bulk.copy(self._connection, "sentences", columns, self._rows(batch, new, ids))
        return [ids[digest] for digest in batch.digests]

    def _lock(self) -> None:
        # One writer a team: two uploads adding the same words in different orders would deadlock.
        # An upload of known sentences, which is what CI sends, never gets here.
        lock(self._session, Lock.NEW_SENTENCES, self._team_id)
        self._locked = True
        self._last_word, self._last_sentence = (
            self._session.scalar(select(func.max(t.id)).where(t.team_id == self._team_id)) or 0
            for t in (WordRow, SentenceRow)
        )
        self._had_no_words = not self._last_word

    def _known(self, name: str, keys: list[Any]) -> dict[Any, int]:
        values = {"team": self._team_id, "keys": keys}
        return dict(self._connection.execute(statement(name), values, binary=True).fetchall())

    def _resolve(self, batch: Batch) -> None:
        """Find the ids of the batch's words, storing those that are new."""
        others = [
            each[name] for each in batch.details.values() for name in _WORD_ARRAYS if name in each
        ]
        used = np.concatenate([batch.tokens, *others], dtype=np.int32, casting="same_kind")
        numbers = np.unique(used[self._ids[used] == _UNRESOLVED]).tolist()
        words = [self._words[number] for number in numbers]
        ids = {} if self._had_no_words else self._known("corpus/known_words", words)
        rows = []
        for number, word in zip(numbers, words, strict=True):
            self._words[number] = ""
            if word not in ids:
                ids[word] = self._last_word = self._last_word + 1
                folded = word.casefold()
                rows.append((self._team_id, ids[word], word, None if folded == word else folded))
                self.added_bytes += WORD_BYTES + len(word)
        columns = {"team_id": "int4", "id": "int4", "text": "text", "folded": "text"}
        bulk.copy(self._connection, "words", columns, rows)
        self._ids[numbers] = [ids[word] for word in words]

    def _rows(
        self, batch: Batch, new: list[int], ids: dict[bytes, int]
    ) -> Iterator[tuple[Any, ...]]:
        cells, starts = bulk.int_cells(self._ids[batch.tokens]), [0, *batch.ends]
        for index in new:
            start, end, digest, text = (
                starts[index],
                starts[index + 1],
                batch.digests[index],
                batch.texts[index],
            )
            self.added_bytes += SENTENCE_BYTES + 4 * (end - start) + len(text or "")
            row = (
                self._team_id,
                ids[digest],
                bulk.array_of_cells(cells[8 * start : 8 * end]),
                digest,
                text,
            )
            yield row + self._arrays(batch.details.get(index, {})) if batch.details else row

    def _arrays(self, details: dict[str, list[Any]]) -> tuple[bytes | None, ...]:
        arrays = {
            name: bulk.float_array(values)
            if name == "weights"
            else bulk.int_array(self._ids[values] if name in _WORD_ARRAYS else values)
            for name, values in details.items()
        }
        return tuple(map(arrays.get, _ARRAYS))
