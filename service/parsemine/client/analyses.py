from collections.abc import Iterator

from parsemine.client.calls import Calls, Id, fields, id_of
from parsemine.schemas.analyses import Analysis, AnalysisSettings
from parsemine.schemas.evaluations import Evaluation, EvaluationRequest


class AnalysisCalls(Calls):
    def create_analysis(self, run: Id, settings: AnalysisSettings) -> Analysis:
        """Mine a run again with other settings. Wait for its `job`."""
        return self._call(Analysis, "POST", f"{self._run(run)}/analyses", json=fields(settings))

    def analysis(self, analysis: Id) -> Analysis:
        """An analysis, with its summary once it is done."""
        return self._get(Analysis, f"/analyses/{id_of(analysis)}")

    def analyses(self, run: Id) -> Iterator[Analysis]:
        """A run's analyses, newest first."""
        return self._list(Analysis, f"{self._run(run)}/analyses")

    def delete_analysis(self, analysis: Id) -> None:
        """Delete an analysis other than a run's default one."""
        self._transport.send("DELETE", f"/analyses/{id_of(analysis)}")

    def create_evaluation(self, run: Id, request: EvaluationRequest | None = None) -> Evaluation:
        """Measure how well a run's rankings tell failed sentences from parsed ones. Wait for its `job`."""
        return self._call(Evaluation, "POST", f"{self._run(run)}/evaluations", json=fields(request))

    def evaluation(self, evaluation: Id) -> Evaluation:
        """An evaluation, with its results once it is done."""
        return self._get(Evaluation, f"/evaluations/{id_of(evaluation)}")
