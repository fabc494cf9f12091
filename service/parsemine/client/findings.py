from collections.abc import Iterator
from typing import Any

from parsemine.choices import Change
from parsemine.client.calls import Calls, Id, fields, id_of, is_name, merged
from parsemine.client.errors import ClientError
from parsemine.schemas.findings import (
    ExportedFinding,
    FindingQuery,
    Findings,
    MarkedSentence,
)
from parsemine.schemas.jobs import Job
from parsemine.schemas.releases import Comparison
from parsemine.schemas.runs import Run
from parsemine.schemas.trials import MendedPlace, MendedPlaces, Trials


class FindingCalls(Calls):
    """The methods for findings. Their `subject` is a run or a comparison.

    Without a `change`, the findings explain a run's failures. With a `change`, they explain that kind of
    change in a comparison. You may then pass a run's name or a `Run` in place of the comparison with its
    baseline, but a bare id must be that of a comparison.
    """

    def findings(
        self,
        subject: Id,
        change: Change | None = None,
        query: FindingQuery | None = None,
        **filters: Any,
    ) -> Findings:
        """The findings, largest first, with their totals. A `query` selects one page of them.

        Keywords are the fields of `FindingQuery`.
        """
        query = merged(FindingQuery, query or FindingQuery(limit=1000), filters)
        path, more = self._where(subject, change)
        return self._get(Findings, path, query, **more)

    def finding_sentences(
        self, subject: Id, change: Change | None = None, *, key: str | None = None
    ) -> Iterator[MarkedSentence]:
        """A finding's sentences, shortest first. With no `key`, the failures that have no finding."""
        path, more = self._where(subject, change)
        return self._list(MarkedSentence, f"{path}/sentences", key=key, **more)

    def export_findings(
        self,
        subject: Id,
        change: Change | None = None,
        format: str = "jsonl",
        *,
        confirmed: bool | None = None,
    ) -> Iterator[bytes]:
        """The findings with their sentences' ids, as the bytes of a file: `jsonl` or `csv`."""
        path, more = self._where(subject, change)
        return self._download(f"{path}/export", format=format, confirmed=confirmed, **more)

    def findings_with_ids(
        self, subject: Id, change: Change | None = None, *, confirmed: bool | None = None
    ) -> list[ExportedFinding]:
        """All findings, each with the ids of the sentences that it explains."""
        lines = b"".join(self.export_findings(subject, change, confirmed=confirmed)).splitlines()
        return list(map(ExportedFinding.model_validate_json, lines))

    def request_findings(self, subject: Id, change: Change | None = None) -> Job:
        """Work out the findings of a run or comparison that was stored without them. Wait for the job."""
        return self._call(Job, "POST", self._where(subject, change)[0])

    def save_places(self, run: Id, places: list[MendedPlace]) -> Job:
        """Store the places at which an edit makes a run's failed sentences parse.

        Wait for the returned job, which works out the run's findings again.
        """
        return self._call(
            Job, "PUT", f"{self._run(run)}/places", json=fields(MendedPlaces(places=places))
        )

    def save_trials(self, run: Id, trials: Trials) -> None:
        """Store trials: whether the sentences of a run's findings and suspects parsed after small edits."""
        self._transport.send(
            "POST", f"{self._run(run)}/trials", json=trials.model_dump(mode="json")
        )

    def _where(self, subject: Id, change: Change | None) -> tuple[str, dict[str, Any]]:
        if change is None and not isinstance(subject, Comparison):
            return f"{self._run(subject)}/findings", {}
        if isinstance(subject, Run) or is_name(subject):
            run = self._fetch_run(subject)
            if not (run.baseline and run.baseline.comparison):
                raise ClientError(
                    f"run {run.id} has no baseline, so it has no findings of a change"
                )
            subject = run.baseline.comparison
        return f"/comparisons/{id_of(subject)}/findings", {
            "change": Change(change or Change.REGRESSION).value
        }
