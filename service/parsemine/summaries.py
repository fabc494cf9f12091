"""What there is to say of a comparison. It is built once, and the terminal, Markdown, HTML, JUnit and the
notes on a change request's lines all render it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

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
    def further_places(self) -> list[Edit]:
        """The first of each run of adjacent proven lines, but for the run that has the main line."""
        runs: list[list[Edit]] = []
        for edit in sorted(self.finding.edits, key=lambda edit: (edit.path, edit.line)):
            if edit.proven and runs and _are_adjacent(runs[-1][-1], edit):
                runs[-1].append(edit)
            elif edit.proven:
                runs.append([edit])
        return [run[0] for run in runs if self.line not in run][: _LINES_OF_A_LEAD - 1]

    def diff(self) -> Iterator[str]:
        """Its lines with - and +. One that does not follow the line before it is given its place."""
        last = self.line
        for edit in self.lines:
            if not _are_adjacent(last, edit):
                yield f"@ {edit.place}" + ", its likely source" * (edit.proven != self.line.proven)
            for sign, text in ("-", edit.before), ("+", edit.after):
                if text is not None:
                    yield f"{sign} {text.expandtabs(1).strip()}"
            last = edit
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
        if partners := [quote(edit.place) for edit in self.further_places]:
            parts.append(f"the cause includes {' and '.join(partners)}")
        if self.finding.unproven:
            parts.append(f"not proven: {self.finding.unproven}")
        if line.commit:
            subject = f", {quote(line.commit_subject)}" if line.commit_subject else ""
            lacking = "this build lacks " * line.lacks_commit
            parts.append(f"{lacking}commit {quote(short(line.commit))}{subject}")
        elif line.proven:
            parts.append("not committed")
        if line.after is None and line.present_line not in (None, line.line):
            parts.append(f"its place is now line {line.present_line}")
        return "; ".join([*parts, *["ignored"] * (self.finding.state is State.IGNORED)])


def _are_adjacent(one: Edit, other: Edit) -> bool:
    return one.path == other.path and abs(one.line - other.line) <= 1


def leads(change: Change, findings: Findings) -> list[Lead]:
    """Only what broke has a guess that is worth leading with."""
    return [
        Lead(change, finding)
        for finding in findings.items
        if finding.edits and (finding.edits[0].proven or change is Change.REGRESSION)
    ]


@dataclass(frozen=True)
class ComparisonBrief:
    figures: ComparisonSummary
    gate: Gate | None
    sections: dict[Change, Findings]  # the largest findings of each change that the build has

    @classmethod
    def of(
        cls,
        figures: ComparisonSummary,
        gate: Gate | None,
        findings_of: Callable[[Change], Findings | None],
    ) -> "ComparisonBrief":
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
