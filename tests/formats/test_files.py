"""What holds for every format: encodings, packing, limits, warnings and arbitrary bytes."""

import bz2
import gzip
import io
import lzma
import tarfile
import unicodedata
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parsemine.choices import Format
from parsemine.errors import InputError, Invalid, TooLarge
from parsemine.formats.intake import repeats
from parsemine.settings import settings as configuration
from tests.support.reading import SAMPLES, read, verdicts, warnings
from tests.support.service import data, jsonl

TEXTS = {path.name: path.read_text(encoding="utf-8") for path in sorted(SAMPLES.iterdir())}
EXPECTED = verdicts(TEXTS["results.jsonl"])
SAVED = {
    "utf-8": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without bom": lambda text: text.encode("utf-16-be"),
    "cp1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "no last line end": lambda text: text.rstrip("\n").encode(),
    "nfd": lambda text: unicodedata.normalize("NFD", text).encode(),
    "title": lambda text: f"Results of the nightly build\n\n{text}".encode(),
}


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def tarred(files):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return buffer.getvalue()


@pytest.fixture
def limit(monkeypatch):
    return lambda name, value: monkeypatch.setattr(
        configuration(), name, type(getattr(configuration(), name))(value)
    )


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("name", TEXTS)
def test_a_file_reads_the_same_however_it_was_saved(name, saved):
    only = {"results.oks": "parsed", "results.mistakes": "failed"}.get(name)
    found = verdicts(SAVED[saved](TEXTS[name]), name if only else "body")
    assert found == [pair for pair in EXPECTED if only in (None, pair[1])]


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1251", "Мы долго ждали поезда на маленькой станции и говорили о погоде"),
        ("euc_jp", "私 は 毎朝 駅 まで 歩い て 行き ます が 、 雨 の 日 は バス に 乗り ます 。"),
        ("cp932", "私 は 毎朝 駅 まで 歩い て 行き ます が 、 雨 の 日 は バス に 乗り ます 。"),
        ("cp1250", "Příliš mnoho řidičů čeká před úřadem"),
        ("cp1250", "Mały żółw będzie jadł sałatę"),
        ("mac_roman", "Le café était déjà fermé à côté"),
        ("cp850", "Über die Brücke fährt der größte Zug"),
    ],
)
def test_a_legacy_code_page_is_read_right_or_asked_for(encoding, text):
    content = f"{text}\n".encode(encoding) * 3
    assert verdicts(content, format="failed", encoding=encoding)[0][0] == text
    try:
        assert verdicts(content, format="failed")[0][0] == text
    except InputError as error:
        assert error.detail.startswith("body:1: ")
        assert "--encoding" in error.detail


def test_one_bad_byte_in_utf8_is_an_error_and_no_reason_to_guess():
    with pytest.raises(InputError, match=r"body:3: byte 0xe9"):
        read("été\ndéjà\n".encode() + b"caf\xe9\n", format="failed")


def test_the_alpino_file_keeps_its_accents_and_loses_its_marks():
    content = data("alpino/nlwikipedia-sample.mistakes").read_bytes()
    expected = [line[2:].split() for line in content.decode("latin-1").split("\n") if line]
    assert [record.tokens for record in read(content, "x.mistakes")[0]] == expected
    assert len(expected) == 3133


@pytest.mark.parametrize(
    "pack",
    [
        *(gzip.compress, bz2.compress, lzma.compress),
        lambda content: zipped({"a/r": gzip.compress(content), "__MACOSX/._r": b"\0\1"}),
        lambda content: tarred({"./r": content, "README": b"About these files\n"}),
    ],
)
def test_packing_is_detected(pack):
    assert verdicts(pack(TEXTS["results.csv"].encode())) == EXPECTED


def test_archive_members_never_reach_the_disk_under_their_names(tmp_path):
    body = jsonl(failed=["a"])
    for pack in (zipped, tarred):
        assert len(read(pack({str(tmp_path / "x"): body, f"../..{tmp_path}/y": body}))[0]) == 2
    assert list(tmp_path.iterdir()) == []


def test_limits(limit):
    with pytest.raises(TooLarge, match="EXPANSION_RATIO"):
        read(gzip.compress(b"\n" * (1 << 20)) * 100)
    with pytest.raises(InputError, match="packed more than"):
        read(gzip.compress(gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"x"))))))
    with pytest.raises(TooLarge, match=r"body:2: .*MAX_TOKENS"):
        read(jsonl(failed=["a", "a " * 10_001]))
    limit("max_line_length", 50)
    with pytest.raises(TooLarge, match=r"body:2: .*MAX_LINE_LENGTH"):
        read(jsonl(failed=["a", "a" * 50]))
    limit("max_expanded_size", 10)
    with pytest.raises(TooLarge, match="MAX_EXPANDED_SIZE"):
        read(gzip.compress(jsonl(failed=["a"])))
    limit("max_files", 2)
    with pytest.raises(TooLarge, match="MAX_FILES"):
        read(zipped({str(n): b"" for n in range(5)}))


def test_warnings():
    japanese = jsonl(failed=["私は毎朝駅まで歩いて行きます。"])
    assert warnings(japanese) == ["not-tokenized"]
    assert warnings(japanese, tokenizer="characters") == []
    assert warnings(jsonl(failed=["a"] * 5, parsed=["b"])) == ["duplicates"]
    assert warnings(zipped({"r": jsonl(["a"]), "notes.txt": b"hello"})) == ["file-skipped"]


@pytest.mark.parametrize("held", [3, 3_000_000])
def test_skip_invalid_goes_on_and_says_what_it_skipped(monkeypatch, held):
    monkeypatch.setattr(repeats, "_HELD", held)
    same_id = [{"id": 1, "text": text, "parsed": True} for text in "aba"]
    records, report = read(jsonl(records=same_id) + b"{\n" + jsonl(["c"]), skip_invalid=True)
    assert [record.tokens for record in records] == [["a"], ["a"], ["c"]]
    assert report.invalid == 2
    assert [notice.message[:7] for notice in report.warnings[1:]] == ["body:2:", "body:4:"]


def test_the_word_tokenizer():
    text = "Don't pay $3.50 (well-known), नमस्ते!"
    assert read(jsonl([text]), tokenizer="words")[0][0].tokens == [
        *("Don't", "pay", "$", "3.50", "(", "well-known", ")", ",", "नमस्ते", "!")
    ]


@st.composite
def damaged(draw, content):
    """A real sample with some bytes changed, which gets deeper into a reader than noise does."""
    content = bytearray(content)
    pieces = st.binary(max_size=4) | st.sampled_from([bytes([c]) for c in b'"\t\n,|@\\\0-9([{:#'])
    for _ in range(draw(st.integers(1, 6))):
        at = draw(st.integers(0, len(content)))
        content[at : at + draw(st.integers(0, 12))] = draw(pieces)
    return bytes(content)


def assert_records_or_a_located_error(files, **options):
    try:
        records, _ = read(files, **options)
    except (Invalid, TooLarge) as error:
        assert error.detail.startswith(tuple(files))
        assert error.detail.isprintable() or "\n" not in error.detail
        error.detail.encode()
    else:
        assert all(record.line > 0 and all(record.tokens) for record in records)
        assert b"\0" not in "".join(token for r in records for token in r.tokens).encode()


SEEDS = [text.encode() for text in TEXTS.values()]
SEEDS += [gzip.compress(SEEDS[0], mtime=0), lzma.compress(SEEDS[0]), bz2.compress(SEEDS[0])]


@pytest.mark.parametrize("format", [None, *Format])
@settings(max_examples=150)
@given(data=st.data(), skip=st.booleans())
def test_any_bytes_give_records_or_a_located_error(format, data, skip):
    own = [text.encode() for name, text in TEXTS.items() if str(format) in name]
    content = data.draw(st.binary(max_size=200) | st.sampled_from(own or SEEDS).flatmap(damaged))
    assert_records_or_a_located_error({"body": content}, format=format, skip_invalid=skip)


@settings(max_examples=150)
@given(data=st.data(), pack=st.sampled_from(["zip", "tar"]))
def test_any_damage_to_an_archive_gives_records_or_a_located_error(data, pack):
    files = {"r": jsonl(["a b"])}
    content = zipped(files) if pack == "zip" else gzip.decompress(tarred(files))[:1100]
    assert_records_or_a_located_error({"body": data.draw(damaged(content))})


PROFILE = {
    "p/relations": b"item:\n i-id :integer :key\n i-input :string\n i-wf :integer\n\n"
    b"parse:\n i-id :integer\n readings :integer\n p-input :string\n error :string\n",
    "p/item": b"1@a b@1\n2@c\\sd@0\n",
    "p/parse": b'1@2@(1, 0, 1, <0:1>, 1, "a", 0, "null", "DT" 1.0)@\n2@-1@@no lexicon entries\n',
}


@settings(max_examples=300)
@given(data=st.data(), name=st.sampled_from(list(PROFILE)))
def test_any_damage_to_a_profile_gives_records_or_a_located_error(data, name):
    assert_records_or_a_located_error({**PROFILE, name: data.draw(damaged(PROFILE[name]))})
