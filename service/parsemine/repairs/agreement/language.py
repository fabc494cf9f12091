"""A language's agreement rules. They are data: another language is another file in languages/."""

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

FOLDER = Path(__file__).with_name("languages")
Pattern = re.Pattern[str]


class _Data(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Test(_Data):
    """Conditions on a word, all of which must hold. In a path, it is also a step to a dependent."""

    upos: Pattern | None = None
    rel: Pattern | None = None
    lemma: Pattern | None = None
    form: Pattern | None = None  # in lower case
    written: Pattern | None = None
    tenses: Pattern | None = None  # found in one of its readings
    known: bool | None = None  # the lexicon has it under its tag
    before: bool | None = None  # it precedes its head
    after: "Test | None" = None  # an earlier sibling passes this
    precedes: "Test | None" = None  # a later sibling passes this
    named: str | None = Field(None, alias="is")
    unless: "Test | None" = Field(None, alias="not")
    any: list["Test"] = []
    has: list[list["Test"]] = []  # paths that lead somewhere
    lacks: list[list["Test"]] = []
    up: bool = False  # step to the head instead
    beside: int = 0  # or to the word that many places further on; -1 is the one before
    first: bool = False  # take only the first dependent that passes, before looking at `tenses`
    or_self: bool = False  # also stay
    else_self: bool = False  # stay if no dependent passes


class AgreementRule(_Data):
    """From each word that passes `anchor`, the two paths lead to words that must agree."""

    name: str
    group: str  # the rules of one group, around one controller, make a sub-group
    headed: bool = True  # whether the controller is the sub-group's head, for criterion d
    anchor: Test = Test()
    controller: list[Test] = []
    values: dict[str, str] = {}  # in place of a controller
    target: list[Test] = []
    features: list[str]
    # How a parser may have gone wrong here: see the worker's doubts.py.
    doubt: Literal["determiner", "modifier", "subject", "always", "never"] | None = None


class TenseRole(_Data):
    when: Test
    tenses: Pattern


class Assumption(_Data, extra="allow"):
    """Its other keys are features and their values."""

    when: Test


class Redirect(_Data):
    when: Test
    to: list[Test]


class Coordination(_Data):
    conjunct: Test
    adds_up: Test  # where this fails, as with "or", the coordination constrains nothing
    number: str
    precedence: dict[str, list[str]]


class WordTests(_Data):
    third_person: Test
    unchangeable: Test
    closed_class: Test


class LexiconCodes(_Data):
    source: str  # where a user gets it
    categories: dict[str, list[str]]  # by UPOS
    morphology: Pattern  # with a group for each feature, `tenses` and `rest`
    unusable: Pattern  # forms that are never generated
    corrections: list[tuple[str, str, str, str]]  # entries that replace the lexicon's
    borrowed: dict[str, str] = {}  # by UPOS: a category whose readings a word has as well
    either_gender: Pattern | None = None  # lemmas of nouns


class Spelling(_Data):
    vowel: Pattern
    before_vowel: dict[str, str]  # by form, or form/UPOS
    contractions: dict[str, str]
    sounds: list[tuple[Pattern, str]]

    def prevocalic(self, form: str, upos: str) -> str | None:
        return self.before_vowel.get(f"{form}/{upos}") or self.before_vowel.get(form)

    def underlying(self, form: str, upos: str) -> list[str]:
        """The forms that become this one before a vowel."""
        plain = (key.partition("/")[0] for key in self.before_vowel)
        return [
            candidate
            for candidate in dict.fromkeys(plain)
            if self.prevocalic(candidate, upos) == form
        ]

    def sound(self, form: str, finite: bool) -> str:
        key = form + "#" * finite
        for pattern, replacement in self.sounds:
            key = pattern.sub(replacement, key)
        return key


class Retag(_Data):
    """Holds where the lexicon has the word under the new tag."""

    when: Test
    upos: str
    rel: str | None = None


class Doubts(_Data):
    noun: Test  # what can be described, or be a subject
    relative: Test
    subject: Test
    oblique: Test  # a noun that cannot be a subject
    verb: Test  # a finite one
    joiner: Test
    inside_phrase: Test  # what can stand between a determiner and its noun
    determiner: Test
    hyphen: Test
    clitic: Test  # a subject that belongs to the verb after it
    object_pronoun: Test  # an article that could be one, as in "Paul le visite"
    before_object: Test
    name: Test  # a noun that may be a name, and then agrees as it likes
    retag: list[Retag]
    nominal: list[str]  # the tags that a modifier which stands apart from its noun may really have


class PlainText(_Data):
    model: str  # spaCy's, by default
    extra: str  # the one that installs it
    abbreviations: Pattern  # whose full stop ends no sentence


class Language(_Data):
    features: dict[str, dict[str, str]]  # each one's values, and their names
    lexicon: LexiconCodes
    tests: dict[str, Test]
    role: list[TenseRole]
    assume: list[Assumption]
    words: WordTests
    redirect: list[Redirect]
    coordination: Coordination
    rule: list[AgreementRule]
    spelling: Spelling
    doubts: Doubts
    plain_text: PlainText


def available() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.toml"))


@cache
def load(code: str) -> Language:
    return Language(**tomllib.loads((FOLDER / f"{code}.toml").read_text(encoding="utf-8")))


def plain(form: str) -> str:
    return form.lower().replace("’", "'")
