"""What a page draws beside a sentence: its parse, its arcs against gold, or its parses in two builds."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from parsemine.choices import Change
from parsemine.corpus import parses
from parsemine.corpus.tables import RunRow
from parsemine.db.memo import Memo
from parsemine.errors import short
from parsemine.formats.trees import outlines
from parsemine.formats.trees.outlines import OutlineLine
from parsemine.releases import comparisons, marked_rules
from parsemine.releases.findings import belonging
from parsemine.releases.findings.subjects import Subject
from parsemine.schemas.findings import Content, MarkedSentence
from parsemine.schemas.formats import Counts
from parsemine.schemas.histories import SentenceHistory
from parsemine.schemas.releases import ComparisonSummary
from parsemine.schemas.sentences import Sentence
from parsemine.server.context import session
from parsemine.server.web import parse_drawings, tree_drawings

_SAMPLED = 200  # sentences
# Constituents fail to nest only where the parser's tokens are not the sentence's.
_NESTING_SHARE = 0.8
_WIDEST_IN_REPORT = 900  # pixels
_runs_with_links = Memo[None, bool](10_000)


@dataclass(frozen=True)
class View:
    arcs: tree_drawings.ArcDrawing | None = None
    outlines: Sequence[tuple[OutlineLine | None, OutlineLine | None]] = ()
    parse: tree_drawings.ArcDrawing | None = None
    caption: str = ""  # of the parse


def of_history(run: RunRow, history: SentenceHistory) -> View:
    if (parse := history.parse) is None:
        return View()
    if parse.words:
        return View(tree_drawings.against_gold(parse.words, None, is_whole=True))
    focus = _focus(history.sentence, history.finding.start if history.finding else None)
    source = session().get(RunRow, history.parsed_in.run) if history.parsed_in else None
    return View(
        parse=parse_drawings.drawn(
            parse,
            history.marked_rules,
            history.marked_tokens,
            focus,
            as_links=_has_links(source or run),
        )
    )


def _has_links(run: RunRow) -> bool:
    """Whether its rules are links between words. One sentence's links may nest, but most sentences' cross."""

    def read(_: list[None]) -> dict[None, bool]:
        count = Counts(**run.counts).sentences
        sample = parses.at(session(), run, range(1, count + 1, count // _SAMPLED + 1))
        nesting = [parse_drawings.nests(parse) for parse in sample if len(parse.rules) > 1]
        return {None: sum(nesting) < _NESTING_SHARE * len(nesting)}

    return not run.pruned_at and _runs_with_links.get(run.id, [None], read)[None]


def _focus(sentence: Sentence, start: int | None) -> int | None:
    """A tree of code is too wide to show whole."""
    return (
        next(at for at in (start, sentence.error_at, 0) if at is not None)
        if sentence.is_code
        else None
    )


def with_parses(
    subject: Subject, finding: Content | None, sentences: Sequence[MarkedSentence]
) -> list[View]:
    """As `of_sentences`; but where that draws nothing, the parse that the change took or gave."""
    comparison, positions = subject.comparison, [sentence.position for sentence in sentences]
    if (
        not (comparison and sentences)
        or subject.run.has_gold
        or subject.change is Change.CHANGED_ANALYSIS
    ):
        return of_sentences(subject, sentences)
    places = belonging.of_positions(session(), subject.run, positions, comparison, subject.change)
    source = comparison.baseline if subject.change is Change.REGRESSION else comparison.run
    build = "the baseline" if source is comparison.baseline else "this build"
    caption, views = f"Its parse in {build}, {short(source.version)}", []
    for sentence, pair in zip(
        sentences, comparisons.parses(session(), comparison, positions), strict=True
    ):
        parse = pair.baseline if subject.change is Change.REGRESSION else pair.run
        if parse is None:
            views.append(View())
            continue
        start = sentence.start or 0
        starts_alike = sentence.is_code and parse.tokens[:start] == sentence.tokens[:start]
        is_placed = sentence.position in places and (
            starts_alike or len(parse.tokens) == len(sentence.tokens)
        )
        place = places[sentence.position][0] if is_placed else None
        rules = marked_rules.of_finding(parse, finding, place)[0] if finding else []
        tokens = range(place.start or 0, place.end or 0) if place else ()
        draw = partial(parse_drawings.drawn, parse, rules, tokens, as_links=_has_links(source))
        drawing, part = draw(_focus(sentence, sentence.start)), ""
        # A report has no script that could scroll to the mark, so it shows the part that has the mark.
        if rules and (drawing is None or drawing.width > _WIDEST_IN_REPORT):
            marked = parse.rules[rules[0]]
            drawing, part = (
                draw(min((marked.start or 0) + 1, (marked.end or 1) - 1)),
                ", around the marked rule",
            )
        views.append(View(parse=drawing, caption=f"{caption}{part}:"))
    return views


def of_sentences(subject: Subject, sentences: Sequence[Sentence]) -> list[View]:
    """One for each sentence."""
    comparison = subject.comparison
    if comparison is None or subject.change is not Change.CHANGED_ANALYSIS:
        return against_gold(subject.run, sentences)
    renamed = ComparisonSummary.model_validate(comparison.summary).renamed
    pairs = comparisons.parses(session(), comparison, [sentence.position for sentence in sentences])
    return [
        View(
            outlines=outlines.side_by_side(pair.baseline, pair.run, renamed)
            if pair.baseline
            else ()
        )
        for pair in pairs
    ]


def against_gold(run: RunRow, sentences: Sequence[Sentence]) -> list[View]:
    if not run.has_gold or not sentences:
        return [View()] * len(sentences)
    stored = parses.at(session(), run, [sentence.position for sentence in sentences])
    return [
        View(
            tree_drawings.against_gold(
                parse.words, sentence.start if isinstance(sentence, MarkedSentence) else None
            )
        )
        for sentence, parse in zip(sentences, stored, strict=True)
    ]
