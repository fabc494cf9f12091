"""A reader of logs knows every line or says so, and all readers agree on gaps and empty inputs."""

import pytest

from parsemine.errors import InputError
from tests.support.profiles import profile
from tests.support.reading import SAMPLES, read, verdicts, warnings
from tests.support.service import jsonl

P, F = "parsed", "failed"
LOGS = ["ace.log", "ace-tsdb.log", "alpino.log", "link-grammar.log", "lkb.txt", "openccg.out"]
CCG = "Parse\tRealize\tString\n-----\t-------\t------\n"


def sample(name):
    return (SAMPLES / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("name", [*LOGS, "alpino.xml"])
def test_a_strange_line_is_reported_and_is_no_sentence(name):
    log = f"{sample(name)}\nmake left the directory\n"
    assert verdicts(log) == verdicts(sample(name))
    assert set(warnings(log)) - set(warnings(sample(name))) == {"line-unread"}


@pytest.mark.parametrize("name", [*LOGS, "xle.log"])
def test_colours_hide_nothing(name):
    coloured = "".join(f"\x1b[1;31m{line}\x1b[0m\n" for line in sample(name).splitlines())
    assert verdicts(coloured) == verdicts(sample(name))


@pytest.mark.parametrize(
    "log",
    [
        "SKIP: Hum the NOTE: lexemes do not span position 1 `the'!\nbees.\n\n",
        "SKIP: Hum thNOTE: ignoring `Hum the bees.'\ne bees.\n\n",
        "Hum thlink-grammar: Warning: Combinatorial explosion!\ne bees.\nNo complete linkages found.\n",
    ],
)
def test_a_note_that_lands_inside_a_line_is_no_part_of_the_sentence(log):
    assert verdicts(log) == [("Hum the bees.", F)]


def test_a_limit_belongs_to_the_sentence_that_hit_it():
    limit = "NOTE: hit RAM limit while unpacking\n"
    log = f"SENT: Bees hum.\n[ LTOP: h0 ]\n{limit}NOTE: 9 readings, added 1 / 1 edges\n\nSKIP: Hum the.\n\n"
    assert verdicts(log) == [("Bees hum.", P), ("Hum the.", F)]
    assert verdicts(f"{limit}SKIP: Hum the.\n\n") == [("Hum the.", "timeout")]


@pytest.mark.parametrize(
    ("log", "right", "wrong"),
    [
        ("SENT: a\n\nSKIP: b\n\nNOTE: parsed {} / 2 sentences, avg 1k, time 0.1s\n", 1, 2),
        ("1 a 2 10\n2 b 0 10\n;;; Mean parses: {}\n", "1.00", "1.50"),
        (
            CCG
            + "ok\t-\ta\nFAILED\t-\tb\nStrings parsed completely (in fragments, failed): {} (0, 1)\n",
            1,
            5,
        ),
        ("**** parsing 1\nQ#1|a|1|1|0\n{}\nQ#2|b|1|2|0\n**** parsing 2\n", "", "**** parsing 3"),
    ],
)
def test_a_tools_own_totals_are_checked(log, right, wrong):
    assert warnings(log.format(right)) == []
    assert warnings(log.format(wrong)) == ["totals-differ"]


@pytest.mark.parametrize(
    "content",
    [
        "NOTE: lexemes do not span position 0 `zork'!\nSKIP: zork\n\n",
        '(:i-input . "zork") (:readings . -1) (:error . "post-reduction lexical gap")\n',
        ";;; Parsing test file\n1 zork\nWord `ZORK' is not in lexicon. 0 0\n",
        {**profile("p", ("zork", 0)), "p/parse": "1@-1@no lexicon entries for: zork\n"},
        jsonl(records=[{"text": "zork", "status": "error", "message": "lexical gap"}]),
        "text,status,message\nzork,error,unknown word zork\n",
    ],
)
def test_a_lexical_gap_is_a_failure(content):
    assert verdicts(content) == [("zork", F)]


@pytest.mark.parametrize(
    "content",
    [
        "SENT: a\n\nSKIP: \nNOTE: ignoring `'\n\n",
        "Q#1|a|1|1|0\nQ#2||failure\n",
        ";;; Parsing test file\n1 a 1 4\n2  0 0\n",
        f"{CCG}ok\t-\ta\nFAILED\t-\t\n",
        "a (1 0.1 3)\n\n(0 0.0 0)\n",
        profile("p", ("a", 1), (" ", 0)),
        jsonl(parsed=["a"]) + jsonl(failed=[" "]),
        "id,text,readings\n1,a,1\n2,,0\n",
    ],
)
def test_an_empty_input_is_skipped(content):
    assert verdicts(content) == [("a", P), ("", "skipped")]
    assert "empty-input" in warnings(content)


@pytest.mark.parametrize(
    ("status", "verdict"),
    [("time_out/failure", "timeout"), ("failure/out_of_memory", "timeout"), ("failure/failure", F)],
)
def test_alpino_may_give_a_status_for_each_try(status, verdict):
    assert verdicts(f"Q#1|a|b|{status}|0|0\n") == [("a|b", verdict)]


def test_alpinos_xml_gives_lemmas_and_tags_and_expands_no_entity():
    tree = """<alpino_ds><parser cats="1" skips="{}"/><node>
      <node begin="1" word="zoemen" lemma="zoemen" pt="ww"/><node begin="0" word="Bijen" lemma="bij" pt="n"/>
      </node><sentence>Bijen {}</sentence></alpino_ds>"""
    records, _ = read(tree.format(0, "zoemen") + tree.format(1, "zoemen"))
    assert [each.verdict for each in records] == [P, F]
    assert [(word.lemma, word.tag) for word in records[0].words] == [("bij", "n"), ("zoemen", "ww")]
    with pytest.raises(InputError, match="body:4: is not well-formed"):
        read('<!DOCTYPE a [<!ENTITY e "x">]>\n' + tree.format(0, "&e;"))
    with pytest.raises(InputError, match="has no verdict"):
        read("<alpino_ds><sentence>a</sentence></alpino_ds>")


@pytest.mark.parametrize(
    "log",
    [
        "1 *hum bees 2 9\n2 *the the 0 3\n3 room 101 1 7\n4 hum 0 2\n",
        f"{CCG}FAILED\t-\t*hum bees\nok\t-\t*the the\n(2)\t-\troom 101\n(known)\t-\thum\n",
    ],
)
def test_a_star_marks_what_should_fail(log):
    assert [(" ".join(r.tokens), r.verdict, r.overgenerated) for r in read(log)[0]] == [
        ("hum bees", "skipped", True),
        ("the the", "skipped", False),
        ("room 101", P, None),
        ("hum", F, None),
    ]


@pytest.mark.parametrize(
    ("log", "cause"),
    [
        ('(:ninputs . 2) (:p-input . "") (:readings . 1)\n', "--tsdb-stdout"),
        (f"{CCG}-\tok\tbees hum\n", "-noparsing"),
        (";;; Parsing test file\n1 bees hum 1 5\n2 hum the", "body:3: .*no counts"),
    ],
)
def test_a_log_that_lacks_sentences_or_verdicts_is_refused(log, cause):
    with pytest.raises(InputError, match=cause):
        read(log)


def test_skipping_is_advised_only_where_few_records_are_bad():
    good, bad = "a,1\n" * 30, "b,maybe\n"
    with pytest.raises(InputError, match="--skip-invalid"):
        read(f"text,ok\n{good}{bad}")
    with pytest.raises(InputError, match=r"30 of the first 60 records are bad\)$"):
        read(f"text,ok\n{good}{bad * 30}", "t.csv")


def test_the_columns_of_conllu_plus_may_stand_in_any_order():
    (record, *_), _ = read(sample("results.conllup"))
    assert [(w.form, w.lemma, w.tag) for w in record.words[:1]] == [("The", "the", "X")]
    with pytest.raises(InputError, match="FORM"):
        read("# global.columns = ID LEMMA\n# parsed = yes\n1\ta\n")


def wrapped(sentence):
    return "\n\t\t".join(sentence[at : at + 60] for at in range(0, len(sentence), 60))


@pytest.mark.parametrize(
    "saved",
    [
        str,
        str.expandtabs,
        lambda log: log.replace("\t", ";"),
        lambda log: log.replace(" \n", "\n").replace("\n", "\r\n"),
    ],
)
def test_a_wrapped_sentence_of_openccg_is_read_whole(saved):
    # The cuts fall before a space, after one, and inside a word.
    sentences = [f"{'b' * length} {'busy bees ' * 12}hum" for length in range(1, 12)]
    best = wrapped(f"(best: {sentences[0]})")
    rows = "".join(f"ok\t0.5\t{wrapped(sentence)}\n\t\t{best}\n" for sentence in sentences)
    log = saved(f"{CCG}{rows}FAILED\t-\thum the\n")
    assert verdicts(log) == [
        *((sentence, "parsed") for sentence in sentences),
        ("hum the", "failed"),
    ]
    assert warnings(log) == []


def alpino_xml(key, sentence):
    inside = f'<parser cats="1" skips="0"/><sentence sentid="{key}">{sentence}</sentence>'
    return f"<alpino_ds>{inside}</alpino_ds>\n"


@pytest.mark.parametrize("skip_invalid", [False, True])
@pytest.mark.parametrize(
    "written",
    [
        alpino_xml,
        "Q#{}|{}|1|1|-0,5\n".format,
        "# sent_id = {}\n# parsed = yes\n1\t{}\t_\t_\t_\t_\t0\troot\t_\t_\n\n".format,
    ],
)
def test_an_id_that_a_tool_gave_to_every_sentence_loses_none(written, skip_invalid):
    log = "".join(written("1", word) for word in ("Bijen", "zoemen", "hard"))
    records, report = read(log, skip_invalid=skip_invalid)
    assert [record.tokens for record in records] == [["Bijen"], ["zoemen"], ["hard"]]
    assert "ids-repeated" in [notice.code for notice in report.warnings]


def test_the_address_of_alpinos_client_is_no_id():
    records, _ = read(alpino_xml("127.0.0.1", "Bijen") + alpino_xml("127.0.0.1", "zoemen"))
    assert [record.id for record in records] == [None, None]


def test_skipping_is_not_advised_where_it_would_lose_much_further_on():
    good, bad = "a,1\n" * 500, "b,maybe\n"
    with pytest.raises(InputError, match=r"records are bad\)$"):
        read(f"text,ok\n{good}{bad}{good}{bad * 900}", "t.csv")
    with pytest.raises(InputError, match="--skip-invalid, which leaves out 3 of 1,003 records"):
        read(f"text,ok\n{good}{bad}{good}{bad * 2}", "t.csv")
    one_id = "".join(f"s,word{number},1\n" for number in range(30))
    with pytest.raises(InputError, match=r"29 of the first 30 .*an id of its own, or none$"):
        read(f"id,text,ok\n{one_id}", "t.csv")
