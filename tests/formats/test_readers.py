"""What is particular to each format."""

import gzip

import pytest

from parsemine.errors import InputError
from parsemine.formats.files import File
from parsemine.formats.intake.checking import check_files
from parsemine.formats.native import jsonl as native
from parsemine.formats.record import couple
from parsemine.schemas.formats import ReadOptions
from tests.support.reading import read, verdicts, warnings
from tests.support.service import data, jsonl

P, F = "parsed", "failed"


def couples(record):
    return [couple(word, record.tokens) for word in record.words]


def test_forms_may_split_and_join_tokens():
    line = {
        "tokens": ["du", "pomme", "de", "terre"],
        "forms": [["de", "le"], "pomme de terre", None, None],
        "lemmas": [["de", "le"], "patate", None, None],
        "tags": ["ADP", "DET", "NOUN"],
        "parsed": False,
        "unknown": {"key": 1},
    }
    (record,), _ = read(jsonl(records=[line]))
    assert couples(record) == ["du/de", "du/le", "pomme de terre"]
    assert [(word.lemma, word.tag) for word in record.words] == [
        *(("de", "ADP"), ("le", "DET"), ("patate", "NOUN"))
    ]
    assert read(native.write(record))[0] == [record]


@pytest.mark.parametrize(
    "choice",
    [
        {"see": 3, "saw": 1},
        [["see", 0.75], ["saw", 0.25]],
        [{"lemma": "see", "weight": 6}, {"lemma": "saw", "weight": 2}],
    ],
)
def test_a_lemma_may_be_weighted_alternatives(choice):
    (record,), _ = read(jsonl(records=[{"text": "I saw", "lemmas": ["I", choice], "parsed": True}]))
    assert [(w.lemma, w.weight) for w in record.words] == [("I", 1), ("see", 0.75), ("saw", 0.25)]
    assert read(native.write(record))[0] == [record]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("text,error\na,1\nb,0\n", [("a", F), ("b", P)]),
        ("Failed?;Sentence\nYES;a, b\nno;c\n", [("a, b", F), ("c", P)]),
        ("sentence,status\na,OK\nb,Fail\nc,time out\n", [("a", P), ("b", F), ("c", "timeout")]),
        ("sentence,n_readings,error\na,12,\nb,0,gap\n", [("a", P), ("b", F)]),
        ("text;readings\na;１\nb;0E+01\nc;1.200\n", [("a", P), ("b", F), ("c", P)]),
        ("a b\tfailed\nc\tparsed\n", [("a b", F), ("c", P)]),
        ('text,ok\n"Hi" he said,1\n"open,0\nb,1\n', [('"Hi" he said', P), ('"open', F), ("b", P)]),
        ('text,ok\n"one\ntwo",1\nb,0\n', [("one two", P), ("b", F)]),
        ('ok,text\n1,"one\ntwo"\n0,b\n', [("one two", P), ("b", F)]),
        ('text\tok\n" Hi "\t1\n"a\t0\nb"\t1\n', [('" Hi "', P), ('"a', F), ('b"', P)]),
        ('text\tok\n"He said ""hi"""\t1\n', [('He said "hi"', P)]),
        ("sep=;\ntext;ok\n#a;1\n;\ntext;ok\nb;0\n", [("#a", P), ("b", F)]),
    ],
)
def test_tables(content, expected):
    assert verdicts(content) == expected


def test_a_table_asks_where_nothing_says_which_way_is_success():
    content = "text,result\na,1\n"
    with pytest.raises(InputError, match=r"body:2: .*--true-means"):
        read(content, skip_invalid=True)
    assert verdicts(content, true_means=F) == [("a", F)]
    assert verdicts("x,y\nok,a\n", text_column="y", verdict_column="1") == [("a", P)]


@pytest.mark.parametrize(
    ("content", "error"),
    [
        ("text,ok\na,1\nb,maybe\n", r't.csv:3: verdict "maybe".*--skip-invalid'),
        ("ok,text\n1,a, b\n", "t.csv:2: has 3 columns"),
        ("id,text,readings\n1,a,2\nTotal,,2\n", "t.csv:3: has no sentence"),
        ("id,parsed\ns1,failed\n", "t.csv:1: .*--sentences-from"),
        ("foo,bar\n1,2\n", "t.csv:1: .*--text-column"),
        ("text,parsed,success\na,1,0\n", "t.csv:1: .*--verdict-column"),
    ],
)
def test_table_errors(content, error):
    with pytest.raises(InputError, match=error):
        read(content, "t.csv")


def test_an_at_sign_is_a_word_unless_every_line_has_one():
    assert verdicts("@ home\nnow\n", format=F) == [("@ home", F), ("now", F)]


def conllu(*rows, comment="# parsed = no"):
    cells = (row.split("/") for row in rows)
    return "\n".join([comment, *("\t".join(each + ["_"] * (10 - len(each))) for each in cells)])


def test_conllu():
    rows = ("1-2/du", "1/de/de/ADP", "2/le/le/DET", "2.1/gone", "3/10 000/_/NUM", "4/_/_/SYM")
    (record,), _ = read(conllu(*rows))
    assert (record.verdict, record.tokens) == (F, ["du", "10 000", "_"])
    assert couples(record) == ["du/de", "du/le", "10 000", "_"]
    assert [word.lemma for word in record.words] == ["de", "le", None, "_"]
    assert verdicts(conllu("1/a", comment="# frmg = ok"), verdict_key="frmg") == [("a", P)]
    with pytest.raises(InputError, match="body:3: has 2 columns"):
        read(conllu("1/a") + "\n2\tb")
    with pytest.raises(InputError, match=r"body:1: .*--verdict-key"):
        read(conllu("1/a", comment="# frmg = ok"))
    with pytest.raises(InputError, match=r"body:1: .*is it a treebank"):
        read(conllu("1/a", comment="# text = a"))


def test_a_real_treebank_is_read_whole():
    text = gzip.decompress(data("sequoia/fr_sequoia-ud-dev.conllu.gz").read_bytes()).decode()
    records, _ = read(text.replace("# sent_id", "# parsed = yes\n# sent_id"))
    words = [line for line in text.splitlines() if line.partition("\t")[0].isdigit()]
    assert (len(records), sum(len(record.words) for record in records)) == (412, len(words))


def test_alpino():
    log = (
        "Q#a|x | y|1|1|-0.2\nQ#a-2|x | y|1|2|-0.1\nQ#b|z \\[ w|1|2|0.3\nnoise\n"
        "Q#c|u|failure|0|0\nQ#d|v|time_out|0|0\nQ#e|t|out_of_memory\nQ#e-2|s|1|0|1\n"
    )
    assert verdicts(log) == [
        *(("x | y", P), ("z [ w", F), ("u", F), ("v", "timeout"), ("t", "timeout"), ("s", P))
    ]


def test_ace():
    log = (
        "NOTE: lexemes do not span position 0 `limit'!\nNOTE: post reduction gap\nSKIP: limit\n"
        "NOTE: ignoring `limit'\n\nNOTE: terminating search, too much RAM\nSKIP: b\n\n"
        "NOTE: hit RAM limit while unpacking\nSENT: c\n[ ]\n\nSKIP: d\n"
    )
    assert verdicts(log) == [("limit", F), ("b", "timeout"), ("c", P), ("d", F)]
    assert warnings("SKIP: a\n") == ["no-notes"]


def test_xle():
    log = (
        "# a comment\nNP: a (b) c (2+1 0.01 9)\n\nover two\nlines (0 0.1 4)\n\nd ((1) (0 0.2 3))\n\n"
        "e (-1 30.0 9999)\n\nf (*2 0.1 5)\n\ng ((0!) (1 0.1 5))\n"
    )
    assert verdicts(log) == [
        *(("a (b) c", P), ("over two lines", F), ("d", F), ("e", "timeout"), ("f", F)),
        ("g", "skipped"),
    ]


@pytest.mark.parametrize(
    ("pattern", "counts", "treebanked"),
    [
        (
            "jacy-tc-*",
            {"sentences": 7500, P: 6118, F: 1239, "skipped": 139, "excluded": 143},
            False,
        ),
        ("matrix-*", {"sentences": 273, F: 40, "ungrammatical": 87, "overgenerated": 6}, False),
        (
            "erg-csli-*",
            {"sentences": 1348, P: 910, "ungrammatical": 388, "overgenerated": 11},
            True,
        ),
        ("erg-cb-2023", {"sentences": 769, P: 727, F: 35, "timeout": 6, "error": 1}, True),
        ("erg-cb-2025", {"sentences": 769, P: 727, F: 33, "timeout": 8, "error": 1}, True),
    ],
)
def test_real_profiles(pattern, counts, treebanked):
    report = check_files(map(File, data("tsdb").glob(pattern)), ReadOptions())
    assert {name: getattr(report, name) for name in counts} == counts
    assert ("treebanked" in [notice.code for notice in report.warnings]) == treebanked


def test_a_profile_with_stray_escapes_and_missing_rows():
    profile = {
        "p/relations": "item:\n i-comment :string\n i-id :integer\n i-input :string\n\n"
        "parse:\n readings :integer\n i-id :integer\n error :string\n",
        "p/item": "C:\\dir\\@1@a\\sb \\q\n@2@c\n@3@d\n",
        "p/parse": "-1@1@post-reduction lexical gap\n0@3@timed out (20 s)\n",
    }
    assert verdicts(profile) == [("a@b \\q", F), ("c", "skipped"), ("d", "timeout")]
    assert warnings(profile) == ["no-parse-row"]


@pytest.mark.parametrize(
    ("said", "verdict"),
    [
        *((said, "parsed") for said in ("OK (3)", "pass: 2 readings", "yes (2)", "2 [ambiguous]")),
        *((said, "failed") for said in ("FAIL the owl and", "no parse - stuck", "0 (stuck)")),
        *((said, "timeout") for said in ("FAIL (timeout)", "timed out after 5 s")),
    ],
)
def test_a_remark_may_follow_a_verdict(said, verdict):
    assert verdicts(f"text\tparsed\nowls hunt\t{said}\n") == [("owls hunt", verdict)]
    assert verdicts(f"# parsed = {said}\n1\towls" + "\t_" * 8 + "\n") == [("owls", verdict)]


def test_a_first_row_with_a_remark_is_no_header_and_a_contradiction_is_refused():
    assert len(verdicts("a b|OK (1)\nc|FAIL c\n", text_column="1", verdict_column="2")) == 2
    assert verdicts('{"text": "a", "status": "OK (1)"}') == [("a", "parsed")]
    for said in "ok (failed)", "no fox sings":
        with pytest.raises(InputError, match="is not one of"):
            read(f"text\tparsed\nowls\t{said}\n")


def test_null_says_nothing_of_being_grammatical():
    assert verdicts('{"text": "a", "status": "parsed", "grammatical": null}') == [("a", "parsed")]


def test_aces_log_without_sentences_is_refused():
    with pytest.raises(InputError, match=r"body:2: .*ace -y.*--tsdb-stdout.*profile"):
        read("NOTE: 0 readings, added 8 edges\nSKIP: (yy mode)\n", skip_invalid=True)
