"""Explains failures with as few causes as the evidence supports. docs/findings.md has the method.

This package is a library: arrays go in and values come out. `explanation.explain` is its entry. It
reads words and parses through a `SentenceSource`, and knows no database; `explaining` is what reads
the cases from PostgreSQL and stores the result.

The stages, in the order in which they run:

    inputs/      Draw a sample of the cases, read its layers and trees, and undo mere renamings.
    candidates/  List every candidate in the sample; later, search all cases for a shortlist.
    choosing/    Count the candidates, let the model make a shortlist, and choose from it by exact counts.
    grouping/    Merge the chosen candidates that look like one fault, and give each failure to one group.
    errors/      Let the parser's messages and error places correct the groups, and group what is left.
    naming/      Describe each group as a finding, with a label and a key.

The terms:

    case       A sentence with one parse of it, and a role: it fails, or it is a control.
    control    A case that parses, and so speaks against every candidate that it has.
    layer      One thing that cases have at their tokens: the tokens themselves, tags, rules, and so on.
    production A node of a tree with its children: all of them, one, or two neighbours.
    piece      A production whose names may be cut short, so that it stands for a rule's variants.
    atom       A kind and a name, such as the ending "ed", the rule "Bs" or the piece "NP -> Det N".
    feature    An atom at one token of one case.
    candidate  A possible cause: one atom, or two at a distance of 0 to 2 tokens or anywhere in a sentence.
    anchor     The rarer atom of a candidate. The search looks for it first, and then for its partner.
    hit        A case that has a candidate, with the candidate's place in that case.
    mend       A token at which a small edit makes a failure parse, as `parsemine verify` found.
    gap        A word that the lexicon lacks, as a message of the parser says.
    leak       The chance that a sentence fails for no cause that is named.
    rival      A candidate that could stand in for a chosen one, because it explains the same failures.
    spare      A candidate that the sample does not choose, but that goes on the shortlist because
               exact counts might prefer it: a rival, or one that nearly paid its cost.
    minor      A chosen candidate that pays only part of its cost. It may join a finding, but makes none.
"""
