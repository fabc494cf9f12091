from collections.abc import Iterator

from parsemine.client.calls import Calls, Id, fields
from parsemine.schemas.sentences import Sentence, SentenceQuery
from parsemine.schemas.sharing import Mailed, MailRequest, ShareQuery
from parsemine.schemas.suspects import (
    Context,
    RankingQuery,
    Suspect,
    SuspectDetail,
    SuspectFilter,
    SuspectQuery,
)


class SuspectCalls(Calls):
    def suspects(self, run: Id, query: SuspectQuery | None = None) -> Iterator[Suspect]:
        return self._list(Suspect, f"/runs/{run}/suspects", query)

    def export_suspects(
        self, run: Id, format: str, query: SuspectFilter | None = None, *, top: int = 0
    ) -> Iterator[bytes]:
        """A ranking as the bytes of a file: `csv`, `jsonl` or `dekok`."""
        return self._download(f"/runs/{run}/suspects/export", query, format=format, top=top)

    def share(self, run: Id, query: ShareQuery | None = None) -> bytes:
        """A suspect or the best few, as a self-contained HTML file or an e-mail draft."""
        return b"".join(self._download(f"/runs/{run}/share", query))

    def mail(self, run: Id, request: MailRequest) -> Mailed:
        return self._call(Mailed, "POST", f"/runs/{run}/mail", json=fields(request))

    def suspect(self, run: Id, form: str, query: RankingQuery | None = None) -> SuspectDetail:
        return self._get(SuspectDetail, f"/runs/{run}/suspect", query, form=form)

    def suspect_sentences(
        self, run: Id, form: str, *, analysis: Id | None = None, parsed: bool = False
    ) -> Iterator[Sentence]:
        path = f"/runs/{run}/suspect/sentences"
        return self._list(Sentence, path, form=form, analysis=analysis, parsed=parsed, limit=50)

    def suspect_context(self, run: Id, form: str, *, analysis: Id | None = None) -> Context:
        return self._get(Context, f"/runs/{run}/suspect/context", form=form, analysis=analysis)

    def sentences(self, run: Id, query: SentenceQuery | None = None) -> Iterator[Sentence]:
        return self._list(Sentence, f"/runs/{run}/sentences", query)

    def sentence(self, run: Id, position: int, *, analysis: Id | None = None) -> Sentence:
        return self._get(Sentence, f"/runs/{run}/sentences/{position}", analysis=analysis)
