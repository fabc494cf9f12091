"""Explains failures with as few causes as the evidence supports. docs/findings.md has the method.

This package is a library: arrays go in and values come out. `explanation.explain` is its entry. It
reads words and parses through a `SentenceSource`, and knows no database; the parent package,
`explaining`, reads the cases from PostgreSQL and stores the result.

The stages, in the order in which they run:

    inputs/      Draw a sample of the cases, read its layers and trees, and undo mere renamings.
    candidates/  List every candidate in the sample; later, search all cases for a shortlist.
    choosing/    Count the candidates, let the model make a shortlist, and choose from it by exact counts.
    grouping/    Merge the chosen candidates that look like one fault, and give each failure to one group.
    errors/      Let the parser's messages and error places correct the groups, and group the other failures.
    naming/      Describe each group as a finding, with a label and a key.

The terms:

    case       A sentence with one parse of it. Its `CaseRole` says whether it is a failure or a control.
    change     What is explained: the regressions of a comparison, or its improvements. The failures of
               a run alone (with no baseline) count as regressions.
    failure    A case to be explained. For improvements, it is the baseline that failed on the sentence.
    control    A case that parses, and so speaks against every candidate that it has.
    layer      One sort of data about the tokens of cases: the tokens themselves, tags, rules, and so on.
    word       In a layer, any value that has an id: a token, but also a tag, a type or a rule's name.
    place      Where something stands in a sentence: a token's index, or a span of tokens.
    production A node of a tree with its children: all of them, one, or two neighbours.
    piece      A production whose names may be cut short, so that it stands for a rule's variants.
    atom       A kind and a name, such as the ending "ed", the rule "Bs" or the piece "NP -> Det N".
               A kind is a key of `atoms.KINDS`, whose `AtomKind` gives its layer and its wording.
    candidate  A possible cause, which is an `AtomPattern` in the code. It is one atom, or a pair of atoms
               that stand 0 to 2 tokens apart or anywhere in one sentence.
    shortlist  The candidates that look best in a sample, and are then counted exactly in all cases.
    feature    An atom at one token of one case.
    anchor     The rarer atom of a candidate. The search looks for it first, and then for the other atom,
               its *partner*.
    hit        A case that has a candidate, with the candidate's place in that case.
    mend       A token at which a small edit makes a failure parse, as `parsemine verify` found.
    gap        A word that the lexicon lacks, as a message of the parser says.
    leak       The chance that a sentence fails for no cause that is named.
    gain       How much a candidate raises the log-likelihood of the verdicts.
    cost       The gain that chance could give. A candidate *pays* if its gain exceeds its cost.
    strength   The chance that a chosen candidate breaks a sentence that has it.
    rival      A candidate that could stand in for a chosen one, because it explains the same failures.
    spare      A candidate that the sample does not choose, but that goes on the shortlist because
               exact counts might prefer it: a rival, or one that nearly paid its cost.
    minor      A chosen candidate that pays only part of its cost. It may join a finding, but cannot be a
               finding by itself.
    group      Chosen candidates that look like one fault, with their failures. It becomes a `DraftFinding`.
"""
