"""Gives sentences their ids, storing those that the team has not sent before."""

from collections.abc import Iterable, Iterator, Sequence
from hashlib import sha256
from itertools import chain, filterfalse
from typing import Any

import msgspec
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from parsemine import bulk
from parsemine.database import Lock, driver, lock
from parsemine.formats.record import Record, couple
from parsemine.resources import statement
from parsemine.sentences.matching import match_keys
from parsemine.sentences.tables import SentenceRow, WordRow

_REMEMBERED_WORDS = 1_000_000
_ARRAYS = (
    *("lemmas", "tags", "forms", "couples", "starts", "ends"),
    *("weights", "origins", "targets"),
)
_COLUMNS = {
    **{"team_id": "int4", "id": "int4", "match_key": "int8", "loose_key": "int8"},
    **{"tokens": "bytea", "digest": "bytea", "text": "text"},
    **dict.fromkeys(_ARRAYS, "bytea"),
}
_NO_WORDS = (None,) * len(_ARRAYS)
_pack = msgspec.msgpack.Encoder().encode


class SentenceStore:
    """Works inside the session's transaction, so that a refused upload leaves no word behind."""

    def __init__(self, session: Session, team_id: int) -> None:
        self._session = session
        self._connection = driver(session)
        self._team_id = team_id
        self._cells: dict[str | None, bytes] = {}
        self._locked = False
        self._last_word = self._last_sentence = 0
        lock(session, Lock.SENTENCES_IN_USE, team_id, shared=True)

    def ids(self, records: Sequence[Record]) -> list[int]:
        digests = [sha256(_pack((r.tokens, r.text, r.words))).digest()[:16] for r in records]
        ids = self._known("sentences/known_sentences", digests)
        if not self._locked and len(ids) < len(set(digests)):
            self._lock()
            ids = self._known("sentences/known_sentences", digests)
        new = {key: record for key, record in zip(digests, records, strict=True) if key not in ids}
        if new:
            self._intern(_strings(new.values()))
            first = self._last_sentence + 1
            self._last_sentence += len(new)
            ids.update(zip(new, range(first, first + len(new)), strict=True))
            rows = (self._row(ids[key], key, record) for key, record in new.items())
            bulk.copy(self._connection, "sentences", _COLUMNS, rows)
        return [ids[key] for key in digests]

    def _lock(self) -> None:
        # One writer a team: two uploads adding the same words in different orders would deadlock.
        # An upload of known sentences, which is what CI sends, never gets here.
        lock(self._session, Lock.NEW_SENTENCES, self._team_id)
        self._locked = True
        self._last_word, self._last_sentence = (
            self._session.scalar(select(func.max(t.id)).where(t.team_id == self._team_id)) or 0
            for t in (WordRow, SentenceRow)
        )

    def _known(self, name: str, keys: list[Any]) -> dict[Any, int]:
        values = {"team": self._team_id, "keys": keys}
        return dict(self._connection.execute(statement(name), values, binary=True).fetchall())

    def _intern(self, strings: Iterable[str | None]) -> None:
        cells = self._cells
        if not cells or len(cells) > _REMEMBERED_WORDS:
            cells.clear()
            cells[None] = bulk.int_cell(0)
        unseen = [
            s for s in dict.fromkeys(filterfalse(cells.__contains__, strings)) if s is not None
        ]
        ids = self._known("sentences/known_words", unseen)
        rows = []
        for word in filterfalse(ids.__contains__, unseen):
            ids[word] = self._last_word = self._last_word + 1
            folded = word.casefold()
            rows.append((self._team_id, ids[word], word, None if folded == word else folded))
        columns = {"team_id": "int4", "id": "int4", "text": "text", "folded": "text"}
        bulk.copy(self._connection, "words", columns, rows)
        cells.update(zip(ids, map(bulk.int_cell, ids.values()), strict=True))

    def _array(self, strings: Iterable[str | None]) -> bytes:
        return bulk.array_of_cells(b"".join(map(self._cells.__getitem__, strings)))

    def _row(self, sentence_id: int, digest: bytes, record: Record) -> tuple[Any, ...]:
        tokens = record.tokens or []
        keys = match_keys(record.text or "".join(tokens))
        words = self._word_arrays(record) if record.words else _NO_WORDS
        return (self._team_id, sentence_id, *keys, self._array(tokens), digest, record.text, *words)

    def _word_arrays(self, record: Record) -> tuple[bytes | None, ...]:
        words, tokens = record.words or [], record.tokens or []
        arrays: dict[str, bytes] = {}
        for name, strings in ("lemmas", [w.lemma for w in words]), ("tags", [w.tag for w in words]):
            if any(string is not None for string in strings):
                arrays[name] = self._array(strings)
        weighted = any(word.weight < 1 for word in words)
        plain = [(token, index, index + 1) for index, token in enumerate(tokens)]
        if weighted or [(word.form, word.start, word.end) for word in words] != plain:
            arrays["forms"] = self._array(word.form for word in words)
            arrays["couples"] = self._array(couple(word, tokens) for word in words)
            arrays["starts"] = bulk.int_array(word.start for word in words)
            arrays["ends"] = bulk.int_array(word.end for word in words)
        if weighted:
            arrays["weights"] = bulk.float_array([word.weight for word in words])
            arrays["origins"] = bulk.int_array(word.origin for word in words)
            arrays["targets"] = bulk.int_array(word.target for word in words)
        return tuple(arrays.get(name) for name in _ARRAYS)


def _strings(records: Iterable[Record]) -> Iterator[str | None]:
    lists: list[Sequence[str | None]] = []
    for record in records:
        tokens = record.tokens or []
        lists.append(tokens)
        for word in record.words or ():
            lists.append((word.form, word.lemma, word.tag, couple(word, tokens)))
    return chain.from_iterable(lists)
