import time
from collections.abc import Iterator
from typing import Any

from parsemine.choices import Change
from parsemine.client.calls import Calls, Id, id_of, merged
from parsemine.schemas.parses import ParsePair
from parsemine.schemas.releases import (
    ChangedForm,
    ChangedFormQuery,
    ChangedSentence,
    Comparison,
    Gate,
    Thresholds,
)


class ReleaseCalls(Calls):
    def compare(self, run: Id, baseline: Id) -> Comparison:
        """Compare a run with any other run, or get that comparison if it exists. Wait for its `job`."""
        body = {"baseline": self._run_id(baseline)}
        return self._call(Comparison, "POST", f"{self._run(run)}/comparisons", json=body)

    def comparison(self, comparison: Id) -> Comparison:
        """A comparison, with its summary once it is done."""
        return self._get(Comparison, f"/comparisons/{id_of(comparison)}")

    def comparisons(self, run: Id) -> Iterator[Comparison]:
        """A run's comparisons, newest first."""
        return self._list(Comparison, f"{self._run(run)}/comparisons")

    def delete_comparison(self, comparison: Id) -> None:
        """Delete a comparison other than that of a run with its baseline."""
        self._transport.send("DELETE", f"/comparisons/{id_of(comparison)}")

    def changed_forms(
        self, comparison: Id, change: Change = Change.REGRESSION, **filters: Any
    ) -> Iterator[ChangedForm]:
        """The forms that a build broke or fixed, best first. The keyword `state` filters them."""
        query = merged(ChangedFormQuery, None, {"change": change, **filters})
        return self._list(ChangedForm, f"/comparisons/{id_of(comparison)}/forms", query)

    def changed_sentences(
        self, comparison: Id, change: Change = Change.REGRESSION, *, form: str | None = None
    ) -> Iterator[ChangedSentence]:
        """The sentences with one kind of change. With `form`, only those whose main suspect is that form."""
        path = f"/comparisons/{id_of(comparison)}/sentences"
        return self._list(ChangedSentence, path, change=Change(change).value, form=form)

    def parses(self, comparison: Id, position: int) -> ParsePair:
        """A changed sentence's parse in each of the two builds."""
        return self._get(ParsePair, f"/comparisons/{id_of(comparison)}/sentences/{position}/parses")

    def pin(self, run: Id) -> None:
        """Make a run the baseline of all new runs of its parser and corpus."""
        self._transport.send("PUT", f"{self._run(run)}/pin")

    def unpin(self, run: Id) -> None:
        """Go back to the usual choice of baseline."""
        self._transport.send("DELETE", f"{self._run(run)}/pin")

    def gate(
        self,
        run: Id,
        thresholds: Thresholds,
        *,
        timeout: float | None = None,
        keep: bool = True,
        early: bool = False,
    ) -> Gate:
        """Wait for the gate's verdict. If `timeout` seconds pass first, the result's status is `waiting`.

        The verdict is stored on the run if `keep` is true and the token has the right to store it. With
        `early`, the verdict comes as soon as the thresholds can be checked, even if the run is still being
        mined.
        """
        began = time.monotonic()
        path, more = f"{self._run(run)}/gate", _set(early=early) | ({} if keep else {"keep": False})
        while (gate := self._get(Gate, path, thresholds, **more)).status == "waiting":
            waited = time.monotonic() - began
            if timeout is not None and waited > timeout:
                break
            time.sleep(min(0.05 + waited / 50, 1))
        return gate

    def judge_again(self, run: Id) -> Gate:
        """Judge a run again, and store the new verdict.

        The thresholds are those of the stored verdict, and the annotations count as they are now.
        """
        return self._call(Gate, "POST", f"{self._run(run)}/gate")

    def gate_report(
        self, run: Id, thresholds: Thresholds, format: str = "markdown", *, early: bool = False
    ) -> bytes:
        """The gate's result as the bytes of a file: `markdown`, `junit`, `html`, `github` or `gitlab`."""
        path, more = f"{self._run(run)}/gate/report", _set(early=early) | self._links()
        return b"".join(self._download(path, thresholds, format=format, **more))

    def comparison_report(self, comparison: Id, format: str = "markdown") -> bytes:
        """A comparison as the bytes of a file: `markdown`, or `html` for a page that needs no server."""
        path = f"/comparisons/{id_of(comparison)}/report"
        return b"".join(self._download(path, format=format, **self._links()))

    def _links(self) -> dict[str, bool]:
        return {} if self._has_pages else {"links": False}


def _set(**flags: bool) -> dict[str, bool]:
    """Only the flags that are on. An older service would refuse a flag that it does not know."""
    return {name: True for name, value in flags.items() if value}
