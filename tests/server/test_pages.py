import re
import sys
from urllib.parse import quote

import httpx
import pytest
from playwright.sync_api import expect

from tests.support import findings, french, lexicons, treebanks
from tests.support.browser import drop
from tests.support.builds import WORDS, annotate, build, compared, records
from tests.support.service import eventually, jsonl


def upload(page, content, version):
    page.goto("/upload")
    drop(page, "results.jsonl", content)
    for label, value in ("Parser", "lg"), ("Corpus", "example"), ("Version", version):
        page.get_by_label(label, exact=True).fill(value)
    page.get_by_role("button", name="Upload and mine").click()


def test_the_upload_page_advises_its_own_fields(page):
    upload(page, b"text,result\na,1\nb,0\n", "1")
    expect(page.locator("main output")).to_contain_text("set “True means” to parsed or failed")
    page.get_by_text("How to read the files").click()
    page.get_by_label("True means").select_option("parsed")
    page.get_by_role("button", name="Upload and mine").click()
    page.wait_for_url("**/runs/*")


def test_upload_browse_annotate_and_compare(page, team, example):
    expect(page.get_by_text("No results yet")).to_be_visible()
    upload(page, jsonl(["a"]) + b'{"text": "b"}\n', "0")
    expect(page.locator("output")).to_contain_text("results.jsonl:2: there is no verdict")
    expect(page.locator("output pre")).to_contain_text('→ 2  {"text": "b"}')
    for version, content in enumerate(example, 1):
        upload(page, content, str(version))
        page.get_by_role("link", name=re.compile("Work through")).click()

    page.wait_for_load_state()
    heading = page.locator("h2.suspect bdi")
    expect(heading).to_have_text("who")
    for key, form in ("j", "bridge"), ("j", "dropped"), ("k", "bridge"):
        page.keyboard.press(key)
        expect(heading).to_have_text(form)
    page.go_back()
    expect(heading).to_have_text("dropped")
    page.reload()
    expect(heading).to_have_text("dropped")
    blamed = page.locator(".sentence .marked.s5").first
    assert blamed.evaluate("e => getComputedStyle(e).borderBottomWidth") == "3px"
    assert re.fullmatch(r'"\d+%"', blamed.evaluate("e => getComputedStyle(e, '::after').content"))
    expect(page.locator(".chart")).to_have_count(2)

    page.keyboard.press("a")
    page.keyboard.type("no object")
    page.locator("#annotation [name=state]").select_option("confirmed")
    page.keyboard.press("Control+Enter")
    expect(page.locator("#ranking [aria-current]")).to_contain_text("confirmed")
    assert team.get(f"{team.parser('lg')}/annotation", form="dropped")["text"] == "no object"
    page.locator("aside [name=state]").select_option("confirmed")
    expect(page.locator("#ranking li")).to_have_count(1)

    page.get_by_role("link", name="Changes").click()
    page.get_by_role("link", name="Rank the words").click()
    page.locator("#ranking").get_by_text("paint", exact=True).click()
    expect(page.locator("#detail h3")).to_contain_text("of paint")
    expect(page.locator("#detail .marked").first).to_have_text("paint")


def test_an_edit_that_comes_second_loses_nothing(page, team):
    page.goto(f"/runs/{build(team, 1, 'cloud')['id']}/suspects")
    annotate(team, "cloud", text="theirs")
    page.locator("textarea").fill("mine")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#annotation output")).to_contain_text("theirs")
    expect(page.locator("textarea")).to_have_value("mine")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#detail details tr")).to_have_count(2)


def test_lexicon_methods_and_progress(page, team, example):
    run = team.upload(example[1], iterations=10_000)
    page.goto(f"/runs/{run['id']}")
    expect(page.get_by_role("status").first).to_contain_text(re.compile(r"Iteration \d+ of 10000"))
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_role("button", name="Try again")).to_be_visible()

    run = build(team, 1, "cloud")
    page.goto(team.parser())
    drop(page, "words.mlex", b"cloud\tverb\tcloud\t\n")
    page.get_by_role("button", name="Upload the lexicon").click()
    expect(page.get_by_text("1 entries")).to_be_visible()
    page.goto(f"/runs/{run['id']}/methods")
    page.get_by_label("Longest n-gram").select_option("2")
    page.get_by_role("button", name="Mine", exact=True).click()
    expect(page.get_by_role("link", name="max n 2")).to_be_visible()
    page.get_by_role("button", name=re.compile("Evaluate")).click()
    expect(page.locator(".chart polyline")).to_have_count(6)
    page.goto(f"/runs/{run['id']}/suspects?in_lexicon=true")
    expect(page.get_by_role("cell", name="verb")).to_be_visible()
    expect(page.locator(".chips").get_by_role("link", name="the cloud")).to_be_visible()


HOSTILE = [
    "<script>alert(1)</script>",
    "\"'><img/src=x/onerror=alert(1)>",
    "../%2F?#&{x}",
    "w" * 10_000,
]


def test_hostile_text_stays_text(page, team, tmp_path):
    name = "<img src=x onerror=alert(1)>%\"'?#"
    quoted = httpx.URL(path="/").copy_with(params={"": name}).query.decode()[1:].replace("+", "%20")
    runs = [
        team.mine(
            jsonl(failed=[f"a {form}" for form in broken] * 6, parsed=["a b"] * 99),
            parser=quoted,
            version=name,
            corpus=name,
            branch=name,
        )
        for broken in (["z"], HOSTILE)
    ]
    path = f"/runs/{runs[1]['id']}"
    page.set_viewport_size({"width": 400, "height": 800})
    page.goto(f"{path}/suspects")
    for form in sorted(HOSTILE):
        expect(page.locator("h2.suspect bdi")).to_contain_text(form[:100])
        page.locator("textarea").fill(f"</textarea>{form}")
        page.get_by_role("button", name="Save").click()
        expect(page.locator("#detail details")).to_be_visible()
        expect(page.locator("textarea")).to_have_value(f"</textarea>{form}")
        page.keyboard.press("j")
    assert {each["form"] for each in team.all(f"{team.parser(quoted)}/annotations")} == set(HOSTILE)

    with page.expect_download() as download:
        page.locator("#share [name=form]").select_option("")
        page.get_by_role("button", name="HTML file").click()
    download.value.save_as(tmp_path / "shared.html")
    for address in (
        *("/", path, f"{path}/suspects", f"{path}/sentences", f"{path}/methods", "/tokens"),
        *(team.parser(quoted), f"{team.parser(quoted)}/annotations"),
        f"/comparisons/{compared(team, runs[1])['id']}",
        f"/across?run={runs[0]['id']}&run={runs[1]['id']}",
        (tmp_path / "shared.html").as_uri(),
    ):
        assert page.goto(address).ok
        assert page.locator("main img, main script").count() == 0, address
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), address
    expect(page.locator("h2.suspect")).to_have_count(4)


def test_japanese_and_right_to_left(page, team):
    run = team.mine(jsonl(failed=["雨 が 降る わ 。", "הילד קרא ספר ."], parsed=["雨 が 降る 。"]))
    page.goto(f"/runs/{run['id']}/sentences")
    japanese, hebrew = page.locator(".sentence").all()[:2]
    expect(japanese).to_have_attribute("lang", "ja")
    lefts = [span.bounding_box()["x"] for span in hebrew.locator("span").all()]
    assert len(lefts) == 4
    assert lefts == sorted(lefts, reverse=True)


def test_tokens_and_the_end_of_a_sign_in(page, team):
    page.goto("/tokens")
    page.get_by_label("Held by").fill("Ann")
    page.get_by_role("button", name="Create a token").click()
    expect(page.locator("output").first).to_contain_text("pm_read_")
    expect(page.get_by_role("cell", name="Ann", exact=True)).to_be_visible()

    (cookie,) = page.context.cookies()
    assert cookie["httpOnly"]
    forged = httpx.put(
        f"{team.service.url}/api/v1{team.parser()}",
        headers={"Cookie": f"{cookie['name']}={cookie['value']}"},
    )
    assert forged.status_code == 403
    assert "'unsafe" not in forged.headers["Content-Security-Policy"]

    page.get_by_role("row", name=re.compile("this sign-in")).get_by_role("button").click()
    expect(page.locator("h1")).to_have_text("Sign in")


def test_sign_in_refuses_other_sites_and_stays_on_this_one(team):
    url, form = f"{team.service.url}/sign-in", {"token": team.token}
    assert httpx.post(url, data=form, headers={"Origin": "http://other.example"}).status_code == 403
    assert httpx.post(url, data={"token": "wrong"}).status_code == 401
    for target, expected in (
        ("//other.example", "/"),
        ("/\\other.example", "/"),
        ("/upload", "/upload"),
    ):
        assert httpx.post(url, data=form, params={"next": target}).headers["Location"] == expected


def test_the_api_docs_draw_with_no_network(page):
    page.goto("/api/v1/docs")
    expect(page.get_by_text("Upload a run and queue its mining")).to_be_visible()


def test_reviewing_each_kind_of_repair(page, team):
    learnt = lexicons.learn(team)
    page.goto(f"/runs/{team.get('/repairs/' + learnt['repair'])['run']}/suspects?form=duck")
    page.get_by_role("button", name="Accept").click()
    eventually(lambda: team.all(f"{team.parser('toy')}/proposals", decision="accepted"))

    path = treebanks.upload(team, treebanks.COMMA)
    page.goto(path)
    expect(page.locator(".trees")).to_have_count(2)
    page.get_by_role("button", name="Reject").last.click()
    eventually(lambda: team.all(f"{path}/rules/1/applications")[0]["decision"] == "rejected")

    path = french.check(team, french.CALCUL)
    page.goto(path)
    page.get_by_role("button", name="Singular").click()
    expect(page.get_by_text("answered")).to_be_visible()
    assert team.all(f"{path}/sentences")[0]["corrected"] == "le calcul scientifique"


def test_the_page_warns_of_an_adapter_that_is_not_the_runs_parser(page, team):
    learnt = lexicons.learn(team, adapter=f"{sys.executable} {lexicons.__file__} duck")
    assert (learnt["entries"], learnt["recovered"]) == ([], 0)
    page.goto(f"/runs/{team.get('/repairs/' + learnt['repair'])['run']}/repairs")
    expect(page.get_by_text("not quite the parser that made the run")).to_be_visible()


@pytest.mark.slow
def test_a_newcomer_checks_typed_french(page, team):
    page.goto("/texts")
    lexicon = {"name": "lefff.mlex", "mimeType": "text/plain", "buffer": french.LEXICON}
    page.locator("input[type=file]").set_input_files(lexicon)
    page.get_by_role("button", name="Upload").click()
    page.get_by_label("French text").fill("Les pomme sont vertes.")
    page.get_by_role("button", name="Check").click()
    expect(page.get_by_text("Did you mean “pommes” (plural)")).to_be_visible()


def test_from_a_runs_page_to_a_finding_and_its_annotation(page, team):
    records = findings.renamed(findings.corpus(), "passive_short", "<b>x</b>")
    findings.upload(team, 1, records)
    broken = findings.failing(records, lambda each: findings.uses(each, "<b>x</b>"))
    run, comparison = findings.upload(team, 2, broken)
    page.goto(run)
    page.get_by_role("link", name="the rule <b>x</b>").click()
    expect(page.locator("#detail h2")).to_contain_text("the rule <b>x</b>")
    expect(page.locator("#detail mark").first).to_have_text(re.compile(r"^\w+ \w+$"))
    page.get_by_label("State").select_option("ignored")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#detail h2 .badge").first).to_have_text("ignored")
    expect(page.get_by_text("The releases that have it")).to_be_visible()
    page.goto(f"{team.parser()}/annotations")
    page.get_by_role("link", name='[rule="<b>x</b>"]').click()
    expect(page.get_by_text("Sentences that still fail")).to_be_visible()

    team.service.sql("DELETE FROM explanations WHERE run_id = %s", run.removeprefix("/runs/"))
    page.goto(comparison)
    page.get_by_role("button", name="Compute findings").click()
    page.get_by_role("link", name="Show what is ignored").click()
    expect(page.locator(".findings td").first).to_contain_text("the rule <b>x</b> ignored")


def test_from_a_parsers_page_to_a_fault_its_history_and_its_annotation(page, team):
    word = "<img/src=x>"
    for day, broken in enumerate([(), [word, "harp"], [word]], 1):
        run = build(team, day, body=jsonl(records=records(*broken, words=[word, *WORDS])))
    page.goto(f"{team.service.url}/runs/{run['id']}")
    expect(page.locator("#faults tr", has_text="harp")).to_contain_text("mended")
    page.goto(team.service.url + team.parser())
    expect(page.locator("#faults tbody tr")).to_have_count(1)
    page.locator("#faults").get_by_role("link", name=word).click()
    expect(page.locator("mark").first).to_have_text(word)
    expect(page.locator("tbody tr", has_text="v2")).to_contain_text("new")
    page.locator("#annotation [name=state]").select_option("ignored")
    page.get_by_role("button", name="Save").click()
    page.get_by_label("Ignore up to").fill("50")
    page.get_by_role("button", name="Save").click()
    eventually(lambda: team.get(f"{team.parser()}/annotation", form=word)["max_sentences"] == 50)
    address = page.url
    page.goto(f"{team.service.url}/runs/{run['id']}/findings?key={quote(word)}")
    assert page.url == address
    page.get_by_role("link", name="Faults", exact=True).click()
    expect(page.locator("tr", has_text="harp")).to_contain_text("v3")
