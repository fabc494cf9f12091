"""Turns stored sentences into the units that an analysis sees: tokens, couples, lemmas or tags."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Floats, Ints, Ragged
from parsemine.choices import Unit
from parsemine.corpus.columns import ranges
from parsemine.db import bulk
from parsemine.errors import Invalid, quoted
from parsemine.schemas.analyses import AnalysisSettings
from parsemine_worker.corpus import sentences
from parsemine_worker.corpus.chunks import chunks
from parsemine_worker.corpus.selection import SelectedSentences
from parsemine_worker.jobs import transfer
from parsemine_worker.jobs.spool import Spool
from parsemine_worker.jobs.workspace import Workspace

# Where a unit is stored. A word that has none stands for itself.
_COLUMNS = {
    Unit.TOKEN: "tokens",
    Unit.COUPLE: "couples",
    Unit.LEXICON_LEMMA: "forms",
    Unit.LEMMA: "lemmas",
    Unit.TAG: "tags",
}


@dataclass(frozen=True)
class Lattice:
    """For each unit, as an edge. A sentence with no alternatives is a chain."""

    weights: Floats
    origins: Ints
    targets: Ints


@dataclass(frozen=True)
class Chunk:
    """Some consecutive sentences of a corpus."""

    first: int
    units: Ragged
    tags: Ints | None  # for each unit, if patterns are wanted; 0 for none
    lattice: Lattice | None  # if any of its units is an alternative

    def edges(self) -> Lattice:
        if self.lattice:
            return self.lattice
        places = self.units.places()
        return Lattice(np.ones(len(places)), places, places + 1)


class SpooledCorpus:
    """The selected sentences, which are numbered from 0. Their units wait on disk."""

    def __init__(self, spool: Spool, selection: SelectedSentences) -> None:
        self.spool, self.selection = spool, selection
        self.lengths = np.zeros(len(selection.failed), np.int32)
        self.parallels = np.zeros(
            len(self.lengths), np.int32
        )  # edges less the nodes that they lead to
        self.is_weighted = self.has_couples = False
        self.used, self.used_tags = arrays.IdSet(), arrays.IdSet()
        self._key = object()

    def add(self, chunk: Chunk) -> None:
        rows = slice(chunk.first, chunk.first + len(chunk.units.lengths))
        self.lengths[rows] = chunk.units.lengths
        if chunk.lattice:
            ends = arrays.distinct(arrays.packed(chunk.units.owners(), chunk.lattice.targets))
            nodes = np.bincount(ends >> 32, minlength=rows.stop - rows.start)
            self.parallels[rows] = chunk.units.lengths - nodes
            self.is_weighted = True
        self.used.add(chunk.units.values)
        if chunk.tags is not None:
            self.used_tags.add(chunk.tags[chunk.tags > 0])
        self.spool.put(self._key, chunk)

    def chunks(self) -> Iterator[Chunk]:
        return self.spool.all(self._key)


def read(
    work: Workspace,
    spool: Spool,
    selection: SelectedSentences,
    settings: AnalysisSettings,
    lexicon: int | None,
) -> SpooledCorpus:
    """Also fills the table `vocabulary`, with the text of the units."""
    team, ids = selection.team, selection.sentence_ids
    stored = _COLUMNS[settings.unit]
    names = ["tokens", stored, "forms", *["tags"] * settings.patterns]
    names += ["weights", "origins", "targets"] * (settings.unit is not Unit.TOKEN)

    def some(rows: slice) -> tuple[Chunk, Flags]:
        found = sentences.read(work, team, ids[rows], *names, keep_tokens=True)
        has_unit = found[stored].lengths > 0
        if settings.unit is Unit.TAG:
            found = {name: column.take(np.flatnonzero(has_unit)) for name, column in found.items()}
        return _chunk(found, settings), has_unit

    corpus, first, having = SpooledCorpus(spool, selection), 0, [np.zeros(0, bool)]
    for chunk, has_unit in work.map(some, chunks(sentences.lengths(work, team, ids))):
        corpus.add(replace(chunk, first=first))
        first += len(chunk.units.lengths)
        having.append(has_unit)
    has_unit = np.concatenate(having)
    if settings.unit is Unit.TAG:
        corpus.selection, corpus.lengths = selection.only(has_unit), corpus.lengths[:first]
    if settings.source and not first:
        raise Invalid(
            f"the run has no sentence to mine in the sub-corpus {quoted(settings.source)}"
        )
    if settings.unit in (Unit.LEMMA, Unit.TAG) and not has_unit.any():
        raise Invalid(f"the run has no {settings.unit}s; upload them with its sentences")
    if settings.patterns and not len(corpus.used_tags.ids()):
        raise Invalid("the run has no tags to make patterns of; upload them with its sentences")

    if lexicon or settings.fold_case:
        corpus = _respelled(work, corpus, settings, lexicon)
    else:
        _run_on_words(work, "plain_vocabulary", team, corpus.used.ids())
    if settings.patterns:
        _run_on_words(work, "add_tags", team, corpus.used_tags.ids())
    if settings.expand and corpus.is_weighted:
        raise Invalid("expansion needs one reading of each sentence, not weighted alternatives")
    corpus.has_couples = settings.unit is Unit.COUPLE and bool(has_unit.any())
    return corpus


def _run_on_words(work: Workspace, name: str, team: int, ids: Ints, **shape: int) -> None:
    """A statement that fills a work table from some of the team's words."""
    values = {"team": team, **ranges(ids)}
    if work.is_apart:
        work.run("mining/units/create_used_words")
        transfer.bring(work, "mining/units/used_words", values, "used_words")
    work.run(f"mining/units/{name}", values, is_apart=work.is_apart, **shape)


def _chunk(found: dict[str, Ragged], settings: AnalysisSettings) -> Chunk:
    units = found[_COLUMNS[settings.unit]]
    if settings.unit in (Unit.LEMMA, Unit.TAG):
        forms = found["forms"].otherwise(found["tokens"])
        given = units.filled(forms.lengths)
        units = Ragged(forms.lengths, np.where(given > 0, given, forms.values))
    elif settings.unit is not Unit.TOKEN:
        units = units.otherwise(found["tokens"])
    # Tags go with words, so they fit tokens only where these are the words.
    unfit = found["forms" if settings.unit is Unit.TOKEN else "weights"].lengths > 0
    tags = found["tags"].only(~unfit).filled(units.lengths) if settings.patterns else None
    chunk = Chunk(0, units, tags, None)
    if settings.unit is Unit.TOKEN or not unfit.any():
        return chunk
    chain, is_edge = chunk.edges(), np.repeat(unfit, units.lengths)
    for name in "weights", "origins", "targets":
        getattr(chain, name)[is_edge] = found[name].values
    return _merged(chunk, chain)


def _merged(chunk: Chunk, edges: Lattice) -> Chunk:
    """Parallel edges with one unit are one occurrence: two lemmas of a word, when its form is mined."""
    owners, units = chunk.units.owners(), chunk.units.values
    columns = units, edges.targets, edges.origins, owners
    order = np.lexsort(columns)
    starts = np.flatnonzero(arrays.firsts(*(column[order] for column in columns)))
    weights, kept = np.add.reduceat(edges.weights[order], starts), order[starts]
    weights[abs(weights - 1) < 1e-9] = 1
    lattice = Lattice(weights, edges.origins[kept], edges.targets[kept])
    return Chunk(
        chunk.first,
        Ragged(np.bincount(owners[kept], minlength=len(chunk.units.lengths)), units[kept]),
        None if chunk.tags is None else chunk.tags[kept],
        lattice if (weights < 1).any() else None,
    )


def _respelled(
    work: Workspace, corpus: SpooledCorpus, settings: AnalysisSettings, lexicon: int | None
) -> SpooledCorpus:
    """With each word replaced by what it is mined as. Several lemmas become parallel edges."""
    team, from_lexicon = corpus.selection.team, settings.unit is Unit.LEXICON_LEMMA
    if from_lexicon:
        work.run("mining/units/create_lemmas")
        rows = (
            (r["form"], r["lemma"], r["lemma"].casefold())
            for r in work.read("mining/units/lemmas_of_words", {"team": team, "lexicon": lexicon})
        )
        with work.tables.ready() as connection:
            bulk.copy(connection, "lemmas", dict.fromkeys(("form", "text", "folded"), "text"), rows)
    shape = {"from_lexicon": from_lexicon, "fold_case": settings.fold_case}
    _run_on_words(work, "respell_words", team, corpus.used.ids(), **shape)
    work.run("mining/units/respelled_vocabulary")
    (found,) = work.fetch("mining/units/spellings", {})
    words, units = (
        arrays.Index(bulk.read_numbers(found["words"])),
        bulk.read_numbers(found["units"]),
    )
    shares = bulk.read_numbers(found["weights"], np.float64)

    def respell(old: Chunk) -> Chunk:
        rows, spellings = words.matches(old.units.values)
        lengths = np.bincount(old.units.owners()[rows], minlength=len(old.units.lengths))
        tags = None if old.tags is None else old.tags[rows]
        new = Chunk(old.first, Ragged(lengths, units[spellings]), tags, None)
        if not old.lattice and len(rows) == len(old.units.values):
            return new
        edges = old.edges()
        weights = edges.weights[rows] * shares[spellings]
        return _merged(new, Lattice(weights, edges.origins[rows], edges.targets[rows]))

    respelled = SpooledCorpus(corpus.spool, corpus.selection)
    for chunk in work.map(respell, corpus.chunks()):
        respelled.add(chunk)
    return respelled
