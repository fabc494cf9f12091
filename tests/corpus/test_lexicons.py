import pytest

from tests.support.service import data, jsonl


def entries(team, form):
    return [
        tuple(each.values()) for each in team.all(f"{team.parser()}/lexicon/entries", form=form)
    ]


@pytest.mark.slow
def test_the_lefff_loads_whole(team):
    assert (
        "549,274"
        in team.cli("lexicon", "upload", data("lefff/lefff-3.4.mlex.gz"), "--parser", "p").stdout
    )
    assert ("délégué", "nc", "délégué", "ms") in entries(team, "Délégué")
    assert entries(team, '"')[0][0] == '"'


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("café crème\tnc\n".encode("utf-16"), {}),
        ("My words\r\nPOS;Word\r\nnc;café crème\r\n".encode("cp1252"), {}),
        ('x,y\n"café crème",nc\n'.encode(), {"form_column": "x", "type_column": "y"}),
    ],
)
def test_any_table_with_forms_and_types(team, content, options):
    assert team.put(f"{team.parser()}/lexicon", content=content, params=options)["entries"] == 1
    assert entries(team, "café crème") == [("café crème", "nc", None, None)]


def test_a_lexicon_is_replaced_whole_or_not_at_all(team):
    path = f"{team.parser()}/lexicon"
    team.put(path, content=b"a\tn\n")
    assert team.put(path, 422, content=b"b\tn\nc\tn\nd\n")["line"] == 3
    assert (len(entries(team, "a")), entries(team, "b")) == (1, [])
    team.put(path, content=b"b\tn\n")
    assert (entries(team, "a"), len(entries(team, "b"))) == ([], 1)
    team.delete(team.parser())
    assert team.service.sql(
        "SELECT count(*) FROM lexicon_entries WHERE lexicon NOT IN (SELECT id FROM lexicons)"
    ) == [(0,)]


def test_suspects_are_filtered_by_the_lexicon(team):
    run = team.mine(jsonl(failed=["Known", "glorp"] * 6, parsed=["x"] * 50))
    path = f"/runs/{run['id']}/suspects"
    team.get(path, 404, in_lexicon=True)
    team.put(f"{team.parser()}/lexicon", content=b"known\tadj\n")
    assert [[s["form"] for s in team.all(path, in_lexicon=wanted)] for wanted in (True, False)] == [
        ["Known"],
        ["glorp"],
    ]
