"""The routes by which a team's machine says what its parser made of edits."""

import pytest

from tests.support.builds import build

TRIAL = {"confirmed": True, "tried": 3, "mended": 3, "repair": "parses once <b>x</b> is removed"}
PAIR = {"fails": "<i>a</i> \x1b[31m b", "parses": "b", "removed": [[0, 3]]}


@pytest.fixture
def run(team):
    return f"/runs/{build(team, 1, 'cloud')['id']}"


def test_a_trial_is_text_everywhere_and_a_later_one_replaces_it(team, run):
    trial = TRIAL | {"pairs": [PAIR]}
    team.request(
        "POST",
        f"{run}/trials",
        204,
        json={"findings": {"cloud": trial}, "suspects": {"cloud": trial}},
    )
    for path in "findings?key=cloud", "suspects?form=cloud":
        html = team.http.get(f"{team.service.url}{run}/{path}").text
        assert "&lt;b&gt;x" in html and "<b>x" not in html and "<i>a" not in html
    said = team.cli("findings", "show", run.removeprefix("/runs/"), "cloud").stdout
    assert "fails:" in said and "\x1b" not in said
    team.request(
        "POST", f"{run}/trials", 204, json={"findings": {"cloud": TRIAL | {"confirmed": False}}}
    )
    assert team.get(f"{run}/findings")["items"][0]["label"] == "the word “cloud”"
    assert team.get(f"{run}/suspects")["items"][0]["trial"]["confirmed"]


def test_new_places_drop_the_trials_of_findings_and_the_same_places_do_not(team, run):
    def send(token):
        places = [{"position": 1, "tokens": [token]}]
        team.wait(f"/jobs/{team.put(f'{run}/places', 202, json={'places': places})['id']}")
        return team.get(f"{run}/findings")["items"][0]["trial"]

    send(0)
    team.request("POST", f"{run}/trials", 204, json={"findings": {"cloud": TRIAL}})
    assert send(0)["confirmed"]
    assert send(1) is None


def test_what_is_wrong_is_refused_whole(team, outsider, run):
    both = {"findings": {"cloud": TRIAL, "nothing": TRIAL}, "suspects": {"cloud": TRIAL}}
    assert '"nothing"' in team.post(f"{run}/trials", 422, json=both)["detail"]
    team.post(f"{run}/trials", 422, json={"findings": {"cloud": TRIAL | {"mended": 4}}})
    beyond = {"places": [{"position": 65, "tokens": [0]}]}
    assert "position 65" in team.put(f"{run}/places", 422, json=beyond)["detail"]
    for stranger, status in (
        (outsider, 404),
        (team.member("read"), 403),
        (team.member("upload"), 403),
    ):
        stranger.post(f"{run}/trials", status, json={"findings": {"cloud": TRIAL}})
        stranger.put(f"{run}/places", status, json={"places": []})
    assert (
        team.all(f"{run}/suspects", confirmed=True)
        == team.get(f"{run}/findings", confirmed=True)["items"]
        == []
    )
