"""What there is to say of a comparison. It is built once, and the terminal, Markdown, HTML, JUnit and the
notes on a change request's lines all render it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from parsemine.choices import Change, State
from parsemine.errors import counted, short
from parsemine.schemas.edits import Edit
from parsemine.schemas.findings import Finding, Findings
from parsemine.schemas.releases import ComparisonSummary, Gate

_ORDER = Change.REGRESSION, Change.OVERGENERATION, Change.CHANGED_ANALYSIS, Change.IMPROVEMENT
_VERBS = {
    Change.REGRESSION: "broke",
    Change.IMPROVEMENT: "mended",
    Change.OVERGENERATION: "let through",
    Change.CHANGED_ANALYSIS: "changed the analysis of",
}
_LINES_OF_A_LEAD = 6


@dataclass(frozen=True)
class Lead:
    """A finding that has a line of the grammar. Leads come before all else."""

    change: Change
    finding: Finding

    @property
    def line(self) -> Edit:
        return self.finding.edits[0]

    @property
    def lines(self) -> list[Edit]:
        """Those that are proven together; or the best guess alone."""
        return self.finding.edits[: _LINES_OF_A_LEAD if self.line.proven else 1]

    @property
    def hunk_starts(self) -> list[Edit]:
        """The first of each run of adjacent lines. The main line comes first."""
        further = (
            edit
            for last, edit in pairwise(self.lines)
            if edit.path != last.path or abs(edit.line - last.line) > 1
        )
        return [self.line, *further]

    def diff(self) -> Iterator[str]:
        """Its lines with - and +. One that does not follow the line before it is given its place."""
        for edit in self.lines:
            if any(edit is start for start in self.hunk_starts[1:]):
                yield f"@ {edit.place}" + ", its likely source" * (edit.proven != self.line.proven)
            for sign, text in ("-", edit.before), ("+", edit.after):
                if text is not None:
                    yield f"{sign} {text.expandtabs(1).strip()}"
        if more := sum(edit.proven for edit in self.finding.edits[len(self.lines) :]):
            yield f"… and {more:,} more"

    @property
    def effect(self) -> str:
        """Words that follow the line's place."""
        verb = _VERBS[self.change] if self.line.proven else f"probably {_VERBS[self.change]}"
        return f"{verb} {counted(self.finding.explains, self.finding.unit)}"

    def grounds(self, quote: Callable[[str], str] = str) -> str:
        """How sure that is, and which commit brought the line. Users' text goes through `quote`."""
        line, parts = self.line, ["proven by the parser" if self.line.proven else "a guess"]
        if partners := [quote(edit.place) for edit in self.hunk_starts[1:] if edit.proven]:
            parts[0] += f", together with {' and '.join(partners)}"
        if line.after is None and line.present_line not in (None, line.line):
            parts.append(f"its place is now line {line.present_line}")
        if self.finding.unproven:
            parts.append(f"not proven: {self.finding.unproven}")
        if line.commit:
            subject = f", {quote(line.commit_subject)}" if line.commit_subject else ""
            parts.append(f"commit {quote(short(line.commit))}{subject}")
        elif line.proven:
            parts.append("not committed")
        return "; ".join([*parts, *["ignored"] * (self.finding.state is State.IGNORED)])


def leads(change: Change, findings: Findings) -> list[Lead]:
    """Only what broke has a guess that is worth leading with."""
    return [
        Lead(change, finding)
        for finding in findings.items
        if finding.edits and (finding.edits[0].proven or change is Change.REGRESSION)
    ]


@dataclass(frozen=True)
class Summary:
    figures: ComparisonSummary
    gate: Gate | None
    sections: dict[Change, Findings]  # the largest findings of each change that the build has

    @classmethod
    def of(
        cls,
        figures: ComparisonSummary,
        gate: Gate | None,
        findings_of: Callable[[Change], Findings | None],
    ) -> "Summary":
        """An older service counts none of the changes that it does not know, and so is not asked for them."""
        found = {c: findings_of(c) for c in _ORDER if c.has_rates or figures.count_of(c)}
        return cls(
            figures, gate, {c: listed for c, listed in found.items() if listed and listed.failures}
        )

    @property
    def leads(self) -> list[Lead]:
        return [lead for change, listed in self.sections.items() for lead in leads(change, listed)]

    def notices(self, quote: Callable[[str], str] = str) -> Iterator[str]:
        """What the main figures do not show, in whole sentences. Names go through `quote`."""
        figures, gate = self.figures, self.gate
        if figures.coverage_notice:
            yield figures.coverage_notice
        yield from figures.on_wrong_parses(quote)
        if figures.in_files and figures.newly_skipped and not figures.newly_excluded:
            yield f"Errors now hide {counted(figures.newly_skipped, 'more sentences')} from the parser."
        elif figures.newly_excluded or figures.newly_skipped:
            yield (
                f"Coverage leaves out {figures.newly_excluded:,} new timeouts and errors, and"
                f" {figures.newly_skipped:,} sentences that are now skipped."
            )
        if figures.remembered:
            yield (
                f"The baseline did not try {figures.remembered:,} of the shared sentences, so an"
                " earlier run's verdicts count."
            )
        if figures.added or figures.removed:
            yield f"The corpus gained {counted(figures.added, 'sentences')} and lost {figures.removed:,}."
        if gate and gate.ignored_sentences:
            yield f"Ignored forms and findings account for {gate.ignored_sentences:,}, which do not count."
