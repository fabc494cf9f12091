"""The guess at a sentence's line, from a diff and the sentence's old parse."""

from parsemine.formats.record import RuleSpan
from parsemine.grammars.guessing import Guesser
from parsemine.grammars.usage import FeatureUsage, Parsed
from parsemine.project import edits
from tests.support.repositories import Repository


def parsed(text, *rules):
    return Parsed(text.split(), rules=[RuleSpan(*rule) for rule in rules])


def guessed(tmp_path, old, new, broken, working=(), error_at=None):
    """The numbers of the lines that fit the broken sentence, the likeliest first."""
    (folder := tmp_path / str(len(list(tmp_path.iterdir())))).mkdir()
    repository = Repository(folder / "clone")
    (path := repository.path / "grammar").write_text(old)
    repository.git("add", ".")
    start = repository.commit("main")
    path.write_text(new)
    sent = edits.since(start, [path])
    guesser = Guesser(sent.lines, sent.related, FeatureUsage([broken], working))
    guesses = guesser.lines(broken, error_at) or guesser.lines_for_any_sentence
    return [sent.lines[guess.line].line for guess in guesses]


def test_the_line_whose_rule_lost_a_child_of_the_parse_comes_first(tmp_path):
    old, new = "np -> n | pron\n\nvp -> v | v pron\n", "np -> n\n\nvp -> v\n"
    for parent, line in ("np", 1), ("vp", 3):
        sentence = parsed("saw it", (parent, 0, 2), ("pron", 1, 2))
        assert guessed(tmp_path, old, new, sentence)[0] == line


def test_a_macro_is_followed_to_the_words_that_use_it(tmp_path):
    users = "<verb>: <objects>;\n<noun>: <modifiers>;\nsaw: <verb>;\ncat: <noun>;\n"
    old = f"<modifiers>: A- or MV+;\n\n<objects>: O+ or MV+;\n{users}"
    new = f"<modifiers>: A-;\n\n<objects>: O+;\n{users}"
    for word, line in ("cat", 1), ("saw", 3):
        assert guessed(tmp_path, old, new, parsed(f"{word} there", ("MV", 0, 2)))[0] == line


def test_a_hidden_rule_stands_for_the_rules_in_its_body(tmp_path):
    hidden = "_number: $ => $.integer,\n_text: $ => $.string,\n"
    old = f"call: $ => choice(\n  $._number,\n  $.name,\n  $._text,\n),\n{hidden}"
    new = f"call: $ => choice(\n  $.name,\n),\n{hidden}"
    for child, line in ("integer", 2), ("string", 4):
        sentence = parsed("f x", ("call", 0, 2), (child, 1, 2))
        assert guessed(tmp_path, old, new, sentence)[0] == line


def test_punctuation_is_a_word(tmp_path):
    old, new = '":": Xa-;\n\n";": Xa-;\n', '":": Xb-;\n\n";": Xb-;\n'
    for mark, line in (":", 1), (";", 3):
        assert guessed(tmp_path, old, new, parsed(f"yes {mark} no")) == [line]


def test_what_the_new_build_still_uses_counts_for_less(tmp_path):
    old, new = "np -> n | pron\n\nvp -> v | aux\n", "np -> n\n\nvp -> v\n"
    subject, verb = [("np", 0, 1), ("pron", 0, 1)], [("vp", 1, 2), ("aux", 1, 2)]
    broken = parsed("it will", *subject, *verb)
    for still_used, line in (subject, 3), (verb, 1):
        assert guessed(tmp_path, old, new, broken, [parsed("a b", *still_used)] * 30)[0] == line


def test_the_place_of_the_error_decides_between_equals(tmp_path):
    old, new = "cat\nthe\ndog\n", "the\n"
    broken = parsed("cat and a big dog")
    assert [guessed(tmp_path, old, new, broken, error_at=at)[0] for at in (0, 4)] == [1, 3]


def test_a_list_of_conflicts_and_a_renaming_come_last(tmp_path):
    old = "conflicts: $ => [\n  [$.call, $.name],\n],\nname: $ => /x/,\n\ncall: $ => seq($.name),\n"
    new = "conflicts: $ => [\n],\nword: $ => /x/,\n\ncall: $ => seq($.word),\n"
    old, new = old + "\nblock: $ => repeat($.call),\n", new + "\nblock: $ => optional($.call),\n"
    broken = parsed("f g", ("block", 0, 2), ("call", 0, 1), ("name", 0, 1), ("call", 1, 2))
    assert guessed(tmp_path, old, new, broken)[0] == 7


def test_the_only_hunk_of_code_is_named_though_nothing_fits_it(tmp_path):
    old, new = "# one\n# two\n\nlimit = 5\n", "# cat\n# two\n\nlimit = 4\n"
    assert guessed(tmp_path, old, new, parsed("cat")) == [4]
    assert guessed(tmp_path, old, old.replace("one", "cat"), parsed("cat")) == []
