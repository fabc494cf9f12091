"""Turns a run's sentences into bags of occurrences: the one step in which the settings differ."""

from parsemine import bulk
from parsemine.analyses.schemas import AnalysisSettings
from parsemine.choices import Unit
from parsemine.errors import Invalid, quoted
from parsemine.runs.outcomes import TARGETS
from parsemine.runs.tables import RunRow
from parsemine_worker.mining import expansion
from parsemine_worker.workspace import Workspace


def select(
    work: Workspace, run: RunRow, settings: AnalysisSettings, lexicon: int | None, chosen: bool
) -> bool:
    """Fill `corpus_*` and `vocabulary`. Returns whether any unit is a token/form couple."""
    work.attempt.report("selecting")
    failures, successes = TARGETS[settings.target]
    work.values |= {"run": run.id, "team": run.parser.team_id, "source": settings.source}
    work.values |= {"failures": failures, "successes": successes, "lexicon": lexicon}
    work.shape |= {"patterns": settings.patterns, "skip_text_errors": settings.skip_text_errors}
    work.each(
        "units/select_sentences", unit=settings.unit.value, unique=settings.unique, chosen=chosen
    )
    found = _survey(work)
    if settings.source and not found["sentences"]:
        raise Invalid(
            f"the run has no sentence to mine in the sub-corpus {quoted(settings.source)}"
        )
    if settings.unit in (Unit.LEMMA, Unit.TAG) and not found["has_unit"]:
        raise Invalid(f"the run has no {settings.unit}s; upload them with its sentences")
    if settings.patterns and not found["has_tags"]:
        raise Invalid("the run has no tags to make patterns of; upload them with its sentences")

    if lexicon or settings.fold_case:
        _respell(work, settings)
    else:
        work.run("units/plain_vocabulary", team=run.parser.team_id)
    if lexicon or found["has_weights"]:
        work.each("units/merge_alternatives")
        if settings.expand and _survey(work)["has_weights"]:
            raise Invalid("expansion needs one reading of each sentence, not weighted alternatives")
    return settings.unit is Unit.COUPLE and found["has_unit"]


def _survey(work: Workspace) -> dict[str, bool]:
    shards = work.each("units/survey")
    return {name: any(shard[name] for shard in shards) for name in shards[0]}


def _respell(work: Workspace, settings: AnalysisSettings) -> None:
    from_lexicon = settings.unit is Unit.LEXICON_LEMMA
    if from_lexicon:
        work.run("units/create_lemmas")
        rows = (
            (r["form"], r["lemma"], r["lemma"].casefold())
            for r in work.run("units/lemmas_of_words")
        )
        with work.transaction() as connection:
            bulk.copy(connection, "lemmas", dict.fromkeys(("form", "text", "folded"), "text"), rows)
    work.analyze("corpus")
    work.run("units/respell_words", from_lexicon=from_lexicon, fold_case=settings.fold_case)
    work.run("units/respelled_vocabulary")
    work.tidy("ANALYZE", "spellings", "vocabulary")
    work.each("units/respell_sentences")


def bag(work: Workspace, settings: AnalysisSettings) -> None:
    """Fill `bags_*`, and `grams` with the text of the n-grams in them."""
    longest = settings.max_n
    if settings.expand:
        longest = expansion.expand(work)
    elif settings.max_n > 1:
        work.attempt.report("making n-grams")
        for step in ("lattice_paths", "bag_ngrams", "ngram_steps"):
            work.each(f"units/{step}", max_n=settings.max_n)
    else:
        work.each("units/bag_words")
    work.run("units/create_grams")
    for length in range(2, longest + 1):
        work.each("units/spell_grams", length=length)
        work.tidy("ANALYZE", "grams")
