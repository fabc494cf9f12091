from collections.abc import Iterator

from parsemine.analyses.schemas import Analysis, AnalysisSettings
from parsemine.calls import Calls, Id, fields


class AnalysisCalls(Calls):
    def create_analysis(self, run: Id, settings: AnalysisSettings) -> Analysis:
        return self._call(Analysis, "POST", f"/runs/{run}/analyses", json=fields(settings))

    def analysis(self, analysis: Id) -> Analysis:
        return self._get(Analysis, f"/analyses/{analysis}")

    def analyses(self, run: Id) -> Iterator[Analysis]:
        return self._list(Analysis, f"/runs/{run}/analyses")

    def delete_analysis(self, analysis: Id) -> None:
        self._transport.send("DELETE", f"/analyses/{analysis}")
