"""The stated limits: what is within one is taken, and what is past it is refused by name."""

import json

import pytest

from tests.support.builds import compared
from tests.support.service import jsonl

DEEP = '{"y":' * 50_000 + "1" + "}" * 50_000
RECORDS = {
    "rules or words in a parse": (50_000, lambda size: {"rules": ["r"] * size}),
    "in a parse": (50_000, lambda size: {"tree": f"{'(S ' * size}(N a){')' * size}"}),
    "characters in the name of a rule": (1000, lambda size: {"rules": ["é" * size]}),
    "rule or type": (1000, lambda size: {"types": ["é" * size]}),
    "characters in a message": (100_000, lambda size: {"message": "m" * size}),
}


@pytest.mark.parametrize("limit", RECORDS)
def test_what_the_parser_did(team, limit):
    most, fields = RECORDS[limit]

    def build(size, status="parsed"):
        return jsonl(["b"], ["c"], [{"tokens": ["a"], "status": status, **fields(size)}] * 2)

    said = team.upload(build(most + 1), 413)["detail"]
    assert f":3: more than {most:,}" in said and limit in said
    assert team.stored("sentences") == 0
    assert team.upload(build(most + 1), skip_invalid=True, corpus="other")["sentences"] == 2
    team.mine(build(most))
    broken = team.mine(build(most, "failed"), version=2)
    assert compared(team, broken)["summary"]["newly_failing"] == 2


def test_ancestors_and_annotations(team):
    assert "at most 1000" in team.upload(jsonl(["a"]), 422, ancestors=["c"] * 1001)["detail"]
    team.upload(jsonl(["a"]), ancestors=["c"] * 1000)
    forms, path = [f"w{number}" for number in range(10_001)], f"{team.parser()}/annotations"
    assert "at most 1000" in team.put(path, 422, json={"forms": forms[:1001]})["detail"]
    lines = "\n".join(json.dumps({"form": form}) for form in forms)
    assert "10,000 annotations" in team.post(f"{path}/import", 413, content=lines)["detail"]
    assert team.all(path) == []


def test_json_that_is_nested_too_deeply_is_refused_wherever_it_is_sent(team):
    many = jsonl(
        parsed=[f"{'long' * 250} {n}" for n in range(9000)]
    )  # enough to be read in columns
    deep = f'{{"text": "a", "status": "failed", "x": {DEEP}}}\n'.encode()
    assert ":9001: the JSON is nested too deeply" in team.upload(many + deep, 422)["detail"]
    team.upload(jsonl(["a"]))
    body = f'{{"form": "a", "x": {DEEP}}}'
    team.put(f"{team.parser()}/annotations", 422, content=body)
    team.post(f"{team.parser()}/annotations/import", 422, content=body)
