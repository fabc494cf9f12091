import gzip
import json
import re
import subprocess

import pytest

from tests.support.service import data
from tests.support.treebanks import (
    COMMA,
    RIGHT,
    WRONG,
    accept_every_rule,
    decide,
    exported,
    sentence,
    upload,
)


def test_the_papers_comma(team):
    path = upload(team, COMMA)
    best, reverse = team.all(f"{path}/rules")
    assert (best["source"], best["target"]) == ("(PRN (S , NP VP) ,)", "(PRN , (S NP VP) ,)")
    assert (best["source_count"], best["target_count"]) == (1, 2)
    assert (best["score"], reverse["score"]) == pytest.approx((2 / 3, 1 / 3))
    assert [each["line"] for each in team.get(f"{path}/rules/1")["attested"]] == [3, 1]
    (place,) = team.all(f"{path}/rules/1/applications")
    assert (place["tree"], place["corrected"]) == (WRONG, RIGHT)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_only_the_corrected_tree_changes(team, encoding, newline):
    text = ("*x* a café's header *x*\n\n" + COMMA.replace("good", "négligé")).replace("\n", newline)
    path = upload(team, text.encode(encoding))
    assert exported(team, path) == text.encode(encoding)
    decide(team, f"{path}/rules/1")
    assert exported(team, path) == text.replace(WRONG, RIGHT).encode(encoding)


def test_one_application_overrides_its_rule_and_the_diff_applies(team, tmp_path):
    text = COMMA + sentence(RIGHT) + sentence(WRONG, "Each")
    path = upload(team, text)
    decide(team, f"{path}/rules/1")
    decide(team, f"{path}/rules/1/applications/2", "rejected")
    (tmp_path / "bank.mrg").write_text(text)
    patch = ["git", "apply", "--unidiff-zero"]
    subprocess.run(patch, input=exported(team, path, "diff"), cwd=tmp_path, check=True)
    assert (
        (tmp_path / "bank.mrg").read_bytes()
        == exported(team, path)
        == text.replace(WRONG, RIGHT, 1).encode()
    )


def test_overlaps_go_to_the_better_rule_and_tags_and_indices_stay(team):
    def clause(subject):
        return f"(S {subject} (VP (VBD left) (NP (-NONE- *-1))))\n"

    flat, odd, extra = (
        "(NP-SBJ-1 (DT a) (NN b))",
        "(NP-SBJ-1 (DT a) (NX (NN b)))",
        "(NP-SBJ-1 (NP (DT a) (NN b)))",
    )
    path = upload(team, clause(flat) * 5 + clause(odd) * 2 + clause(extra))
    rules = [each for each in team.all(f"{path}/rules") if each["score"] > 0.5]
    assert sum(each["source"].startswith("(NP (NP") for each in rules) > 1
    for rule in rules:
        decide(team, f"{path}/rules/{rule['rank']}")
    assert exported(team, path).decode() == clause(flat) * 8


@pytest.mark.parametrize("broken", ["(S (NP (DT a) (NN b))\n", "(S (NP (DT a))))\n"])
def test_a_broken_tree_is_located_and_nothing_is_stored(team, broken):
    files = {"file": ("bank.mrg", (COMMA + broken).encode())}
    problem = team.post(f"/teams/{team.name}/treebanks", 422, files=files)
    assert (problem["file"], problem["line"]) == ("bank.mrg", 7)
    assert team.stored("treebanks") == 0


@pytest.mark.slow
def test_the_wall_street_journal_sample(team):
    sample = data("ptb/wsj-sample.mrg.gz")
    found = json.loads(team.cli("treebank", "rules", sample, "--top", 20, "-o", "json").stdout)
    assert {
        ("(NP (NP DT NN))", "(NP DT NN)", 1, 2868),
        ("(NP (NP NP PP))", "(NP NP PP)", 2, 3554),
        ("(PP (RB for) NP)", "(PP (IN for) NP)", 1, 748),
        ("(NP NNP (VBZ 's))", "(NP NNP (POS 's))", 1, 238),
    } <= {(r["source"], r["target"], r["source_count"], r["target_count"]) for r in found["rules"]}

    path, original = f"/treebanks/{found['treebank']['id']}", gzip.decompress(sample.read_bytes())
    for rank in range(1, 101):
        decide(team, f"{path}/rules/{rank}")
    corrected = exported(team, path)
    assert corrected != original
    assert re.findall(rb" ([^\s()]+)\)", corrected) == re.findall(rb" ([^\s()]+)\)", original)


def test_the_notes_of_leaves_and_empty_nodes_survive_a_rule(team):
    noted = COMMA.replace("(, ,)", "(, , (lemma comma))").replace("(. .)", "(GAP )")
    path = upload(team, noted)
    decide(team, f"{path}/rules/1")
    after = exported(team, path).decode()
    assert after != noted
    assert (after.count("(lemma comma)"), after.count("(GAP )")) == (6, 3)


def test_a_file_in_a_folder_is_read_as_one_that_is_named(team):
    starts = ["<+ manuscript B +>\n" * 200, "Chapter one\n", "/* notes */\n"]
    files = [("member", (f"bank/{n}.psd", start + COMMA)) for n, start in enumerate(starts)]
    files.append(("member", ("bank/README", "Trees (with comments) of three books.\n")))
    made = team.post(f"/teams/{team.name}/treebanks", 202, files=files)
    assert team.wait(f"/treebanks/{made['id']}")["trees"] == 9


def labels(text):
    return set(re.findall(rb"\(([^\s()]+)", text))


@pytest.mark.parametrize("name", ["psd-merged-tags.psd", "psd-leaf-suffix.psd"])
def test_no_export_holds_a_label_that_the_input_lacks(team, name):
    text = data(f"field/{name}").read_bytes()
    path = upload(team, text)
    decide(team, f"{path}/rules/1")
    assert labels(exported(team, path)) <= labels(text)
    accept_every_rule(team, path)
    assert labels(exported(team, path)) <= labels(text)


@pytest.mark.parametrize(
    ("usual", "odd", "obstacle"),
    [
        (
            "(NP-PRD-POS (N owls))",
            "(NP-PRD (NP-POS (N owls)))",
            "merge the tags of NP-PRD and NP-POS",
        ),
        ("(NP (PRO-N she))", "(NP (N-G she))", "make the label PRO-G"),
        ("(PP (P on) (N top))", "(PP (P on) (NP-LOC (N top)))", "lose the tags of NP-LOC"),
        (
            "(CP (WNP-1 (W what)) (IP (V is))) (NP *T*-1)",
            "(CP (WADJP-1 (W what)) (IP (V is))) (ADJP *T*-1)",
            "index 1 at odds",
        ),
        (
            "(WHNP-1 (WP who)) (VP (VBD saw) (NP (-NONE- *T*-1)))",
            "(WHADVP-1 (WRB how)) (VP (VBD saw) (ADVP (-NONE- *T*-1)))",
            "index 1 at odds",
        ),
    ],
)
def test_a_rule_that_would_corrupt_a_tree_is_not_applied(team, usual, odd, obstacle):
    text = f"(S {usual} (. .))\n" * 3 + f"(S {odd} (. !))\n"
    path = upload(team, text)
    (rule,) = (each for each in team.all(f"{path}/rules") if each["score"] > 0.5)
    decide(team, f"{path}/rules/{rule['rank']}")
    assert exported(team, path).decode() == text
    (place,) = team.all(f"{path}/rules/{rule['rank']}/applications")
    assert place["corrected"] is None and obstacle in place["obstacle"]
    assert (rule["evidence"], rule["likely"]) == (None, 0)


def test_a_trace_may_come_to_agree_with_its_antecedent(team):
    right = "(S (WHNP-1 (WP who)) (VP (VBD saw) (NP (-NONE- *T*-1))))\n"
    path = upload(team, right * 3 + right.replace("(NP ", "(ADVP "))
    decide(team, f"{path}/rules/1")
    assert exported(team, path).decode() == right * 4


def test_function_tags_count_on_request(team, tmp_path):
    right = "(S (NP-SBJ-1 (PRP we)) (VP (VBD left) (NP-TMP (NN today))))\n"
    (tmp_path / "bank.mrg").write_text(right * 3 + right.replace("NP-TMP", "NP-LOC"))
    rules = "treebank", "rules", tmp_path / "bank.mrg", "-o", "json"
    assert json.loads(team.cli(*rules).stdout)["rules"] == []
    found = json.loads(team.cli(*rules, "--function-tags").stdout)
    assert found["rules"][0]["source"] == "(VP VBD (NP-LOC NN))"
    team.cli("treebank", "review", "accepted", found["treebank"]["id"], 1)
    assert team.cli("treebank", "export", found["treebank"]["id"]).stdout == right * 4
