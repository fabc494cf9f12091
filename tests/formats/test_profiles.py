"""Folders of profiles: virtual ones, bad ones, and tables that lie there twice."""

import gzip
import os
import shutil
from types import SimpleNamespace

import pytest
from delphin import derivation, tsdb
from delphin.tokens import YYTokenLattice

from parsemine.errors import InputError
from parsemine.formats.delphin import derivations, tsdb_items
from parsemine.formats.files import File
from parsemine.formats.intake.checking import check_files
from parsemine.formats.record import Record
from parsemine.formats.trees.outlines import parents_first
from parsemine.schemas.formats import ReadOptions
from tests.support.profiles import profile, treebanked, written
from tests.support.reading import read, verdicts, warnings
from tests.support.service import data

P, F = "parsed", "failed"
EAST, WEST = profile("east", ("Bees hum.", 1), ("Hum the.", 0)), profile("west", ("Ants dig.", 2))


def checked(*paths, **options):
    return check_files(map(File, paths), ReadOptions(**options))


@pytest.mark.parametrize("inside", ["\r", "\x0b", "\x0c", "\x1c", "\x85", "\u2028"])
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_only_a_line_feed_ends_a_row(inside, end):
    files = {**EAST, "east/item": f"1@Bees hum.@one{inside}two{end}2@Hum the.@{end}"}
    assert verdicts(files) == [("Bees hum.", P), ("Hum the.", F)]


def test_a_virtual_profile_stands_for_those_beside_it(tmp_path):
    virtual = {"both/virtual": '"east"\n"gone"\n"../../elsewhere"\n'}
    written(tmp_path / "gold", {**EAST, **WEST, **virtual})
    written(tmp_path, profile("elsewhere", ("Not sent.", 1)))
    report = checked(tmp_path / "gold/both")
    assert (report.parsed, report.failed) == (1, 1)
    assert [(w.code, '"gone"' in w.message) for w in report.warnings] == [("profile-missing", True)]
    assert checked(tmp_path / "gold").sentences == 3
    assert checked(tmp_path / "gold/both", tmp_path / "gold/east").sentences == 2
    with pytest.raises(InputError, match="none of its profiles came with it"):
        read(virtual)


@pytest.mark.parametrize(
    "damage",
    [
        {"bad/parse": None},
        {"bad/item": None},
        {"bad/relations": "nonsense"},
        {"bad/item": "1@a\n2@b\n"},
        {"bad/parse": "1@1@@@\n2@1@@@\n"},
        {"bad/item": b"\x00\x01\x02\xff" * 40},
    ],
)
def test_one_bad_profile_is_named_and_can_be_left_out(damage):
    files = {**EAST, **profile("bad", ("a", 1), ("b", 0)), **WEST, **damage}
    files = {name: content for name, content in files.items() if content is not None}
    with pytest.raises(InputError, match=r'leave out the profile "bad", pass --skip-invalid'):
        read(files)
    assert verdicts(files, skip_invalid=True) == verdicts({**EAST, **WEST})
    assert warnings(files, skip_invalid=True) == ["profile-skipped"]


@pytest.mark.parametrize("packed_is_newer_by", [-100, 0, 100])
@pytest.mark.parametrize("archive", [None, "zip", "gztar"])
def test_of_a_table_and_its_packed_copy_the_one_that_pydelphin_takes_is_read(
    tmp_path, packed_is_newer_by, archive
):
    folder = written(tmp_path, {**WEST, "west/parse.gz": gzip.compress(b"1@0@\n")}) / "west"
    for name, time in ("parse", 1.7e9), ("parse.gz", 1.7e9 + packed_is_newer_by):
        os.utime(folder / name, (time, time))
    with tsdb.open(folder, "parse") as table:
        has_parsed = table.read() == WEST["west/parse"]
    if archive:
        folder = tmp_path / shutil.make_archive(tmp_path / "sent", archive, tmp_path, "west")
    assert checked(folder).parsed == has_parsed


def test_an_upload_with_no_times_says_which_table_it_took():
    assert "table-twice" in warnings({**WEST, "west/parse.gz": gzip.compress(b"1@0@\n")})


FOREST = """9@101@top@4@(7)
7@101@subj-head@3@(5 4)
8@101@packed-rival@3@(5 4)
5@101@plural@2@(3)
3@101@bumblebee_n@1@(1 10)
4@101@hum_v@1@(2)
1@101@token [ +FORM "Bumble" ]@0@
10@101@token [ +FORM #1="bees" ]@0@
2@101@hum@0@
1@102@token [ +FORM "hum" ]@0@
"""
UNPICKED = ("Bumble bees hum", 0, ""), ("hum the", 0, ""), ("Ants dig", 0, "timed out")


def test_a_forest_with_a_root_has_parsed_before_any_tree_is_picked():
    records, report = read(treebanked(*UNPICKED, edge=FOREST, tree="102\n"))
    assert [record.verdict for record in records] == [P, F, "timeout"]
    rules = [(rule.name, rule.start, rule.end) for rule in records[0].parse.rules]
    assert rules == [("plural", 0, 2), ("subj-head", 0, 3), ("top", 0, 3)]
    assert records[0].parse.types == ["bumblebee_n", "bumblebee_n", "hum_v"]
    assert (report.warnings, report.files[0].columns["verdict"]) == ([], "edge")


def test_a_tree_of_one_word_has_its_root_first():
    forest = "4@101@top@4@(3)\n3@101@suffix@2@(2)\n2@101@hum_v@1@(1)\n1@101@hums@0@\n"
    derivation = '101@0@(1 top 0 0 1 (2 suffix 0 0 1 (3 hum_v 0 0 1 ("hums"))))\n'
    split = '101@0@(1 top 0 0 2 (2 suffix 0 0 1 (3 hum_v 0 0 1 ("hums"))) (4 mark 0 1 2 (".")))\n'
    for text, table in (
        ("hums", {"edge": forest}),
        ("hums", {"result": derivation}),
        ("hums.", {"result": split}),
    ):
        (record,), _ = read(treebanked((text, 1, ""), **table))
        assert [rule.name for rule in parents_first(record.parse.rules)] == ["top", "suffix"]


def test_the_tree_that_was_picked_goes_before_the_forests_first():
    picked = '101@0@(1 fragment 0 0 3 (2 all_n 0 0 3 ("Bumble bees hum")))\n'
    (first, *_), _ = read(treebanked(*UNPICKED, edge=FOREST, result=picked))
    assert [rule.name for rule in first.parse.rules] == ["fragment"]


@pytest.mark.parametrize("daughters", ["(5 44)", "(7 4)", ""])
def test_a_damaged_forest_keeps_its_verdict(daughters):
    files = treebanked(*UNPICKED, edge=FOREST.replace("(5 4)", daughters))
    (first, *_), _ = read(files)
    assert (first.verdict, first.parse, warnings(files)) == (P, None, ["derivation-unread"])


def test_an_item_that_no_annotator_has_looked_at_has_no_verdict():
    items = [("a", 1, ""), ("b", 0, ""), ("c", 0, ""), ("d", 0, "post-reduction lexical gap")]
    files = treebanked(*items, tree="101\n102\n", edge="")
    assert [verdict for _, verdict in verdicts(files)] == [P, F, "skipped", F]
    assert warnings(files) == ["treebanked", "not-treebanked"]
    # Readings that no annotator gave are the parser's own, and so is a 0.
    files = treebanked(*items, ("e", 7, ""), tree="101\n102\n")
    assert [verdict for _, verdict in verdicts(files)] == [P, F, F, F, P]


def test_decimal_commas_lose_no_rule_and_no_token():
    derivation = '(3 np -1,5e-05 0 2 (1 num 0,25 0 1 ("1,5")) (2 litre_n 0,000000 1 2 ("l")))'
    lattice = '(1, 0, 1, 1, "1,5", 0, "null", "NN" 0,1000 "CD" 0,9000) (2, 1, 2, 1, "l", 0, "null")'
    files = treebanked(("1,5l", 1, ""), result=f"101@0@{derivation}\n")
    (record,), _ = read(files | {"p/parse": f"101@1@1@{lattice}@\n"})
    assert (record.tokens, record.words[0].tag) == (["1,5", "l"], "CD")
    assert (record.parse.rules[0].name, record.parse.types) == ("np", ["num", "litre_n"])


def cells(profile_name, table, column):
    rows = tsdb.Database(data(f"tsdb/{profile_name}")).select_from(table, [column])
    return [cell for (cell,) in rows if cell]


def rules_by_pydelphin(node, leaves):
    """The inner nodes' names and spans. The leaves' forms are added to `leaves`."""
    if isinstance(node.daughters[0], derivation.UDFTerminal):
        leaves.append(tsdb_items.unescaped(" ".join(leaf.form for leaf in node.daughters)))
        return []
    start = len(leaves)
    below = [rule for child in node.daughters for rule in rules_by_pydelphin(child, leaves)]
    return [*below, (node.entity.strip('"'), start, len(leaves))]


@pytest.mark.parametrize("name", ["erg-cb-2025-derivations", "porgram-core-1"])
def test_real_derivations_are_read_as_pydelphin_reads_them(name):
    notations = cells(name, "result", "derivation")[:300]
    assert len(notations) > 100
    for notation in notations:
        leaves, parse = [], derivations.read(notation, SimpleNamespace(entry_types=dict), 1)
        rules = rules_by_pydelphin(derivation.from_string(notation), leaves)
        assert sorted((rule.name, rule.start, rule.end) for rule in parse.rules) == sorted(rules)
        assert parse.leaves == leaves


def test_real_tokens_are_read_as_pydelphin_reads_them():
    lattices = cells("erg-cb-2025", "parse", "p-input")
    assert len(lattices) > 100
    for lattice in lattices:
        expected = {}
        for token in YYTokenLattice.from_string(lattice).tokens:
            tag = max(token.pos, key=lambda pair: pair[1])[0] if token.pos else None
            expected.setdefault(
                token.start, (tsdb_items.unescaped(token.surface or token.form), tag)
            )
        record = Record(1, P)
        assert tsdb_items.take_tokens(record, lattice)
        tags = [word.tag for word in record.words] if record.words else [None] * len(record.tokens)
        assert list(zip(record.tokens, tags, strict=True)) == [
            expected[n] for n in sorted(expected)
        ]
