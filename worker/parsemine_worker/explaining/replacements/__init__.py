"""Says what replaced what in the sentences that two builds parse differently.

Like `explaining.findings` it is a library, which reads parses through a `SentenceSource`. `explanation.explain` is
its entry, and docs/changes.md has the method.

    differences.py  What only one of a sentence's two parses has.
    renamings.py    The rules and types that a build only renamed.
    candidates.py   What each sentence's differences could be called.
    explanation.py  Gives each sentence to the replacement that most others share.

An *item* is a rule over some tokens, or the type of one token.
"""
