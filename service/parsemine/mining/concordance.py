"""A form's sentences, shortest first, each cut around the form."""

from sqlalchemy.orm import Session

from parsemine.corpus.states import require_detail
from parsemine.corpus.tables import RunRow
from parsemine.db.statements import query as sql
from parsemine.mining import analyses, context, suspects
from parsemine.mining.occurrences import explained
from parsemine.schemas.sentences import Sentence
from parsemine.schemas.suspects import Concordance, ConcordanceQuery, FormQuery, Line


def of_form(session: Session, run: RunRow, query: ConcordanceQuery) -> Concordance:
    require_detail(run)
    analysis, after = analyses.finished(session, run, query.analysis), query.after() or 0
    suspect = suspects.detail(session, run, FormQuery(form=query.form, analysis=query.analysis))
    values, shape = context.of_word(run, analysis, query.form)
    values |= {
        **query.model_dump(include={"parsed", "neighbour", "message"}),
        "outcomes": values["successes" if query.parsed else "failures"],
        "offset": -1 if query.side == "before" else 1,
        "after": after,
        "limit": query.limit + 1,
    }
    shape["is_searched"] = suspect.length == 1 and bool(query.every or query.neighbour)
    shape["beside"] = {"word": "units", "tag": "tags"}[query.kind] if query.neighbour else ""
    rows = sql(session, "mining/suspects/concordance", values, **shape)
    page = query.page(rows, lambda _: after + query.limit, lambda row: row)
    found = explained(session, run, analysis, [row["position"] for row in page.items])
    lines = [
        _line(sentence, query.form, row["start"])
        for sentence, row in zip(found, page.items, strict=True)
    ]
    return Concordance(items=lines, next=page.next, total=rows[0]["total"] if rows else 0)


def _line(sentence: Sentence, form: str, start: int | None) -> Line:
    matching = [occurrence for occurrence in sentence.occurrences if occurrence.form == form]
    places = [
        (occurrence.start, occurrence.end)
        for occurrence in matching
        if start in (None, occurrence.start)
    ]
    # A pattern of tags is no occurrence of a parsed sentence, so nothing is marked there.
    start, end = places[0] if places else (0, 0) if start is None else (start, start + 1)
    left, match, right = sentence.around(start, end)
    return Line(**dict(sentence), left=left, match=match, right=right, start=start, end=end)
