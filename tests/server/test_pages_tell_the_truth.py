"""A page says what is so, and offers what a job needs."""

import codecs
import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.support import findings
from tests.support.browser import downloaded
from tests.support.builds import annotate, build, compared, gate
from tests.support.service import command, eventually, jsonl


def test_a_run_says_what_was_decided_and_what_holds_now_and_is_judged_again(page, team):
    build(team, 1)
    run = build(team, 2, "cloud")
    assert gate(team, run)["status"] == "failed"
    for state, then, now, ignored in (
        ("ignored", "stopped", "passed", 8),
        ("open", "passed", "stopped", 0),
    ):
        annotate(team, "cloud", state=state)
        page.goto(f"/runs/{run['id']}")
        expect(page.locator("#gate h2 .badge")).to_have_text(then)
        expect(page.locator("#judged")).to_contain_text(re.compile(r"Judged on \d{4}-"))
        expect(page.locator("#judged")).to_contain_text(
            f"today is {now}. Ignored sentences: {ignored}."
        )
        page.get_by_role("button", name="Judge again").click()
        expect(page.locator("#gate h2 .badge")).to_have_text(now)
        expect(page.locator("#judged")).to_contain_text("the same today")
    team.post(f"/runs/{run['baseline']['run']}/gate", 409)


def test_a_tab_that_is_older_than_the_last_sign_in_signs_out(page, team):
    newer = page.context.new_page()
    newer.goto(f"/sign-in#token={team.member('read').token}")
    expect(newer.locator("h1")).to_have_text("Parsers")
    page.get_by_role("button", name="Sign out").click()
    expect(page.locator("h1")).to_have_text("Sign in")
    assert page.context.cookies() == []
    foreign = team.http.post(
        f"{team.service.url}/sign-out", headers={"Sec-Fetch-Site": "cross-site"}
    )
    assert foreign.status_code == 403


def test_a_sign_in_link_works_in_a_tab_that_shows_the_sign_in_page(page, team):
    page.goto("/sign-in")
    page.goto(f"/sign-in#token={team.token}")
    expect(page.locator("h1")).to_have_text("Parsers")


def test_search_finds_what_the_page_shows(page, team):
    long = "So " + "very " * 60 + "long."
    texts = {
        "I don’t know (yet).": ["I", "do", "n't", "know", "(", "yet", ")", "."],
        "Élan, DON'T go!": ["Élan", ",", "DO", "N'T", "go", "!"],
        "A donor's note.": ["A", "donor", "'s", "note", "."],
        "We can't .": ["We", "can't", "."],
        long: [*long[:-1].split(), "."],
    }
    run = team.mine(
        jsonl(records=[{"text": t, "tokens": k, "status": "failed"} for t, k in texts.items()])
    )
    page.goto(f"/runs/{run['id']}/sentences")
    for search, marked in {
        "don't": ["don’t", "DON'T"],
        "I don’t  know (yet).": ["I don’t know (yet)."],
        "éLAN, don't": ["Élan, DON'T"],
        "do n't": ["don’t", "DON'T"],
        long: [long],
        "we can’t": ["We can't"],
        "don": [],
        "[^a]*\\": [],
    }.items():
        page.get_by_label("Words, or an id").fill(search)
        with page.expect_navigation():
            page.keyboard.press("Enter")
        expect(page.locator("mark.found")).to_have_text(marked)
        expect(page.locator(".sentences li")).to_have_count(len(marked))
        assert team.get(f"/runs/{run['id']}/sentences/counts", search=search)["failed"] == len(
            marked
        )


def test_links_that_happen_to_nest_are_drawn_as_links(page, team):
    def linked(*spans):
        rules = [{"name": f"L{start}{end}", "start": start, "end": end} for start, end in spans]
        return {"tokens": list("abcd"), "status": "parsed", "rules": rules}

    run = team.mine(
        jsonl(records=[linked((0, 4), (0, 2), (2, 4)), *[linked((0, 2), (1, 3), (2, 4))] * 5])
    )
    page.goto(f"/runs/{run['id']}/sentences/1")
    shapes = [path.get_attribute("d") for path in page.locator("#parse path").all()]
    assert len(shapes) == 3 and all("H" in shape for shape in shapes)


def test_the_lost_child_is_marked_and_in_view_and_the_report_says_whose_parse_it_draws(
    page, team, tmp_path
):
    def sentence(number):
        words = " ".join(f"(N word{(number + place) % 9})" for place in range(24))
        parent, other = ("Clause", "Aside") if number % 2 else ("Aside", "Clause")
        child = "Tail" if number % 4 < 2 else "Coda"
        tree = f"(S ({other} (N a) (Head (N b) (N c))) ({parent} (Body {words}) ({child} (N x) (N y))))"
        return {"id": f"s{number}", "tree": tree, "status": "parsed"}

    records = [sentence(number) for number in range(120)]
    tokens = [re.findall(r"\(N (\w+)", record["tree"]) for record in records]
    lost = [
        {"id": record["id"], "tokens": tokens[number], "status": "failed"}
        if number % 4 == 1
        else record
        for number, record in enumerate(records)
    ]
    findings.upload(team, 1, records, branch="main")
    run, comparison = findings.upload(team, 2, lost, branch="topic", target_branch="main")
    page.set_viewport_size({"width": 700, "height": 900})
    page.goto(f"{run}/sentences/2")
    expect(page.locator("#parse text.gone").last).to_have_text("Tail")
    expect(page.locator("#parse text.gone", has_text="Clause")).to_have_count(0)
    expect(page.locator("#parse text.gone").first).to_be_in_viewport()
    expect(page.locator("#parse")).to_contain_text("as a child of Clause")
    expect(page.locator("#builds h2")).to_contain_text("on c, of the base branch and then of topic")

    page.goto(comparison)
    (tmp_path / "report.html").write_bytes(downloaded(page, "Download as one page")[1])
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator(".caption").first).to_contain_text("Its parse in the baseline, v1")
    expect(page.locator("text.gone").first).to_be_in_viewport()
    expect(page.locator("main")).to_contain_text("On the corpus c · branch topic, for main")


def test_a_word_stands_beside_its_neighbours_when_its_left_context_wraps(page, team):
    failed = [f"{'somewhere ' * 20}near glorp next {'on ' * 25}."] * 6
    run = team.mine(jsonl(failed, ["somewhere near next on ."] * 99))
    page.goto(f"/runs/{run['id']}/suspects?form=glorp")
    left, word, right = (
        cell.bounding_box() for cell in page.locator(".concordance li").first.locator("div").all()
    )
    assert left["height"] > 50
    assert left["y"] + left["height"] == pytest.approx(word["y"] + 28, abs=4)
    assert right["y"] == pytest.approx(word["y"], abs=4)


def test_faults_say_their_corpus_and_branch_and_a_sentence_shows_its_finding(page, team):
    build(team, 1, corpus="news")
    run = build(team, 2, "cloud", corpus="news")
    compared(team, run)
    build(team, 3, "cloud", corpus="news", branch="topic")
    for path in f"{team.parser()}?branch=topic", f"{team.parser()}/faults":
        page.goto(path)
        faults = page.locator("section:has(table.faults)")
        expect(faults.locator("h2")).to_contain_text("of the base branch")
        expect(faults).to_contain_text("On the corpus news")
    page.goto(f"/runs/{run['id']}/sentences?verdict=failed")
    expect(page.locator(".sentences li").first.locator("a[href*=findings]")).to_contain_text(
        "cloud"
    )
    expect(page.locator(".sentences")).not_to_contain_text("main suspect")


def test_the_picker_of_releases_stays_and_shows_its_own_pair_after_back(page, team):
    for day, broken in enumerate([(), ["cloud"], ["cloud", "drum"]], 1):
        run = build(team, day, *broken)
    compared(team, run)
    page.goto(team.parser())
    earlier, later = (page.locator(f"select[name={name}]") for name in ("earlier", "later"))
    for picker, version in (earlier, "v1"), (later, "v1"):
        with page.expect_navigation():
            picker.select_option(label=version)
    expect(page.get_by_text("These are the same release")).to_be_visible()
    for first, broke in ("v1", 2), ("v2", 1):
        page.go_back()
        expect(page.locator(".broke li")).to_have_count(broke)
        expect(earlier.locator("option:checked")).to_have_text(first)
        expect(later.locator("option:checked")).to_have_text("v3")


def test_the_ranking_is_exported_for_a_spreadsheet(page, team):
    run = team.mine(jsonl(["the café", "the =1+1"] * 6, ["the cat"] * 99))
    page.goto(f"/runs/{run['id']}/suspects?search=caf")
    _, content = downloaded(page, "Export as CSV")
    from_api = team.request(
        "GET", f"/runs/{run['id']}/suspects/export", 200, params={"search": "caf"}
    )
    assert content == codecs.BOM_UTF8 + from_api.content
    assert [line.partition(",")[0] for line in from_api.text.splitlines()] == ["form", "café"]


def test_a_parser_is_shared_from_its_page(page, team, outsider):
    build(team, 1)
    page.goto(team.parser())
    page.get_by_label("Another team's name").fill(outsider.name)
    page.get_by_role("button", name="Share", exact=True).click()
    expect(page.locator("#readers")).to_contain_text(outsider.name)
    outsider.get(team.parser())
    page.get_by_role("button", name="Stop sharing").click()
    expect(page.locator("#readers")).to_contain_text("Only your team")
    outsider.get(team.parser(), 404)


def test_a_first_build_lists_the_sentences_that_overgenerate(page, team):
    tests = [
        {"text": f"bad {status}", "status": status, "grammatical": False}
        for status in ("parsed", "failed")
    ]
    page.goto(f"/runs/{team.mine(jsonl(['a'], ['b'], tests))['id']}")
    page.get_by_role("link", name="1 of 2").click()
    expect(page.locator(".sentence")).to_have_text(["bad parsed"])


def test_the_key_of_a_changed_analysis_leads_to_its_finding(page, team):
    records = findings.corpus(200)
    changed = findings.renamed(records[:50], "adjunct", "extra") + records[50:]
    findings.upload(team, 1, records)
    _, comparison = findings.upload(team, 2, changed)
    findings.upload(team, 3, changed)
    (finding,) = findings.exported(team, comparison, change="changed-analysis")
    annotate(team, finding["key"], text="meant")
    page.goto(f"{team.parser()}/annotations")
    page.get_by_role("link", name=finding["key"]).click()
    expect(page.locator("#detail h2")).to_contain_text("adjunct became extra")


def test_an_expired_token_says_so(page, team):
    soon = (datetime.now(UTC) + timedelta(seconds=1)).isoformat()
    member = team.member("read", name="old", expires_at=soon)
    eventually(lambda: member.request("GET", "/me").status_code == 401)
    page.goto("/tokens")
    expect(page.get_by_role("row", name=re.compile("^old ")).locator(".badge")).to_have_text(
        "expired"
    )


def test_login_says_that_a_token_in_the_environment_overrules_it(team, tmp_path):
    env = {name: value for name, value in team.env.items() if name != "PARSEMINE_URL"}
    env["PARSEMINE_HOME"] = str(tmp_path)
    said = command("login", team.service.url, env=env, stdin=team.token.encode()).stderr
    assert "commands use PARSEMINE_TOKEN and not this login" in said
