import gzip
import json
import random

import pytest

from tests.support.findings import corpus, exported, failing, ids, renamed, upload, uses
from tests.support.service import data

CORPUS = corpus()


def broke(team, after, before=CORPUS, **params):
    upload(team, 1, before)
    return exported(team, upload(team, 2, after)[1], **params)


def keys(found):
    return [each["key"] for each in found]


def test_a_rule_a_class_and_a_word_are_told_apart(team):
    faults = {
        '[rule="passive_short"]': lambda each: uses(each, "passive_short"),
        "zun": lambda each: uses(each, "zun"),
        '[rule_start="object" & type="verb3"]': lambda each: uses(each, "object", "verb3"),
    }
    after = failing(CORPUS, lambda each: any(test(each) for test in faults.values()))
    found = broke(team, after)
    assert keys(found) == list(faults)
    for finding, test in zip(found, faults.values(), strict=True):
        assert set(finding["sentence_ids"]) <= set(ids(CORPUS, test))
        assert (finding["failed"], finding["parsed"]) == (len(ids(CORPUS, test)), 0)
        assert (finding["baseline_failed"], finding["baseline_parsed"]) == (0, finding["failed"])
    listed = [key for finding in found for key in finding["sentence_ids"]]
    assert sorted(listed) == sorted(ids(after, lambda each: each["status"] == "failed"))

    rule, word, word_class = found
    assert [each["label"] for each in found] == [
        "the rule passive_short",
        "the word “zun”, parsed before as verb5",
        f"the rule object starting at verb3 words ({', '.join(word_class['words'][:2])}, …)",
    ]
    assert [(len(s["tokens"]), s["start"], s["end"]) for s in rule["examples"]] == [(3, 0, 2)] * 3
    assert set(word_class["words"]) == {r["tokens"][1] for r in CORPUS if uses(r, "verb3")}
    assert all(s["tokens"][s["start"] : s["end"]] == ["zun"] for s in word["examples"])


def test_a_family_is_one_finding_and_its_repair_has_the_same_key(team):
    def passive(each):
        return uses(each, "passive_short") or uses(each, "passive_long")

    (found,) = broke(team, failing(CORPUS, passive))
    assert (found["key"], found["sentence_ids"]) == ('[family="passive"]', ids(CORPUS, passive))
    _, repair = upload(team, 3, CORPUS)
    (fixed,) = exported(team, repair, change="improvement")
    assert (fixed["key"], fixed["sentence_ids"]) == (found["key"], found["sentence_ids"])
    assert (fixed["failed"], fixed["baseline_failed"]) == (0, found["explains"])
    assert team.get(f"{repair}/findings")["failures"] == 0


def test_a_sentence_that_found_another_parse_does_not_clear_the_rule(team):
    after = failing(
        CORPUS, lambda each: uses(each, "passive_long") and int(each["id"][1:]) % 5 == 0
    )
    (found,) = broke(team, renamed(after, "passive_long", "clause_active"))
    assert (found["key"], found["parsed"]) == ('[rule="passive_long"]', 0)
    assert found["baseline_parsed"] == len(ids(CORPUS, lambda each: uses(each, "passive_long")))


def test_a_renamed_rule_is_not_blamed_for_failures_by_chance(team):
    draw = random.Random(3).random
    after = renamed(failing(CORPUS, lambda _: draw() < 0.1), "object", "complement")
    assert broke(team, after) == []


@pytest.mark.parametrize("rate", [0.01, 0.2, 0.7])
def test_failures_by_chance_have_no_finding(team, rate):
    draw = random.Random(rate).random
    upload(team, 1, CORPUS)
    after = failing(CORPUS, lambda _: draw() < rate)
    for path in upload(team, 2, after):
        found = team.get(f"{path}/findings")
        assert found["items"] == []
        assert found["unexplained"] == len(ids(after, lambda each: each["status"] == "failed"))


def test_a_run_alone_is_explained_from_bare_tokens(team):
    records = [{"id": r["id"], "tokens": r["tokens"], "status": "parsed"} for r in corpus(2000)]

    def starts(each):
        return each["tokens"][0] == "kan"

    def together(each):
        return each["tokens"][1] == "vel" and each["tokens"][2].endswith("t")

    run, _ = upload(team, 1, failing(records, lambda each: starts(each) or together(each)))
    first, second = exported(team, run)
    assert first["label"] == "“kan” at the start of the sentence"
    assert second["label"] == "“vel” before a word in -t"
    assert (first["failed"], first["baseline_failed"]) == (len(ids(records, starts)), None)


def test_counts_are_exact_where_only_a_sample_is_screened(team):
    records = [
        {"id": r["id"], "tokens": r["tokens"] * 12, "status": "parsed"} for r in corpus(9000)
    ]

    def has(each):
        return each["tokens"][1].startswith(("ve", "zu"))

    def fails(each):
        return has(each) and not each["id"].endswith("7")

    run, _ = upload(team, 1, failing(records, fails))
    found = exported(team, run)
    assert len(found) == 10
    assert sum(each["explains"] for each in found) == len(ids(records, fails))
    assert sum(each["failed"] + each["parsed"] for each in found) == len(ids(records, has))
    assert {(s["verdict"], len(s["tokens"])) for s in found[0]["contrast"]} == {("parsed", 36)}


def test_messages_are_masked_and_mark_the_word_that_they_quote(team):
    gaps = [
        {
            "id": f"g{n}",
            "tokens": ["kan", f"w{n}q{n}", "mil"],
            "message": f"can't find `w{n}q{n}' at {n}",
        }
        for n in range(8)
    ]
    others = [
        {"id": each["id"], "tokens": each["tokens"], "message": f"chart full: {number}.5 MB"}
        for number, each in enumerate(CORPUS[:3])
    ]
    run, _ = upload(team, 1, CORPUS[3:] + [each | {"status": "failed"} for each in gaps + others])
    gap, full = exported(team, run)
    assert (gap["label"], gap["explains"]) == ("the message: can't find “…” at #", 8)
    assert sorted(gap["words"]) == [f"w{n}q{n}" for n in range(8)]
    assert (full["label"], full["sentence_ids"]) == (
        "the message: chart full: # MB",
        ["s0", "s1", "s2"],
    )


def test_tags_that_only_failures_have_explain_nothing(team):
    after = failing(CORPUS, lambda each: uses(each, "zun"))
    tagged = [r | {"tags": ["X"] * len(r["tokens"])} if "rules" not in r else r for r in after]
    run, _ = upload(team, 1, tagged)
    found = team.get(f"{run}/findings")
    assert (keys(found["items"]), found["evidence"]) == (["zun"], ["tokens"])


def test_three_broken_sentences_are_listed_shortest_first(team):
    upload(team, 1, CORPUS)
    chosen = [next(each for each in CORPUS if len(each["tokens"]) == n) for n in (6, 3, 5)]
    _, path = upload(team, 2, failing(CORPUS, chosen.__contains__))
    page = team.get(f"{path}/findings/sentences", limit=2)
    rest = team.get(f"{path}/findings/sentences", limit=2, cursor=page["next"])
    assert [len(each["tokens"]) for each in page["items"] + rest["items"]] == [3, 5, 6]
    assert rest["next"] is None
    assert "no finding" in team.get(f"{path}/findings/sentences", 404, key="nope")["detail"]


def test_the_rules_of_another_teams_baseline_go_by_their_names(team, outsider):
    outsider.mine(b'{"text": "its words get other ids", "parsed": false}', parser="other")
    baseline, _ = upload(outsider, 1, CORPUS)
    outsider.request("PUT", f"{outsider.parser()}/readers/{team.name}", 204)
    after = failing(CORPUS, lambda each: uses(each, "passive_short"))
    _, path = upload(team, 2, after, baseline=baseline.removeprefix("/runs/"))
    assert keys(exported(team, path)) == ['[rule="passive_short"]']


def bare(name):
    lines = gzip.decompress(data(f"grammar-faults/planted/{name}.jsonl.gz").read_bytes())
    records = map(json.loads, lines.splitlines())
    return [{key: each[key] for key in ("id", "tokens", "status")} for each in records]


@pytest.mark.slow
def test_the_pieces_of_one_construction_are_one_finding_that_keeps_its_key(team):
    pairs = zip(bare("before"), bare("after"), strict=True)
    before, after = zip(*(pair for pair in pairs if pair[0]["status"] == "parsed"), strict=True)
    found = {each["key"]: keys(each["patterns"]) for each in broke(team, after, before)}
    assert {"'s", "'"} <= set(found["'s | …"])
    passive, was = '[any_case="be"] [ending="d"] | …', '[any_case="was"] [ending="ed"]'
    assert was in found[passive]
    assert found["face"] == ["face"]

    def mended(each):
        return "be" not in each["tokens"]

    partly = [old if mended(old) else new for old, new in zip(before, after, strict=True)]
    assert passive in keys(exported(team, upload(team, 3, partly)[1], change="improvement"))


def test_thousands_of_rules_at_one_token_do_not_stall_the_job(team):
    spine = [{"name": f"r{n}_x", "start": 0, "end": 1} for n in range(5000)]
    before = [
        *CORPUS,
        *({**each, "id": f"deep{n}", "rules": spine} for n, each in enumerate(CORPUS[:3])),
    ]
    (found,) = broke(team, failing(before, lambda each: each["id"].startswith("deep")), before)
    assert (found["kind"], found["explains"]) == ("rule", 3)
