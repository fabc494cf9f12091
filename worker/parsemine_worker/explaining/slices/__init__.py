"""Explains which words a parser gets wrong against gold trees. docs/gold.md describes the method.

Like `explaining.findings` it is a library: arrays go in and values come out. `explanation.explain` is its
entry point.

    words.py        The gold words, their features, and what a parser did with each word.
    counting.py     Lists the slices, and counts words in all of them at once.
    changes.py      The words that were lost, won and kept, and the test of losses against chance.
    selection.py    Takes the slice whose losses are least likely by chance, removes its words, and repeats.
    shaping.py      Narrows and widens a chosen slice until it fits the parser's mistake.
    wording.py      Describes a slice, and an outcome, in plain words.
    explanation.py  Makes a finding of each slice, with its label and key.

The terms:

    feature    Something that the gold tree says of a word, such as its relation or its head's tag.
    condition  A feature with the values that it may have, such as "the tag is PRON".
    slice      The words that meet some conditions, such as the pronouns that are objects.
               The search tries up to three conditions, and shaping may add more.
    outcome    What the parser did with a word: it is right, or has another relation, or another head.
    lost       A word that is wrong, and that the other build has right. In a run alone, a wrong word.
    won        A word that is right, and that the other build has wrong.
    kept       A word that is right in both builds. In a run alone, a right word.
    seed       The random seed of training. Training again with another seed changes many words by
               chance, and a finding must stand out from such changes.

To explain what a build fixed, the two builds change roles. The "lost" words are then the fixed ones.
"""
