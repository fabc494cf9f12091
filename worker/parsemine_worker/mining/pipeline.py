"""From a run's sentences to rates and main suspects in work tables."""

from dataclasses import dataclass

import numpy as np

from parsemine.arrays import Floats, Ints
from parsemine.choices import Method
from parsemine.db.connections import transaction
from parsemine.jobs import limits
from parsemine.mining import estimates
from parsemine.schemas.analyses import RELEVANT_OCCURRENCES, AnalysisSettings
from parsemine.teams.tables import TeamRow
from parsemine_worker.corpus.selection import SelectedSentences
from parsemine_worker.jobs.process import release_memory
from parsemine_worker.jobs.spool import spool
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining.counting import units
from parsemine_worker.mining.counting.bags import Bags, Ngrams
from parsemine_worker.mining.counting.expansion import Expansion
from parsemine_worker.mining.counting.forms import FormCounts, count_forms
from parsemine_worker.mining.fixpoint import iteration, matrix, naming
from parsemine_worker.mining.fixpoint.variables import Variables, number_variables


@dataclass(frozen=True)
class Mined:
    variables: Variables
    outcome: iteration.Outcome
    parsed_words: Ints  # two rows: ids, and their occurrences in parsed sentences


def mine(
    work: Workspace,
    selection: SelectedSentences,
    settings: AnalysisSettings,
    *,
    lexicon: int | None = None,
    more: Ints | None = None,
    stored_by: int | None = None,
) -> Mined:
    """Leave `named_*`, `main_suspects_*` and `history`, and after expansion `choices`.

    `more`: by word, its occurrences in parsed sentences that the selection leaves out.
    `stored_by`: the team that needs room for all the forms.
    """
    with spool(work.attempt) as scratch:
        work.attempt.report("selecting")
        corpus = units.read(work, scratch, selection, settings, lexicon)
        bags: Bags = Ngrams(corpus, settings.max_n)
        grams = [bags.size(length) for length in range(1, settings.max_n + 1)]
        work.attempt.allowance.require(estimates.of_grams(len(selection.failed), grams, settings))
        if settings.expand:
            work.attempt.report("expanding")
            bags = expansion = Expansion(work, corpus)
            expansion.store_choices()
        work.attempt.report("counting")
        counts = count_forms(work, bags, parsed_elsewhere=more)
        if stored_by is not None:
            require_room(stored_by, counts.forms)
        release_memory()
        work.attempt.report("indexing")
        # Maximum entropy also learns from an n-gram's parsed sentences, so only those with none are alike.
        rare_up_to = 1 if settings.method is Method.MAXENT else RELEVANT_OCCURRENCES
        variables = number_variables(work, counts, rare_up_to=rare_up_to)
        cells = matrix.build(work, variables)
        release_memory()
        work.run("mining/fixpoint/create_state")
        outcome = iteration.Outcome()
        if settings.method is Method.FIXPOINT:
            rates, outcome = iteration.iterate(
                work, cells, iterations=settings.iterations, beta=settings.beta
            )
        elif settings.method is Method.ERROR_RATE:
            rates = _error_rates(variables)
        else:
            from parsemine_worker.mining import maxent

            work.attempt.report("fitting")
            rates = maxent.rates(bags, variables)
        work.attempt.report("ranking")
        naming.name(work, cells, rates)
        return Mined(variables, outcome, _parsed_words(counts))


def require_room(team_id: int, forms: int) -> None:
    with transaction() as session:
        team = session.get_one(TeamRow, team_id)
        limits.require_room(team, limits.room(session, team) - estimates.FORM_BYTES * forms)


def _error_rates(variables: Variables) -> Floats:
    """van Noord's measure in place of the fix-point: the share of a form's sentences that failed."""
    rates = np.zeros(len(variables.sizes) + 1)
    for batch, forms in enumerate(variables.counts.batches()):
        rates[variables.of(batch, forms).variables] = forms.failed_sentences / forms.sentences
    return rates[1:]


def _parsed_words(counts: FormCounts) -> Ints:
    words = map(counts.batch, range(counts.lengths.count(1)))
    parts = [[batch.units[:, 0], batch.occurrences - batch.failed_occurrences] for batch in words]
    both = np.hstack([np.array(part, np.int32) for part in parts])
    return both[:, both[1] > 0]
