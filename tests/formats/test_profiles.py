"""Folders of profiles: virtual ones, bad ones, and tables that lie there twice."""

import gzip
import os
import shutil

import pytest
from delphin import tsdb

from parsemine.errors import InputError
from parsemine.formats.files import File
from parsemine.formats.intake.checking import check_files
from parsemine.schemas.formats import ReadOptions
from tests.support.profiles import profile, written
from tests.support.reading import read, verdicts, warnings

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
