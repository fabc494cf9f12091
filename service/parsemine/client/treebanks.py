from collections.abc import Iterator
from typing import Any

from parsemine.choices import Decision
from parsemine.client.calls import Calls, Id, Input, fields, id_of, merged
from parsemine.client.transport import Progress
from parsemine.formats.files import gather
from parsemine.schemas.treebanks import (
    Application,
    ApplicationQuery,
    LikelyQuery,
    Reviewed,
    Rule,
    RuleDetail,
    RuleQuery,
    Treebank,
    TreebankOptions,
)


class TreebankCalls(Calls):
    def upload_treebank(
        self,
        *files: Input,
        options: TreebankOptions | None = None,
        progress: Progress | None = None,
    ) -> Treebank:
        """Send a treebank, and queue the induction of its rules. Wait for its `job`."""
        path = f"{self._team()}/treebanks"
        return self._call(
            Treebank, "POST", path, params=fields(options), files=gather(files), progress=progress
        )

    def treebank(self, treebank: Id) -> Treebank:
        """A treebank, with its job and counts."""
        return self._get(Treebank, f"/treebanks/{id_of(treebank)}")

    def treebanks(self) -> Iterator[Treebank]:
        """The team's treebanks, newest first."""
        return self._list(Treebank, f"{self._team()}/treebanks")

    def delete_treebank(self, treebank: Id) -> None:
        """Delete a treebank with its rules and decisions."""
        self._transport.send("DELETE", f"/treebanks/{id_of(treebank)}")

    def rules(self, treebank: Id, query: RuleQuery | None = None, **filters: Any) -> Iterator[Rule]:
        """A treebank's correction rules, best first.

        Keywords are the fields of `RuleQuery`.
        """
        query = merged(RuleQuery, query, filters)
        return self._list(Rule, f"/treebanks/{id_of(treebank)}/rules", query)

    def rule(self, treebank: Id, rank: int) -> RuleDetail:
        """One rule, with the trees that it came from."""
        return self._get(RuleDetail, f"/treebanks/{id_of(treebank)}/rules/{rank}")

    def applications(
        self, treebank: Id, rank: int, query: ApplicationQuery | None = None, **filters: Any
    ) -> Iterator[Application]:
        """The places where a rule applies, each as it is before and after the correction.

        Keywords are the fields of `ApplicationQuery`.
        """
        query = merged(ApplicationQuery, query, filters)
        return self._list(
            Application, f"/treebanks/{id_of(treebank)}/rules/{rank}/applications", query
        )

    def likely_applications(
        self, treebank: Id, query: LikelyQuery | None = None, **filters: Any
    ) -> Iterator[Application]:
        """The likely corrections of all rules, best first.

        Keywords are the fields of `LikelyQuery`.
        """
        query = merged(LikelyQuery, query, filters)
        return self._list(Application, f"/treebanks/{id_of(treebank)}/applications", query)

    def review_best(self, treebank: Id, best: int, decision: Decision) -> Reviewed:
        """Decide on the `best` likeliest applications.

        Accepting or rejecting changes only those that are pending. The decision `pending` resets them all.
        """
        path = f"/treebanks/{id_of(treebank)}/applications/decision"
        return self._call(Reviewed, "PUT", path, json={"decision": decision, "best": best})

    def review_rule(self, treebank: Id, rank: int, decision: Decision) -> Rule:
        """Accept or reject a rule."""
        path = f"/treebanks/{id_of(treebank)}/rules/{rank}/decision"
        return self._call(Rule, "PUT", path, json={"decision": decision})

    def review_application(
        self, treebank: Id, rank: int, number: int, decision: Decision
    ) -> Application:
        """Accept or reject a rule at one place."""
        path = f"/treebanks/{id_of(treebank)}/rules/{rank}/applications/{number}/decision"
        return self._call(Application, "PUT", path, json={"decision": decision})

    def export_treebank(self, treebank: Id, format: str = "text") -> Iterator[bytes]:
        """The treebank with the accepted corrections, as bytes: `text`, `tar` or `diff`."""
        return self._download(f"/treebanks/{id_of(treebank)}/export", format=format)
