"""Says what replaced what in the sentences that two builds parse differently.

Like `explaining.findings` it is a library, which reads parses through a `SentenceSource`.
`explanation.explain` is its entry point, and docs/changes.md describes the method.

    differences.py  Lists the items that only one of a sentence's two parses has.
    renamings.py    Finds the rules and types that a build only renamed.
    candidates.py   Lists the replacements that could describe each sentence's differences.
    explanation.py  Gives each sentence to the replacement that the most other sentences share.
    columns.py      Picks from tables of items or of candidates, and joins such tables.

The terms:

    item         A rule over some tokens, or the lexical type of one token.
    label        A number for an item's name and for its kind, rule or type.
    replacement  An old label and a new one, as in "NP became AP". One of the two may be missing.
    row          A sentence's number among the sentences that are compared.
"""
