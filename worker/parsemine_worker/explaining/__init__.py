"""Makes findings: groups of failures, or of changes, that have one cause.

Each package here is one method. It is a library that does not use the database itself:

    findings/      Explains the sentences that fail, or that newly parse.
    slices/        Explains the words that are wrong against gold trees.
    replacements/  Explains the sentences that two builds parse differently.
    lines/         Ties findings to the changed lines of the grammar.

The modules beside the packages read each method's input, and turn its result into rows to store.
"""
