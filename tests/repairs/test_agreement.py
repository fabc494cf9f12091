import cProfile
import json
import pstats
from uuid import uuid4

import pytest

from parsemine.repairs.agreement import language
from parsemine_worker.repairs.agreement import candidates
from parsemine_worker.repairs.agreement.morphology import Morphology
from tests.support import hogs
from tests.support.french import CALCUL, CYCLISTES, LEXICON, check, tree
from tests.support.service import data, jsonl


def only_error(team, path):
    (sentence,) = team.all(f"{path}/sentences")
    (error,) = sentence["errors"]
    return error


def exported(team, path, **params):
    return team.request("GET", f"{path}/export", 200, params=params).text


@pytest.mark.parametrize(
    ("trees", "majority", "plural", "singular"),
    [
        (CALCUL, "proportional", 5.33, 5),
        (CYCLISTES, "proportional", 17.66, 16.33),
        (CYCLISTES, "weighted", 161.9, 138.1),
        (CYCLISTES, "simple", 2, 1),
    ],
)
def test_the_papers_figures(team, trees, majority, plural, singular):
    found = only_error(team, check(team, trees, majority=majority))["candidates"]
    assert [each["label"] for each in found] == ["plural", "singular"]
    assert [each["confidence"] for each in found] == pytest.approx([plural, singular], rel=1e-3)


def test_an_answer_corrects_and_trains_the_profile(team):
    path = check(team, CYCLISTES)
    error, (before,) = only_error(team, path), team.all(f"/teams/{team.name}/profiles")
    assert error["question"] == "Did you mean “cyclistes” (plural) or “cycliste” (singular)?"
    assert exported(team, path) == "les jeunes cycliste que j'ai rencontré montaient\n"

    team.put(f"{path}/errors/1/answer", json={"candidate": error["candidates"][0]["number"]})
    assert exported(team, path) == "les jeunes cyclistes que j'ai rencontrés montaient\n"
    (after,) = team.all(f"/teams/{team.name}/profiles")
    assert after["threshold"] < before["threshold"]
    assert after["weights"][2] > before["weights"][2]

    team.put(f"/teams/{team.name}/profiles/default", json={"threshold": 0})
    assert only_error(team, check(team, CALCUL))["status"] == "corrected"


CORRECTIONS = {
    "Les/DET/2/det arbre/NOUN/4/nsubj vert/ADJ/2/amod tombe/VERB/0/root": "L'arbre vert tombe",
    "L'/DET/2/det arbres/NOUN/4/nsubj verts/ADJ/2/amod tombent/VERB/0/root": "Les arbres verts tombent",
    "Cette/DET/2/det arbre/NOUN/0/root": "Cet arbre",
    "la/DET/2/det pomme/NOUN/4/nsubj est/AUX/4/cop vert/ADJ/0/root": "la pomme est verte",
    "les/DET/2/det pommes/NOUN/4/nsubj sont/AUX/4/aux tombé/VERB/0/root": "les pommes sont tombées",
    "je/PRON/2/nsubj montait/VERB/0/root": "je montais",
    "la/DET/2/det pomme/NOUN/6/nsubj et/CCONJ/5/cc le/DET/5/det cheval/NOUN/2/conj tombe/VERB/0/root": (
        "la pomme et le cheval tombent"
    ),
    "le/DET/2/det cheval/NOUN/3/nsubj tombe/VERB/0/root": "le cheval tombe",
}


def test_rules_capitals_and_elision(team):
    path = check(team, "".join(map(tree, CORRECTIONS)))
    assert exported(team, path, unsure=True).splitlines() == list(CORRECTIONS.values())
    again = check(team, exported(team, path, unsure=True, format="conllu"))
    assert team.get(again)["flagged"] == 0


RIGHT = [
    "la/DET/2/det même/NOUN/0/root",
    "la/DET/2/det ministre/NOUN/0/root",
    "le/DET/2/det calcul/NOUN/6/nsubj:outer est/AUX/6/cop que/SCONJ/6/mark je/PRON/6/nsubj tombe/VERB/0/root",
    "le/DET/2/det calcul/NOUN/6/nsubj est/AUX/6/cop que/SCONJ/6/mark je/PRON/6/nsubj tombe/VERB/0/root",
    "un/DET/4/det ou/CCONJ/3/cc deux/NUM/1/conj chevaux/NOUN/0/root",
    "le/DET/2/det calcul/NOUN/0/root inclus/VERB/2/acl",
    "le/DET/2/det cycliste/NOUN/5/nsubj et/CCONJ/4/cc ministre/NOUN/2/conj tombe/VERB/0/root",
]
WRONG = {
    "outer subject and verb": (
        "les/DET/2/det calculs/NOUN/6/nsubj:outer est/AUX/6/cop que/SCONJ/6/mark "
        "je/PRON/6/nsubj tombe/VERB/0/root"
    ),
    "coordinated predicate": (
        "la/DET/2/det pomme/NOUN/4/nsubj est/AUX/4/cop jeune/ADJ/0/root et/CCONJ/6/cc "
        "vert/ADJ/4/conj"
    ),
    "predicate of an object": (
        "je/PRON/2/nsubj trouve/VERB/0/root la/DET/4/det pomme/NOUN/2/obj vert/ADJ/2/xcomp"
    ),
    "adjective after a verb of state": (
        "la/DET/2/det pomme/NOUN/3/nsubj reste/VERB/0/root tombé/VERB/3/xcomp"
    ),
    "detached participle": ("tombé/VERB/4/advcl la/DET/3/det pomme/NOUN/4/nsubj reste/VERB/0/root"),
    "participle of a reflexive verb": (
        "la/DET/2/det pomme/NOUN/5/nsubj s'/PRON/5/obj est/AUX/5/aux arrêté/VERB/0/root"
    ),
    "nous and its predicate": ("nous/PRON/3/nsubj sommes/AUX/3/cop jeune/ADJ/0/root"),
    "quel as a predicate": ("quel/PRON/0/root est/AUX/1/cop la/DET/4/det pomme/NOUN/1/nsubj"),
    "quel before être": ("quel/PRON/4/nsubj est/AUX/4/cop la/DET/4/det pomme/NOUN/0/root"),
    "determiner": ("quel/ADJ/2/det pomme/NOUN/0/root"),
}


def test_right_french_passes_and_each_rule_finds_its_error(team):
    sentences = team.all(f"{check(team, ''.join(map(tree, [*RIGHT, *WRONG.values()])))}/sentences")
    assert [each["text"] for each in sentences[: len(RIGHT)] if each["errors"]] == []
    for sentence, rule in zip(sentences[len(RIGHT) :], WRONG, strict=True):
        assert [rule in e["rules"] and bool(e["candidates"]) for e in sentence["errors"]] == [
            True
        ], rule


DOUBTFUL = [
    "les/DET/2/det calculs/NOUN/0/root de/ADP/4/case pomme/NOUN/2/nmod verts/ADJ/4/amod",
    "la/DET/2/det pomme/NOUN/6/nsubj et/CCONJ/5/cc le/DET/5/det cheval/NOUN/6/nsubj tombent/VERB/0/root",
    "une/DET/4/det de/ADP/4/case les/DET/4/det pommes/NOUN/0/root",
]


def test_a_parsers_tree_is_doubted_where_another_attachment_agrees(team):
    trees = "".join(map(tree, DOUBTFUL)) + CALCUL
    assert team.get(check(team, trees))["flagged"] == 4
    assert team.get(check(team, trees, trees="predicted"))["flagged"] == 1
    assert team.get(check(team, f"# generator = UDPipe 2\n{trees}"))["flagged"] == 1


def test_nothing_is_changed_unasked_until_it_is_earned(team):
    lone = tree("la/DET/2/det cheval/NOUN/0/root")

    def statuses(path):
        return [each["errors"][0]["status"] for each in team.all(f"{path}/sentences")]

    gold = check(team, CALCUL + lone)
    predicted = check(team, CALCUL + lone + CALCUL * 2, trees="predicted")
    assert statuses(gold) == ["question"] * 2
    assert only_error(team, check(team, lone))["question"] == "Did you mean “le” (masculine)?"
    profile = f"/teams/{team.name}/profiles"
    team.put(f"{profile}/default", json={"threshold": 0.01})
    assert (statuses(gold), statuses(predicted)) == (["corrected"] * 2, ["question"] * 4)
    best = team.all(f"{predicted}/sentences")[2]["errors"][0]["candidates"][0]["number"]
    team.put(f"{predicted}/errors/3/answer", json={"candidate": best})
    assert statuses(predicted) == ["corrected", "question", "answered", "corrected"]
    team.put(f"{predicted}/errors/4/answer", json={"candidate": None})
    assert team.all(profile)[0]["threshold"] > 0.02


def test_the_command_shows_what_the_export_holds(team, tmp_path):
    check(team, CALCUL)
    (tmp_path / "a.conllu").write_text(CALCUL)
    arguments = "agreement", "check", tmp_path / "a.conllu", "--parser", "fr"
    assert "→" not in team.cli(*arguments).stdout
    team.put(f"/teams/{team.name}/profiles/default", json={"threshold": 0})
    assert "→ les calculs scientifiques" in team.cli(*arguments).stdout


def test_the_command_asks_for_a_lexicon_only_when_that_is_missing(team, tmp_path):
    (tmp_path / "a.conllu").write_text(CALCUL)
    arguments = "agreement", "check", tmp_path / "a.conllu", "--parser", "fr"
    assert "name one with --lexicon" in team.cli(*arguments, code=1).stderr
    check(team, CALCUL)
    refusal = team.cli(*arguments, "--run", uuid4(), code=1).stderr
    assert "no run" in refusal and "lexicon" not in refusal


def test_a_contraction_is_written_again(team):
    words = tree("de/ADP/3/case le/DET/3/det chevaux/NOUN/0/root verts/ADJ/3/amod")
    path = check(team, "1-2\tDu" + "\t_" * 8 + "\n" + words)
    assert exported(team, path, unsure=True) == "Des chevaux verts\n"


def test_an_analysis_can_leave_out_the_errors_of_the_text(team):
    run = team.mine(jsonl(["les calcul scientifique", "un glorp"], ["les calculs"]), parser="fr")
    assert team.get(check(team, CALCUL, run=run["id"]))["marked"] == 1
    made = team.post(f"/runs/{run['id']}/analyses", 202, json={"skip_text_errors": True})
    team.wait(f"/analyses/{made['id']}")
    assert "calcul" in team.forms(run, analysis=run["analysis"]["id"])
    assert team.forms(run, analysis=made["id"]).keys() == {"un", "glorp"}


def test_words_without_a_tree_are_refused(team):
    check(team, CALCUL)
    problem = team.post(f"{team.parser('fr')}/texts", 422, content=CALCUL + tree("le/DET/_/_"))
    assert problem["line"] == 5


@pytest.mark.slow
def test_sequoia_is_rarely_flagged(team):
    trees, lefff = data("sequoia/fr_sequoia-ud-dev.conllu.gz"), data("lefff/lefff-3.4.mlex.gz")
    done = team.cli("agreement", "check", trees, "--lexicon", lefff, "-o", "json")
    sentences = json.loads(done.stdout)["sentences"]
    assert sum(bool(each["errors"]) for each in sentences) <= 0.03 * len(sentences)
    assert all(each["corrected"] == each["text"] for each in sentences if not each["errors"])


@pytest.mark.parametrize("sentence", [hogs.coordination, hogs.coordinated_verbs])
def test_the_work_grows_in_line_with_the_sentence(sentence):
    french = language.load("fr")
    morphology = Morphology(
        french, (tuple(line.split("\t")) for line in LEXICON.decode().splitlines())
    )

    def calls(words):
        rows = [line.split("\t") for line in sentence(words).strip().splitlines()]
        with cProfile.Profile() as profile:
            candidates.check(rows, french, morphology)
        return pstats.Stats(profile).total_calls

    assert calls(801) < 4.4 * calls(201)


def test_only_the_first_twenty_errors_of_a_sentence_get_candidates(team):
    (sentence,) = team.all(f"{check(team, hogs.coordination(75).replace('le', 'les'))}/sentences")
    assert [bool(each["candidates"]) for each in sentence["errors"]] == [True] * 20 + [False] * 5
