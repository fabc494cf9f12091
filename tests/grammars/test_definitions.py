"""Which definition each line of a grammar lies in."""

import pytest

from parsemine.grammars import definitions, notation

SAMPLES = {
    "tree-sitter": [
        ("module.exports", "module.exports = grammar({"),
        ("conflicts", "  conflicts: $ => ["),
        ("conflicts", "    [$.call, $.name],"),
        ("call", "    call: $ => seq("),
        ("call", "      field('name', $.name), ':',"),
        ("_hidden", "    _hidden: (_) => /x/,"),
        ("commaSep", "function commaSep(rule) {"),
        ("commaSep", "  return optional(rule);"),
    ],
    "python": [
        ("Parser", "class Parser:"),
        ("parse_select", "    def parse_select(self):"),
        ("parse_select", "        limit = self.parse_limit()"),
        ("parse_limit", "    async def parse_limit("),
        ("parse_limit", "        self,"),
    ],
    "link-grammar": [
        ("<noun>", "<noun>: D- & S+;"),
        ("cat.n dog.n owl.n", "cat.n dog.n"),
        ("cat.n dog.n owl.n", "owl.n:"),
        ("cat.n dog.n owl.n", "  <noun>;"),
        ('","', '",": Xc-;'),
    ],
    "antlr": [
        ("select", "select"),
        ("select", "    : SELECT column"),
        ("select", "    | SELECT '*'"),
        ("select", "    ;"),
        ("column", "column: NAME;"),
    ],
    "arrows": [
        ("NP/case", "NP/case →"),
        ("NP/case", "    Det N/case"),
        ("VP[NUM=?n]", "  VP[NUM=?n] -> V[NUM=?n]"),
    ],
    "a list of words": [(None, "cat.n"), (None, "dog.n")],
}


@pytest.mark.parametrize("name", SAMPLES)
def test_each_line_has_the_head_of_its_definition(name):
    heads, lines = zip(*SAMPLES[name], strict=True)
    assert tuple(owner and owner.head for owner in definitions.outline(lines).owners) == heads


def test_a_files_own_mark_starts_a_comment_and_no_other_does():
    lines = ["% one", "% two", 'a: "%" # b; % c', "/* d", "e */ f: g;"]
    assert definitions.outline(lines).code == ["", "", 'a: "%" # b;', "", " f: g;"]


def test_users_and_parts_of_a_changed_definition_come_nearest_first():
    text = "top: mid;\nmid: changed;\nchanged: part;\npart: leaf;\nother: leaf;"
    everything = definitions.outline(text.split("\n")).definitions
    found = definitions.around([everything[2]], ["part"], everything)
    assert list(found) == [("mid", ["changed"]), ("part", ["leaf"]), ("top", ["mid"])]


@pytest.mark.parametrize(
    ("written", "in_parse", "is_alike"),
    [("NP", "NP_sg", True), ("Pv", "Pvf", True), ("Pv", "Pa", False), ("NP", "NPS", False)],
)
def test_a_grammars_name_may_be_less_exact_than_a_parses(written, in_parse, is_alike):
    assert (notation.likeness(written, in_parse) > 0.5) is is_alike
