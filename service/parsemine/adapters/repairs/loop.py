"""Takes a repair through its rounds, parsing what the service asks for."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Protocol

from parsemine.client import Client, ClientError
from parsemine.schemas.repairs import Answer, Answers, ParseRequest, Repair, Round

_ANSWERS_AT_ONCE = 200


class Adapter(Protocol):
    def parse(self, round: Round, requests: Sequence[ParseRequest]) -> Iterator[Answer]:
        """Answer every request, in any order."""


def run_repair(
    client: Client, repair: Repair, adapter: Adapter, progress: Callable[[str, int, int], None]
) -> Repair:
    while True:
        client.wait_for_job(repair.job)
        repair = client.repair(repair.id)
        if repair.stage == "done":
            return repair
        requests = list(client.parse_requests(repair.id))
        answers = adapter.parse(client.repair_round(repair.id), requests)
        left = {request.id for request in requests}
        while some := list(islice(answers, _ANSWERS_AT_ONCE)):
            client.answer_requests(repair.id, Answers(items=some))
            left -= {answer.id for answer in some}
            progress(repair.stage, len(requests) - len(left), len(requests))
        if left:
            raise ClientError(
                f"the adapter gave no answer to {len(left)} requests, such as {min(left)}"
            )
        repair = client.repair(repair.id)
