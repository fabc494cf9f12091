from collections.abc import Iterator

from parsemine.choices import Decision
from parsemine.client.calls import Calls, Id, Input, fields
from parsemine.client.transport import Progress
from parsemine.formats.files import gather
from parsemine.schemas.treebanks import (
    Application,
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
        path = f"{self._team()}/treebanks"
        return self._call(
            Treebank, "POST", path, params=fields(options), files=gather(files), progress=progress
        )

    def treebank(self, treebank: Id) -> Treebank:
        return self._get(Treebank, f"/treebanks/{treebank}")

    def treebanks(self) -> Iterator[Treebank]:
        return self._list(Treebank, f"{self._team()}/treebanks")

    def delete_treebank(self, treebank: Id) -> None:
        self._transport.send("DELETE", f"/treebanks/{treebank}")

    def rules(self, treebank: Id, query: RuleQuery | None = None) -> Iterator[Rule]:
        return self._list(Rule, f"/treebanks/{treebank}/rules", query)

    def rule(self, treebank: Id, rank: int) -> RuleDetail:
        return self._get(RuleDetail, f"/treebanks/{treebank}/rules/{rank}")

    def applications(self, treebank: Id, rank: int) -> Iterator[Application]:
        return self._list(Application, f"/treebanks/{treebank}/rules/{rank}/applications")

    def review_rule(self, treebank: Id, rank: int, decision: Decision) -> Rule:
        path = f"/treebanks/{treebank}/rules/{rank}/decision"
        return self._call(Rule, "PUT", path, json={"decision": decision})

    def review_application(
        self, treebank: Id, rank: int, number: int, decision: Decision
    ) -> Application:
        path = f"/treebanks/{treebank}/rules/{rank}/applications/{number}/decision"
        return self._call(Application, "PUT", path, json={"decision": decision})

    def export_treebank(self, treebank: Id, format: str = "text") -> Iterator[bytes]:
        """`text`, `tar` or `diff`."""
        return self._download(f"/treebanks/{treebank}/export", format=format)
