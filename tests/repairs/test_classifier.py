from itertools import product

from parsemine_worker.repairs.lexicon.classifier import Classifier
from parsemine_worker.repairs.lexicon.knowledge import Knowledge
from parsemine_worker.repairs.lexicon.selection import Plan

STEMS = ["".join(letters) for letters in product("bdfgk", "aeiou", "l")]


def test_what_known_words_teach_outweighs_the_most_used_type():
    lexicon = {f"{stem}ize": ("v",) for stem in STEMS} | {f"{stem}dom": ("n",) for stem in STEMS}
    # Given every type, this parser takes any word for a noun more often than for a verb.
    parses = {word: [["n"]] * 3 + [["v"]] * 2 for word in [*lexicon, "zorpize", "zorpdom"]}
    plan = Plan(
        words=[],
        unknown_words=[],
        training=list(lexicon),
        paradigms={word: {} for word in parses},
        failed={},
        parsed={},
    )
    classifier = Classifier(Knowledge(lexicon, {}), plan, parses)
    assert [next(iter(classifier.propose(word))) for word in ("zorpize", "zorpdom")] == ["v", "n"]
