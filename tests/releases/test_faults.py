"""Faults, from the build that brings them to the one that mends them."""

import csv
import io
import json

import pytest

from tests.support.builds import annotate, settle
from tests.support.findings import corpus, exported, failing, ids, upload, uses
from tests.support.service import eventually

CORPUS = corpus()
PASSIVE, KEY, WORD = "passive_short", '[rule="passive_short"]', "zun"


def having(*causes):
    return lambda record: any(uses(record, cause) for cause in causes)


def size(*causes):
    return len(ids(CORPUS, having(*causes)))


def build(team, day, *causes, records=CORPUS, **params):
    return upload(team, day, failing(records, having(*causes)), **params)[0]


def faults(team, **params):
    settle(team)
    return {fault["key"]: fault for fault in team.all(f"{team.parser()}/faults", **params)}


def outline(team):
    return {
        key: (fault["state"], fault["failing"], fault["since"]["version"])
        for key, fault in faults(team).items()
    }


def report(team, run):
    return team.request("GET", f"{run}/gate/report", 200, params={"max_newly_failing": 0}).text


def test_a_fault_stays_is_mended_and_comes_back_as_the_same(team):
    build(team, 1)
    build(team, 2, PASSIVE, commit="c2")
    still = build(team, 3, PASSIVE)
    (fault,) = faults(team).values()
    assert (fault["label"], fault["state"]) == ("the rule passive_short", "open")
    assert (fault["broke"], fault["failing"], fault["since"]["commit"]) == (
        size(PASSIVE),
        size(PASSIVE),
        "c2",
    )
    assert "Faults: 1 still open" in report(team, still)
    own = team.get(f"{still}/findings")
    assert (own["items"], own["failures"], own["in_faults"]) == ([], 0, size(PASSIVE))
    sentences = team.all(f"/faults/{fault['id']}/sentences", limit=50)
    assert sorted(sentence["id"] for sentence in sentences) == sorted(ids(CORPUS, having(PASSIVE)))
    assert {(sentence["start"], sentence["end"]) for sentence in sentences} == {(0, 2)}

    assert "Mends `the rule passive_short`" in report(team, build(team, 4))
    closed = faults(team, state="closed")[KEY]
    assert (closed["failing"], closed["mended_in"]["version"]) == (0, "v4")

    again = build(team, 5, PASSIVE)
    assert "Brings back `the rule passive_short`" in report(team, again)
    back = team.get(f"/faults/{fault['id']}")
    assert (back["state"], back["since"]["version"], back["back_in"]["version"]) == (
        "open",
        "v2",
        "v5",
    )
    (finding,) = exported(team, f"/comparisons/{team.get(again)['baseline']['comparison']}")
    marks = (
        finding["fault"],
        finding["is_new"],
        finding["is_back"],
        finding["first_seen"]["version"],
    )
    assert marks == (fault["id"], False, True, "v2")

    trend = team.get(f"{team.parser()}/trend/faults")["items"]
    assert [point["event"] for point in trend] == ["opened", "stays", "mended", "back"]
    explains = [p["explains"] for p in team.get(f"{team.parser()}/trend/finding", key=KEY)["items"]]
    assert explains == [0, size(PASSIVE), size(PASSIVE), 0, size(PASSIVE)]
    assert [p["open_faults"] for p in team.get(f"{team.parser()}/trend")["items"]] == [
        0,
        1,
        1,
        0,
        1,
    ]


def test_the_commands_list_show_and_export_faults(team):
    build(team, 1)
    build(team, 2, PASSIVE, WORD)
    run = build(team, 3, WORD).removeprefix("/runs/")
    annotate(team, WORD, state="confirmed", text="=cmd()")

    def printed(*arguments):
        return team.cli(*arguments, "--parser", "p").stdout

    listed = json.loads(printed("faults", "list", "-o", "json"))
    assert [(fault["key"], fault["state"]) for fault in listed] == [(WORD, "open"), (KEY, "closed")]
    rows = list(csv.DictReader(io.StringIO(printed("faults", "list", "-o", "csv"))))
    assert [(row["marked"], row["note"], row["mended_in"]) for row in rows] == [
        ("confirmed", "'=cmd()", ""),
        ("open", "", "v3"),
    ]
    assert "passive_short" not in printed("faults", "list", "--state", "open")
    assert "[zun]" in printed("faults", "show", listed[0]["id"][:8])
    assert "mended in: v3" in printed("faults", "show", KEY)
    assert "mended" in printed("trends", "faults")
    assert "open faults: 1" in team.cli("findings", "list", run).stdout
    assert "mends: the rule passive_short" in team.cli("gate", run).stderr
    (belongs,) = team.get(f"/runs/{run}/suspect/findings", form=WORD)["items"]
    assert belongs["fault"] == listed[0]["id"]


def test_a_sentence_of_two_faults_moves_when_the_first_is_mended(team):
    build(team, 1)
    build(team, 2, "verb3")
    build(team, 3, "verb3", PASSIVE)
    assert (
        faults(team)[KEY]["failing"]
        == size("verb3", PASSIVE) - size("verb3")
        < 0.95 * size(PASSIVE)
    )
    build(team, 4, PASSIVE)
    assert outline(team) == {
        KEY: ("open", size(PASSIVE), "v3"),
        '[type="verb3"]': ("closed", 0, "v2"),
    }


def test_marking_one_fixed_is_checked_against_the_next_build(team):
    build(team, 1)
    build(team, 2, PASSIVE)
    annotate(team, KEY, state="fixed")
    request = build(team, 3, PASSIVE, branch="topic", change_request=True)
    assert team.get(f"{request}/gate", max_regressed=0)["status"] == "passed"
    assert faults(team)[KEY]["annotation"]["state"] == "fixed"
    for _ in range(2):  # running the stopped job again does not let it through
        assert team.get(f"{build(team, 4, PASSIVE)}/gate", max_regressed=0)["regressed"] == [KEY]
    assert faults(team)[KEY]["annotation"]["state"] == "regressed"
    assert team.get(f"{build(team, 5, PASSIVE)}/gate", max_regressed=0)["status"] == "passed"


def test_a_change_request_says_what_it_would_do_and_does_none_of_it(team):
    build(team, 1)
    build(team, 2, PASSIVE)
    request = build(team, 3, WORD, branch="topic", change_request=True)
    changes = team.get(f"{request}/gate")["faults"]
    assert ([fault["key"] for fault in changes["mended"]], changes["opened"]) == ([KEY], [])
    assert outline(team) == {KEY: ("open", size(PASSIVE), "v2")}


def test_own_findings_keep_their_names_and_are_new_only_if_their_failures_are(team):
    bare = [{key: record[key] for key in ("id", "tokens", "status")} for record in CORPUS]
    old = [
        own | {"status": "failed"} if uses(r, "verb3") else r
        for own, r in zip(bare, CORPUS, strict=True)
    ]
    added = [
        {"id": f"n{n}", "tokens": ["glorp", *r["tokens"]], "status": "failed"}
        for n, r in enumerate(bare[:30])
    ]

    def own(run):
        return {finding["key"]: finding["is_new"] for finding in exported(team, run)}

    first = own(build(team, 1, records=old))
    broken = [r if r["status"] == "failed" else failing([r], having(PASSIVE))[0] for r in old]
    assert own(upload(team, 2, broken)[0]) == dict.fromkeys(first, False)
    assert own(upload(team, 3, broken + added)[0]) == dict.fromkeys(first, False) | {"glorp": True}


def test_a_late_build_takes_its_place_in_a_faults_history(team):
    build(team, 1)
    build(team, 4, PASSIVE)
    build(team, 5, PASSIVE)
    first = faults(team)[KEY]["id"]
    build(team, 2, PASSIVE, WORD)
    assert outline(team) == {KEY: ("open", size(PASSIVE), "v2"), WORD: ("closed", 0, "v2")}
    build(team, 3)
    fault = faults(team)[KEY]
    assert (fault["id"], fault["state"], fault["back_in"]["version"]) == (first, "open", "v4")


def test_a_fault_outlives_its_builds_unless_the_last_of_them_goes(team):
    runs = [build(team, 1), build(team, 2, PASSIVE), build(team, 3, PASSIVE), build(team, 4, WORD)]
    for run in runs[3], runs[0], runs[1]:
        team.delete(run)
        assert outline(team) == {KEY: ("open", size(PASSIVE), "v2")}
    assert faults(team)[KEY]["since"]["run"] is None
    team.delete(runs[2])
    assert faults(team) == {}


def test_a_fault_outlives_retention_other_tokens_and_a_corpus_that_grows(team):
    build(team, 1)
    brought = build(team, 2, PASSIVE)
    grown = [r | {"tokens": [*r["tokens"], "."], "types": [*r["types"], None]} for r in CORPUS]
    grown += [
        {"id": f"n{n}", "tokens": ["new", str(n)], "status": "parsed", "rules": [], "types": []}
        for n in range(50)
    ]
    for day in 3, 4:
        build(team, day, PASSIVE, records=grown)
    team.put(team.parser(), json={"keep_runs": 1})
    eventually(lambda: team.get(brought)["pruned_at"])
    assert outline(team) == {KEY: ("open", size(PASSIVE), "v2")}
    build(team, 5, records=grown)
    assert outline(team) == {KEY: ("closed", 0, "v2")}


def test_a_pinned_baseline_opens_each_fault_once(team):
    team.request("PUT", f"{build(team, 1)}/pin", 204)
    build(team, 2, PASSIVE)
    build(team, 3, PASSIVE, WORD)
    rest = size(PASSIVE, WORD) - size(PASSIVE)
    assert outline(team) == {KEY: ("open", size(PASSIVE), "v2"), WORD: ("open", rest, "v3")}


def test_a_fault_comes_back_though_the_pinned_baseline_has_it_too(team):
    build(team, 1)
    team.request("PUT", f"{build(team, 2, PASSIVE)}/pin", 204)
    build(team, 3)
    build(team, 4, PASSIVE)
    assert faults(team, state="open")[KEY]["back_in"]["version"] == "v4"


def store_as(team, release):
    """Take away what that release did not store, and queue the job that an upgrade does."""
    sql = team.service.sql
    own = "(SELECT parsers.id FROM parsers JOIN teams ON teams.id = team_id WHERE teams.name = %s)"
    for table in "faults", "followed_builds":
        sql(f"DELETE FROM {table} WHERE parser_id IN {own}", team.name)
    runs = f"SELECT id FROM runs WHERE parser_id IN {own}"
    explained = f"SELECT id FROM explanations WHERE run_id IN ({runs})"
    if release == "0.1.0":
        sql(f"DELETE FROM explanations WHERE id IN ({explained})", team.name)
    sql(
        f"UPDATE findings SET covered_positions = NULL WHERE explanation_id IN ({explained})",
        team.name,
    )
    sql(
        "INSERT INTO jobs (id, team_id, kind, large) SELECT gen_random_uuid(), id, 'faults', false"
        " FROM teams WHERE name = %s",
        team.name,
    )


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
@pytest.mark.parametrize(
    "history",
    [
        [(), [PASSIVE], [PASSIVE, WORD], [WORD]],
        [(), [PASSIVE, "verb3"], ["verb3"]],
        [(), [PASSIVE, "verb3"], [PASSIVE]],
    ],
)
def test_the_faults_of_an_earlier_release_are_worked_out_from_its_comparisons(
    team, release, history
):
    for day, causes in enumerate(history, 1):
        build(team, day, *causes)
    expected = outline(team)
    store_as(team, release)
    assert len(json.loads(team.cli("faults", "list", "--parser", "p", "-o", "json").stdout)) == 2
    assert outline(team) == expected
