from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.builds import annotate, build

FORM = {"form": "cloud"}


def test_annotations_carry_over_and_filter_suspects(team):
    build(team, 1, "cloud", "drum")
    annotate(team, "cloud", state="confirmed", cause="lexicon")
    path = f"/runs/{build(team, 2, 'cloud', 'drum')['id']}/suspects"

    def found(**filters):
        return [(each["form"], each["rank"], each["state"]) for each in team.all(path, **filters)]

    assert found(cause="lexicon") == found(state="confirmed") == [("cloud", 1, "confirmed")]
    assert found(state=["open", "fixed"]) == [("drum", 2, "open")]


def test_of_two_edits_from_one_version_only_one_lands(team):
    team.put(team.parser())
    path = f"{team.parser()}/annotation"
    first = annotate(
        team.member("write", name="ann"), "cloud", text="one", link="https://a.example/1"
    )
    team.put(path, 428, params=FORM, json={"text": "blind"})

    def edit(text):
        headers = {"If-Match": first["etag"]}
        return team.request(
            "PUT", path, params=FORM, json={"text": text}, headers=headers
        ).status_code

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(edit, "abcd")) == [200, 412, 412, 412]
    latest, oldest = team.all(f"{path}/history", limit=1, **FORM)
    assert (oldest["author"], oldest["text"], latest["link"]) == ("ann", "one", first["link"])
    team.request("DELETE", path, 412, params=FORM, headers={"If-Match": first["etag"]})


@pytest.mark.parametrize(
    "change", [{"link": "javascript:alert(1)"}, {"state": "regressed"}, {"text": "\0"}]
)
def test_bad_annotations_are_refused(team, change):
    team.put(team.parser())
    team.put(f"{team.parser()}/annotation", 422, params=FORM, json=change)


@pytest.mark.parametrize("format", ["jsonl", "csv"])
def test_annotations_move_between_parsers(team, format):
    for name in "pq":
        team.put(team.parser(name))
    for form in ("=1", "'s", '"', "007", "a b"):
        annotate(team, form, text='+ one,\n"two"', cause="pre-processing", state="ignored")
    exported = team.request(
        "GET", f"{team.parser()}/annotations/export", 200, params={"format": format}
    )
    annotate(team, "007", parser="q", text="ours")
    path = f"{team.parser('q')}/annotations/import"

    imported = team.post(path, content=exported.content)
    assert {each["code"] for each in imported.pop("warnings")} == {"form-unseen"}
    assert imported == {
        "created": 4,
        "replaced": 0,
        "unchanged": 0,
        "kept": 1,
    }
    assert team.post(path, content=exported.content, params={"replace": True})["replaced"] == 1
    ours, theirs = (
        {
            a["form"]: (a["text"], a["cause"], a["state"])
            for a in team.all(f"{team.parser(name)}/annotations")
        }
        for name in "pq"
    )
    assert ours == theirs


def test_a_bad_import_names_its_line_and_stores_nothing(team):
    team.put(team.parser())
    problem = team.post(
        f"{team.parser()}/annotations/import", 422, content=b"Form;State\na;Fixed\nb;gone\n"
    )
    assert problem["detail"].startswith("body:3: state")
    assert team.all(f"{team.parser()}/annotations") == []


def test_the_command_line(team):
    team.cli("parsers", "set", "p")
    team.cli("annotations", "set", "cloud", "--parser", "p", "--text", "no noun")
    team.cli("annotations", "set", "cloud", "--parser", "p", "--state", "fixed")
    shown = team.cli("annotations", "list", "--parser", "p", "--state", "fixed").stdout
    assert "no noun" in shown
