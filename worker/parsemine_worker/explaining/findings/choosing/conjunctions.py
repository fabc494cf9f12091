"""Counts pairs of a rule and a word that stand anywhere in one sentence.

A rule may break only in some kind of sentence, such as one that ends in a full stop. There are too many
such pairs to list, so only the commonest rules and words of the failures are paired.
"""

import numpy as np
from scipy import sparse

from parsemine_worker.explaining.findings.candidates.atoms import Atom
from parsemine_worker.explaining.findings.candidates.candidate import ANYWHERE, AtomPattern
from parsemine_worker.explaining.findings.candidates.features import AtomTable
from parsemine_worker.explaining.findings.choosing.census import Census, Extras, KindSize
from parsemine_worker.explaining.findings.inputs.cases import CONTROLS, FAILURES, Failures
from parsemine_worker.explaining.findings.inputs.corpus import SentenceSource

# How many rules and words are paired. A word that marks a kind of sentence is a frequent one.
_RULES = 200
_WORDS = 50
# The pair must stand in this share of the rule's failures. Otherwise the word only picks out some of them.
_SHARE_OF_FAILURES = 0.9
# The pair must stand in less than this share of the rule's controls. Otherwise the word adds nothing.
_SHARE_OF_CONTROLS = 0.2


def count_conjunctions(corpus: SentenceSource, census: Census, failures: Failures) -> Extras:
    sample = census.sample
    rules, words = _commonest(census, "rule", _RULES), _commonest(census, "any_case", _WORDS)
    table = AtomTable(corpus, only=[(atom.kind, atom.name) for atom in (*rules, *words)])
    features = table.features({name: sample.layers[name] for name in ("rules", "tokens")})
    cells = np.ones(len(features.atoms)), (features.atoms, features.rows)
    has = sparse.csr_array(cells, (len(table.numbers), len(sample.rows))).sign()
    has_rule, has_word = has[: len(rules)], has[len(rules) :]

    is_failure = sample.roles == FAILURES[failures.change]
    is_control = sample.among(*CONTROLS[failures.change][0])
    # Each has the shape (rules, words).
    failed, parsed = (
        (has_rule * flags @ has_word.T).toarray() for flags in (is_failure, is_control)
    )
    is_telling = (failed > 1) & (failed >= _SHARE_OF_FAILURES * (has_rule @ is_failure)[:, None])
    is_telling &= parsed < _SHARE_OF_CONTROLS * (has_rule @ is_control)[:, None]
    firsts, seconds = np.nonzero(is_telling)
    candidates = [
        AtomPattern(rules[rule], words[word], ANYWHERE)
        for rule, word in zip(firsts, seconds, strict=True)
    ]
    both = sparse.csr_array(has_rule[firsts] * has_word[seconds])
    # The rules and words were picked by looking at the failures, so the cost must count all possible pairs.
    members = census.atoms_by_kind["rule"] * census.atoms_by_kind["any_case"]
    occurrences = sample.layers["rules"].words.lengths.astype(np.int64) @ sample.lengths
    return Extras(candidates, both, KindSize(members, int(occurrences)))


def _commonest(census: Census, kind: str, count: int) -> list[Atom]:
    atoms = [(number, atom) for number, atom in census.atoms.items() if atom.kind == kind]
    atoms.sort(key=lambda pair: (-census.atom_failures[pair[0]], pair[1].name))
    return [atom for _, atom in atoms[:count]]
