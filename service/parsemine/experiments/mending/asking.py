"""Runs many searches side by side, so that the parser's processes stay busy, within a budget of calls."""

from collections.abc import Callable, Generator, Iterable, Iterator
from itertools import islice
from pathlib import PurePosixPath
from typing import TypeVar

import msgspec

from parsemine.adapters.inputs import CorpusSentence
from parsemine.adapters.runner import Runner
from parsemine.choices import Verdict
from parsemine.experiments.mending.edits import Edit, Edited, FailedSentence, applied
from parsemine.experiments.mending.stand_ins import StandIns

T = TypeVar("T")
# A search yields some edits of its failure, and is sent those that make it parse.
Search = Generator[list[Edit], list[Edit], T]
_SIDE_BY_SIDE = 100


class Asker:
    """An answer that was kept from an earlier command counts as a call too. So the same budget asks the
    same questions, and a second run needs no parser."""

    def __init__(self, runner: Runner, stand_ins: StandIns) -> None:
        self._runner, self.stand_ins, self.calls = runner, stand_ins, 0
        self.on_call: Callable[[], None] = lambda: None

    def edited(self, failure: FailedSentence, edit: Edit) -> Edited:
        return applied(failure, edit, self.stand_ins.spacing(edit[0].token if edit else ""))

    def run(
        self, searches: Iterable[tuple[FailedSentence, Search[T]]], *, until: float = float("inf")
    ) -> Iterator[tuple[FailedSentence, T]]:
        """Each search's result, as it ends. A search that would take the calls past `until` gives none."""
        waiting = iter(searches)
        under_way: list[tuple[FailedSentence, Search[T], list[Edit] | None]] = []
        is_spent = False
        while True:
            room = 0 if is_spent else _SIDE_BY_SIDE - len(under_way)
            under_way += [(failure, search, None) for failure, search in islice(waiting, room)]
            if not under_way:
                return
            asking, calls = [], self.calls
            for failure, search, answer in under_way:
                try:
                    edits = next(search) if answer is None else search.send(answer)
                except StopIteration as ended:
                    yield failure, ended.value
                    continue
                if calls + len(edits) > until:
                    is_spent = True
                else:
                    asking.append((failure, search, edits))
                    calls += len(edits)
            parses = iter(
                self._parse((failure, edit) for failure, _, edits in asking for edit in edits)
            )
            under_way = [
                (failure, search, [edit for edit in edits if next(parses)])
                for failure, search, edits in asking
            ]

    def _parse(self, questions: Iterable[tuple[FailedSentence, Edit]]) -> list[bool]:
        sentences = [self._sentence(*question) for question in questions]
        parses = []
        for (record,) in self._runner.results(sentences, verdict_only=True):
            parses.append(record.verdict is Verdict.PARSED)
            self.calls += 1
            self.on_call()
        return parses

    def _sentence(self, failure: FailedSentence, edit: Edit) -> CorpusSentence:
        """A piece of a file is parsed as a file of its own."""
        edited, given = self.edited(failure, edit), failure.given
        name = f"input{PurePosixPath(given.id or '').suffix}" if given.is_file else "input"
        text = edited.text + "\n" * (given.is_file and not edited.text.endswith("\n"))
        sentence = CorpusSentence(
            1, Verdict.FAILED, edited.tokens, text, name, is_file=given.is_file
        )
        if given.parse and given.parse.arcs:
            sentence.parse = given.parse
            sentence.words = [
                msgspec.structs.replace(word, form=edited.tokens[word.start])
                if edit and word.start == edit[0].start
                else word
                for word in given.words or ()
            ] or None
        return sentence
