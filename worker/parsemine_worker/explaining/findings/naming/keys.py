"""Settles each finding's key, which is its name across builds. Annotations are attached to keys.

The next build, or the next release, may describe the same fault differently. So a finding takes over an
existing key if that key means the same fault. The existing key is one with an annotation, one of a finding
of the build before, or one that the finding's patterns had earlier.
"""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from parsemine import arrays
from parsemine.arrays import Ints
from parsemine.choices import FindingKind
from parsemine.schemas.findings import Content
from parsemine_worker.explaining.findings.candidates.notation import SEVERAL, read_key
from parsemine_worker.explaining.findings.candidates.search import SearchResult
from parsemine_worker.explaining.findings.inputs.cases import CONTROLS, Cases, Failures
from parsemine_worker.explaining.findings.naming.finding import DraftFinding

# An annotated key fits a finding only if its failure rate is at least this share of the finding's rate.
# Otherwise the key of a common rule would fit any finding that is large enough.
_AS_OFTEN = 0.5
# A key of several patterns names only the main pattern. So that pattern needs only this share of the
# finding's failures, where another key needs half.
_MAIN_PATTERN_SHARE = 0.1


@dataclass(frozen=True)
class Meaning:
    """The cases that an annotated key stands for."""

    failures: Ints  # rows among the change's failures
    controls: int


def meanings(
    annotated_keys: Collection[str], cases: Cases, failures: Failures, searched: SearchResult | None
) -> dict[str, Meaning]:
    """The cases that each annotated key stands for.

    Only the keys of messages and of candidates that were searched for get an entry. Plain words get none.
    """
    numbers = {
        wanted: number for number, wanted in enumerate(searched.candidates if searched else ())
    }
    is_control, by_key = cases.among(*CONTROLS[failures.change][0]), {}
    for key in annotated_keys:
        candidate = read_key(key)
        if candidate and candidate.kinds == ("message",):
            has_text = np.equal(np.array(cases.message_texts, object), candidate.first.name)
            by_key[key] = Meaning(np.flatnonzero(has_text[cases.messages[failures.rows]]), 0)
        elif searched and candidate in numbers:
            rows = searched.of(numbers[candidate]).rows
            by_key[key] = Meaning(
                np.flatnonzero(np.isin(failures.rows, rows)), int(is_control[rows].sum())
            )
    return by_key


def rows_of(earlier_findings: Mapping[str, Ints], sentences: Ints) -> dict[str, Meaning]:
    """For each finding of the build before, the rows of the present failures that it had.

    `sentences` has the sentence id of each present failure.
    """
    index = arrays.Index(sentences) if earlier_findings else None
    return {
        key: Meaning(index.matches(np.unique(earlier_sentences))[1], 0)
        for key, earlier_sentences in earlier_findings.items()
        if index
    }


def settle_keys(
    findings: list[DraftFinding],
    annotated_keys: Collection[str],
    annotated_meanings: Mapping[str, Meaning],
    earlier_keys: Mapping[str, str],
    earlier_findings: Mapping[str, Meaning],
) -> list[str]:
    """A different key for each finding. If two findings want the same key, the earlier one gets it.

    `earlier_keys` gives, for a pattern's key, the key of the finding that it was last part of.
    """
    last_resorts, keys = {finding.keys[-1] for finding in findings}, list[str]()
    for finding in findings:
        annotated = [key for key in _other_names(finding) if key in annotated_keys]
        annotated += _with_same_failures(finding, annotated_meanings)
        is_word = finding.content.kind is FindingKind.WORD
        before = [] if is_word else _mostly_the_same(finding, earlier_findings)
        wanted = [*annotated, *before, *_earlier_key(finding.content, earlier_keys), *finding.keys]
        taken = {*keys, *last_resorts} - {finding.keys[-1]}
        keys.append(next(key for key in wanted if key not in taken))
    return keys


def _other_names(finding: DraftFinding) -> list[str]:
    """The finding's own keys, and the keys of words that stand in most of its failures."""
    content = finding.content
    words = [
        pattern.key + ending
        for pattern in (*content.patterns, *content.alternatives)
        for ending in ("", SEVERAL)
        if pattern.kind is FindingKind.WORD and 2 * pattern.sentences > content.explains
    ]
    return [*finding.keys, *words, *([finding.main_word] if finding.main_word else [])]


def _with_same_failures(finding: DraftFinding, annotated: Mapping[str, Meaning]) -> list[str]:
    """The annotated keys that share most of their failures with the finding, the closest first."""
    content, closeness = finding.content, {}
    controls = min(
        count for count in (content.parsed, content.baseline_parsed) if count is not None
    )
    rate = content.explains / (content.explains + controls)
    for key, meaning in annotated.items():
        shared, total = (
            int(np.isin(finding.hits.rows, meaning.failures).sum()),
            len(meaning.failures),
        )
        least = _MAIN_PATTERN_SHARE if key.endswith(SEVERAL) else 0.5
        is_same = 2 * shared > total and shared > least * content.explains
        if is_same and total / (total + meaning.controls) >= _AS_OFTEN * rate:
            closeness[key] = shared / (total + content.explains - shared)
    return sorted(closeness, key=lambda key: (-closeness[key], key))


def _mostly_the_same(finding: DraftFinding, earlier: Mapping[str, Meaning]) -> list[str]:
    """The keys of earlier findings that share most failures with this one, counted from either side."""
    size, rows = len(finding.hits), finding.hits.rows
    return [
        key
        for key, meaning in earlier.items()
        # A quick test first: if one is twice the size of the other, they cannot be mostly the same.
        if size < 2 * len(meaning.failures) < 4 * size
        and 2 * np.isin(rows, meaning.failures).sum() > max(size, len(meaning.failures))
    ]


def _earlier_key(content: Content, earlier_keys: Mapping[str, str]) -> list[str]:
    """The key of an earlier finding, if its patterns have most of this finding's sentences."""
    if content.kind is FindingKind.WORD:
        return []
    votes: Counter[str] = Counter()
    for pattern in content.patterns:
        if pattern.key in earlier_keys:
            votes[earlier_keys[pattern.key]] += pattern.sentences
    total = sum(pattern.sentences for pattern in content.patterns)
    return [earlier for earlier, count in votes.items() if 2 * count > total]
