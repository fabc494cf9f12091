"""A parser's CoNLL-U, read against gold trees."""

import gzip
import random

import pytest

from parsemine.errors import InputError, TooLarge
from parsemine.formats.decoding.sources import Source, unpack
from parsemine.formats.intake.reading import Reading
from parsemine.formats.native import jsonl
from parsemine.formats.trees.outlines import side_by_side
from parsemine.schemas.formats import ReadOptions
from parsemine.schemas.parses import SentenceParse
from parsemine.schemas.releases import Renaming
from tests.support.gold import conllu, scored_by_ud, treebank, word
from tests.support.service import data

GOLD = [
    [
        word("We", 2, "nsubj"),
        word("ca", 0, "root") | {"token": "can't", "size": 2},
        word("n't", 2, "advmod"),
    ],
    [word("New York", 2, "nsubj:pass"), word("won", 0, "root")],
]


@pytest.fixture
def read(tmp_path):
    def records_and_report(parsed, *gold, **options):
        sources = []
        for name, text in [("parsed", parsed), *(("gold", own) for own in gold)]:
            (path := tmp_path / str(len(sources))).write_bytes(
                text if isinstance(text, bytes) else text.encode()
            )
            sources.append(Source.sent_as(name.replace("parsed", "file"), f"{name}.conllu", path))
        reading = Reading(unpack(sources, tmp_path), ReadOptions(**options), tmp_path)
        return list(reading), reading.report()

    return records_and_report


def test_a_sentence_has_parsed_when_all_its_words_are_right(read):
    parsed = [GOLD[0], [word("New York", 2, "nsubj"), word("won", 0, "root")]]
    records, report = read(conllu(parsed, bare=True), conllu(GOLD))
    assert [(own.id, own.verdict, own.tokens) for own in records] == [
        ("s0", "parsed", ["We", "can't"]),
        ("s1", "failed", ["New York", "won"]),
    ]
    assert (report.accuracy.uas, report.accuracy.las) == (1, 1)  # the scorer ignores subtypes


def test_words_and_sentences_may_be_split_otherwise(read):
    parsed = [
        [
            word("We", 2, "nsubj"),
            word("ca", 0, "root"),
            word("n't", 6, "advmod"),
            word("New", 5, "compound"),
            word("York", 6, "nsubj"),
            word("won", 2, "conj"),
        ]
    ]
    (first, second), report = read(conllu(parsed), conllu(GOLD))
    assert (first.parse.arcs.heads, first.parse.arcs.relations) == (
        [2, 0, -1],
        ["nsubj", "root", "advmod"],
    )
    assert (second.parse.arcs.heads, second.parse.arcs.relations) == ([-1, -1], [None, "conj"])
    assert report.accuracy.las == 2 * 2 / (5 + 6)


def split_at_random(rng, text):
    """Into sentences, tokens and the words of tokens, with few letters so that many words are alike."""
    sentences, at = [[]], 0
    while at < len(text):
        token = text[at : (at := at + rng.choice([1, 1, 2, 3]))]
        forms = [rng.choice(["a", "b", "A", "ab"]) for _ in range(rng.choice([0, 0, 0, 1, 2, 3]))]
        words = [word(form, 0, rng.choice(["x", "x:y", "z"])) for form in forms or [token]]
        words[0] |= {"token": token, "size": len(forms)} if forms else {}
        sentences[-1] += words
        sentences += [[]] * (rng.random() < 0.2)
    for sentence in sentences:
        for number, own in enumerate(sentence[1:], 2):
            own["head"] = rng.choice([1, number - 1])
    return conllu(list(filter(None, sentences)))


@pytest.mark.parametrize("seed", range(40))
def test_the_scores_are_those_of_the_scorer_of_ud_however_the_text_is_split(read, seed):
    rng = random.Random(seed)
    text = "".join(rng.choices("ab", k=1000))
    gold, parsed = split_at_random(rng, text), split_at_random(rng, text)
    accuracy = read(parsed, gold)[1].accuracy
    assert accuracy.las > 0
    assert (accuracy.uas, accuracy.las) == scored_by_ud(gold, parsed)


def test_real_output_has_the_scores_of_the_scorer_of_ud(read):
    paths = data("models/after.conllu.gz"), data("ud/en_ewt-r2.16.conllu.gz")
    accuracy = read(*(path.read_bytes() for path in paths))[1].accuracy
    parsed, gold = (gzip.decompress(path.read_bytes()).decode() for path in paths)
    assert (accuracy.uas, accuracy.las) == scored_by_ud(gold, parsed)


@pytest.mark.parametrize(
    ("parsed", "error"),
    [
        (
            [GOLD[0], [word("New", 0, "x"), word("Work", 1, "x")]],
            r'parsed.conllu:6: has "Work" as token 2, but'
            r' gold.conllu:7 \(sentence "s1"\) has "New York" as token 1',
        ),
        (
            GOLD[:1],
            r'parsed.conllu:1: ends after this sentence, but gold.conllu:7 .* has "New York"',
        ),
        (
            GOLD + GOLD[:1],
            r'parsed.conllu:9: has "We" as token 1, but the gold ends after gold.conllu:7',
        ),
        (GOLD[::-1], r'parsed.conllu:1: has "New York" as token 1, but gold.conllu:1 .* has "We"'),
        ([[word("We", 7, "x")]], 'parsed.conllu:1: word 1 has the head "7", which is no word'),
        (
            [[word("We", 0, "x"), word("\xa0", 1, "x")]],
            "parsed.conllu:1: token 2 of this sentence is blank",
        ),
    ],
)
@pytest.mark.parametrize("skip_invalid", [False, True])
def test_files_that_do_not_belong_together_are_refused_at_their_first_difference(
    read, parsed, error, skip_invalid
):
    with pytest.raises(InputError, match=error):
        read(conllu(parsed, bare=True), conllu(GOLD), skip_invalid=skip_invalid)


@pytest.mark.parametrize(
    ("parsed", "gold", "error"),
    [
        (
            '{"text": "We", "status": "parsed"}',
            conllu(GOLD),
            "parsed.conllu: is in the format jsonl",
        ),
        (conllu(GOLD), '{"text": "We", "status": "parsed"}', "gold.conllu: is in the format jsonl"),
        (conllu(GOLD), "", "gold.conllu: holds no sentences"),
        ("", conllu(GOLD), "parsed.conllu: holds no sentences"),
        (
            conllu(GOLD),
            conllu([[word("We", "_", "_")]]),
            "gold.conllu:2: word 1 has no head or no relation",
        ),
        (conllu(GOLD).replace("\t_\n", "\n", 1), conllu(GOLD), "parsed.conllu:2: has 9 columns"),
    ],
)
def test_a_file_that_holds_no_trees_is_named(read, parsed, gold, error):
    with pytest.raises(InputError, match=error):
        read(parsed, gold)


def test_a_parser_may_leave_words_unattached_or_make_a_cycle(read):
    parsed = [
        [own | {"head": "_", "relation": "_"} for own in GOLD[0]],
        [word("New York", 2, "nsubj"), word("won", 1, "root")],
    ]
    assert read(conllu(parsed), conllu(GOLD))[1].accuracy.right_arcs == 1


def test_gold_files_count_as_one_and_accents_may_be_composed_or_not(read):
    gold = [[word("caf\xe9", 0, "root")]]
    parsed = conllu([*GOLD, [word("cafe\u0301", 0, "root")]]).encode("utf-16")
    report = read(parsed, conllu(GOLD), gzip.compress(conllu(gold).encode()))[1]
    assert (report.parsed, [file.sentences for file in report.files]) == (3, [2, 1])


def test_a_token_of_very_many_words_is_refused(read):
    words = [word("a", 0, "x") | {"token": "a", "size": 101}] + [word("a", 1, "x")] * 100
    with pytest.raises(TooLarge, match="100 words in tokens of several words"):
        read(conllu([words]), conllu([words]))


def test_an_export_is_read_back_with_its_arcs(read):
    records, report = read(conllu(treebank(5, seed=1), bare=True), conllu(treebank(5, seed=1)))
    export = b"".join(map(jsonl.write, records))
    again, other = read(export)
    assert ([own.parse for own in again], other.accuracy) == (
        [own.parse for own in records],
        report.accuracy,
    )
    with pytest.raises(InputError, match="has a head that is no word"):
        read(export.replace(b'"heads":[3', b'"heads":[7'))
    own_meaning = read(b'{"text": "a", "status": "parsed", "against_gold": true}')[1]
    assert (own_meaning.accuracy, [own.code for own in own_meaning.warnings]) == (
        None,
        ["key-ignored"],
    )


def test_two_parses_are_set_side_by_side_with_what_they_share_folded():
    def parse(*rules):
        listed = [{"name": name, "start": start, "end": end} for name, start, end in rules]
        return SentenceParse(position=1, tokens=list("abcd"), rules=listed, types=[], words=[])

    before = parse(("s", 0, 4), ("np", 0, 2), ("n", 1, 2), ("vp", 2, 4))
    after = parse(("n", 1, 2), ("dp", 0, 2), ("v", 2, 3), ("vp", 2, 4), ("s", 0, 4))
    rows = side_by_side(before, after, [Renaming(kind="rule", old="np", new="dp", sentences=2)])
    shown = [
        [line and (line.depth, line.name, line.words, line.is_changed) for line in row]
        for row in rows
    ]
    assert shown == [
        [(0, "s", "a b c d", False)] * 2,
        [(1, "np", "a b", False), (1, "dp", "a b", False)],
        [(1, "vp", "c d", False)] * 2,
        [None, (2, "v", "c", True)],
    ]


def test_where_the_tokens_changed_the_rule_that_went_is_told_by_its_letters():
    def parse(tokens, *rules):
        listed = [{"name": name, "start": start, "end": end} for name, start, end in rules]
        return SentenceParse(position=1, tokens=tokens.split(), rules=listed, types=[], words=[])

    before = parse("ana viu rui.", ("s", 0, 3), ("np", 0, 1), ("np", 2, 3))
    after = parse("Ana viu Rui .", ("s", 0, 4), ("np", 2, 3), ("mark", 3, 4))
    lines = [line for row in side_by_side(before, after) for line in row if line]
    assert {(line.name, line.words) for line in lines if line.is_changed} == {
        ("np", "ana"),
        ("mark", "."),
    }


@pytest.mark.parametrize("name", ["parsed.conll", "parsed.txt"])
@pytest.mark.parametrize(("separator", "count"), [("\t", "8 columns"), (" ", "1 column")])
def test_a_file_with_other_columns_gets_no_advice_for_other_formats(
    tmp_path, name, separator, count
):
    rows = [line.split("\t")[:8] for line in conllu(treebank(2), bare=True).splitlines()]
    (tmp_path / name).write_text("\n".join(map(separator.join, rows)))
    (tmp_path / "gold").write_text(conllu(treebank(2)))
    sources = [
        Source.sent_as(field, path, tmp_path / path)
        for field, path in [("file", name), ("gold", "gold")]
    ]
    for sent in sources, sources[:1]:
        with pytest.raises(
            InputError, match=f"{name}.*has {count}s? where CoNLL-U has 10"
        ) as refused:
            list(Reading(sent, ReadOptions(), tmp_path))
        assert "--" not in refused.value.detail


def test_a_parser_that_writes_no_subtypes_is_told_so_and_they_can_be_ignored(read):
    parsed = conllu([GOLD[0], [word("New York", 2, "nsubj"), word("won", 0, "root")]])
    (notice,) = read(parsed, conllu(GOLD))[1].warnings
    assert "1 word wrong" in notice.message and "--ignore-subtypes" in notice.message
    records, report = read(parsed, conllu(GOLD), ignore_subtypes=True)
    assert ([record.verdict for record in records], report.warnings) == (["parsed"] * 2, [])
    assert records[1].parse.arcs.gold_relations == ["nsubj:pass", "root"]
    assert read(parsed.replace("advmod", "advmod:neg"), conllu(GOLD))[1].warnings == []
    (notice,) = read(conllu(GOLD), parsed)[1].warnings
    assert "no gold relation has a subtype" in notice.message
