"""Gold trees, what a parser made of them, and UD's own scorer."""

import io
import random

import numpy as np
from udtools import udeval

from parsemine.choices import Change
from parsemine_worker.explaining.names import Names
from parsemine_worker.explaining.slices.explanation import explain
from parsemine_worker.explaining.slices.words import ArcColumns, described

_TAGS = {"noun": "NOUN", "verb": "VERB", "pron": "PRON", "adj": "ADJ", "det": "DET", "aux": "AUX"}


def word(form, head, relation, tag="_"):
    return {"form": form, "head": head, "relation": relation, "tag": tag}


def treebank(count=300, seed=0):
    """Sentences such as "det1 adj3 noun7 aux2 verb4 pron0", each a list of words."""
    rng = random.Random(seed)

    def some(kind, variety, head, relation):
        return word(f"{kind}{rng.randrange(variety)}", head, relation, _TAGS[kind])

    return [
        [
            some("det", 3, 3, "det"),
            some("adj", 30, 3, "amod"),
            some("noun", 40, 5, "nsubj"),
            some("aux", 4, 5, "aux"),
            some("verb", 40, 0, "root"),
            some(rng.choice(["noun", "pron"]), 20, 5, "obj"),
        ]
        for _ in range(count)
    ]


def with_fault(sentences, test, share=1, seed=0, **given):
    """The words that pass the test get this head or relation."""
    rng = random.Random(seed)
    return [
        [own | given if test(own) and rng.random() < share else own for own in sentence]
        for sentence in sentences
    ]


def with_noise(sentences, seed, share=0.08):
    """What another seed does: some words of every kind get some other relation."""
    rng, noisy = random.Random(seed), [list(map(dict, sentence)) for sentence in sentences]
    for own in (own for sentence in noisy for own in sentence if rng.random() < share):
        own["relation"] = rng.choice(["dep", "nmod", "obl", "conj"])
    return noisy


def is_object_pronoun(own):
    return own["tag"] == "PRON"


def word_ids(sentences, test):
    return [
        f"s{place}#{number}"
        for place, sentence in enumerate(sentences)
        for number, own in enumerate(sentence, 1)
        if test(own)
    ]


def conllu(sentences, *, bare=False):
    """`bare`: with no ids, lemmas or tags. A word may start a `token` of `size` words."""
    lines = []
    for place, sentence in enumerate(sentences):
        lines += [] if bare else [f"# sent_id = s{place}"]
        for number, own in enumerate(sentence, 1):
            if "token" in own:
                lines.append(f"{number}-{number + own['size'] - 1}\t{own['token']}" + "\t_" * 8)
            lemma, tag = ("_", "_") if bare else (own["form"], own["tag"])
            cells = (
                number,
                own["form"],
                lemma,
                tag,
                "_",
                "_",
                own["head"],
                own["relation"],
                "_",
                "_",
            )
            lines.append("\t".join(map(str, cells)))
        lines.append("")
    return "\n".join(lines) + "\n"


def files(parsed, gold=None):
    parts = [("file", ("parsed.conllu", conllu(parsed, bare=True).encode()))]
    return parts + ([("gold", ("gold.conllu", conllu(gold).encode()))] if gold else [])


def scored_by_ud(gold, parsed):
    """UAS and LAS of two texts."""
    how = {"multiple_roots_okay": True}
    scores = udeval.evaluate(*(udeval.load_conllu(io.StringIO(t), "", how) for t in (gold, parsed)))
    return scores["UAS"].f1, scores["LAS"].f1


def explained(gold, parsed, before=None, change=Change.REGRESSION, annotated=()):
    """The findings of the method alone, each with `ids` as an export has them."""
    names = Names()

    def column(sentences, name):
        values = (own[name] for sentence in sentences for own in sentence)
        return np.array([own if name == "head" else names.of(own) for own in values], np.int32)

    def arcs(given):
        columns = (column(own, name) for own in (gold, given) for name in ("head", "relation"))
        return ArcColumns(np.array(list(map(len, gold))), *columns)

    texts = [repr(own) for own in zip(gold, parsed, before or parsed, strict=True)]
    first = {text: place for place, text in reversed(list(enumerate(texts)))}
    is_repeat = np.array([first[text] != place for place, text in enumerate(texts)])
    forms, tags = column(gold, "form"), column(gold, "tag")
    words = described(names, arcs(gold), forms=forms, lemmas=forms, tags=tags, is_repeat=is_repeat)
    explanation = explain(
        words,
        arcs(parsed).outcomes(),
        before and arcs(before).outcomes(),
        change=change,
        is_open=np.ones(len(forms), bool),
        annotated_keys=annotated,
    )
    ids = word_ids(gold, lambda _: True)
    return [
        (own.key, own.content, [ids[place] for place in own.words]) for own in explanation.findings
    ]
