"""Verdicts as people write them."""

import re
from collections.abc import Sequence
from unicodedata import normalize

from parsemine.choices import TrueMeans, Verdict
from parsemine.errors import quoted

_WORDS = {
    word: verdict
    for verdict, words in {
        Verdict.PARSED: "parsed ok okay success successful succeeded pass passed accepted covered",
        Verdict.FAILED: "failed fail failure ko nok unparsed notparsed noparse rejected uncovered",
        Verdict.TIMEOUT: "timeout timedout outofmemory oom",
        Verdict.ERROR: "error crash crashed",
        Verdict.SKIPPED: "skipped skip ignored",
    }.items()
    for word in words.split()
}
# Spreadsheets write booleans in the language that they are set to.
_TRUE = {"true", "t", "yes", "y", "vrai", "oui", "wahr", "ja", "waar", "verdadero", "sí", "vero"}
_FALSE = {"false", "f", "no", "n", "faux", "non", "falsch", "nein", "onwaar", "nee", "falso"}
_NUMBER = re.compile(
    r"\+?(?P<digits>[0-9]+(?:[,. '’][0-9]{3})*(?:[.,]0+)?|[0-9](?:[.,][0-9]+)?(?=e))(?:e\+?[0-9]+)?"
)

_WITH_REMARK = re.compile(r"\s*((?:not? |timed? |out of )?[a-z_]+)(?:\s*[:,;(\[]|\s+(?:- )?)")
_LONGEST_LOOKED_AT = 1000  # characters of a verdict with its remark

_FAILURE = "fail|failed|fails|failure|failures|error|errors|err|unparsed|unparsable|mistake|broken"
_SUCCESS = (
    "parsed|parses|parse|parsable|parseable|ok|success|successful|succeeded|pass|passed|covered"
    "|coverage|accepted|readings|analyses|solutions|linkages|trees|derivations"
)
_COUNTS = "parses|readings|analyses|solutions|linkages|trees|derivations"
_NEUTRAL = "status|verdict|result|outcome|label"
_FILLERS = {
    "is",
    "has",
    "was",
    "n",
    "nb",
    "num",
    "number",
    "of",
    "count",
    "not",
    "no",
    "parser",
    "parsing",
}

# What parsers say when they give up for want of time, memory or edges.
LIMIT = re.compile(
    r"\blimit|time[ -]?out|timed out|out of (ram|memory|time)|too much ram|too many", re.I
)
NEEDS_EARLIER = "to send verdicts alone, name an earlier run with --sentences-from"
LEXICAL_GAP = re.compile(
    r"no lexic(on|al) entr|lexical gap|reduction gap|lexemes do not span|not in (the )?(lexicon|dictionary)"
    r"|unknown word|word is unknown",
    re.I,
)
_QUOTED = re.compile(r"`.*|\"[^\"]*\"")


def of_message(message: str | None, otherwise: Verdict) -> Verdict:
    """For a sentence that did not parse. A lexical gap is a failure, and the very kind to mine."""
    if LEXICAL_GAP.search(message or ""):
        return Verdict.FAILED
    return Verdict.TIMEOUT if LIMIT.search(_QUOTED.sub("", message or "")) else otherwise


def _words(header: str) -> list[str]:
    return re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])|\(.*\)|\[.*\]", " ", header).lower())


def true_means(header: str) -> TrueMeans | None:
    """What a header says that 1, true and yes mean; None where it does not say."""
    words = _words(header)
    if any(re.fullmatch(_NEUTRAL + "|code|exit", word) for word in words):
        return None
    negated = bool({"not", "no", "non"} & set(words))
    if any(re.fullmatch(_FAILURE, word) for word in words):
        return TrueMeans.PARSED if negated else TrueMeans.FAILED
    if any(re.fullmatch(_SUCCESS, word) for word in words):
        return TrueMeans.FAILED if negated else TrueMeans.PARSED
    return None


def likeliest(headers: Sequence[str]) -> list[int]:
    """The indexes of the headers that name a verdict best. More than one is a tie."""
    named = [[word for word in _words(header[:100]) if word not in _FILLERS] for header in headers]
    known = f"{_NEUTRAL}|{_SUCCESS}|{_FAILURE}"
    possible = [
        (index, words)
        for index, words in enumerate(named)
        if words and all(re.fullmatch(known, word) for word in words)
    ]
    for kind in ("status|verdict", _SUCCESS, _NEUTRAL, _FAILURE):
        if best := [index for index, words in possible if re.fullmatch(kind, words[-1])]:
            return best
    return []


def word_verdict(value: str) -> Verdict | None:
    """The verdict of a word that means the same under any header. A remark may follow, as in `OK (2)`."""
    value = normalize("NFKC", value[:_LONGEST_LOOKED_AT]).lower()
    if (verdict := _whole_word(value)) or not (found := _WITH_REMARK.match(value)):
        return verdict
    verdict, remarked = _whole_word(found[1]), _whole_word(value[found.end() :].strip("()[] "))
    if verdict and remarked and (verdict is Verdict.PARSED) != (remarked is Verdict.PARSED):
        return None
    return (remarked or verdict) if verdict is Verdict.FAILED else verdict  # as in `FAIL (timeout)`


def _whole_word(value: str) -> Verdict | None:
    return _WORDS.get(re.sub(r"[\s_.-]", "", value))


def truth(value: str) -> bool | None:
    """A remark in brackets may follow."""
    value = re.sub(
        r"(?<=\w) ?[(\[].*[)\]]$", "", normalize("NFKC", value[:_LONGEST_LOOKED_AT]).strip().lower()
    )
    if value in _TRUE or value in _FALSE:
        return value in _TRUE
    if number := _NUMBER.fullmatch(value):
        return any(digit in number["digits"] for digit in "123456789")
    return None


def is_verdict(value: str) -> bool:
    return word_verdict(value) is not None or truth(value) is not None


class Ambiguous(ValueError):
    """True or false, with nothing to say which of them is success."""


def read_verdict(value: str, header: str, meaning: TrueMeans | None) -> Verdict:
    """Raises ValueError, with the cause, for a value that is no verdict."""
    if verdict := word_verdict(value):
        return verdict
    meaning = meaning or true_means(header)
    if re.fullmatch(r"-\d+", value) and re.search(_COUNTS, header.lower()):
        return Verdict.ERROR  # as in a profile
    is_true = truth(value)
    if is_true is None:
        raise ValueError(
            f"verdict {quoted(value)} is not one of parsed, failed, timeout, error, skipped,"
            " true, false or a count"
        )
    if meaning is None:
        raise Ambiguous(
            f"nothing says whether {quoted(value)} under {quoted(header)} means parsed or failed;"
            " pass --true-means parsed or --true-means failed"
        )
    return Verdict.PARSED if is_true == (meaning is TrueMeans.PARSED) else Verdict.FAILED
