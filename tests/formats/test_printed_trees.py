"""Trees as NLTK, ANTLR and tree-sitter print them."""

import json
import random

import nltk
import pytest

from parsemine.errors import InputError
from parsemine.formats.trees import parse_trees
from tests.support.reading import read


def parsed(tree, **sentence):
    """The tokens, the rules with their spans, the types, and the codes of the warnings."""
    (record,), report = read(json.dumps({"status": "parsed", "tree": tree, **sentence}))
    rules = (
        [(rule.name, rule.start, rule.end) for rule in record.parse.rules] if record.parse else []
    )
    return (
        record.tokens,
        rules,
        record.parse and record.parse.types,
        [notice.code for notice in report.warnings],
    )


FEATURES = """
S -> NP[NUM=?n, CASE='nom'] VP[NUM=?n]/NP
NP[NUM=?n, CASE=?c, +DEF] -> D N[NUM=?n]
VP[NUM=?n, SEM=<\\x.(eat(x) & all y.(y = x))>]/NP -> V[NUM=?n, FRAME=[OBJ='a ] (b']]
D -> 'the'
N[NUM='pl', CLASS='anim'] -> 'yaks'
V[NUM='pl', FRAME=[OBJ='a ] (b']] -> 'eat'
"""


def test_the_labels_of_a_feature_grammar_stay_whole():
    parser = nltk.FeatureChartParser(nltk.grammar.FeatureGrammar.fromstring(FEATURES))
    (tree,) = parser.parse(["the", "yaks", "eat"])
    for sentence in {}, {"text": "the yaks eat"}:
        tokens, rules, types, warned = parsed(tree.pformat(), **sentence)
        assert (tokens, warned) == (tree.leaves(), [])
        assert rules == [
            (repr(node.label()), *span)
            for node, span in [(tree, (0, 3)), (tree[0], (0, 2)), (tree[1], (2, 3))]
        ]
        assert types == [repr(label) for _, label in tree.pos()]


def test_features_that_are_too_long_for_a_name_go_from_every_label():
    assert parsed(f"(S[SEM='{'x ' * 600}'] (N[A=1, B=2] a) b)")[1:3] == ([("S", 0, 2)], ["N", None])


def generated(rng, words, depth=0):
    children = [
        generated(rng, words, depth + 1) if rng.random() < 0.6 - depth / 6 else rng.choice(words)
        for _ in range(rng.randint(1, 4))
    ]
    return nltk.Tree(rng.choice(["S", "expr"]), children)


@pytest.mark.parametrize(
    ("words", "is_sent"),
    [(["a", "(", ")", '"f(x)"'], False), (["a", "(", ")", ":)", "f(x)", "(s)", "))"], True)],
)
def test_brackets_that_are_words_are_read_as_nltk_printed_them(words, is_sent):
    rng = random.Random(0)
    for _ in range(300):
        tree = nltk.Tree("root", [generated(rng, words), "z"])
        parse = parse_trees.read(tree.pformat(margin=40), tree.leaves() * is_sent)
        nodes = [node for node in tree.subtrees() if len(node) > 1 or node.height() > 2]
        assert parse.leaves == tree.leaves(), tree
        assert [(rule.name, rule.end - rule.start) for rule in parse.rules] == [
            (node.label(), len(node.leaves())) for node in nodes
        ]


def test_antlrs_ends_and_empty_rules_are_no_words():
    tree = r'(file (call say ( (args "a (b)" , (call go ( args ))) )) \n <EOF>)'
    tokens = ["say", "(", '"a (b)"', ",", "go", "(", ")", ")"]
    assert parsed(tree, tokens=tokens)[1] == [
        ("file", 0, 8),
        ("call", 0, 8),
        ("args", 2, 7),
        ("call", 4, 7),
    ]
    assert parsed(r"(file (line x) \n <EOF>)")[:2] == (["x"], [("file", 0, 1)])


def test_spaces_around_a_treebanks_brackets_make_no_words():
    for sentence in {}, {"text": "(so) far"}:
        tree = "( ( S (X -LRB- so -RRB- ) ( A far ) ) )"
        assert [name for name, *_ in parsed(tree, **sentence)[1]] == ["S", "X"]


def test_brackets_that_fit_the_sentence_in_no_way_are_warned_of():
    assert parsed("(a ( b ) c)", tokens=["(", "(", "b", ")", ")", "c"])[1:] == (
        [],
        None,
        ["tree-unread"],
    )


def test_tree_sitters_nodes_are_rules_and_its_fields_are_no_words():
    tree = '(source (pair key: (name) value: (number) (MISSING ";")))'
    names = ["source", "pair", "name", "number"]
    assert parsed(tree, text="k = 1") == (
        ["k", "=", "1"],
        [(name, None, None) for name in names],
        None,
        [],
    )
    with pytest.raises(InputError, match='send the sentence as "text"'):
        parsed(tree)


def test_tree_sitters_positions_give_places_where_they_fit_the_text():
    tree = """(source [0, 0] - [2, 0]
      (pair [0, 0] - [0, 6] key: (name [0, 0] - [0, 2]) "=" [0, 3] - [0, 4] value: (number [0, 5] - [0, 6]))
      (word [1, 0] - [1, 1]))"""
    assert parsed(tree, text="é = 1\nx")[1:3] == (
        [("source", 0, 4), ("pair", 0, 3)],
        ["name", None, "number", "word"],
    )
    assert {start for _, start, _ in parsed(tree, text="é")[1]} == {None}


def test_an_empty_node_is_not_taken_for_a_bracket_of_the_sentence():
    _, rules, types, _ = parsed("(S (N John) (X (NP/NP ) (P :))))", tokens=["John", ":)"])
    assert (rules, types) == ([("S", 0, 2), ("X", 1, 2)], ["N", "P"])


def test_a_probabilistic_tree_loses_only_its_probability():
    grammar = nltk.PCFG.fromstring("S -> N V [1]\nN -> 'we' [0.25] | 'I' [0.75]\nV -> 'go' [1]")
    (tree,) = nltk.ViterbiParser(grammar).parse(["we", "go"])
    assert str(tree).endswith("(p=0.25)")
    assert parsed(str(tree)) == (["we", "go"], [("S", 0, 2)], ["N", "V"], [])


def test_a_token_that_swallows_several_leaves_is_warned_of():
    tree = "(call (name f) ( (call (name g) ( (number 1) )) ))"
    assert parsed(tree, text="f(g(1))")[3] == ["tree-finer"]
    assert parsed("(S (N I) (V do) (A n't) (P .))", text="I don't.")[3] == []
