"""Gives a class to the token at an error: its type, its shape, or the word itself.

A failure has no parse that could give the token's type, so the type is inferred from the controls.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable

import numpy as np

from parsemine_worker.explaining.findings.candidates.atoms import Atom
from parsemine_worker.explaining.findings.inputs import layers
from parsemine_worker.explaining.findings.inputs.cases import IN_RUN
from parsemine_worker.explaining.findings.inputs.corpus import SentenceSource, Word
from parsemine_worker.explaining.findings.inputs.sample import Sample

# A type with more words than this is open. A closed type's words stand for themselves.
_CLOSED_TYPE_WORDS = 3
# Without types, a word stands for itself if it makes up this share of all tokens, as a keyword does.
_FREQUENT_SHARE = 0.001


def classify(corpus: SentenceSource, sample: Sample, words: Iterable[Word]) -> dict[int, Atom]:
    """The class of each word, by its id.

    A word has the type that it most often has in the controls. If the controls lack the word, it has the
    commonest type of their words with the same shape.
    """
    controls = sample.rows[sample.among(*IN_RUN)]
    columns = layers.read(corpus, sample.cases, controls, ["tokens", "types"])
    tokens = columns["tokens"].words
    types = columns["types"].words.filled(tokens.lengths)
    typings = Counter(zip(tokens.values.tolist(), types.tolist(), strict=True))
    ids = np.unique(np.append(tokens.values, types[types != 0]))
    texts = {word: text for word, text, _ in corpus.spell(ids)}

    # By word: its commonest type, and how often the word has that type.
    commonest_type: dict[int, tuple[int, int]] = {}
    types_by_shape: defaultdict[str, Counter[int]] = defaultdict(Counter)
    for (word, word_type), count in typings.most_common():
        commonest_type.setdefault(word, (word_type, count))
        types_by_shape[_shape(texts[word])][word_type] += 1
    words_by_type = Counter(word_type for _, word_type in typings)

    def class_of(word: int, text: str) -> Atom:
        word_type, count = commonest_type.get(word, (0, 0))
        if not count and (alike := types_by_shape[_shape(text)]):
            word_type = alike.most_common(1)[0][0]
        if word_type and words_by_type[word_type] > _CLOSED_TYPE_WORDS:
            return Atom("error_type", texts[word_type])
        is_frequent = count >= max(_FREQUENT_SHARE * len(types), 2)
        if word_type or is_frequent or _shape(text) == text:
            return Atom("error_at", text)
        return Atom("error_shape", _shape(text))

    return {word: class_of(word, text) for word, text, _ in words}


def _shape(text: str) -> str:
    """A punctuation mark is its own shape. A word has the shape x, a number 9, and a string "x"."""
    if re.search(r"""^\w{0,3}["'].*(["']$|\s|_)""", text, re.S):
        return '"x"'
    if not re.search(r"\w", text):
        return text
    return "9" if re.match(r"\W?\d", text) else "x"
