from collections.abc import Iterator
from typing import Any

from parsemine.client.calls import Calls, Id, fields, id_of, merged
from parsemine.schemas import Page
from parsemine.schemas.findings import SuspectFinding
from parsemine.schemas.sentences import Sentence, SentenceCounts, SentenceFilter, SentenceQuery
from parsemine.schemas.sharing import Mailed, MailRequest, ShareQuery
from parsemine.schemas.suspects import (
    ConcordanceQuery,
    Context,
    Line,
    RankingQuery,
    Suspect,
    SuspectDetail,
    SuspectFilter,
    SuspectQuery,
)


class SuspectCalls(Calls):
    def suspects(
        self, run: Id, query: SuspectQuery | None = None, **filters: Any
    ) -> Iterator[Suspect]:
        """A run's relevant suspects, best first.

        Keywords are the fields of `SuspectQuery`.
        """
        query = merged(SuspectQuery, query, filters)
        return self._list(Suspect, f"{self._run(run)}/suspects", query)

    def export_suspects(
        self,
        run: Id,
        format: str,
        query: SuspectFilter | None = None,
        *,
        top: int = 0,
        **filters: Any,
    ) -> Iterator[bytes]:
        """A ranking as the bytes of a file: `csv`, `jsonl` or `dekok`.

        Keywords are the fields of `SuspectFilter`.
        """
        query = merged(SuspectFilter, query, filters)
        return self._download(f"{self._run(run)}/suspects/export", query, format=format, top=top)

    def share(self, run: Id, query: ShareQuery | None = None, **filters: Any) -> bytes:
        """A suspect or the best few, as a self-contained HTML file or an e-mail draft.

        Keywords are the fields of `ShareQuery`.
        """
        query = merged(ShareQuery, query, filters)
        return b"".join(self._download(f"{self._run(run)}/share", query))

    def mail(self, run: Id, request: MailRequest) -> Mailed:
        """Send a suspect, or the best few, through the service's mail server."""
        return self._call(Mailed, "POST", f"{self._run(run)}/mail", json=fields(request))

    def suspect(
        self, run: Id, form: str, query: RankingQuery | None = None, **filters: Any
    ) -> SuspectDetail:
        """One form, whether or not it is a relevant suspect, with its suspicion after each iteration.

        Keywords are the fields of `RankingQuery`.
        """
        query = merged(RankingQuery, query, filters)
        return self._get(SuspectDetail, f"{self._run(run)}/suspect", query, form=form)

    def suspect_sentences(
        self, run: Id, form: str, *, analysis: Id | None = None, parsed: bool = False
    ) -> Iterator[Sentence]:
        """The sentences that have this form as their main suspect, most suspicious first.

        With `parsed`, a few parsed sentences that contain the form instead.
        """
        path = f"{self._run(run)}/suspect/sentences"
        return self._list(
            Sentence,
            path,
            form=form,
            analysis=analysis and id_of(analysis),
            parsed=parsed,
            limit=50,
        )

    def suspect_context(self, run: Id, form: str, *, analysis: Id | None = None) -> Context:
        """The context of a word's failures.

        It has the neighbours beside which the word fails most and least, the forms that nearly always occur
        with the word, and the parser's messages.
        """
        return self._get(
            Context,
            f"{self._run(run)}/suspect/context",
            form=form,
            analysis=analysis and id_of(analysis),
        )

    def suspect_findings(
        self, run: Id, form: str, *, analysis: Id | None = None
    ) -> Iterator[SuspectFinding]:
        """The findings that a form's failures belong to."""
        path = f"{self._run(run)}/suspect/findings"
        return iter(
            self._get(
                Page[SuspectFinding], path, form=form, analysis=analysis and id_of(analysis)
            ).items
        )

    def concordance(self, run: Id, form: str, **filters: Any) -> Iterator[Line]:
        """A form's sentences, shortest first, each split into the form and the text on either side.

        Keywords are the fields of `ConcordanceQuery`.
        """
        query = ConcordanceQuery(**{"limit": 50, **filters}, form=form)
        return self._list(Line, f"{self._run(run)}/suspect/concordance", query)

    def count_sentences(
        self, run: Id, query: SentenceFilter | None = None, **filters: Any
    ) -> SentenceCounts:
        """How many sentences a search finds, by verdict, and the share that fail.

        Keywords are the fields of `SentenceFilter`.
        """
        query = merged(SentenceFilter, query, filters)
        return self._get(SentenceCounts, f"{self._run(run)}/sentences/counts", query)

    def sentences(
        self, run: Id, query: SentenceQuery | None = None, **filters: Any
    ) -> Iterator[Sentence]:
        """List or search a run's sentences.

        Keywords are the fields of `SentenceQuery`.
        """
        query = merged(SentenceQuery, query, filters)
        return self._list(Sentence, f"{self._run(run)}/sentences", query)

    def sentence(self, run: Id, position: int, *, analysis: Id | None = None) -> Sentence:
        """The sentence at a position, from 1, with the suspicion of each occurrence."""
        return self._get(
            Sentence,
            f"{self._run(run)}/sentences/{position}",
            analysis=analysis and id_of(analysis),
        )
