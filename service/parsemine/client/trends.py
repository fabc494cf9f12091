from collections.abc import Iterator
from typing import Any

from parsemine.client.calls import Calls, Id, merged
from parsemine.schemas.histories import Between
from parsemine.schemas.trends import (
    Badge,
    CrossQuery,
    CrossSuspect,
    FaultPoint,
    FaultTrend,
    FaultTrendQuery,
    FindingPoint,
    FindingTrend,
    FindingTrendQuery,
    FormPoint,
    FormTrend,
    FormTrendQuery,
    Mover,
    MoverQuery,
    Movers,
    Trend,
    TrendPoint,
    TrendQuery,
)


class TrendCalls(Calls):
    def trend(
        self, parser: str, query: TrendQuery | None = None, **filters: Any
    ) -> list[TrendPoint]:
        """Coverage, mean suspicion and the number of suspects, by build.

        Keywords are the fields of `TrendQuery`.
        """
        query = merged(TrendQuery, query, filters)
        return self._get(Trend, f"{self._parser(parser)}/trend", query, format="json").items

    def corpora(self, parser: str, query: TrendQuery | None = None, **filters: Any) -> list[str]:
        """A parser's corpora, the most recently built first.

        A trend uses the first corpus unless its query names another.

        Keywords are the fields of `TrendQuery`.
        """
        query = merged(TrendQuery, query, filters)
        return self._get(
            Trend, f"{self._parser(parser)}/trend", query, format="json", last=1
        ).corpora

    def form_trend(
        self, parser: str, query: FormTrendQuery | None = None, **filters: Any
    ) -> list[FormPoint]:
        """Some forms' suspicion, rank and occurrences, by build.

        Keywords are the fields of `FormTrendQuery`.
        """
        query = merged(FormTrendQuery, query, filters)
        return self._get(
            FormTrend, f"{self._parser(parser)}/trend/forms", query, format="json"
        ).items

    def finding_trend(
        self, parser: str, query: FindingTrendQuery | None = None, **filters: Any
    ) -> list[FindingPoint]:
        """For each build, how many sentences a finding explains, how many it broke, and how many parse
        again.

        Keywords are the fields of `FindingTrendQuery`.
        """
        query = merged(FindingTrendQuery, query, filters)
        path = f"{self._parser(parser)}/trend/finding"
        return self._get(FindingTrend, path, query, format="json").items

    def fault_trend(
        self, parser: str, query: FaultTrendQuery | None = None, **filters: Any
    ) -> list[FaultPoint]:
        """How many sentences of each fault fail, by build.

        Keywords are the fields of `FaultTrendQuery`.
        """
        query = merged(FaultTrendQuery, query, filters)
        path = f"{self._parser(parser)}/trend/faults"
        return self._get(FaultTrend, path, query, format="json").items

    def movers(self, parser: str, query: MoverQuery | None = None, **filters: Any) -> list[Mover]:
        """The forms whose blame rose and fell most.

        Keywords are the fields of `MoverQuery`.
        """
        query = merged(MoverQuery, query, filters)
        return self._get(Movers, f"{self._parser(parser)}/trend/movers", query, format="json").items

    def between(
        self,
        parser: str,
        earlier: Id | None = None,
        later: Id | None = None,
        *,
        corpus: str | None = None,
        branch: str | None = None,
    ) -> Between:
        """What broke and what was mended between two releases; by default the last two."""
        first, last = (run and self._run_id(run) for run in (earlier, later))
        path = f"{self._parser(parser)}/trend/between"
        return self._get(Between, path, earlier=first, later=last, corpus=corpus, branch=branch)

    def metrics(self) -> str:
        """The team's gauges, in Prometheus's text format."""
        return b"".join(self._download(f"{self._team()}/metrics")).decode()

    def across_parsers(
        self, query: CrossQuery | None = None, **filters: Any
    ) -> Iterator[CrossSuspect]:
        """The harmonic-mean ranking over the runs of several parsers.

        Keywords are the fields of `CrossQuery`.
        """
        if "run" in filters:
            filters["run"] = list(map(self._run_id, filters["run"]))
        query = merged(CrossQuery, query, filters)
        return self._list(CrossSuspect, "/suspects", query)

    def enable_badge(self, parser: str) -> str:
        """Make a new key for the parser's coverage badge, and return the image's URL."""
        return self._transport.url + self._call(Badge, "POST", f"{self._parser(parser)}/badge").path

    def disable_badge(self, parser: str) -> None:
        """Turn the parser's coverage badge off."""
        self._transport.send("DELETE", f"{self._parser(parser)}/badge")
