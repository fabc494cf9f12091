"""Turns a run's sentences into bags of occurrences: the one step in which the settings differ."""

from parsemine.choices import Unit
from parsemine.corpus.outcomes import TARGETS
from parsemine.corpus.tables import RunRow
from parsemine.db import bulk
from parsemine.errors import Invalid, quoted
from parsemine.schemas.analyses import AnalysisSettings
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining import expansion


def select(
    work: Workspace, run: RunRow, settings: AnalysisSettings, lexicon: int | None, chosen: bool
) -> bool:
    """Fill `corpus_*` and `vocabulary`. Returns whether any unit is a token/form couple."""
    work.attempt.report("selecting")
    failures, successes = TARGETS[settings.target]
    team = run.parser.team_id
    work.each(
        "mining/units/select_sentences",
        {
            "run": run.id,
            "team": team,
            "source": settings.source,
            "failures": failures,
            "successes": successes,
        },
        unit=settings.unit.value,
        chosen=chosen,
        **settings.model_dump(include={"unique", "patterns", "skip_text_errors"}),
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
        _respell(work, settings, team, lexicon)
    else:
        work.run("mining/units/plain_vocabulary", team=team)
    if lexicon or found["has_weights"]:
        work.each("mining/units/merge_alternatives")
        if settings.expand and _survey(work)["has_weights"]:
            raise Invalid("expansion needs one reading of each sentence, not weighted alternatives")
    return settings.unit is Unit.COUPLE and found["has_unit"]


def _survey(work: Workspace) -> dict[str, bool]:
    shards = work.each("mining/units/survey")
    return {name: any(shard[name] for shard in shards) for name in shards[0]}


def _respell(work: Workspace, settings: AnalysisSettings, team: int, lexicon: int | None) -> None:
    from_lexicon = settings.unit is Unit.LEXICON_LEMMA
    if from_lexicon:
        work.run("mining/units/create_lemmas")
        rows = (
            (r["form"], r["lemma"], r["lemma"].casefold())
            for r in work.run("mining/units/lemmas_of_words", {"team": team, "lexicon": lexicon})
        )
        with work.transaction() as connection:
            bulk.copy(connection, "lemmas", dict.fromkeys(("form", "text", "folded"), "text"), rows)
    work.analyze("corpus")
    work.run(
        "mining/units/respell_words",
        {"team": team},
        from_lexicon=from_lexicon,
        fold_case=settings.fold_case,
    )
    work.run("mining/units/respelled_vocabulary")
    work.tidy("ANALYZE", "spellings", "vocabulary")
    work.each("mining/units/respell_sentences")


def bag(work: Workspace, settings: AnalysisSettings, team: int) -> None:
    """Fill `bags_*`, and `grams` with the text of the n-grams in them."""
    longest = settings.max_n
    if settings.expand:
        longest = expansion.expand(work, settings.patterns)
    elif settings.max_n > 1:
        work.attempt.report("making n-grams")
        for step in ("lattice_paths", "bag_ngrams", "ngram_steps"):
            work.each(f"mining/units/{step}", max_n=settings.max_n)
    else:
        work.each("mining/units/bag_words")
    work.run("mining/units/create_grams")
    for length in range(2, longest + 1):
        work.each(
            "mining/units/spell_grams", {"team": team}, length=length, patterns=settings.patterns
        )
        work.tidy("ANALYZE", "grams")
