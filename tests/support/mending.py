"""A parser that is a regular expression, and the means to ask it in memory."""

import re
from types import SimpleNamespace

from parsemine.adapters.inputs import CorpusSentence
from parsemine.choices import Verdict
from parsemine.experiments.mending.asking import Asker
from parsemine.experiments.mending.edits import FailedSentence
from parsemine.experiments.mending.stand_ins import StandIns
from parsemine.experiments.mending.trials import BlamedSpan
from tests.support.projects import NOUNS, VERBS

_CLAUSE = f"the ({'|'.join(NOUNS)}) ({'|'.join(VERBS)})( today)?"
LANGUAGE = re.compile(rf"((yes|no), )?{_CLAUSE}\.?|applause")
CLAUSES = [f"the {noun} {verb}" for noun in NOUNS for verb in VERBS]
PARSED = [form.format(clause) for clause in CLAUSES for form in ("{}.", "{} today.", "yes, {}.")]


def tokens_of(text):
    return re.findall(r"\w+|\S", text)


def failure(text, position=1):
    tokens = tokens_of(text)
    return FailedSentence(position, text, tokens, CorpusSentence(1, Verdict.FAILED, tokens, text))


def blamed(texts, word):
    failures = [failure(text, position) for position, text in enumerate(texts, 1)]
    return [BlamedSpan(one, at := one.tokens.index(word), at + 1) for one in failures]


def stand_ins(texts=PARSED):
    learned = StandIns()
    for text in texts:
        learned.learn(tokens_of(text), text)
    return learned


class Runner:
    def __init__(self, language):
        self.language, self.asked = language, []

    def results(self, sentences, verdict_only):
        for sentence in sentences:
            self.asked.append(sentence.text)
            verdict = Verdict.PARSED if self.language.fullmatch(sentence.text) else Verdict.FAILED
            yield [SimpleNamespace(verdict=verdict)]


def asker(language=LANGUAGE):
    """And the list of the texts that it has parsed."""
    runner = Runner(language)
    return Asker(runner, stand_ins()), runner.asked
