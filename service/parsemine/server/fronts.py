"""Puts a refusal's advice into the words of the front that the user is on.

Messages name options as the command line does, since its `check` needs no server.
"""

import re

from flask import request

# What is in quotes is the user's.
_OPTION = r'"[^"]*"|(?<![\w/-])(pass |with |check )?--({})(?![\w-])'
_LABELS = {
    "encoding": "Encoding",
    "form-column": "Form column",
    "id-column": "Id column",
    "message-column": "Message column",
    "sentences-from": "Sentences from",
    "skip-invalid": "Skip invalid records",
    "source-column": "Source column",
    "text-column": "Text column",
    "true-means": "True means",
    "type-column": "Type column",
    "verdict-column": "Verdict column",
    "verdict-key": "Verdict key in CoNLL-U",
}
# On a page, and in a request.
_PHRASES = {
    "pass --gold": ("give the gold trees too", "send the gold trees as the part `gold`"),
    "send them with --gold": ("give them as the gold trees", "send them as the part `gold`"),
    "pass --ignore-subtypes": ("tick “Ignore subtypes”", "pass ignore_subtypes=true"),
    "pass --skip-invalid": ("tick “Skip invalid records”", "pass skip_invalid=true"),
    "pass --true-means parsed or --true-means failed": (
        "set “True means” to parsed or failed",
        "pass true_means=parsed or true_means=failed",
    ),
    "give it with --parsed or --failed": (
        "set “Format” to parsed or failed",
        "pass format=parsed or format=failed",
    ),
}
_VERBS = {"pass ": "fill in ", "with ": "under "}
_ADVICE = re.compile("|".join([*_PHRASES, _OPTION.format("|".join(_LABELS))]))


def reworded(detail: str) -> str:
    if request.headers.get("Parsemine-Front") == "cli":
        return detail
    on_page = request.authorization is None and bool(request.cookies)

    def word(found: re.Match[str]) -> str:
        if found[0] in _PHRASES:
            return _PHRASES[found[0]][not on_page]
        verb, name = found[1] or "", found[2]
        if name is None:
            return found[0]
        if on_page:
            return f"{_VERBS.get(verb, verb)}“{_LABELS[name]}”"
        return f"{verb}`{name.replace('-', '_')}`"

    return _ADVICE.sub(word, detail)
