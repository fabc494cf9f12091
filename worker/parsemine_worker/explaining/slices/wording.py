"""Describes slices and outcomes in plain words. Relations and tags that are not UD's keep their names."""

from collections.abc import Mapping

from parsemine_worker.explaining.names import Names
from parsemine_worker.explaining.slices.words import WordOutcome, relabelling

Spelled = Mapping[str, list[str]]  # a slice, with its values as texts

# The names are in the singular. Adding an "s" must make the plural.
_RELATIONS = {
    "acl": "adnominal clause",
    "acl:relcl": "relative clause",
    "advcl": "adverbial clause",
    "advmod": "adverbial modifier",
    "amod": "adjectival modifier",
    "appos": "apposition",
    "aux": "auxiliary verb",
    "aux:pass": "passive auxiliary verb",
    "case": "case marker",
    "cc": "coordinator",
    "ccomp": "complement clause",
    "compound": "compound modifier",
    "conj": "conjunct",
    "cop": "copula",
    "csubj": "clausal subject",
    "det": "determiner",
    "expl": "expletive",
    "iobj": "indirect object",
    "mark": "clause marker",
    "nmod": "nominal modifier",
    "nmod:poss": "possessor",
    "nsubj": "subject",
    "nsubj:pass": "passive subject",
    "nummod": "numeric modifier",
    "obj": "object",
    "obl": "oblique",
    "root": "root",
    "xcomp": "open complement",
}
_TAGS = {
    "ADJ": "adjective",
    "ADP": "adposition",
    "ADV": "adverb",
    "AUX": "auxiliary verb",
    "CCONJ": "conjunction",
    "DET": "determiner",
    "INTJ": "interjection",
    "NOUN": "noun",
    "NUM": "numeral",
    "PART": "particle",
    "PRON": "pronoun",
    "PROPN": "name",
    "PUNCT": "punctuation mark",
    "SCONJ": "subordinator",
    "SYM": "symbol",
    "VERB": "verb",
}
# These read well before a tag, as in "object pronouns".
_ROLES = ("subject", "object", "possessor", "oblique", "conjunct", "expletive", "root")
_CONTEXTS = {
    "side": "{} their head",
    "head_tag": "under {}",
    "head_relation": "under {}",
    "head_lemma": "under {}",
    "previous_relation": "after {}",
    "next_relation": "before {}",
}
_MOVES = {
    WordOutcome.SPLIT: "are split otherwise",
    WordOutcome.GRANDPARENT: "attach to their head's head",
    WordOutcome.SIBLING: "attach to a sibling",
    WordOutcome.DEPENDENT: "attach to their own dependent",
    WordOutcome.OUTSIDE: "attach to no word of their gold sentence",
    WordOutcome.ELSEWHERE: "attach to another word",
}


def of_slice(spelled: Spelled) -> str:
    """Describes the slice's words in the plural, such as "object pronouns (obj)"."""

    def either(feature: str) -> str:
        values = spelled[feature]
        if feature.endswith(("lemma", "form")):
            values = [f"“{value}”" for value in values]
        elif feature.endswith("tag"):
            values = [f"{_TAGS[tag]}s" if tag in _TAGS else f"{tag} words" for tag in values]
        elif feature in ("previous_relation", "next_relation"):
            values = [f"the {value}" if value in ("start", "end") else value for value in values]
        return " or ".join(values)

    if not spelled:
        return "words of every kind"
    given = [name for name in ("relation", "universal_relation") if name in spelled]
    relation = either(given[0]) if given else ""
    role = _RELATIONS.get(relation)
    if word := next((either(name) for name in ("lemma", "form") if name in spelled), None):
        noun = f"{either('tag') if 'tag' in spelled else 'words'} {word}"
        subject = f"the {noun} as {relation}" if relation else f"the {noun}"
    elif "tag" not in spelled:
        subject = f"{role}s ({relation})" if role else f"{relation} words".lstrip()
    elif role and role.endswith(_ROLES):
        subject = f"{role} {either('tag')} ({relation})"
    else:
        subject = f"{either('tag')} as {relation}" if relation else either("tag")
    contexts = (
        phrase.format(either(name)) for name, phrase in _CONTEXTS.items() if name in spelled
    )
    return " ".join([subject, *contexts])


def of_outcome(names: Names, outcome: int) -> str:
    if outcome < WordOutcome.RELABELLED:
        return _MOVES[WordOutcome(outcome)]
    relation, is_moved = relabelling(outcome)
    return f"get {names.texts[relation]}{' and another head' * is_moved}"
