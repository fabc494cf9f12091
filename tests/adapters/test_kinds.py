"""What each kind says of a sentence, and its way from an edit to a stopped gate."""

import gzip
import json
import shutil
import subprocess
import sys
from importlib import resources

import pytest

from examples.break_dictionary import DICTIONARY
from tests.support.docs import blocks, page
from tests.support.gold import scored_by_ud
from tests.support.projects import (
    NOUNS,
    ONCE_A_FILE,
    SENTENCES,
    STAYS_ALIVE,
    VERBS,
    Clone,
    lines,
    settings,
    toy,
    without,
)
from tests.support.service import data, require


def project(folder, team, files, sentences, **parser):
    clone = Clone(folder, team)
    toml = settings(grammar=parser.pop("grammar", list(files)[:1]), **parser)
    clone.save(files | {"corpus.txt": lines(sentences), "parsemine.toml": toml})
    return clone


def edit(clone, name, old, new):
    text = (clone.path / name).read_text(encoding="utf-8")
    assert old in text
    clone.write({name: text.replace(old, new, 1)})


def broken(clone):
    return [s["text"] for s in clone.test("--top", 0, code=3)["newly_failing_sentences"]]


def spans(result):
    return [(rule["name"], rule["start"], rule["end"]) for rule in result["rules"]]


@pytest.mark.parametrize("program", [STAYS_ALIVE, ONCE_A_FILE], ids=["alive", "a file"])
def test_a_command(team, tmp_path, program):
    clone = toy(tmp_path, team, command=program).write(without("owl"))
    assert sorted(broken(clone)) == sorted(text for text in SENTENCES if "owl" in text)


def test_a_commands_tree_and_places_count_the_pieces_between_spaces(tmp_path):
    answers = 's/.*Go.*/{"parsed": 1, "tree": "(S (V Go,) (N cat.))"}/;t;s/.*/{"parsed": 0, "error_at": 1}/'
    clone = toy(tmp_path, None, ["Go, cat.", "No, dog."], command=f"sed -u '{answers}'")
    parsed, failed = clone.parse()
    assert (spans(parsed), parsed["types"]) == ([("S", 0, 4)], ["V", "V", "N", "N"])
    assert failed["tokens"][failed["error_at"]] == "dog"


SUMS = {
    "sums.lark": 'start: sum\nsum: atom (("+" | "-") atom)*\natom: NUMBER | "(" sum ")"\n'
    '%import .terms.NUMBER\n%ignore " "\n',
    "terms.lark": "NUMBER: /[0-9]+/\n",
}


@pytest.mark.parametrize("algorithm", ["earley", "lalr"])
def test_lark(team, tmp_path, algorithm):
    sentences = ["1+(2)", "1 + + 2", "1 +", "1 ? 2", "7-3"]
    clone = project(tmp_path, team, SUMS, sentences, kind="lark", algorithm=algorithm)
    good, twice, short, odd, _ = clone.parse()
    assert good["types"] == ["NUMBER", "PLUS", "LPAR", "NUMBER", "RPAR"]
    assert spans(good)[:4] == [("start", 0, 5), ("sum", 0, 5), ("atom", 0, 1), ("atom", 2, 5)]
    assert [result["error_at"] for result in (twice, short, odd)] == [2, 2, 1]
    assert twice["message"].endswith("Expected one of: LPAR, NUMBER")
    edit(clone, "sums.lark", '("+" | "-")', '"+"')
    assert broken(clone) == ["7-3"]


def test_lark_with_whole_files_and_a_postlexer(tmp_path):
    grammar = resources.files("lark").joinpath("grammars/python.lark").read_text()
    files = {
        "python.lark": grammar,
        "a/good.py": "if a:\r\n    b = 1\r\n",
        "a/bad.py": "x = 1\nif = 2\n",
    }
    how = {"algorithm": "lalr", "start": "file_input", "postlex": "lark.indenter:PythonIndenter"}
    corpus = {"files": ["a/*.py"], "unit": "file"}
    first, bad, head, body = project(
        tmp_path, None, files, [], kind="lark", corpus=corpus, **how
    ).parse()
    assert [result["status"] for result in (first, bad, head, body)] == [
        "parsed",
        "failed",
        "parsed",
        "parsed",
    ]
    assert (body["path"], body["line"], body["types"][:3]) == (
        "a/good.py",
        2,
        ["NAME", "EQUAL", "DEC_NUMBER"],
    )
    assert bad["tokens"][bad["error_at"] - 1 :][:2] == ["if", "="]


GRAMMARS = {
    "g.cfg": "S -> NP V\nNP -> D N | N\nD -> 'a'\nN -> 'cat' | 'cats'\nV -> 'naps'\n",
    "g.pcfg": "S -> NP V [1]\nNP -> D N [.5] | N [.5]\nD -> 'a' [1]\nN -> 'cat' [.5] | 'cats' [.5]\n"
    "V -> 'naps' [1]\n",
    "g.fcfg": "% start S\nS -> NP[NUM=?n] V[NUM=?n]\nNP[NUM=?n] -> D N[NUM=?n] | N[NUM=?n]\nD -> 'a'\n"
    "N[NUM=sg] -> 'cat'\nN[NUM=pl] -> 'cats'\nV[NUM=sg] -> 'naps'\n",
}


@pytest.mark.parametrize("name", GRAMMARS)
def test_nltk_gives_the_tree_and_the_place(tmp_path, name):
    sentences = ["a cat naps", "a a cat naps", "a cat", "a dog naps", "cats naps"]
    results = project(tmp_path, None, {name: GRAMMARS[name]}, sentences, kind="nltk").parse()
    assert (spans(results[0]), results[0]["types"]) == (
        [("S", 0, 3), ("NP", 0, 2)],
        ["D", "N", "V"],
    )
    assert [result["error_at"] for result in results[1:4]] == [1, 2, 1]
    assert "'dog'" in results[3]["message"]
    assert results[4].get("error_at") == (1 if name == "g.fcfg" else None)


def test_nltk_takes_one_of_billions_of_trees_and_leaves_a_cycle(tmp_path):
    grammar = {"g.cfg": "S -> T | S S | 'a'\nT -> S\n"}
    (result,) = project(tmp_path, None, grammar, ["a " * 25], kind="nltk", seconds=60).parse()
    assert spans(result)[0] == ("S", 0, 25) and result["types"] == ["S"] * 25


def test_nltk(team, tmp_path):
    clone = project(
        tmp_path, team, {"g.cfg": GRAMMARS["g.cfg"]}, ["a cat naps", "cat naps"], kind="nltk"
    )
    edit(clone, "g.cfg", " | N\n", "\n")
    assert broken(clone) == ["cat naps"]
    edit(clone, "g.cfg", "S ->", "S =>")
    assert "Unable to parse line 1: S => NP V" in clone.cli("test", code=1).stderr


@pytest.mark.parametrize(
    ("kind", "grammar"),
    [
        ("nltk", "S -> 'the' N V\nN -> {nouns}\nV -> {verbs}\n"),
        ("lark", 'start: "the" noun verb\nnoun: {nouns}\nverb: {verbs}\n%ignore " "\n'),
    ],
    ids=["nltk", "lark"],
)
def test_verify_finds_the_word_that_a_grammar_lacks(team, tmp_path, kind, grammar):
    nouns, verbs = (" | ".join(map(json.dumps, words)) for words in (NOUNS[1:], VERBS))
    clone = project(
        tmp_path, team, {"g.cfg": grammar.format(nouns=nouns, verbs=verbs)}, SENTENCES, kind=kind
    )
    assert "parses once “cat” is replaced by" in clone.verify()["findings"][0]["label"]


def test_link_grammar(team, tmp_path):
    require(DICTIONARY.is_dir(), "link-grammar")
    clone = Clone(tmp_path, team)
    shutil.copytree(DICTIONARY, clone.path / "grammar")
    batch = "!batch\n% nouns\nThe café has the the bridge.\nA bridge fell.\n*Cat the.\nDogs bark.\n"
    toml = settings({"files": ["tests.batch"]}, kind="link-grammar", grammar=["grammar"])
    clone.save({"tests.batch": batch, "parsemine.toml": toml})
    failed, parsed, starred, _ = clone.parse()
    assert failed["error_at"] in (3, 4) and ("Ss*s", 1, 3) in spans(parsed)
    assert (starred["status"], starred["grammatical"]) == ("failed", False)

    # The folder is not called `en`, and its own word lists must be read all the same.
    edit(clone, "grammar/words/words.n.1-const", "bridge.n", "")
    assert broken(clone) == ["A bridge fell."]
    edit(clone, "grammar/4.0.dict", "<noun-main-s>:", "<noun-main-s>: (")
    assert "While parsing dictionary" in clone.cli("test", code=1).stderr


@pytest.mark.slow
def test_greynir_with_another_grammar(team, tmp_path):
    grammar = resources.files("reynir").joinpath("Greynir.grammar").read_text(encoding="utf-8")
    sentences = ["Hann var góður.", "Hún las bókina"]
    clone = project(tmp_path, team, {"ours.grammar": grammar}, sentences, kind="greynir")
    clone.write({"ours.grammar": grammar.replace('"."', '"…"').replace("'.'", "'…'")})
    assert broken(clone) == ["Hann var góður."]
    arguments = "greynir", "corpus.txt", "--grammar", "ours.grammar"
    assert json.loads(clone.cli(*arguments).stdout.splitlines()[0])["error_at"] == 3


def train(folder, subject):
    """A parser of "the NOUN VERB", whose nouns get the relation `subject`."""
    import spacy
    from spacy.training import Example

    spacy.util.fix_random_seed(0)
    pipeline = spacy.blank("en")
    pipeline.add_pipe("parser", config={"min_action_freq": 1})
    arcs = {"heads": [1, 2, 2], "deps": ["det", subject, "ROOT"]}
    examples = [Example.from_dict(pipeline.make_doc(text), arcs) for text in SENTENCES]
    optimizer = pipeline.initialize(lambda: examples)
    for _ in range(25):
        pipeline.update(examples, sgd=optimizer)
    pipeline.to_disk(folder)


def gold_trees():
    row = "{}\t{}\t_\t{}\t_\t_\t{}\t{}\t_\t_\n".format
    return lines(
        f"# sent_id = {noun}-{verb}\n# text = the {noun} {verb}\n{row(1, 'the', 'DET', 2, 'det')}"
        + row(2, noun, "NOUN", 3, "nsubj")
        + row(3, verb, "VERB", 0, "root")
        for noun in NOUNS
        for verb in VERBS
    )


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_spacy(team, tmp_path):
    clone = Clone(tmp_path, team).write({"dev.conllu": gold_trees()})
    train(clone.path / "model", "nsubj")
    assert "spacy: model" in clone.cli("init").stdout
    clone.save()
    assert clone.parse()[0]["against_gold"]["relations"] == ["det", "nsubj", "root"]
    train(clone.path / "model", "obj")
    result = clone.test(code=3)
    assert result["accuracy"]["las"] == pytest.approx(2 / 3)
    assert "now get obj" in result["findings"][0]["label"]
    assert "cat-runs#2" in result["findings"][0]["word_ids"]
    tried = [item["trial"] for item in clone.verify()["findings"]]
    assert tried and all(
        trial["tried"] and not trial["mended"] for trial in tried
    )  # any noun gets obj


@pytest.mark.slow
def test_spacy_scores_as_its_conllu_does_on_real_trees(team, tmp_path):
    trees = gzip.decompress(data("sequoia/fr_sequoia-ud-dev.conllu.gz").read_bytes()).decode()
    load = f"{sys.executable} -c \"import spacy; spacy.load('fr_core_news_md').to_disk('model')\""
    corpus, files = {"files": ["test.conllu"]}, {"test.conllu": trees}
    clone = project(
        tmp_path, team, files, [], kind="spacy", grammar=["model"], build=load, corpus=corpus
    )
    accuracy = clone.test("--jobs", 1)["accuracy"]
    guide = page("gold.md")
    subprocess.run([sys.executable, "-c", blocks(guide, "python")], cwd=clone.path, check=True)
    scores = scored_by_ud(trees, (clone.path / "parsed.conllu").read_text(encoding="utf-8"))
    assert (accuracy["uas"], accuracy["las"]) == pytest.approx(scores, abs=0.001)


def test_a_command_can_be_judged_against_gold_trees(tmp_path):
    tree = '{"parsed": 1, "tokens": ["the", "cat", "runs"], "heads": [2, 3, 0], "relations": RELATIONS}'
    tree = tree.replace("RELATIONS", '["det", "nsubj", "root"]')
    program = f"sed -u '/cat.runs\\|owl.runs/{{s/.*/{tree}/;b}};s/.*/{{\"parsed\": 0}}/'"
    clone = toy(tmp_path, command=program, corpus={"files": ["dev.conllu"], "gold": True})
    results = {result["id"]: result for result in clone.write({"dev.conllu": gold_trees()}).parse()}
    assert [results[name]["status"] for name in ("cat-runs", "cat-eats", "owl-runs")] == [
        *("parsed", "failed", "error")  # the last has the words of another sentence
    ]
    assert results["cat-eats"]["against_gold"]["heads"] == [-1] * 3


def test_a_corpus_of_gold_trees_can_ignore_subtypes(tmp_path):
    tree = '{"parsed": 1, "tokens": ["the", "cat", "runs"], "heads": [2, 3, 0], '
    tree += '"relations": ["det", "nsubj", "root"]}'
    trees = gold_trees().partition("\n\n")[0].replace("nsubj", "nsubj:pass")
    for ignores, status in (False, "failed"), (True, "parsed"):
        (folder := tmp_path / status).mkdir()
        corpus = {"files": ["dev.conllu"], "gold": True, "ignore_subtypes": ignores}
        done = (
            toy(folder, command=f"sed -u 's/.*/{tree}/'", corpus=corpus)
            .write({"dev.conllu": trees})
            .cli("parse")
        )
        assert (json.loads(done.stdout)["status"], "`ignore_subtypes = true`" in done.stderr) == (
            status,
            not ignores,
        )


def test_a_package_adds_a_kind_as_the_docs_show(team, tmp_path):
    guide = page("parsers.md")
    (site := tmp_path / "site" / "word_lists-1.0.dist-info").mkdir(parents=True)
    (site.parent / "word_lists.py").write_text(
        blocks(guide.partition("## Add a kind")[2], "python")
    )
    (site / "METADATA").write_text("Metadata-Version: 2.1\nName: word-lists\nVersion: 1.0\n")
    (site / "entry_points.txt").write_text("[parsemine.kinds]\nword-list = word_lists:WordList\n")
    clone = project(tmp_path, team, without(), SENTENCES, kind="word-list", fold_case=True)
    assert '"word-list" is no kind of parser' in clone.cli("parse", code=1).stderr
    clone.env["PYTHONPATH"] = str(site.parent)
    assert len(broken(clone.write(without("owl")))) == len(VERBS)


def test_a_corpus_of_results_keeps_its_ids_tokens_and_tags_and_loses_its_verdicts(tmp_path):
    earlier = {"id": "a", "text": "the cat", "tokens": ["th", "e", "cat"], "tags": ["D", "D", "N"]}
    said = {"status": "failed", "message": "old", "error_at": 1, "source": "news"}
    clone = toy(tmp_path, corpus={"files": ["*.jsonl"]})
    clone.write(
        {"a.jsonl": lines(map(json.dumps, [earlier | said, {"text": "the gnu"}, {"text": ""}]))}
    )
    first, second, third = clone.parse()
    assert first == earlier | {"status": "parsed", "source": "news", "types": ["word"] * 3}
    assert (second["id"], second["status"], third["status"]) == ("a.jsonl:2", "failed", "skipped")
