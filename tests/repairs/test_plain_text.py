import random

import pytest

from parsemine.errors import Invalid
from parsemine.repairs.agreement import language, models, prose
from parsemine_worker.repairs.agreement import parsing
from tests.support.french import CALCUL, LEXICON, check

FRENCH = language.load("fr")


def cut(text):
    lines, abbreviations = text.splitlines(), FRENCH.plain_text.abbreviations
    return list(prose.sentences(lines, prose.layout_of(lines, abbreviations), abbreviations))


def test_prose_is_cut_at_its_sentences_and_not_at_its_line_ends():
    text = (
        "Un titre\n\nM. Dupont et J.-P. Martin partent demain matin pour la ville de\n"
        "Lyon. « Déjà ? » Oui, à 3.5 km… et plus.\n- un point\n"
    )
    assert [(each.id, each.text) for each in cut(text)] == [
        ("1", "Un titre"),
        ("3", "M. Dupont et J.-P. Martin partent demain matin pour la ville de Lyon."),
        ("4", "« Déjà ? »"),
        ("4.2", "Oui, à 3.5 km… et plus."),
        ("5", "- un point"),
    ]


def test_a_sentence_a_line_stays_so():
    lines = ["Il pleut.", "et alors", "Oui ! Non !", *["Elle dort."] * 6]
    assert [each.text for each in cut("\n".join(lines))] == lines


def test_no_character_is_lost_and_a_correction_keeps_the_layout():
    for rng in map(random.Random, range(200)):
        pieces = ["Le", "chat.", " ", " ", "\n", "\n\n", "?", "\xa0", "de", "«", "\t"]
        text = "Le " + "".join(rng.choices(pieces, k=40)) + "\n"
        found = cut(text)
        assert "".join(each.written for each in found) == text
        for each in found:
            assert prose.laid_out(each.text, each.written) == each.written
            words = [w for old in each.text.split() for w in rng.choice([[old], ["x"], [old, "y"]])]
            assert prose.laid_out(" ".join(words), each.written).split() == words


def test_without_the_extra_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setattr(models, "installed", list)
    with pytest.raises(Invalid, match=r"parsemine\[french\]"):
        models.required(FRENCH, None)


@pytest.mark.parametrize(
    ("files", "params", "cause"),
    [
        (["Il pleut."], {"model": "os"}, "is not among the service's: fr_core_news_md"),
        (["Il\x00 pleut.\n" + "Il pleut.\n" * 9], {}, "NUL"),
        (["Il pleut.", CALCUL], {}, "send them apart"),
        (["1\tIl\til\tPRON\n"], {}, "has 4 columns"),
        ([" \n"], {}, "holds no sentences"),
    ],
)
def test_bad_input_is_refused(team, files, params, cause):
    team.put(f"{team.parser()}/lexicon", content=LEXICON)
    sent = [("file", (f"part{number}", text)) for number, text in enumerate(files)]
    assert cause in team.post(f"{team.parser()}/texts", 422, files=sent, params=params)["detail"]
    assert team.stored("agreement_texts") == 0


@pytest.mark.slow
def test_textbook_errors_survive_the_doubts(team):
    wrong = [
        "Quel est la pomme ?",
        "Le cheval et la pomme est tombés.",
        "Les pommes que j'ai rencontré tombent.",
    ]
    sentences = team.all(f"{check(team, chr(10).join(wrong), layout='lines')}/sentences")
    assert [each["text"] for each in sentences if each["errors"]] == wrong


def test_plain_text_is_parsed_checked_and_written_back(team):
    text = "Le cheval tombe. Je parle  du\nchevaux verts.\n\n\nL’arbre est verte.\n"
    path = check(team, text)
    assert (team.get(path)["model"], team.get(path)["trees"]) == ("fr_core_news_md", "predicted")
    sentences = team.all(f"{path}/sentences")
    assert [[e["status"] for e in each["errors"]] for each in sentences] == [
        [],
        ["question"],
        ["question"],
    ]

    def exported(**params):
        return team.request("GET", f"{path}/export", 200, params=params).text

    assert exported() == text
    assert exported(unsure=True) == text.replace("du\n", "des\n").replace("verte", "vert")
    assert team.get(check(team, exported(unsure=True, format="conllu")))["flagged"] == 0


def test_tout_agrees_across_a_determiner(team):
    wrong = ["Il regarde tout les arbres.", "Tout les arbres sont verts."]
    right = [
        "Il regarde tous les arbres.",
        "Ils ont tous la pomme.",
        "Après tout la pomme est verte.",
    ]
    path = check(team, "\n".join([*wrong, *right]), layout="lines")
    corrected = team.request("GET", f"{path}/export", 200, params={"unsure": True}).text
    assert corrected.splitlines() == [right[0], "Tous les arbres sont verts.", *right]


def test_long_sentences_are_not_parsed_together():
    batches = parsing._batches(["w" * length for length in (7000, 7000, 900, 900, 900, *[1] * 40)])
    assert [len(batch) for batch in batches] == [1, 1, 2, 32, 9]


def test_punctuation_counts_towards_the_length_of_a_sentence(team):
    team.put(f"{team.parser()}/lexicon", content=LEXICON)
    refusal = team.post(f"{team.parser()}/texts", 413, content=b"a," * 20_000)
    assert "tokens in a sentence" in refusal["detail"]
