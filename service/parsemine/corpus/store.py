"""Gives sentences and parses their ids, storing those that the team has not sent before."""

import numpy as np
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from parsemine.arrays import Ints, Ragged, distinct
from parsemine.corpus.batches import Batch, Given
from parsemine.corpus.numbering import IdFinder
from parsemine.corpus.tables import ParseRow, SentenceRow, WordRow
from parsemine.db import bulk
from parsemine.db.connections import driver
from parsemine.db.locks import Lock, lock
from parsemine.db.statements import statement

# What a row takes beyond its content, indexes included.
SENTENCE_BYTES, WORD_BYTES = 150, 100

_OF_WORDS = (
    *("tokens", "lemmas", "tags", "forms", "couples"),
    *("rules", "types", "gold_relations", "relations"),
)
# By table: the arrays that may be empty. Any other is null in place of that.
_NEVER_NULL = {"sentences": ("tokens",), "parses": ("rules", "starts", "ends")}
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
        self._finders = {t: IdFinder(self._connection, team_id, t) for t in ("sentences", "parses")}
        self.added_bytes = 0
        lock(session, Lock.SENTENCES_IN_USE, team_id, shared=True)

    def fill_in_ids(self, batch: Batch) -> None:
        """Give its facts the ids of the sentences and parses that it has in full."""
        if batch.forgets:
            self._ids, self._words, self._had_no_words = self._ids[:1], [""], False
        self._words += batch.new_words
        self._ids = np.append(self._ids, np.full(len(batch.new_words), _UNRESOLVED, np.int32))
        batch.facts["sentence_id"][batch.sentences.rows] = self._store("sentences", batch.sentences)
        batch.facts["parse_id"][batch.parses.rows] = self._store("parses", batch.parses)

    def _store(self, table: str, given: Given) -> Ints:
        if not given.digests:
            return np.zeros(0, np.int32)
        by_digest, new = self._number(table, given.digests)
        ids = np.fromiter(map(by_digest.__getitem__, given.digests), np.int32)
        if new:
            given = given.take(new) if len(new) < len(ids) else given
            self.added_bytes += _size(table, given)
            fields = {"id": bulk.int_fields(ids[new]), **self._fields(table, given)}
            bulk.copy_fields(self._connection, table, fields)
        return ids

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

    def _resolve(self, arrays: list[Ints]) -> None:
        """Find the ids of the words with these numbers, storing those that are new."""
        used = np.concatenate(arrays)
        numbers = distinct(used[self._ids.take(used) == _UNRESOLVED]).tolist()
        if not numbers:
            return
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

    def _fields(self, table: str, given: Given) -> dict[str, list[bytes]]:
        self._resolve([column.values for name, column in given.arrays.items() if name in _OF_WORDS])
        fields = {
            "team_id": bulk.int_fields([self._team_id]) * len(given.digests),
            "digest": bulk.byte_fields(given.digests),
        }
        for name, column in given.arrays.items():
            is_nullable = name not in _NEVER_NULL[table]
            if len(column.values) or not is_nullable:
                values = self._ids.take(column.values) if name in _OF_WORDS else column.values
                fields[name] = bulk.array_fields(
                    Ragged(column.lengths, values), empty_is_null=is_nullable
                )
        for name, scalars in given.scalars.items():
            fields[name] = (bulk.text_fields if name == "text" else bulk.optional_int_fields)(
                scalars
            )
        return fields


def _size(table: str, given: Given) -> int:
    """As sql/builds/free_unused.sql counts it when it frees them."""
    size = SENTENCE_BYTES * len(given.digests)
    if table == "sentences":
        texts = filter(None, given.scalars["text"])
        return size + 4 * len(given.arrays["tokens"].values) + sum(map(len, texts))
    return size + 4 * sum(len(column.values) for column in given.arrays.values())
