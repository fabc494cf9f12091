"""Generates each way to correct an agreement group, and measures it by the paper's four criteria."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import islice, product

from parsemine.formats.trees.conllu import FORM
from parsemine.repairs.agreement.language import Language
from parsemine.repairs.agreement.scoring import CorrectionOption, Disagreement
from parsemine_worker.repairs.agreement import doubts, groups
from parsemine_worker.repairs.agreement.groups import Chain
from parsemine_worker.repairs.agreement.morphology import Morphology, WordReading
from parsemine_worker.repairs.agreement.tree import AgreementTree, TreeWord

_MOST_COMBINATIONS = 48
# Each candidate is checked, and later shown, as a whole sentence. So only a sentence's first errors get
# any: at most this many, and no more than this many words' worth.
_MOST_CORRECTED, _MOST_WORDS = 20, 4000
SubGroup = tuple[set[TreeWord], TreeWord | None]  # its words, and its head if it has one


def check(
    rows: Sequence[Sequence[str]],
    language: Language,
    morphology: Morphology,
    other_tags: Mapping[int, list[str]] | None = None,
) -> list[Disagreement]:
    """`other_tags` says that a parser made the tree, and which other tags it thought likely, if it tells."""
    tree = AgreementTree(rows, language, morphology)
    if other_tags is not None and (mended := doubts.retagged(tree, rows)) != rows:
        rows, tree = mended, AgreementTree(mended, language, morphology)
    every = groups.chains(tree)
    doubted = set() if other_tags is None else doubts.doubted(tree, every, other_tags)
    every = groups.chains(tree, doubted) if doubted else every
    errors, chains = groups.errors(every), defaultdict[TreeWord, list[Chain]](list)
    for chain in every:
        for word in chain.words:
            chains[word].append(chain)
    findings: list[Disagreement] = []
    corrected = min(_MOST_CORRECTED, _MOST_WORDS / max(len(rows), 1))
    for error in errors:
        sub_groups = _sub_groups(error)
        shares = Counter(
            link.controller for chain in error for link in chain.links if link.controller.number
        )
        words = sorted(
            {word for chain in error for word in chain.words if word.number}, key=lambda w: w.number
        )
        memberships = Counter(word for members, _ in sub_groups for word in members)
        shared = max(words, key=lambda word: (memberships[word], shares[word]))
        options: dict[tuple[tuple[int, str], ...], CorrectionOption] = {}
        tried = _MOST_COMBINATIONS if len(findings) < corrected else 0
        for values in islice(product(*(language.features[c.feature] for c in error)), tried):
            chosen = dict(zip(error, values, strict=True))
            changes = _changes(chosen, chains, morphology)
            if changes and _errors_left(rows, changes, tree, doubted) < len(errors):
                option = _option(tree, chosen, changes, sub_groups, shared)
                options.setdefault(tuple(sorted(option.forms.items())), option)
        findings.append(
            Disagreement(
                features=list(dict.fromkeys(chain.feature for chain in error)),
                words=[word.number for word in words],
                rules=list(
                    dict.fromkeys(link.rule.name for chain in error for link in chain.links)
                ),
                shared=shared.number,
                options=list(options.values()),
            )
        )
    return findings


def _sub_groups(error: list[Chain]) -> list[SubGroup]:
    found: dict[tuple[str, TreeWord], SubGroup] = {}
    for link in (link for chain in error for link in chain.links):
        head = link.controller if link.rule.headed else None
        found.setdefault((link.rule.group, link.controller), ({link.controller}, head))[0].add(
            link.target
        )
    return list(found.values())


def _changes(
    chosen: dict[Chain, str], chains: dict[TreeWord, list[Chain]], morphology: Morphology
) -> dict[TreeWord, WordReading] | None:
    """The new form of each word that lacks a chosen value; None if one of them has no such form."""
    changes = {}
    for word in {
        w
        for chain, value in chosen.items()
        for w in chain.words
        if value not in w.values[chain.feature]
    }:
        # In its other features it must go on agreeing.
        word_chains = chains[word]
        wanted = {
            c.feature: frozenset([chosen[c]]) if c in chosen else c.values for c in word_chains
        }
        keeps_person = (
            word.upos in ("VERB", "AUX")
            or wanted.get("person", word.values["person"]) & word.values["person"]
        )
        new = (
            morphology.generate(word.readings, wanted) if word.changeable and keeps_person else None
        )
        if new is None:
            return None
        changes[word] = new
    return changes


def _errors_left(
    rows: Sequence[Sequence[str]],
    changes: dict[TreeWord, WordReading],
    tree: AgreementTree,
    doubted: set[groups.Key],
) -> int:
    """Checking the corrected sentence again shows whether a correction makes a new error elsewhere."""
    corrected = [list(row) for row in rows]
    for word, reading in changes.items():
        corrected[word.number - 1][FORM] = reading.form
    again = AgreementTree(corrected, tree.language, tree.morphology)
    return len(groups.errors(groups.chains(again, doubted)))


def _option(
    tree: AgreementTree,
    chosen: dict[Chain, str],
    changes: dict[TreeWord, WordReading],
    sub_groups: list[SubGroup],
    shared: TreeWord,
) -> CorrectionOption:
    language = tree.language

    def is_heard(word: TreeWord) -> bool:
        finite = (
            word.upos in ("VERB", "AUX") and changes[word].values["person"] != tree.open["person"]
        )
        old, new = (
            language.spelling.sound(form, finite) for form in (word.form, changes[word].form)
        )
        return old != new

    def adds_ending(word: TreeWord) -> bool:
        is_other_word = tree.passes(word, language.words.closed_class) and is_heard(word)
        return changes[word].form.startswith(word.form) and not is_other_word

    values: dict[int, dict[str, str]] = {word.number: {} for word in changes}
    for chain, value in chosen.items():
        for word in filter(changes.__contains__, chain.words):
            values[word.number][chain.feature] = value
    criteria = []
    for words, head in sub_groups:
        changed = set(filter(changes.__contains__, words))
        criteria.append(
            [
                (1 + len(words) - len(changed)) / (1 + len(changed)),
                1 / (1 + sum(map(is_heard, changed))),
                float(bool(changed) and all(map(adds_ending, changed))),
                float(head is not None and head not in changed),
            ]
        )
    return CorrectionOption(
        label=", ".join(
            dict.fromkeys(language.features[chain.feature][v] for chain, v in chosen.items())
        ),
        forms={word.number: reading.form for word, reading in changes.items()},
        values=values,
        shared_form=changes[shared].form if shared in changes else shared.written,
        criteria=criteria,
    )
