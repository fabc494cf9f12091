"""A language's agreement rules. They are data: another language is another file in languages/."""

import re
import tomllib
from functools import cache
from pathlib import Path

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
    before: bool | None = None  # it precedes its head
    after: "Test | None" = None  # an earlier sibling passes this
    named: str | None = Field(None, alias="is")
    unless: "Test | None" = Field(None, alias="not")
    any: list["Test"] = []
    has: list[list["Test"]] = []  # paths that lead somewhere
    lacks: list[list["Test"]] = []
    up: bool = False  # step to the head instead
    first: bool = False  # take only the first dependent that passes, before looking at `tenses`
    or_self: bool = False  # also stay
    else_self: bool = False  # stay if no dependent passes


class Rule(_Data):
    """From each word that passes `anchor`, the two paths lead to words that must agree."""

    name: str
    group: str  # the rules of one group, around one controller, make a sub-group
    headed: bool = True  # whether the controller is the sub-group's head, for criterion d
    anchor: Test = Test()
    controller: list[Test] = []
    values: dict[str, str] = {}  # in place of a controller
    target: list[Test] = []
    features: list[str]


class Role(_Data):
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


class Words(_Data):
    third_person: Test
    unchangeable: Test
    closed_class: Test


class LexiconCodes(_Data):
    categories: dict[str, list[str]]  # by UPOS
    morphology: Pattern  # with a group for each feature, `tenses` and `rest`
    unusable: Pattern  # forms that are never generated
    corrections: list[tuple[str, str, str, str]]  # entries that replace the lexicon's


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
        return [each for each in dict.fromkeys(plain) if self.prevocalic(each, upos) == form]

    def sound(self, form: str, finite: bool) -> str:
        key = form + "#" * finite
        for pattern, replacement in self.sounds:
            key = pattern.sub(replacement, key)
        return key


class Language(_Data):
    features: dict[str, dict[str, str]]  # each one's values, and their names
    lexicon: LexiconCodes
    tests: dict[str, Test]
    role: list[Role]
    assume: list[Assumption]
    words: Words
    redirect: list[Redirect]
    coordination: Coordination
    rule: list[Rule]
    spelling: Spelling


def available() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.toml"))


@cache
def load(code: str) -> Language:
    return Language(**tomllib.loads((FOLDER / f"{code}.toml").read_text(encoding="utf-8")))


def plain(form: str) -> str:
    return form.lower().replace("’", "'")
