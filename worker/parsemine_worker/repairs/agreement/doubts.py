"""Doubts a parser's tree: a disagreement is let pass where another likely attachment or tag agrees."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, takewhile

from parsemine.formats.trees.conllu import DEPREL, UPOS
from parsemine.repairs.agreement.language import Test
from parsemine_worker.repairs.agreement.groups import AgreementLink, Chain, Key
from parsemine_worker.repairs.agreement.morphology import Values
from parsemine_worker.repairs.agreement.tree import AgreementTree, TreeWord

_REACH = 40  # words, within which a rival is looked for


def retagged(tree: AgreementTree, rows: Sequence[Sequence[str]]) -> list[list[str]]:
    """An error can mislead the tagger, which then hides it. The lexicon knows better."""
    mended = [list(row) for row in rows]
    for word, row in zip(tree.words, mended, strict=True):
        for retag in tree.language.doubts.retag:
            if tree.passes(word, retag.when) and tree.morphology.analyse(word.form, retag.upos):
                row[UPOS], row[DEPREL] = retag.upos, retag.rel or word.rel
                break
    return mended


def doubted(
    tree: AgreementTree, chains: list[Chain], other_tags: Mapping[int, list[str]]
) -> set[Key]:
    doubter = _Doubter(tree, other_tags)
    links = {link.key: link for chain in chains if not chain.values for link in chain.links}
    return {key for key, link in links.items() if doubter.doubts(link)}


def _agree(one: Values, other: Values, link: AgreementLink) -> bool:
    return all(one[feature] & other[feature] for feature in link.rule.features)


class _Doubter:
    def __init__(self, tree: AgreementTree, other_tags: Mapping[int, list[str]]) -> None:
        self._tree, self._tests, self._other_tags = tree, tree.language.doubts, other_tags

    def _is(self, word: TreeWord, test: Test) -> bool:
        return self._tree.passes(word, test)

    def _before(self, word: TreeWord) -> list[TreeWord]:
        """The nearest first."""
        return self._tree.words[max(word.number - 1 - _REACH, 0) : word.number - 1][::-1]

    def _between(self, one: TreeWord, other: TreeWord) -> list[TreeWord]:
        low, high = sorted((one.number, other.number))
        return self._tree.words[low : min(high - 1, low + 2 * _REACH)]

    def _are_near(self, one: TreeWord, other: TreeWord) -> bool:
        return all(self._is(word, self._tests.inside_phrase) for word in self._between(one, other))

    def _values(self, noun: TreeWord) -> Values:
        """As its nearest determiner narrows them. A name alone can be anything."""
        near = [word for word in self._before(noun)[:4] if word.head is noun]
        article = next((word for word in near if self._is(word, self._tests.determiner)), None)
        if not article or not noun.number:
            return noun.values
        return {
            name: values & article.values[name] or values for name, values in noun.values.items()
        }

    def doubts(self, link: AgreementLink) -> bool:
        kind = link.rule.doubt
        values = link.controller.values if kind == "determiner" else self._values(link.controller)
        if kind == "never" or _agree(values, link.target.values, link):
            return False
        if kind == "always" or self._is_mistagged(link):
            return True
        if kind == "determiner":
            if self._is(link.controller, self._tests.name) or self._may_be_verb(link):
                return True
            is_near = self._are_near(link.target, link.controller)
            return not is_near or link.target.number > link.controller.number
        rivals = {"modifier": self._described, "subject": self._subjects}.get(kind or "")
        return bool(
            rivals and any(_agree(rival, link.target.values, link) for rival in rivals(link))
        )

    def _is_mistagged(self, link: AgreementLink) -> bool:
        """Whether one of the two is half of a compound, or has another likely tag that ends the conflict."""
        words, analyse = self._tree.words, self._tree.morphology.analyse
        for word, other in link.words, link.words[::-1]:
            beside = words[max(word.number - 2, 0) : word.number + 1] if word.number else []
            if any(self._is(neighbour, self._tests.hyphen) for neighbour in beside):
                return True
            tags = self._other_tags.get(word.number, [])
            if word is link.target and link.rule.doubt == "modifier":
                is_apart = not self._are_near(word, other)
                tags = [*tags, *self._tests.nominal * (is_apart and word.upos == "ADJ")]
            for tag in tags:
                readings = analyse(word.form, tag)
                if tag not in self._tree.language.lexicon.categories:
                    if tag == "PROPN" and not word.written[0].isupper():
                        continue
                    return True
                is_other_role = tag in self._tests.nominal and word is link.target
                if any(is_other_role or _agree(r.values, other.values, link) for r in readings):
                    return True
        return False

    def _may_be_verb(self, link: AgreementLink) -> bool:
        previous = self._before(link.target)[:1]
        return (
            self._is(link.target, self._tests.object_pronoun)
            and link.controller.number == link.target.number + 1
            and any(self._is(word, self._tests.before_object) for word in previous)
            and bool(self._tree.morphology.analyse(link.controller.form, "VERB"))
        )

    def _together(self, words: list[TreeWord], noun: TreeWord) -> Iterator[Values]:
        """A coordination that the parser may have missed."""
        if any(self._is(word, self._tests.joiner) for word in words):
            plural = self._tree.fixed({"number": self._tree.language.coordination.number})
            yield {**plural, "person": plural["person"] | noun.values["person"]}

    def _frontier(self, word: TreeWord) -> Iterator[TreeWord]:
        """The words that it could hang from without crossing an arc, the nearest first."""
        at = next(
            (earlier for earlier in self._before(word) if not self._leans_on(earlier, word)), None
        )
        for _ in range(_REACH):
            if at is None:
                return
            if at.number < word.number:
                yield at
            at = at.head

    def _leans_on(self, word: TreeWord, head: TreeWord) -> bool:
        return (
            word.upos == "PUNCT" or word.head is head or bool(word.head and word.head.head is head)
        )

    def _described(self, link: AgreementLink) -> Iterator[Values]:
        """What else a word could describe: a noun whose phrase ends before it, or the clause's subject."""
        word, noun, tests = link.target, link.controller, self._tests
        between, is_near = self._between(word, noun), self._are_near(word, noun)
        if word.number < noun.number:
            yield from [self._tree.open] * (not is_near)
            return
        start = word.head if word.head and word.head.number > word.number else word
        frontier = list(self._frontier(start))
        has_article = any(
            self._is(dependent, tests.determiner) for dependent in noun.dependents[:3]
        )
        if not (is_near and has_article and word.upos == "ADJ"):
            yield from (self._values(other) for other in frontier if self._is(other, tests.noun))
        if any(other.form == "," for other in between):
            for verb in frontier:
                yield from map(self._values, islice(self._tree.follow(verb, [tests.subject]), 5))
        stretch = takewhile(lambda other: not self._is(other, tests.verb), self._before(start)[:12])
        yield from self._together(list(stretch), noun)

    def _subjects(self, link: AgreementLink) -> Iterator[Values]:
        """What else could be the subject, or the antecedent of a relative pronoun."""
        tests, subject, verb = self._tests, link.origin, link.anchor
        is_relative = self._is(subject, tests.relative)
        is_close = all(word.upos in ("PRON", "ADV", "AUX") for word in self._between(subject, verb))
        if self._is(subject, tests.clitic) and is_close:
            return
        is_plain = not any(
            word.upos in ("ADP", "PUNCT", "SCONJ") for word in self._between(subject, verb)
        )
        if link.controller is not subject and not is_relative and is_plain and subject.rel != "obj":
            return  # a coordination that nothing interrupts
        stretch: list[TreeWord] = []
        for word in self._before(subject if is_relative else verb):
            belongs_to_verb = word.head is verb or word is link.target
            if (
                not belongs_to_verb
                and self._is(word, tests.verb)
                and (is_relative or word.number < subject.number)
            ):
                break
            stretch.append(word)
        for word in stretch:
            if self._is(word, tests.noun) and (is_relative or not self._is(word, tests.oblique)):
                yield self._values(word)
        for rival in islice(self._tree.follow(verb, [tests.subject]), 5):
            if rival is not subject and self._is(subject, tests.subject):
                yield self._values(rival)
        if subject.number > verb.number and not is_relative:
            stretch += self._tree.words[subject.number : subject.number + _REACH // 4]
        reach = subject.number - (_REACH if is_relative else 3)
        yield from self._together([word for word in stretch if word.number >= reach], subject)
        if link.controller is not subject and not is_relative:
            yield self._values(subject)  # the coordination may be the parser's own
        if self._is(verb, tests.noun):
            yield self._values(verb)  # a title or a sum: "Trois minutes est un roman"
        if (
            any(
                self._is(word, tests.verb) and word.head is not verb
                for word in self._between(subject, verb)
            )
            and not is_relative
        ):
            yield self._tree.open  # the subject may be that other verb's
