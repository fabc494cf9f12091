"""Turns the outcomes of one build, or of two builds, into findings about words."""

import json
import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from parsemine.arrays import Flags, Ints
from parsemine.choices import Change, FindingKind, FindingUnit
from parsemine.errors import shortened
from parsemine.schemas.findings import Content, Pattern
from parsemine_worker.explaining.findings.naming.labels import LONGEST_LABEL
from parsemine_worker.explaining.slices import wording
from parsemine_worker.explaining.slices.counting import Conditions, members
from parsemine_worker.explaining.slices.selection import Selected, select
from parsemine_worker.explaining.slices.wording import Spelled
from parsemine_worker.explaining.slices.words import FEATURES, WordOutcome, Words, relabelling

# How many word forms and outcomes a finding lists. These are limits of the page, not of the method.
_WORDS = 30
_OUTCOMES = 4
_EVERY_WORD = '[gold_word="any"]'
_CONDITION = re.compile(r'gold_(\w+)=("(?:[^"\\]|\\.)*+")')


@dataclass(frozen=True)
class WordFinding:
    key: str
    content: Content
    words: Ints  # the lost words that the finding explains
    contrast: Ints  # the words of its slice that every build has right


@dataclass(frozen=True)
class WordExplanation:
    findings: list[WordFinding]  # the largest first
    unexplained: Ints


def explain(
    words: Words,
    outcomes: Ints,
    before: Ints | None,
    *,
    change: Change,
    is_open: Flags,
    annotated_keys: Collection[str],
) -> WordExplanation:
    """Groups the lost words into findings. Only the words marked in `is_open` are explained.

    `outcomes` are the run's outcomes. `before` are the baseline's, or None for a run alone.
    """
    wrong, other = outcomes, before
    if before is not None and change is Change.IMPROVEMENT:
        wrong, other = before, outcomes
    is_lost = is_open & (wrong != WordOutcome.RIGHT) & (other is None or other == WordOutcome.RIGHT)
    selected = sorted(select(words, wrong, other, is_open), key=lambda chosen: -len(chosen.lost))
    keys = _keys(words, selected, is_lost, annotated_keys)
    findings = []
    for key, chosen in zip(keys, selected, strict=True):
        is_member = members(words, chosen.conditions)
        content = _content(words, chosen, wrong, None if before is None else change)
        content.failed, content.parsed = _wrong_and_right(outcomes[is_member])
        if before is not None:
            content.baseline_failed, content.baseline_parsed = _wrong_and_right(before[is_member])
        is_kept = (wrong == WordOutcome.RIGHT) & (other is None or other == WordOutcome.RIGHT)
        findings.append(WordFinding(key, content, chosen.lost, np.flatnonzero(is_member & is_kept)))
    for chosen in selected:
        is_lost[chosen.lost] = False
    return WordExplanation(findings, np.flatnonzero(is_lost))


def _wrong_and_right(outcomes: Ints) -> tuple[int, int]:
    wrong = int(np.count_nonzero(outcomes))
    return wrong, len(outcomes) - wrong


def _spelled(words: Words, conditions: Conditions) -> Spelled:
    texts = words.names.texts
    return {name: sorted(texts[value] for value in values) for name, values in conditions.items()}


def _key(spelled: Spelled) -> str:
    conditions = (
        " | ".join(f"gold_{name}={json.dumps(value, ensure_ascii=False)}" for value in values)
        for name, values in spelled.items()
    )
    return f"[{' & '.join(conditions)}]" if spelled else _EVERY_WORD


def _read_key(words: Words, key: str) -> Conditions:
    """The conditions that a key spells out. The result is empty if the text is not the key of a slice."""
    spelled: dict[str, list[str]] = {}
    try:
        for name, value in _CONDITION.findall(key):
            spelled.setdefault(name, []).append(json.loads(value))
    except ValueError:
        return {}
    if _key(spelled) != key or not set(spelled) <= set(FEATURES):
        return {}
    numbers = words.names.numbers
    return {name: [numbers.get(value, -1) for value in values] for name, values in spelled.items()}


def _keys(
    words: Words, selected: list[Selected], is_lost: Flags, annotated: Collection[str]
) -> list[str]:
    """The key of each selected slice.

    The next build may describe the same fault by other conditions, which would lose its annotation. So a
    slice takes over an annotated key if the two hold mostly the same lost words.
    """
    keys = [_key(_spelled(words, chosen.conditions)) for chosen in selected]
    for key in sorted(annotated):
        if key not in keys and (conditions := _read_key(words, key)):
            has_key = members(words, conditions) & is_lost
            for place, chosen in enumerate(selected):
                is_same = 2 * has_key[chosen.lost].sum() > max(len(chosen.lost), has_key.sum())
                if is_same and keys[place] not in annotated:
                    keys[place] = key
    return keys


def _content(words: Words, chosen: Selected, mistakes: Ints, change: Change | None) -> Content:
    names, spelled = words.names, _spelled(words, chosen.conditions)
    outcomes = Counter(mistakes[chosen.lost].tolist())
    subject, predicate = " ".join(wording.of_slice(spelled).split()), _main_mistake(words, outcomes)
    when = {None: "", Change.IMPROVEMENT: "no longer "}.get(change, "now ")
    full = f"{subject} {when}{predicate}".replace(f"{when}are ", f"are {when}")
    shares = (
        f"{count:,} {wording.of_outcome(names, outcome)}"
        for outcome, count in outcomes.most_common(_OUTCOMES)
    )
    rest = len(chosen.lost) - sum(count for _, count in outcomes.most_common(_OUTCOMES))
    build = "In the baseline" if change is Change.IMPROVEMENT else "Of these"
    detail = f"{build}, {'; '.join(shares)}{f'; {rest:,} go wrong otherwise' * bool(rest)}."
    label = shortened(full, LONGEST_LABEL)

    kind = FindingKind.PATTERN
    if spelled.keys() & {"lemma", "form"}:
        kind = FindingKind.WORD
    elif spelled.keys() <= {"relation", "universal_relation", "tag"}:
        kind = FindingKind.CLASS
    forms = Counter(words.features["form"][chosen.lost].tolist())
    return Content(
        label=label,
        detail=f"In full: {full}. {detail}" if label != full else detail,
        kind=kind,
        unit=FindingUnit.WORDS,
        explains=len(chosen.lost),
        **{"failed": 0, "parsed": 0, "baseline_failed": None, "baseline_parsed": None},
        words=[names.texts[form] for form, _ in forms.most_common(_WORDS)],
        patterns=[Pattern(key=_key(spelled), label=subject, kind=kind, sentences=len(chosen.lost))],
        alternatives=[],
    )


def _main_mistake(words: Words, outcomes: Counter[int]) -> str:
    """The most exact description of a mistake that is true of more than half of the words."""
    (commonest, count), half = outcomes.most_common(1)[0], outcomes.total() / 2
    if count > half:
        return wording.of_outcome(words.names, commonest)
    relations: Counter[str] = Counter()
    for outcome, count in outcomes.most_common():
        if outcome >= WordOutcome.RELABELLED:
            relations[words.names.texts[relabelling(outcome)[0]]] += count
    if relations.total() <= half:
        return "get a wrong head"
    (first, count), *others = relations.most_common(2)
    if count > half:
        return f"get {first}"
    return f"get {first} or {others[0][0] if count + others[0][1] > half else 'other relations'}"
