"""tree-sitter and ANTLR, with their own generators, from `init` to a proven line and its test case."""

import json
import shutil
import subprocess
import tomllib

import pytest

from parsemine.adapters.kinds.tree_sitter_repositories import tests_in as corpus_tests
from tests.support.projects import Clone, settings
from tests.support.service import require

GRAMMAR_JS = """\
module.exports = grammar({
  name: 'tiny',
  externals: $ => [$.raw],
  extras: $ => [/\\s/, $.comment],
  rules: {
    file: $ => repeat($._statement),
    _statement: $ => choice($.binding, $.block),
    block: $ => seq('{', repeat($._statement), '}'),
    binding: $ => seq($.name, '=', $._value, ';'),
    _value: $ => choice(
      $.name,
      $.list,
      $.raw,
    ),
    list: $ => seq('[', repeat($._value), ']'),
    name: _ => /[a-zé]+/,
    comment: _ => /\\/\\/.*/,
  },
});
"""
SCANNER = """\
#include "tree_sitter/parser.h"
void *tree_sitter_tiny_external_scanner_create(void) { return 0; }
void tree_sitter_tiny_external_scanner_destroy(void *state) {}
unsigned tree_sitter_tiny_external_scanner_serialize(void *state, char *buffer) { return 0; }
void tree_sitter_tiny_external_scanner_deserialize(void *state, const char *buffer, unsigned n) {}
bool tree_sitter_tiny_external_scanner_scan(void *state, TSLexer *lexer, const bool *valid) {
  while (lexer->lookahead == ' ') lexer->advance(lexer, true);
  if (lexer->lookahead != '@') return false;
  lexer->advance(lexer, false);
  lexer->result_symbol = 0;
  return true;
}
"""
PROGRAM = "// A licence.\né = b;\n{\n  first = [a [b]];\n  c = d;\n  second = @;\n}\n"
A_TEST = "=====\nOne\n=====\n\na = b;\n\n---\n\n(file (binding (name) (name)))\n"


def places(finding):
    return [(example["path"], example["line"]) for example in finding["examples"]]


def test_tree_sitter(team, tmp_path):
    require(shutil.which("tree-sitter"), "tree-sitter-cli", "conda-forge")
    clone = Clone(tmp_path, team)
    described = {"tree-sitter": [{"file-types": ["tiny"]}]}
    clone.write(
        {"grammar.js": GRAMMAR_JS, "src/scanner.c": SCANNER, "package.json": json.dumps(described)}
    )
    clone.write(
        {"examples/deep/a.tiny": PROGRAM, "examples/bad.tiny": "?", ".gitignore": "examples\n"}
    )
    clone.save({"script/known_failures.txt": "examples/bad.tiny\n", "test/corpus/one.txt": A_TEST})
    assert "2 of 2 files parse" in clone.cli("init").stdout
    written = tomllib.loads((clone.path / "parsemine.toml").read_text())
    assert written["parser"]["grammar"] == ["grammar.js", "src/scanner.c"]
    clone.save({"src/parser.c": "stale, and never read"})

    clone.write({"grammar.js": GRAMMAR_JS.replace("      $.list,\n", "")})
    before = clone.write({"src/scanner.c": SCANNER.replace("'@'", "'!'")}).state()
    result = clone.test("--test-cases", tmp_path / "cases", code=3)
    found = {f["edits"][0]["path"]: f for f in result["findings"] if f["edits"][0]["proven"]}
    assert clone.state() == before
    assert {path: places(finding) for path, finding in found.items()} == {
        "grammar.js": [("examples/deep/a.tiny", 4)],
        "src/scanner.c": [("examples/deep/a.tiny", 6)],
    }
    assert found["grammar.js"]["edits"][0]["definition"] == "_value"
    smallest = {"".join(finding["smallest"]["text"].split()) for finding in found.values()}
    assert smallest == {"x=[];", "x=@;"}

    # The tool itself takes the test cases: the old grammar passes them, and the new one does not.
    (clone.path / "test/corpus/one.txt").unlink()
    shutil.copytree(tmp_path / "cases", clone.path / "test/corpus", dirs_exist_ok=True)
    own_files = clone.env | {"HOME": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)}
    for passes in False, True:
        how = {"cwd": clone.path, "env": own_files, "capture_output": True, "text": True}
        subprocess.run(["tree-sitter", "generate", "--js-runtime", "native"], check=True, **how)
        tested = subprocess.run(["tree-sitter", "test", "--rebuild"], **how)
        assert (
            tested.returncode == 0
        ) is passes and "Broken by the edit to _value" in tested.stdout
        clone.git("checkout", "grammar.js", "src/scanner.c")
    clone.write({"grammar.js": GRAMMAR_JS.replace("$.list,", "$.lost,")})
    refusal = clone.cli("parse", variables={"RUST_BACKTRACE": "1"}, code=1).stderr
    assert "lost" in refusal and "x1b" not in refusal and "backtrace" not in refusal


def test_verify_tries_the_pieces_of_files(team, tmp_path):
    require(shutil.which("tree-sitter"), "tree-sitter-cli", "conda-forge")
    names = [first + second for first in "abcdef" for second in "uvwxyz"]
    files = {f"good/{name}.tiny": f"{name} = b;\nc = [{name}];\n" for name in names}
    files |= {f"bad/{name}.tiny": f"{name} = b;\nc = -{name};\n" for name in names[:8]}
    corpus = {"files": ["*/*.tiny"], "unit": "file"}
    toml = settings(corpus, kind="tree-sitter", grammar=["grammar.js", "src/scanner.c"])
    clone = Clone(tmp_path, team)
    clone.save(files | {"grammar.js": GRAMMAR_JS, "src/scanner.c": SCANNER, "parsemine.toml": toml})
    trial = clone.verify()["findings"][0]["trial"]
    assert (trial["confirmed"], trial["repair"]) == (True, "parses once “-” is removed")
    assert all(pair["fails"].replace("-", "") == pair["parses"] for pair in trial["pairs"])


def test_a_file_of_tree_sitters_tests_gives_the_inputs_that_should_parse():
    others = "===\nBad\n:error\n===\n?\n---\n\n===|\nDashes\n===|\na\n---\nb\n---|\n(file)\n"
    assert corpus_tests(A_TEST + others, "test/corpus/a.txt") == [
        ("One", 4, "\na = b;\n\n"),
        ("Dashes", 20, "a\n---\nb\n"),
    ]
    assert corpus_tests(A_TEST, "examples/a.txt") is None


PARSER_G4 = """\
parser grammar TinyParser;
options { tokenVocab = TinyLexer; superClass = Base; }

file : statement* EOF ;

statement
    : NAME IS value END
    | OPEN statement* CLOSE
    ;

value
    : NAME
    | NUMBER
    | MINUS value
    ;
"""
LEXER_G4 = """\
lexer grammar TinyLexer;
IS : '=' ; END : ';' ; OPEN : '{' ; CLOSE : '}' ; MINUS : '-' ;
NAME : [a-z\\u{1F600}]+ ; NUMBER : [0-9]+ ;
SPACE : [ \\n]+ -> channel(HIDDEN) ;
"""
BASE = """import org.antlr.v4.runtime.*;
abstract class Base extends Parser { Base(TokenStream s) { super(s); } }"""


def test_antlr(team, tmp_path):
    require(shutil.which("antlr4") and shutil.which("javac"), "antlr", "conda-forge")
    clone = Clone(tmp_path, team)
    files = {"TinyParser.g4": PARSER_G4, "TinyLexer.g4": LEXER_G4, "Java/Base.java": BASE}
    files["examples/a.tiny"] = "😀 = b;\n{\n  first = -b;\n  c = d;\n  second = -7;\n}\n"
    files |= {"examples/bad.tiny": "?", "examples/bad.tiny.errors": "line 1:0"}
    clone.save({f"tiny/{name}": text for name, text in files.items()})
    assert "1 of 1 files parse" in clone.cli("init").stdout
    assert 'start = "file"' in (clone.path / "parsemine.toml").read_text()
    clone.save()
    first = clone.parse()[0]
    assert (first["tokens"], first["types"]) == (
        ["😀", "=", "b", ";"],
        ["NAME", "IS", "NAME", "END"],
    )

    clone.write({"tiny/TinyParser.g4": PARSER_G4.replace("    | MINUS value\n", "")})
    (finding,) = clone.test(code=3)["findings"]
    assert (finding["label"], finding["edits"][0]["proven"]) == ("the edit to value", True)
    assert places(finding) == [("tiny/examples/a.tiny", 3), ("tiny/examples/a.tiny", 5)]
    assert "".join(finding["smallest"]["text"].split()) == "x=-b;"
    clone.write({"tiny/TinyParser.g4": PARSER_G4.replace("MINUS value", "MINUS lost")})
    assert "undefined rule: lost" in clone.cli("parse", code=1).stderr
    assert "names no.jar" in clone.cli("parse", variables={"ANTLR4_JAR": "no.jar"}, code=1).stderr


@pytest.mark.parametrize(
    ("kind", "advice"), [("tree-sitter", "npm install"), ("antlr", "ANTLR4_JAR")]
)
def test_a_tool_that_is_missing_says_how_to_install_it(tmp_path, kind, advice):
    clone = Clone(tmp_path)
    clone.save({"g": "", "corpus.txt": "a", "parsemine.toml": settings(kind=kind, grammar=["g"])})
    (tools := tmp_path / "tools").mkdir()
    for name in "git", "cc", "java", "javac":
        (tools / name).symlink_to(shutil.which("git" if name == "git" else "true"))
    lacking = {"PATH": str(tools), "HOME": str(tmp_path), "ANTLR4_JAR": "", "CLASSPATH": ""}
    assert advice in clone.cli("parse", variables=lacking, code=1).stderr
