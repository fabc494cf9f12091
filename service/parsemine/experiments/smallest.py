"""Finds, for a proven cause, the smallest input that the old grammar parses and that its lines break."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from textwrap import dedent

from parsemine.adapters.files import ParserAnswer
from parsemine.adapters.inputs import CorpusSentence
from parsemine.adapters.runner import Runner
from parsemine.choices import Verdict
from parsemine.experiments.cases import Case
from parsemine.experiments.shrinking import Example, Shrinker
from parsemine.formats.decoding.tokenizers import splitter
from parsemine.project.builds import Workshop
from parsemine.project.snapshots import Snapshot
from parsemine.schemas.edits import LONGEST_SMALLEST, Smallest

_TRIED_CASES = 5


@dataclass(frozen=True)
class CauseToShrink:
    """One cause. The working tree must fail on the input too, or it would be no test of that tree."""

    good: Snapshot
    guilty: Snapshot  # the good one with the cause's lines
    cases: Sequence[Case]
    name: str  # for its test case


class SmallestInputFinder:
    """It keeps parsers loaded from cause to cause. Only one of them runs at a time."""

    def __init__(self, workshop: Workshop, tick: Callable[[], None], stack: ExitStack) -> None:
        self._workshop = replace(workshop, jobs=1, on_build=lambda _: None, while_building=tick)
        self._tick, self._stack = tick, stack
        self._split = splitter(next(iter(workshop.project.corpora.values())).tokenizer)
        self._runners: dict[str, Runner] = {}

    def _runner(self, files: Snapshot) -> Runner:
        if (key := self._workshop.key(files)) not in self._runners:
            self._runners[key] = self._stack.enter_context(self._workshop.runner(files, "a trial"))
            self._runners[key].pool.while_waiting = self._tick
        return self._runners[key]

    def find(self, subject: CauseToShrink) -> Smallest | None:
        """None if no part of the cause's inputs shows it alone."""
        good, guilty, newest = map(
            self._runner, (subject.good, subject.guilty, self._workshop.sources.working_tree)
        )
        for runner in set(self._runners.values()) - {good, guilty, newest}:
            runner.pool.rest()
        for case in self._worth_trying(subject.cases, good):

            def attempt(text: str, like: CorpusSentence = case.sentence) -> Example | None:
                self._tick()
                sentence = self._sentence(text, like)
                if (answer := good.answer(sentence)).verdict is not Verdict.PARSED:
                    return None
                fails = (
                    runner.answer(sentence).verdict is Verdict.FAILED for runner in (guilty, newest)
                )
                return _example(sentence.plain_text, answer) if all(fails) else None

            if start := next(filter(None, map(attempt, _starts(case, good))), None):
                shrinker = Shrinker(
                    start,
                    attempt,
                    is_code=case.sentence.is_file or self._workshop.project.kind.takes_files,
                )
                shrinker.run()
                if len(text := shrinker.best.text.rstrip()) <= LONGEST_SMALLEST:
                    test_case, suffix = good.test_case(
                        self._sentence(text, case.sentence), subject.name
                    )
                    return Smallest(text=text, test_case=test_case, suffix=suffix)
        return None

    def _worth_trying(self, cases: Sequence[Case], good: Runner) -> Iterator[Case]:
        """The shortest cases. A short piece may be a late effect of an error, in a file that never parsed.
        So they are followed by a piece of the shortest file that the good grammar parses whole."""
        shortest_first = sorted(cases, key=lambda case: len(case.parsed.tokens))
        yield from shortest_first[:_TRIED_CASES]
        by_file = {id(case.sentence): case for case in shortest_first[_TRIED_CASES:] if case.piece}
        for case in sorted(by_file.values(), key=lambda case: len(case.sentence.plain_text)):
            self._tick()
            if good.answer(case.sentence).verdict is Verdict.PARSED:
                yield case
                return

    def _sentence(self, text: str, like: CorpusSentence) -> CorpusSentence:
        """Each gets the same name, so that kept answers serve again."""
        name = f"input{PurePosixPath(like.id or '').suffix}" if like.is_file else "input"
        text += "\n" * like.is_file
        return CorpusSentence(
            1, Verdict.FAILED, self._split(text), text, name, is_file=like.is_file
        )


def _example(text: str, answer: ParserAnswer) -> Example:
    tokens = [
        (start, start + len(token) * text.startswith(token, start))
        for start, token in zip(answer.starts, answer.tokens, strict=True)
    ]
    nodes = [
        (tokens[rule.start][0], max(end for _, end in tokens[rule.start : rule.end]))
        for rule in answer.parse.rules
        if rule.end and rule.start is not None
    ]
    return Example(text, [span for span in tokens if span[0] < span[1]], nodes)


def _starts(case: Case, good: Runner) -> Iterator[str]:
    """A piece may not parse alone. Then the nodes around it in the good parse of its file are tried."""
    text, piece = case.sentence.plain_text, case.piece
    if piece:
        yield dedent(text[piece.start : piece.end]).strip()
        answer = good.answer(case.sentence)
        ends = [
            start + len(token) for start, token in zip(answer.starts, answer.tokens, strict=True)
        ]
        nodes = {
            (min(answer.starts[rule.start], piece.start), max(ends[rule.end - 1], piece.end))
            for rule in answer.parse.rules
            if rule.end and rule.start is not None
            if answer.starts[rule.start] < piece.end and piece.start < ends[rule.end - 1]
        }
        around = sorted(nodes, key=lambda span: span[1] - span[0])
        if not around:  # with no tree, more and more of the pieces around it
            pieces, at = case.sentence.pieces, case.sentence.pieces.index(piece)
            reaches = [1 << power for power in range(len(pieces).bit_length())]
            around = [
                (pieces[max(at - n, 0)].start, pieces[min(at + n, len(pieces) - 1)].end)
                for n in reaches
            ]
        for start, end in around:
            yield dedent(text[text.rfind("\n", 0, start) + 1 : end]).strip()
    yield text.strip()
