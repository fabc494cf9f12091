"""Reads a block of JSON Lines in columns, if all its records are plainly right.

Those have tokens, text or a tree, and a status. They may have an id, a source, a path, a message, an error's
place, a lemma and a tag for each token, rules and types. The result is that of `jsonl` and `Cleaner`.
"""

from dataclasses import replace
from typing import Any
from unicodedata import is_normalized

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from parsemine.arrays import Ints, Ragged
from parsemine.choices import Tokenizer, Verdict
from parsemine.formats import limits, locations, verdicts
from parsemine.formats.columnar.columns import (
    FACTS,
    VERDICT_NUMBERS,
    Columns,
    Parses,
    SentenceColumns,
)
from parsemine.formats.decoding.text import Text
from parsemine.formats.decoding.tokenizers import UNSPACED
from parsemine.formats.native import jsonl_table
from parsemine.formats.native.jsonl_table import NotPlain, require
from parsemine.formats.record import content_hash
from parsemine.formats.trees import tree_columns
from parsemine.formats.trees.tree_columns import Trees
from parsemine.settings import settings

_Lists = dict[str, Ragged]  # by key: the words of each record


def read(text: Text, block: bytes, line: int) -> Columns | None:
    """None if the lines must be read one by one."""
    try:
        return _columns(text, jsonl_table.read(block), line)
    except (NotPlain, pa.ArrowException, UnicodeError):
        return None


def _columns(text: Text, table: Any, line: int) -> Columns:
    ids, sources, messages = (_strings(table, name) for name in ("id", "source", "message"))
    if table["message"].null_count < len(table):
        messages = [message or None for message in messages]
        require(max(map(len, filter(None, messages)), default=0) <= limits.MESSAGE_CHARACTERS)
    facts = np.zeros(len(table), FACTS)
    facts["verdict"] = _verdicts(table, messages)
    words, lists = _numbered(table)
    trees = tree_columns.read(_column(table, "tree"), words)
    require(trees and is_normalized("NFC", " ".join(filter(None, words))))
    assert trees
    columns = Columns(line, facts, ids, sources, messages, _locations(table), words)
    if text.known and table["tokens"].null_count == table["text"].null_count == len(table):
        require(not len(lists["lemmas"].values) and not len(lists["tags"].values))
        columns = _with_named_sentences(text, columns)
    else:
        columns = _with_sentences(text, columns, table, lists, trees)
    places = _column(table, "error_at")
    is_given, given = _flags(places.is_valid()), places.fill_null(0).to_numpy()
    require(((given >= 0) & (given <= facts["length"])).all())
    facts["error_place"] = given + is_given
    return replace(columns, parses=_parses(columns, _column(table, "rules"), lists, trees))


def _column(table: Any, name: str) -> Any:
    return table[name].chunk(0) if table[name].num_chunks == 1 else table[name].combine_chunks()


def _flags(column: Any) -> Any:
    return column.to_numpy(zero_copy_only=False)


def _strings(table: Any, name: str) -> list[Any]:
    if table[name].null_count == len(table):
        return [None] * len(table)
    strings: list[Any] = table[name].cast(pa.string()).to_numpy().tolist()
    require(is_normalized("NFC", " ".join(filter(None, strings))))
    return strings


def _locations(table: Any) -> list[str | None]:
    if table["path"].null_count == len(table):
        return [None] * len(table)
    found = list(
        map(locations.joined, *(table[key].to_pylist() for key in ("path", "line", "column")))
    )
    require(found.count(None) == table["path"].null_count)
    return found


def _verdicts(table: Any, messages: list[str | None]) -> Ints:
    require(not table["status"].null_count)
    statuses = _column(table, "status").dictionary_encode()
    meant = list(map(verdicts.word_verdict, statuses.dictionary.to_pylist()))
    require(all(meant))
    numbers: Ints = np.array([VERDICT_NUMBERS[verdict] for verdict in meant if verdict])[
        statuses.indices.to_numpy()
    ]
    for row in np.flatnonzero(numbers == VERDICT_NUMBERS[Verdict.ERROR]).tolist():
        if verdicts.LEXICAL_GAP.search(messages[row] or ""):
            numbers[row] = VERDICT_NUMBERS[Verdict.FAILED]
    return numbers


def _is_split(table: Any) -> bool:
    """Whether the tokens are the pieces of the texts."""
    return bool(table["tokens"].null_count == len(table) > table["text"].null_count)


def _numbered(table: Any) -> tuple[list[str | None], _Lists]:
    """The words of all lists, each once, and the lists as places among those."""
    lists = {name: _column(table, name) for name in ("tokens", "lemmas", "tags", "rules", "types")}
    if _is_split(table):
        lists["tokens"] = pc.split_pattern(_column(table, "text"), " ")
    strings = {name: column.flatten() for name, column in lists.items()}
    if pa.types.is_struct(strings["rules"].type):
        strings["rules"] = strings["rules"].flatten()[0]
    encoded = pa.concat_arrays(list(strings.values())).dictionary_encode()
    numbers = encoded.indices.fill_null(-1).to_numpy() + 1
    values = np.split(numbers, np.cumsum(list(map(len, strings.values()))))
    return [None, *encoded.dictionary.to_numpy(zero_copy_only=False).tolist()], {
        name: Ragged(pc.list_value_length(column).fill_null(0).to_numpy(), column_values)
        for (name, column), column_values in zip(lists.items(), values, strict=False)
    }


def _with_named_sentences(text: Text, columns: Columns) -> Columns:
    known, facts = text.known, columns.facts
    assert known
    require(None not in columns.ids)
    rows = known.rows(columns.ids)
    require((rows >= 0).all() and known.lengths[rows].all())
    require(not known.is_ungrammatical[rows].any())
    facts["sentence_id"] = facts["content"] = known.sentence_ids[rows]
    facts["length"], sources = known.lengths[rows], known.sources(rows)
    if any(columns.sources):
        sources = [
            given or earlier for given, earlier in zip(columns.sources, sources, strict=True)
        ]
    return replace(columns, sources=sources)


def _with_sentences(
    text: Text, columns: Columns, table: Any, lists: _Lists, trees: Trees
) -> Columns:
    words, texts, tokens = columns.words, _strings(table, "text"), lists["tokens"]
    if _is_split(table):
        require(text.options.tokenizer is Tokenizer.SPACES)
        used = [words[number] or "" for number in np.flatnonzero(np.bincount(tokens.values))]
        require(" ".join(used).split() == used)  # no other white space
        short = np.flatnonzero(tokens.lengths <= 2).tolist()
        require(not any(UNSPACED.search(texts[row] or "") for row in short))
    if not tokens.lengths.all():
        has_neither = _flags(pc.and_(table["tokens"].is_null(), table["text"].is_null()))
        require(not text.known)
        tokens = tokens.otherwise(trees.leaves.only(has_neither))
    require(tokens.lengths.min() > 0 and tokens.lengths.max() <= settings().max_tokens)
    require(np.array(list(map(bool, words)))[tokens.values].all())
    for name in "lemmas", "tags":
        _require_one_a_token(lists[name], tokens.lengths)

    offsets = np.append(tokens.starts, len(tokens.values)).astype(np.int32)
    spelled = pa.ListArray.from_arrays(offsets, pa.array(words, pa.string()).take(tokens.values))
    contents = joined = pc.binary_join(spelled, " ")
    if table["text"].null_count < len(table):
        given = _column(table, "text")
        contents = pc.if_else(pc.not_equal(given, "").fill_null(False), given, joined)
        for row in np.flatnonzero(_flags(pc.equal(given, joined).fill_null(False))).tolist():
            texts[row] = None
    encoded = contents.cast(pa.binary()).to_numpy(zero_copy_only=False)
    columns.facts["content"] = np.fromiter(map(content_hash, encoded), np.int64)
    columns.facts["length"] = tokens.lengths
    rows = np.arange(len(table))
    return replace(
        columns, sentences=SentenceColumns(rows, texts, tokens, lists["lemmas"], lists["tags"])
    )


def _require_one_a_token(column: Ragged, lengths: Ints) -> None:
    require(((column.lengths == 0) | (column.lengths == lengths)).all())


def _parses(columns: Columns, given_rules: Any, lists: _Lists, trees: Trees) -> Parses:
    lengths, rules, types = columns.facts["length"], lists["rules"], lists["types"]
    has_tree = (trees.leaves.lengths > 0) & (rules.lengths == 0)
    if not (len(rules.values) or len(types.values) or has_tree.any()):
        return Parses()
    name_lengths = np.array([len(word or "") for word in columns.words])
    _require_one_a_token(types, lengths)
    types = Ragged(types.lengths, types.values * (name_lengths[types.values] > 0)).without_blanks()
    starts, ends = _places(given_rules.flatten(), rules, lengths)
    if has_tree.any():
        _require_one_a_token(trees.leaves.only(has_tree), lengths)
        rules = rules.otherwise(trees.rules)
        starts, ends = starts.otherwise(trees.starts), ends.otherwise(trees.ends)
        types = types.otherwise(trees.types.only(has_tree).without_blanks())
    of_rules = name_lengths[rules.values]
    longest = max(of_rules.max(initial=0), name_lengths[types.values].max(initial=0))
    require(of_rules.all() and longest <= limits.NAME_CHARACTERS)
    require(rules.lengths.max() <= limits.RULES_A_TOKEN * settings().max_tokens)
    # The other rows are empty, so the values stay as they are.
    rows = np.flatnonzero(has_tree | (rules.lengths > 0) | (types.lengths > 0))
    kept = (Ragged(column.lengths[rows], column.values) for column in (rules, starts, ends, types))
    return Parses(rows, *kept)


def _places(given: Any, rules: Ragged, lengths: Ints) -> tuple[Ragged, Ragged]:
    """Where the listed rules start and end."""
    starts = ends = np.zeros(len(given), np.int32)
    if pa.types.is_struct(given.type):
        _, *places = given.flatten()
        has_start, has_end = (_flags(column.is_valid()) for column in places)
        starts, ends = (column.fill_null(0).to_numpy() for column in places)
        fits = (starts >= 0) & (starts < ends) & (ends <= np.repeat(lengths, rules.lengths))
        require((has_start == has_end).all() and (fits | ~has_start).all())
    return Ragged(rules.lengths, starts), Ragged(rules.lengths, ends)
