"""Why a form is suspect: its contexts, the parser's messages, and its sentences as they were written."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from parsemine.schemas.sentences import Sentence
from tests.support.service import jsonl


def failed(text, message=None):
    tokens = text.replace(",", " ,").replace(".", " .").replace("'", " '").split()
    return {"text": text, "tokens": tokens, "status": "failed", "message": message}


@pytest.fixture(scope="module")
def run(service):
    team = service.team()
    records = [
        failed("Well, we saw the duck today, didn't we.", 'no noun "duck" at 4'),
        failed("We duck, and the duck's off.", 'no noun "duck" at 5'),
        failed("A duck.", "out of edges"),
        *[failed("See the duck here.")] * 4,
        failed("We duck the glorp glorp."),
        *[failed("glorp.")] * 9,
    ]
    parsed = ["We duck .", "They duck it ."] * 3 + ["Well , we saw the A See here today ."] * 40
    mined = team.mine(jsonl(parsed=parsed, records=records))
    return team, f"/runs/{mined['id']}"


def cut(run, **query):
    team, path = run
    found = team.get(f"{path}/suspect/concordance", form="duck", **query)
    return found["total"], [f"{e['left']}[{e['match']}]{e['right']}" for e in found["items"]]


def test_sentences_come_shortest_first_as_they_were_written(run):
    assert cut(run, limit=2)[1] == ["A [duck].", "See the [duck] here."]
    total, lines = cut(run, every=True)
    assert (total, lines[-1]) == (8, "Well, we saw the [duck] today, didn't we.")
    assert "We [duck] the glorp glorp." in set(lines) - set(cut(run)[1])


def test_a_context_gives_the_sentences_that_it_counts(run):
    team, path = run
    context = team.get(f"{path}/suspect/context", form="duck")
    assert context["fails_most"] and context["fails_least"]
    for each in context["fails_most"] + context["fails_least"]:
        beside = {"neighbour": each["form"], "side": each["side"]}
        assert cut(run, **beside)[0] == each["failed_occurrences"]
        assert (
            cut(run, **beside, parsed=True)[0] == each["occurrences"] - each["failed_occurrences"]
        )
    assert "We duck, and the [duck]'s off." in cut(run, neighbour="the")[1]


def test_the_parsers_messages_are_grouped_and_filter_too(run):
    team, path = run
    messages = team.get(f"{path}/suspect/context", form="glorp")["messages"]
    assert messages == []
    first, *_ = team.get(f"{path}/suspect/context", form="duck")["messages"]
    assert cut(run, message=first["pattern"])[0] == first["sentences"]
    assert cut(run, message="no noun “…” at #", every=True)[0] == 2
    shown = team.cli("suspects", "show", "latest", "duck").stdout
    assert "the parser says: " in shown and "out of edges" in shown


def test_a_form_names_its_finding(run):
    team, path = run
    (finding,) = team.get(f"{path}/suspect/findings", form="glorp")["items"]
    assert (finding["key"], finding["comparison"]) == ("glorp", None)


def test_a_search_is_counted_and_marked(run):
    team, path = run
    counts = team.get(f"{path}/sentences/counts", search="we DUCK")
    assert (counts["sentences"], counts["failure_rate"]) == (5, 0.4)
    found = team.all(f"{path}/sentences", search="glorp", verdict="failed")
    assert (len(found), found[0]["matches"]) == (10, [[3, 4], [4, 5]])
    said = team.cli("sentences", "latest", "--search", "the duck")
    assert "and [the duck]'s off." in said.stdout and "failure rate 100.0%" in said.stderr


def sentence(text, tokens):
    return Sentence.model_construct(text=text, tokens=tokens)


def test_respelled_tokens_are_found_by_their_neighbours():
    text = "He said (twice): “İs du pain”"
    tokens = ["he", "said", "-LRB-", "twice", "-RRB-", ":", "``", "İs", "de", "le", "pain", "''"]
    assert sentence(text, tokens).around(3, 4) == ("He said (", "twice", "): “İs du pain”")
    assert sentence(text, tokens).around(8, 10)[1] == "du"
    assert sentence(text, tokens).around(9, 10)[1] == "le"


@given(st.text("ab .İ", max_size=20), st.lists(st.text("abc.", max_size=3), min_size=1, max_size=6))
def test_the_pieces_of_a_sentence_are_its_text(text, tokens):
    pieces = sentence(text, tokens).pieces()
    assert len(pieces) == len(tokens)
    assert "".join(gap + word for gap, word in pieces).strip() == text.strip()
