import time
from collections.abc import Iterator

from parsemine.choices import Change
from parsemine.client.calls import Calls, Id
from parsemine.schemas.releases import ChangedForm, ChangedSentence, Comparison, Gate, Thresholds


class ReleaseCalls(Calls):
    def compare(self, run: Id, baseline: Id) -> Comparison:
        body = {"baseline": str(baseline)}
        return self._call(Comparison, "POST", f"/runs/{run}/comparisons", json=body)

    def comparison(self, comparison: Id) -> Comparison:
        return self._get(Comparison, f"/comparisons/{comparison}")

    def comparisons(self, run: Id) -> Iterator[Comparison]:
        return self._list(Comparison, f"/runs/{run}/comparisons")

    def delete_comparison(self, comparison: Id) -> None:
        self._transport.send("DELETE", f"/comparisons/{comparison}")

    def changed_forms(
        self, comparison: Id, change: Change = Change.REGRESSION
    ) -> Iterator[ChangedForm]:
        return self._list(ChangedForm, f"/comparisons/{comparison}/forms", change=change.value)

    def changed_sentences(
        self, comparison: Id, change: Change = Change.REGRESSION, *, form: str | None = None
    ) -> Iterator[ChangedSentence]:
        path = f"/comparisons/{comparison}/sentences"
        return self._list(ChangedSentence, path, change=change.value, form=form)

    def pin(self, run: Id) -> None:
        self._transport.send("PUT", f"/runs/{run}/pin")

    def unpin(self, run: Id) -> None:
        self._transport.send("DELETE", f"/runs/{run}/pin")

    def gate(
        self,
        run: Id,
        thresholds: Thresholds,
        *,
        timeout: float | None = None,
        keep: bool = True,
        early: bool = False,
    ) -> Gate:
        """Wait for the gate's verdict. After `timeout` seconds its status is still `waiting`.

        The verdict is kept on the run, if the token may do that and `keep` is true. With `early`
        it comes as soon as these thresholds allow, while the run may still be mined.
        """
        began = time.monotonic()
        path, more = f"/runs/{run}/gate", _set(early=early) | ({} if keep else {"keep": False})
        while (gate := self._get(Gate, path, thresholds, **more)).status == "waiting":
            waited = time.monotonic() - began
            if timeout is not None and waited > timeout:
                break
            time.sleep(min(0.05 + waited / 50, 1))
        return gate

    def gate_report(
        self, run: Id, thresholds: Thresholds, format: str = "markdown", *, early: bool = False
    ) -> bytes:
        """`markdown` or `junit`."""
        path = f"/runs/{run}/gate/report"
        return b"".join(self._download(path, thresholds, format=format, **_set(early=early)))


def _set(**flags: bool) -> dict[str, bool]:
    """A flag that is off is not sent, so that a service that does not know it answers."""
    return {name: True for name, value in flags.items() if value}
