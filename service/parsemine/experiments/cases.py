"""The sentences that a change changed, read from the results of its two sides."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import msgspec

from parsemine.adapters.inputs import CorpusSentence, Piece
from parsemine.choices import Change, Verdict
from parsemine.formats.record import Record, RuleSpan
from parsemine.grammars.usage import SAMPLE, FeatureUsage, Parsed

_CONTROLS = 3
_Analysis = tuple[tuple[tuple[str, int | None, int | None], ...], tuple[str | None, ...]]


class Result(msgspec.Struct, gc=False):
    """A line of results, as `parse` and a run's export write it."""

    status: Verdict
    tokens: list[str] = []
    grammatical: bool = True
    rules: list[str | RuleSpan] = []
    types: list[str | None] = []
    error_at: int | None = None
    message: str = ""

    @property
    def parsed(self) -> Parsed:
        rules = [RuleSpan(rule) if isinstance(rule, str) else rule for rule in self.rules]
        return Parsed(self.tokens, self.types, rules)


def results_in(path: Path) -> Iterator[Result]:
    with path.open("rb") as file:
        yield from map(msgspec.json.Decoder(Result).decode, file)


def _analysis(rules: Iterable[RuleSpan], types: Iterable[str | None] | None) -> _Analysis:
    return tuple((rule.name, rule.start, rule.end) for rule in rules), tuple(types or ())


@dataclass(eq=False, frozen=True)
class Case:
    """One changed sentence."""

    position: int  # in the run, from 1
    change: Change
    sentence: CorpusSentence
    parsed: Parsed  # by the side that parses it; where both do, by the old side
    error_at: int | None
    is_timeout: bool
    new_analysis: _Analysis | None = None
    piece_number: int = 0  # among its file's

    @property
    def piece(self) -> Piece | None:
        return self.sentence.pieces[self.piece_number] if self.sentence.pieces else None

    def shows_in(self, record: Record) -> bool:
        """Whether the parser that made this record has the change."""
        if self.change is Change.OVERGENERATION:
            return bool(record.overgenerated)
        if self.change is Change.CHANGED_ANALYSIS:
            parse = record.parse
            return parse is not None and _analysis(parse.rules, parse.types) == self.new_analysis
        return (record.verdict is Verdict.PARSED) == (self.change is Change.IMPROVEMENT)


@dataclass(frozen=True)
class ProofCases:
    changed: list[Case]
    controls: list[CorpusSentence]  # a few that both sides parse
    usage: FeatureUsage


def _change(old: Result, new: Result) -> Change | None:
    was, is_now = old.status is Verdict.PARSED, new.status is Verdict.PARSED
    if Verdict.SKIPPED in (old.status, new.status):
        return None
    if not new.grammatical:
        return Change.OVERGENERATION if is_now and not was else None
    if was != is_now:
        return Change.REGRESSION if was else Change.IMPROVEMENT
    has_both = (old.rules or old.types) and (new.rules or new.types)
    is_other = was and has_both and (old.rules, old.types) != (new.rules, new.types)
    return Change.CHANGED_ANALYSIS if is_other else None


def read(
    sentences: Iterable[CorpusSentence], old: Path, new: Path, wanted: Collection[Change]
) -> ProofCases:
    changed, working = list[Case](), list[CorpusSentence]()
    parts = ((whole, number) for whole in sentences for number in range(len(whole.pieces) or 1))
    rows = zip(parts, results_in(old), results_in(new), strict=True)
    for position, ((sentence, number), before, after) in enumerate(rows, 1):
        change = _change(before, after)
        if change and change in wanted:
            parsed = (before if before.status is Verdict.PARSED else after).parsed
            is_timeout = Verdict.TIMEOUT in (before.status, after.status)
            analysis = _analysis(after.parsed.rules, after.types)
            changed.append(
                Case(
                    position, change, sentence, parsed, after.error_at, is_timeout, analysis, number
                )
            )
        elif before.status is after.status is Verdict.PARSED and after.grammatical:
            working += [sentence] * (len(working) < SAMPLE and number == 0)
    parses = (result.parsed for result in results_in(new) if result.status is Verdict.PARSED)
    usage = FeatureUsage(
        [case.parsed for case in changed], islice(parses, SAMPLE if changed else 0)
    )
    return ProofCases(changed, working[:: len(working) // _CONTROLS or 1][:_CONTROLS], usage)
