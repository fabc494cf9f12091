"""What a build has in common with the last is not read or mined again, and the results do not show it."""

import json
from dataclasses import fields, replace

import pytest

from parsemine.formats.columnar.known_lines import digests
from parsemine.schemas.formats import ReadOptions
from parsemine.settings import Settings
from parsemine_worker.mining import reuse
from tests.support.builds import annotate
from tests.support.memory_corpus import load
from tests.support.profiles import treebanked
from tests.support.service import eventually, jsonl, timeless


def large(broken=()):
    """Few lines, and bytes enough to be read as a large file."""
    records = [
        {"id": n, "tokens": [f"w{n % 40}", "x"], "tags": ["N", "V"], "padding": " " * 30_000}
        | ({"status": "failed"} if n in broken else {"status": "parsed", "tree": f"(r{n % 7} a b)"})
        for n in range(300)
    ]
    return jsonl(records=records)


def exported(team, run):
    return team.request("GET", f"/runs/{run['id']}/export", 200).text


def known_lines(team, run):
    return team.service.sql("SELECT FROM known_lines WHERE run_id = %s", run["id"])


def test_known_lines_are_taken_from_the_same_parser_alone(team, outsider):
    first = team.mine(large(), iterations=1)
    expected = exported(outsider, outsider.mine(body := large(broken=[5, 250]), iterations=1))
    second = team.mine(body, version=2, iterations=1)
    assert exported(team, second) == expected

    # Whatever recalls a line now gets a timeout, which shows who has recalled it.
    team.service.sql(
        "UPDATE known_lines SET facts = set_byte(facts, 36, 2) WHERE run_id = ANY (%s::uuid[])"
        " AND number = 1",
        [first["id"], second["id"]],
    )
    assert team.upload(body, version=3)["timeout"] == 1
    assert team.upload(body, version=4, skip_invalid=True)["timeout"] == 0
    assert team.upload(body, parser="other")["timeout"] == 0
    assert team.service.team().upload(body)["timeout"] == 0
    assert not known_lines(team, second)


def large_profile(**changed):
    """The first item can be changed in each cell from which its record is made."""
    usual = {"text": "w x", "readings": 1, "tokens": "", "error": "", "rule": "r"}
    items = list(enumerate([usual | changed, *(usual | {"text": f"w{n} x"} for n in range(40))], 1))
    leaves = '(2 a 0 0 1 ("w")) (3 b 0 1 2 ("x"))'
    tables = {
        "item": "".join(f"{n}@{item['text']}\n" for n, item in items),
        "parse": "".join(f"{n}@{n}@{i['readings']}@{i['tokens']}@{i['error']}\n" for n, i in items),
        "result": "".join(f"{n}@0@(1 {item['rule']} 0 0 2 {leaves})\n" for n, item in items),
    }
    tables["result"] += f"0@0@{'x' * 30_000}\n" * 300
    return [("file", (name, text.encode())) for name, text in treebanked(**tables).items()]


def test_a_profiles_items_are_recalled_unless_one_of_their_cells_changed(team, outsider):
    tokens = '(1, 0, 1, 1, "W", 0, "null") (2, 1, 2, 1, "x", 0, "null")'
    changes = [{"text": "v x"}, {"readings": 0}, {"tokens": tokens}, {"rule": "s"}]
    for number, changed in enumerate([*changes, {"readings": 0, "error": "timeout"}]):
        before = {"readings": 0} if "error" in changed else {}
        team.upload(files=large_profile(**before), parser=f"p{number}", iterations=1)
        recalled, read_anew = (
            exported(side, side.upload(files=large_profile(**changed), parser=f"p{number}"))
            for side in (team, outsider)
        )
        assert recalled == read_anew, changed

    first = team.upload(files=large_profile(), iterations=1)
    as_timeout = "UPDATE known_lines SET facts = set_byte(facts, 36, 2) WHERE run_id = %s"
    team.service.sql(as_timeout, first["id"])
    assert team.upload(files=large_profile(), version=2, iterations=1)["timeout"] == 1


def test_lines_are_read_again_once_their_sentences_are_freed(team):
    expected = exported(team, run := team.mine(large(), iterations=1))
    assert known_lines(team, run)
    team.delete(f"/runs/{run['id']}")
    eventually(lambda: team.stored("sentences") == team.stored("parses") == 0)
    team.mine(jsonl(["these take the ids"], ["that were freed"]))
    assert exported(team, team.mine(large(), version=2, iterations=1)) == expected


def was_mined(run):
    return "counting" in run["analysis"]["job"]["progress"]["seconds"]


def results(team, run):
    path, forms = f"/runs/{run['id']}", team.forms(run)
    best = {"form": next(iter(forms))}
    detail = team.get(f"{path}/suspect", **best)
    return (
        run["analysis"]["summary"],
        timeless(forms.values()),
        (detail["history"], team.all(f"{path}/suspect/sentences", **best)),
        timeless(team.all(f"{path}/findings")),
    )


@pytest.mark.parametrize("settings", [{}, {"max_n": 2}, {"expand": True}], ids=str)
def test_the_same_results_are_copied_and_outlive_their_source(team, example, settings):
    first = team.mine(example[0], iterations=5, **settings)
    expected, second = (
        results(team, first),
        team.mine(example[0], version=2, iterations=5, **settings),
    )
    assert (was_mined(first), was_mined(second)) == (True, False)
    team.delete(f"/runs/{first['id']}")
    assert results(team, second) == expected
    assert expected[-1]


def test_another_verdict_setting_or_parser_is_mined(team):
    body = jsonl(["a b", "a c"], ["b c"])
    team.mine(body)
    assert was_mined(team.mine(jsonl(["a b", "a c", "b c"]), version=2))
    assert was_mined(team.mine(jsonl(["a c", "a b"], ["b c"]), version=3))
    assert was_mined(team.mine(body, version=4, iterations=2))
    assert was_mined(team.mine(body, parser="other"))
    assert not was_mined(team.mine(body, version=5))


def test_a_new_lexicon_is_mined(team):
    def forms(version, lemma):
        team.put(f"{team.parser()}/lexicon", content=f"a\tnc\t{lemma}\ts\n".encode())
        return team.forms(team.mine(jsonl(["a b"], ["b c"]), version=version, unit="lexicon-lemma"))

    assert any("first" in form for form in forms(1, "first"))
    assert any("second" in form for form in forms(2, "second"))


def test_a_line_is_not_known_under_another_release_or_limit(monkeypatch):
    def digest(version="1", **limits):
        monkeypatch.setattr("parsemine.formats.columnar.known_lines.__version__", version)
        monkeypatch.setattr(
            "parsemine.formats.columnar.known_lines.settings", lambda: Settings(**limits)
        )
        return digests([b"line"], ReadOptions(), may_name_sentences=False).tobytes()

    assert (
        len({digest(), digest(), digest("2"), digest(max_tokens=7), digest(max_line_length=7)}) == 4
    )


def test_every_field_of_the_cases_decides_whether_findings_are_copied():
    cases = load([{"tokens": ["a", "b"], "status": "failed", "mends": [0], "source": 1}])[1]
    others = {"message_texts": ["", "x"], "is_comparison": True, "in_baseline": cases.ids}
    others["mends"] = replace(cases.mends, tokens=cases.mends.tokens + 1)
    changed = [
        replace(cases, **{name: others[name] if name in others else value + 1})
        for name, value in vars(cases).items()
    ]
    assert (
        len({reuse.digest_of_fields("", one) for one in (cases, *changed)})
        == len(fields(cases)) + 1
    )


def test_findings_are_copied_until_a_message_or_an_annotation_changes(team):
    def labels(version, message):
        failed = [{"text": f"w{n} v{n}", "status": "failed", "message": message} for n in range(30)]
        run = team.mine(
            jsonl(parsed=[f"w{n} u" for n in range(30)], records=failed), version=version
        )
        marked = "UPDATE findings SET content = content || %s::jsonb"
        marked += " WHERE explanation_id IN (SELECT id FROM explanations WHERE run_id = %s)"
        found = [finding["label"] for finding in team.all(f"/runs/{run['id']}/findings")]
        team.service.sql(marked, json.dumps({"label": "copied"}), run["id"])
        return found

    assert "no verb" in labels(1, "no verb")[0]
    assert labels(2, "no verb") == ["copied"]
    assert "no noun" in labels(3, "no noun")[0]
    annotate(team, "w1", text="seen")
    assert "no noun" in labels(4, "no noun")[0]
