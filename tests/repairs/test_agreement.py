import cProfile
import json
import pstats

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
