import gzip
import json
import subprocess

import conllu
import pytest

from tests.support.service import data
from tests.support.treebanks import (
    COMMA,
    HEAD_FIRST,
    HEAD_LAST,
    STREETS,
    accept_every_rule,
    decide,
    dependencies,
    exported,
    upload,
)


def accept_best(team, path, best=1, decision="accepted"):
    body = {"decision": decision, "best": best}
    return team.put(f"{path}/applications/decision", json=body)["applications"]


def test_a_new_head_takes_over_the_old_ones_place_and_dependents(team):
    path = upload(team, STREETS)
    best = team.get(f"{path}/rules/1")
    assert (best["source"], best["target"]) == (
        "[PROPN] [PROPN flat→1]",
        "[PROPN compound→2] [PROPN]",
    )
    assert (best["source_count"], best["target_count"], best["score"]) == (1, 3, 0.75)
    (place,) = team.all(f"{path}/applications")
    assert (place["line"], place["sentence_id"]) == (21, "odd")
    assert [place["sentence"][start:end] for start, end in place["marks"]] == ["Wall Street"]
    assert [(each["id"], each["after"]) for each in place["changes"]] == [
        *((1, "3"), (2, "3"), (2, "compound"), (3, "4"), (3, "obl"))
    ]


@pytest.mark.parametrize(
    ("encoding", "newline"),
    [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("cp1252", "\r"), ("utf-16", "\r\n")],
)
def test_all_but_the_changed_cells_keep_their_bytes(team, encoding, newline):
    def text(words):
        odd = dependencies(words, "café").replace(
            "2\tWall", "2-3\tWallStreet" + "\t_" * 8 + "\n2\tWall"
        )
        odd = odd.replace("\t_\n4\t", "\tNote=a b \n3.1\tis" + "\t_" * 8 + "\n4\t")
        whole = f"{odd}\n{dependencies(HEAD_LAST) * 3}#   a last  remark"
        return whole.replace("\n", newline).encode(encoding)

    path = upload(team, text(HEAD_FIRST))
    assert exported(team, path) == text(HEAD_FIRST)
    decide(team, f"{path}/rules/1")
    assert exported(team, path) == text(HEAD_LAST)


def test_from_the_command_line_to_a_patch(team, tmp_path):
    file = tmp_path / "bank.conllu"
    file.write_text(STREETS)
    said = team.cli("treebank", "applications", file).stdout
    assert (
        "on ⟦Wall Street⟧ live" in said and "word 3, Street: HEAD 2 → 4, DEPREL flat → obl" in said
    )
    (bank,) = json.loads(team.cli("treebank", "list", "-o", "json").stdout)
    team.cli("treebank", "review", "accepted", bank["id"], "--best", 5)
    patch = team.cli("treebank", "export", bank["id"], "-o", "diff").stdout
    subprocess.run(
        ["git", "apply", "--unidiff-zero"], input=patch.encode(), cwd=tmp_path, check=True
    )
    assert file.read_text() == STREETS.replace(
        dependencies(HEAD_FIRST, "odd"), dependencies(HEAD_LAST, "odd")
    )


def test_accepting_the_best_spares_what_was_rejected(team):
    path = upload(team, STREETS + dependencies(HEAD_FIRST))
    first, second = team.all(f"{path}/applications")
    decide(team, f"{path}/rules/{first['rule']}/applications/{first['number']}", "rejected")
    assert accept_best(team, path, 2) == 1
    assert [e["rank"] for e in team.all(f"{path}/applications", decision="accepted")] == [
        second["rank"]
    ]
    assert accept_best(team, path, 2, "pending") == 2
    assert len(team.all(f"{path}/applications", decision="pending")) == 2


TEA = "drink/VERB/0/root/0:root tea/NOUN/1/obj/1:obj "
SOME = "some/PRON/0/root/0:root of/ADP/3/case/3:case it/PRON/1/nmod/1:nmod:of"
SHARED = "Wall/PROPN/{} Street/PROPN/{} tries/VERB/0/root/0:root rising/VERB/3/xcomp/3:xcomp"


@pytest.mark.parametrize(
    ("usual", "odd", "is_corrected"),
    [
        (SOME, SOME.replace("nmod", "obl"), True),
        (
            TEA + "at/ADP/4/case/4:case noon/NOUN/1/obl/1:obl:at",
            TEA + "at/ADP/4/case/4:case noon/NOUN/2/nmod/2:nmod:at",
            True,
        ),
        (
            SHARED.format("2/compound/2:compound", "3/nsubj/3:nsubj|4:nsubj:xsubj"),
            SHARED.format("3/nsubj/3:nsubj|4:nsubj:xsubj", "1/flat/1:flat"),
            True,
        ),
        (SOME, SOME.replace("nmod", "obl") + " too/PRON/3/conj/1:obl:of|3:conj", False),
        (TEA + "now/ADV/1/xcomp/1:xcomp", TEA + "now/ADV/1/advmod/1:advmod", False),
    ],
)
def test_enhanced_dependencies_are_updated_or_the_site_is_skipped(team, usual, odd, is_corrected):
    path = upload(team, dependencies(usual) * 3 + dependencies(odd))
    rules = [each for each in team.all(f"{path}/rules") if each["score"] > 0.5]
    assert rules
    for rule in rules:
        decide(team, f"{path}/rules/{rule['rank']}")
    last = usual if is_corrected else odd
    assert exported(team, path).decode() == dependencies(usual) * 3 + dependencies(last)


def test_the_model_finds_the_one_error_among_a_rules_sound_sites(team):
    """Both analyses are as common, and each phrase stands once. Only XPOS tells them apart."""

    def clause(verb, noun, relation, xpos):
        return dependencies(f"v{verb}/VERB/0/root n{noun}/NOUN/1/{relation}/_/{xpos}", noun)

    sound = (clause(n % 9, n, *(("obj", "Acc"), ("obl", "Ins"))[n % 2]) for n in range(900))
    path = upload(
        team, "".join(sound) + clause(0, 0, "obl", "Ins") + clause(1, "odd", "obj", "Ins")
    )
    likely = team.all(f"{path}/applications")
    assert [each["sentence_id"] for each in likely] == ["odd"]
    by_evidence = team.get(f"{path}/rules/{likely[0]['rule']}/applications", order="evidence")
    assert by_evidence["items"][0]["sentence_id"] == "odd"
    assert team.get(f"{path}/rules/{likely[0]['rule']}")["evidence"] < 0


def test_the_guideline_outvotes_a_habit_of_punctuation(team):
    words = "if/SCONJ/2/mark so/ADV/4/advcl ,/PUNCT/{}/punct go/VERB/0/root"
    path = upload(team, dependencies(words.format(4)) * 3 + dependencies(words.format(2)) * 2)
    assert [each["changes"][0]["after"] for each in team.all(f"{path}/applications")] == ["2"] * 3


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("a/X/0/root b/X/3/dep c/X/2/dep", "form a cycle"),
        ("a/X/0/root b/X/0/root", "has 2 roots"),
        ("a/X/0/root b/X/_/_", 'word 2 has the head "_"'),
        ("a/X/0/root b/X/7/dep", 'word 2 has the head "7"'),
    ],
)
def test_a_sentence_that_is_no_tree_is_left_alone(team, words, cause):
    path = upload(team, STREETS + dependencies(words))
    (warning,) = team.get(path)["warnings"]
    assert "line 25" in warning["message"] and cause in warning["message"]
    accept_every_rule(team, path)
    assert exported(team, path).decode().endswith(dependencies(words))


@pytest.mark.parametrize(
    ("texts", "line", "cause"),
    [
        ([STREETS + "1\tshort\n"], 25, "has 2 columns"),
        ([dependencies("a/X/_/_")], 1, "nor is any other"),
        (["# global.columns = ID UPOS FORM\n1\tX\ta\n"], 1, "must start with the ten columns"),
        ([STREETS, COMMA], None, "either CoNLL-U or bracketed"),
    ],
)
def test_bad_input_is_located_and_nothing_is_stored(team, texts, line, cause):
    files = [("file", (f"part{number}", text)) for number, text in enumerate(texts)]
    problem = team.post(f"/teams/{team.name}/treebanks", 422, files=files)
    assert problem.get("line") == line and cause in problem["detail"]
    assert team.stored("treebanks") == 0


def test_a_repository_gives_its_conllu_files(team):
    others = {"README.md": "# Summary\n(see the paper)\n", "stats.txt": "1\t20\n2\t13\n"}
    files = {"x-train.conllu": STREETS, "x-dev.conllu": STREETS, **others}
    members = [("member", (f"UD_X/{name}", text)) for name, text in files.items()]
    made = team.post(f"/teams/{team.name}/treebanks", 202, files=members)
    assert (made["format"], made["trees"], len(made["warnings"])) == ("conllu", 8, 2)


def test_a_real_treebank_with_no_rule_and_with_every_rule(team):
    text = gzip.decompress(data("sequoia/fr_sequoia-ud-dev.conllu.gz").read_bytes())
    path = upload(team, text)
    assert exported(team, path) == text
    accept_every_rule(team, path)
    after = exported(team, path)
    assert after != text
    for sentence in conllu.parse(after.decode()):
        words = sentence.filter(id=lambda each: isinstance(each, int))
        assert [word["head"] for word in words].count(0) == 1
        reached = [sentence.to_tree()]
        for node in reached:
            reached += node.children
        assert len(reached) == len(words)
