"""Says what each finding is: its counts, its words, its sentences and its name."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from parsemine.arrays import Ints
from parsemine.choices import Change, FindingKind
from parsemine.releases.findings.tables import FindingRow
from parsemine.schemas.findings import Content
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining.findings.candidates import Atom, Candidate
from parsemine_worker.mining.findings.cases import (
    FAILURES,
    IN_BASELINE,
    IN_RUN,
    Cases,
    Failures,
    Role,
)
from parsemine_worker.mining.findings.search import Found, Hits
from parsemine_worker.mining.findings.selection import Chosen

_WORDS, _ALTERNATIVES, _CONTRAST, _NAMED_PATTERNS, _MESSAGES = 30, 5, 3, 3, 20
_CASE_OF = 0.8  # of its places
_PLACES = 500  # of a finding, to take its words from

Group = list[tuple[Chosen, Hits]]  # candidates, each with the failures that belong to it


@dataclass(frozen=True)
class Describer:
    work: Workspace
    cases: Cases
    failures: Failures
    change: Change
    is_comparison: bool
    known: Mapping[str, str]  # the keys that patterns went by in earlier builds

    def findings(self, groups: list[Group], searched: Found | None) -> list[FindingRow]:
        """One for each group of candidates, and for each message that the other failures share."""
        found = [self._finding(group, searched) for group in groups] if searched else []
        found += self._by_message(found)
        found.sort(key=lambda row: (-len(row.positions), row.key))
        taken = {row.key for row in found}
        for rank, row in enumerate(found, 1):
            earlier = self._earlier_key(Content(**row.content))
            if earlier and earlier not in taken:
                row.key = earlier
            row.rank = rank
            taken.add(row.key)
        return found

    def unexplained(self, found: list[FindingRow]) -> Ints:
        positions = self._positions(self.failures.lengths.argsort(kind="stable"))
        is_left = np.ones(positions.max(initial=0) + 1, bool)
        for row in found:
            is_left[row.positions] = False
        return positions[is_left[positions]]

    def _positions(self, failures: Ints) -> Ints:
        return self.cases.ids[self.failures.rows[failures]] // 2

    def _finding(self, group: Group, searched: Found) -> FindingRow:
        having = searched.any_of([each.number for each, _ in group])
        hits = self._shortest_first([own for _, own in group])
        held = {each.number: int(np.isin(hits.rows, each.hits.rows).sum()) for each, _ in group}
        members = sorted(
            (each for each, _ in group),
            key=lambda each: (-held[each.number], each.candidate.obscurity),
        )
        # A pair that is only a case of a word, for instance, adds nothing to the name.
        named = [
            each
            for place, each in enumerate(members)
            if not each.is_minor and not any(_is_case_of(each, wider) for wider in members[:place])
        ]
        named.sort(key=lambda each: each.candidate.is_vague)
        lead, spellings = named[0], {each.candidate.spelling for each in members}
        alternatives = {
            other.spelling: other.pattern(int(np.isin(hits.rows, its.rows).sum()))
            for other, its in lead.alternatives
            if other.spelling not in spellings
        }
        is_word = len(group) == 1 and lead.candidate.is_word
        words = [lead.candidate.key] if is_word else self._words(hits)
        content = Content(
            label=_label([each.candidate for each in named], words),
            kind=lead.candidate.kind if len(named) == 1 else _kind(named),
            explains=len(hits.rows),
            **self._counts(np.bincount(self.cases.roles[having.rows], minlength=len(Role))),
            words=words,
            patterns=[each.candidate.pattern(held[each.number]) for each in members],
            alternatives=list(alternatives.values())[:_ALTERNATIVES],
        )
        key = " | ".join([lead.candidate.key, *["…"] * (len(named) > 1)])
        return self._row(key, content, hits, self._contrast(having))

    def _contrast(self, having: Hits) -> list[list[int]]:
        """The shortest controls, with those that had it in one build and parse another way in the other."""
        cases = self.cases
        own = having.take(np.isin(cases.roles[having.rows], [*IN_RUN, *IN_BASELINE]))
        own = own.take(cases.lengths[own.rows].argsort(kind="stable")[: 2 * _CONTRAST])
        places = np.column_stack([cases.ids[own.rows] // 2, own.starts, own.stops]).tolist()
        by_position = {each[0]: each for each in places}  # one can have two parses
        return list(by_position.values())[:_CONTRAST]

    def _counts(self, by_role: Ints) -> dict[str, int | None]:
        def total(*roles: Role) -> int:
            return int(by_role[list(roles)].sum())

        compared = self.is_comparison
        return {
            "failed": total(Role.REGRESSION, Role.FAILING),
            "parsed": total(Role.IMPROVEMENT, *IN_RUN),
            "baseline_failed": total(Role.IMPROVEMENT, Role.FAILING) if compared else None,
            "baseline_parsed": total(Role.REGRESSION, *IN_BASELINE) if compared else None,
        }

    def _by_message(self, found: list[FindingRow]) -> list[FindingRow]:
        """A message that quotes no word says too little to compete, so it only groups what is left."""
        messages, keys = self.failures.messages, {row.key for row in found}
        left = defaultdict(list)
        for position in self.unexplained(found).tolist() if messages else ():
            if 2 * position in messages:
                left[messages[2 * position]].append(2 * position)
        totals, rows = Counter(messages.values()), []
        for message, ids in sorted(left.items(), key=lambda each: -len(each[1]))[:_MESSAGES]:
            candidate, nowhere = Candidate(Atom("message", message)), np.zeros(len(ids), np.int64)
            if len(ids) < 2 or candidate.key in keys:
                continue
            content = Content(
                label=candidate.label,
                kind=FindingKind.MESSAGE,
                explains=len(ids),
                **self._counts((np.arange(len(Role)) == FAILURES[self.change]) * totals[message]),
                words=[],
                patterns=[candidate.pattern(len(ids))],
                alternatives=[],
            )
            hits = Hits(self.cases.ids[self.failures.rows].searchsorted(ids), nowhere, nowhere)
            rows.append(self._row(candidate.key, content, hits, []))
        return rows

    def _row(self, key: str, content: Content, hits: Hits, contrast: list[list[int]]) -> FindingRow:
        return FindingRow(
            key=key,
            content=content.model_dump(mode="json"),
            positions=self._positions(hits.rows),
            starts=hits.starts,
            ends=hits.stops,
            contrast=contrast,
        )

    def _shortest_first(self, parts: list[Hits]) -> Hits:
        hits = Hits.joined(parts)
        return hits.take(np.lexsort((hits.rows, self.failures.lengths[hits.rows])))

    def _words(self, hits: Hits) -> list[str]:
        placed = np.flatnonzero(hits.stops)[:_PLACES]
        values = {
            "ids": self.cases.sentences[self.failures.rows[hits.rows[placed]]].tolist(),
            "starts": hits.starts[placed].tolist(),
            "stops": hits.stops[placed].tolist(),
            "limit": _WORDS,
        }
        rows = self.work.run("mining/findings/commonest_words", {**values, "team": self.cases.team})
        return [row["words"] for row in rows]

    def _earlier_key(self, content: Content) -> str | None:
        """A fault keeps its key while most of its sentences fall to patterns that it had."""
        if content.kind is FindingKind.WORD:
            return None
        known = (each for each in content.patterns if each.key in self.known)
        votes: Counter[str] = Counter()
        for pattern in known:
            votes[self.known[pattern.key]] += pattern.sentences
        total = sum(pattern.sentences for pattern in content.patterns)
        return next((key for key, count in votes.items() if 2 * count > total), None)


def _is_case_of(narrow: Chosen, wide: Chosen) -> bool:
    return not wide.is_minor and narrow.hits.share_within(wide.hits) >= _CASE_OF


def _kind(named: list[Chosen]) -> FindingKind:
    is_rule = any(each.candidate.kind is FindingKind.RULE for each in named)
    return FindingKind.RULE if is_rule else FindingKind.PATTERN


def _label(named: list[Candidate], words: list[str]) -> str:
    more = len(named) - _NAMED_PATTERNS
    labels = [each.label for each in named[:_NAMED_PATTERNS]]
    label = ", or ".join([*labels, *[f"{more} more like them"] * (more > 0)])
    # A class with one or two members in these sentences may well be a fault of just those words.
    is_class = any(atom.kind in ("ending", "tag", "type") for each in named for atom in each.atoms)
    return f"{label} ({', '.join(words)})" if is_class and 0 < len(words) <= 2 else label
