"""One sentence through the builds: its verdict in each, what explains it, and its last good parse."""

from uuid import UUID

from sqlalchemy.orm import Session

from parsemine.corpus import load, parses
from parsemine.corpus.outcomes import OUTCOMES, PARSED
from parsemine.corpus.tables import RunRow
from parsemine.db.statements import Row, query
from parsemine.mining import search
from parsemine.releases import edits, marked_rules, trends
from parsemine.releases.faults import faults
from parsemine.releases.faults.tables import FaultRow
from parsemine.releases.findings import belonging
from parsemine.releases.tables import ComparisonRow
from parsemine.schemas.histories import SentenceHistory, SentenceInBuild
from parsemine.schemas.sentences import InAnalysis, Sentence
from parsemine.schemas.trends import Release

_BUILDS_BEFORE, _BUILDS_AFTER = 30, 20


def of_sentence(
    session: Session, run: RunRow, position: int, comparison: ComparisonRow | None
) -> SentenceHistory:
    """`comparison` is the run's with its baseline, if the reader may see that."""
    sentence = search.at(session, run, position, InAnalysis())
    builds = _builds_around(session, run, comparison)
    places = _places(session, run, sentence, builds)
    explained = belonging.of_positions(session, run, [position], comparison)
    finding, content = explained.get(position, (None, None))

    parse, parsed_in = None, None
    for build in reversed(builds[: builds.index(run) + 1]):
        place = places.get(build.id)
        if place and place["parse_id"] and (build is run or place["outcome"] == PARSED):
            parse, parsed_in = parses.at(session, build, [place["position"]])[0], _release(build)
            break
    if parse is None and finding and finding.fault:
        values = {"fault": finding.fault, "sentence": places[run.id]["sentence_id"]}
        if kept := query(session, "releases/faults/last_parse", values)[0]["parse_id"]:
            parse = parses.at(session, run, [position], parse_id=kept)[0]
    changed = []
    if finding and content and finding.comparison and comparison:
        (changed,) = edits.behind(run, comparison.baseline, [content])
    elif finding and finding.fault:
        changed = faults.describe(session, session.get_one(FaultRow, finding.fault)).edits
    is_placed = parse and finding and len(parse.tokens) == len(sentence.tokens)
    marked, parent = list[int](), None
    if parse and content:
        marked, parent = marked_rules.of_finding(parse, content, finding if is_placed else None)
    return SentenceHistory(
        sentence=sentence,
        finding=finding,
        builds=[_in_build(build, places.get(build.id)) for build in builds],
        parse=parse,
        parsed_in=parsed_in,
        edits=changed,
        marked_rules=marked,
        marked_parent=parent,
        marked_tokens=list(range(finding.start or 0, finding.end or 0))
        if finding and is_placed
        else [],
    )


def _builds_around(session: Session, run: RunRow, comparison: ComparisonRow | None) -> list[RunRow]:
    """The builds in which to look for the sentence, oldest first.

    The run's baseline is among them even if the baseline is on another corpus, as it is after `mine`.
    """
    ids = [row["run"] for row in trends.releases_around(session, run)]
    at = ids.index(run.id) if run.id in ids else len(ids)
    near = ids[max(at - _BUILDS_BEFORE, 0) : at + _BUILDS_AFTER + 1]
    builds = {run, *filter(None, (session.get(RunRow, run_id) for run_id in near))}
    if comparison and comparison.baseline.parser.team_id == run.parser.team_id:
        builds.add(comparison.baseline)
    return sorted(builds, key=lambda build: (build.is_in_series_with(run), build.place))


def _places(
    session: Session, run: RunRow, sentence: Sentence, builds: list[RunRow]
) -> dict[UUID, Row]:
    """Where the sentence stands in each build that has it.

    A build that gave the sentence other tokens or tags stores it under another id, so there the sentence is
    recognized by its letters.
    """

    def located(runs: list[RunRow], *, by_scan: bool, sentence_id: int = 0) -> list[Row]:
        values = {
            "runs": [listed_run.id for listed_run in runs],
            "position": sentence.position,
            "key": sentence.id,
        }
        return query(
            session,
            "releases/sentence_in_runs",
            values | {"sentence": sentence_id},
            by_scan=by_scan,
        )

    own_id = located([run], by_scan=False)[0]["sentence_id"]
    is_same, by_id, places = (
        {own_id: True},
        {build.id: build for build in builds},
        dict[UUID, Row](),
    )
    for by_scan in False, True:
        missing = [build for build in builds if build.id not in places and not build.pruned_at]
        for row in located(missing, by_scan=by_scan, sentence_id=own_id) if missing else ():
            if row["sentence_id"] not in is_same:
                (other,) = load.records(session, by_id[row["run"]], [row["position"]])
                text = other.text or "".join(other.tokens or ())
                is_same[row["sentence_id"]] = _letters(text) == _letters(sentence.text)
            if is_same[row["sentence_id"]]:
                places[row["run"]] = row
    return places


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold())) or text


def _release(build: RunRow) -> Release:
    return Release(
        run=build.id, corpus=build.corpus, version=build.version, built_at=build.built_at
    )


def _in_build(build: RunRow, place: Row | None) -> SentenceInBuild:
    row = SentenceInBuild(**dict(_release(build)), commit=build.commit)
    if place:
        row.position, row.message = place["position"], place["message"]
        row.verdict, row.overgenerated = OUTCOMES[place["outcome"]]
    return row
