from collections.abc import Iterator

from parsemine.client.calls import Calls
from parsemine.schemas.trends import (
    Badge,
    CrossQuery,
    CrossSuspect,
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
    def trend(self, parser: str, query: TrendQuery | None = None) -> list[TrendPoint]:
        return self._get(Trend, f"{self._parser(parser)}/trend", query, format="json").items

    def form_trend(self, parser: str, query: FormTrendQuery) -> list[FormPoint]:
        return self._get(
            FormTrend, f"{self._parser(parser)}/trend/forms", query, format="json"
        ).items

    def finding_trend(self, parser: str, query: FindingTrendQuery) -> list[FindingPoint]:
        path = f"{self._parser(parser)}/trend/finding"
        return self._get(FindingTrend, path, query, format="json").items

    def movers(self, parser: str, query: MoverQuery | None = None) -> list[Mover]:
        return self._get(Movers, f"{self._parser(parser)}/trend/movers", query, format="json").items

    def across_parsers(self, query: CrossQuery) -> Iterator[CrossSuspect]:
        return self._list(CrossSuspect, "/suspects", query)

    def enable_badge(self, parser: str) -> str:
        """Draw a new key for the parser's coverage badge, and return the image's URL."""
        return self._transport.url + self._call(Badge, "POST", f"{self._parser(parser)}/badge").path

    def disable_badge(self, parser: str) -> None:
        self._transport.send("DELETE", f"{self._parser(parser)}/badge")
