"""Wrong settings, and the settings that `init` writes."""

import subprocess
import tomllib
from pathlib import Path

import pytest
import yaml

from parsemine.errors import InputError
from parsemine.project import config
from tests.support.projects import ONCE_A_FILE, Clone, toy, without
from tests.support.repositories import Repository
from tests.support.service import PARSEMINE, ROOT

RIGHT = """[parser]
name = "a"
kind = "lark"
grammar = ["g.lark"]

[corpus.web]
files = ["a.txt"]

[gate]
max_newly_failing = 0
"""


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("grammar =", "gramar =", ':4: parser.gramar: is no setting; did you mean "grammar"?'),
        ('"lark"', '"larc"', ':3: parser.kind: "larc" is no kind of parser; did you mean "lark"?'),
        ("kind =", "type =", ':3: parser.type: is no setting; did you mean "kind"?'),
        ('name = "a"', "timeout = 3", ':2: parser.timeout: is no setting; did you mean "seconds"?'),
        ('name = "a"\n', "", ":1: parser.name: is missing"),
        ('name = "a"', 'name = "a"\nseconds = "5"', ":3: parser.seconds: must be a number"),
        ('name = "a"', 'name = "a"\nseconds = 0', ":3: parser.seconds: must be greater than 0"),
        (
            'name = "a"',
            'algorithm = "lalr1"',
            ':2: parser.algorithm: "lalr1" is not known; did you mean "lalr"',
        ),
        ('name = "a"', "start = 1", ":2: parser.start: must be text in quotes"),
        ('"g.lark"', '"../g.lark"', ':4: parser.grammar: "../g.lark" must lead from the top'),
        ('"lark"', '"command"', ":1: parser.command: is missing"),
        ("[corpus.web]", "[corpus]", ":6: corpus: each corpus needs a table with its name"),
        ("[corpus.web]", "[corpora.web]", ':6: corpora: is no setting; did you mean "corpus"?'),
        ("files =", "file =", ':7: corpus.web.file: is no setting; did you mean "files"?'),
        (
            "\n[gate]",
            'unit = "files"\n[gate]',
            ':8: corpus.web.unit: "files" is not known; did you mean "file"',
        ),
        ("max_newly_failing", "max-newly-failing", 'did you mean "max_newly_failing"?'),
        ("= 0", "= -1", ":10: gate.max_newly_failing: must be greater than or equal to 0"),
        ("[parser]\n", "", ":1: name: belongs under [parser]"),
        ('"a"', "a", ":2: is not valid TOML: invalid value"),
    ],
)
def test_a_wrong_setting_is_named_with_the_nearest_right_one(old, new, said):
    with pytest.raises(InputError) as refusal:
        config.read(RIGHT.replace(old, new, 1), Path())
    assert said in refusal.value.detail and refusal.value.detail.startswith("parsemine.toml:")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_settings_are_read_however_they_were_saved(tmp_path, monkeypatch, encoding):
    (tmp_path / config.FILE).write_bytes(RIGHT.replace("\n", "\r\n").encode(encoding))
    (below := tmp_path / "below").mkdir()
    monkeypatch.chdir(below)
    assert config.load().parser.grammar == ["g.lark"]


@pytest.mark.parametrize(
    ("parser", "arguments", "said"),
    [
        (
            {"grammar": ["word.txt"]},
            [],
            'grammar: "word.txt" does not exist; did you mean "words.txt"?',
        ),
        ({"corpus": {"files": ["*.sents"]}}, [], 'corpus.main.files: no file matches "*.sents"'),
        ({}, ["--corpus", "mian"], 'has no corpus "mian"; did you mean "main"?'),
        ({"sentences": ['{"a": 1}']}, [], 'set `format = "lines"`'),
    ],
)
def test_settings_that_do_not_fit_the_files_are_refused(tmp_path, parser, arguments, said):
    assert said in toy(tmp_path, **parser).cli("parse", *arguments, code=1).stderr


def test_lines_that_look_like_results_can_be_inputs(tmp_path):
    clone = toy(tmp_path, None, ['{"a": 1}'], corpus={"format": "lines"})
    assert clone.parse()[0]["text"] == '{"a": 1}'


def written(clone, *arguments, **how):
    done = clone.cli("init", *arguments, **how)
    return tomllib.loads((clone.path / config.FILE).read_text()), done


def test_init_finds_the_grammar_how_it_is_loaded_and_its_examples(tmp_path):
    clone = Clone(tmp_path).write(
        {
            "src/terms.lark": "NUMBER: /[0-9]+/\n" + "// a long remark\n" * 20,
            "src/sums.lark": 'sum: NUMBER ("+" NUMBER)*\n%import .terms.NUMBER\n%ignore /\\s/\n',
            "src/load.py": 'Lark.open("sums.lark", parser="lalr", start="sum")',
            "examples/a.sum": "1\n+ 2\n",
            "examples/b.sum": "3\n",
            "tests/test_sums.py": "import sums\n",
            "requirements.txt": "lark\n",
            "setup.cfg": "[metadata]\n",
        }
    )
    found, done = written(clone, cwd=clone.path / "src")
    assert found["parser"] == {
        **{"name": "clone", "kind": "lark", "grammar": ["src/sums.lark", "src/terms.lark"]},
        **{"algorithm": "lalr", "start": "sum"},
    }
    assert found["corpus"] == {"main": {"files": ["examples/*.sum"], "unit": "file"}}
    assert "tried 2 sentences: 2 parsed" in done.stdout and "init --ci github" in done.stdout
    assert "exists already" in clone.cli("init", code=1).stderr


def test_init_says_what_it_lacks_and_takes_it_from_options(tmp_path):
    clone = toy(tmp_path)
    (clone.path / config.FILE).unlink()
    assert "its parser with --command" in clone.cli("init", code=1).stderr
    assert not (clone.path / config.FILE).exists()
    options = "--command", ONCE_A_FILE, "--grammar", "words.txt"
    found, done = written(clone.write(without("owl")), *options)
    assert found["corpus"]["main"] == {"files": ["corpus.txt"], "unit": "line"}
    assert "failed: the owl runs (input.txt:1:5: unknown word)" in done.stdout
    found, _ = written(clone, *options, "--force", "--corpus", "**/c*.txt")
    assert found["corpus"]["main"]["files"] == ["**/c*.txt"]
    assert "no file matches" in clone.cli("init", "--force", "--corpus", "*.c", code=2).stderr
    _, done = written(clone, *options, "--force", "--build", "echo no rule; false", code=1)
    assert "do not work yet" in done.stderr and "  no rule" in done.stderr


@pytest.mark.parametrize("system", ["github", "gitlab"])
def test_the_ci_file_stops_a_change_request_in_its_systems_checkout(team, tmp_path, system):
    clone = Clone(tmp_path, team)
    clone.write({path.name: path.read_text() for path in (ROOT / "examples/english").iterdir()})
    written(clone, "--ci", system)
    (path,) = (path for path in clone.path.glob(f".{system}/**/*.yml"))
    assert '" nltk\n' in path.read_text() and "apt-get" not in path.read_text()
    job = yaml.safe_load(path.read_text())
    steps = job["jobs"]["test"]["steps"] if system == "github" else []
    (script,) = [s["run"] for s in steps if s.get("name") == "Test"] or job["parsemine"]["script"]
    start = clone.save()
    clone.git("checkout", "-qb", "topic")
    grammar = (clone.path / "english.cfg").read_text()
    head = clone.save({"english.cfg": grammar.replace("VerbPhrase -> Modal Command\n", "")})

    def exit_code(folder, variables):
        env = clone.env | variables | {"PATH": f"{Path(PARSEMINE).parent}:{clone.env['PATH']}"}
        return subprocess.run(["sh", "-ec", script], env=env, cwd=folder).returncode

    folder, variables = Repository.request(clone, system, "topic", head)
    assert exit_code(folder, variables) == 3
    assert "we must repair the door" in (folder / "summary.md").read_text()
    request, base = team.get(f"{team.parser('clone')}/runs")["items"]
    assert (request["target_branch"], request["baseline"]["run"]) == ("main", base["id"])
    assert (base["commit"], base["branch"], base["change_request"]) == (start, "main", False)
    assert exit_code(*clone.request(system, "topic", head, depth=1)) == 1
