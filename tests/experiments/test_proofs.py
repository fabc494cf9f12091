"""What `parsemine test` proves, with Lark or a toy as the team's parser."""

import json
import re

import pytest

from tests.support.projects import (
    ONCE_A_FILE,
    SENTENCES,
    VERBS,
    WORDS,
    Clone,
    lines,
    settings,
    toy,
    without,
)

GRAMMAR = """\
start: subject verb

subject: "the" noun
    | pronoun

verb: "runs"
    | "sleeps"
    | "eats"

noun: "cat"
    | "dog"
    | "owl"

pronoun: "it"

%ignore " "
"""
CORPUS = [
    "the cat runs",
    "the dog sleeps",
    "the owl runs",
    "it runs",
    "the cat eats",
    "the yak runs",
]


def edited(*replacements, text=GRAMMAR):
    for before, after in replacements:
        assert before in text
        text = text.replace(before, after)
    return {"g.lark": text}


def deleted(word):
    return f'    | "{word}"\n', ""


@pytest.fixture
def clone(team, tmp_path):
    clone = Clone(tmp_path, team)
    toml = settings(kind="lark", grammar=["g.lark"])
    clone.save({"g.lark": GRAMMAR, "corpus.txt": lines(CORPUS), "parsemine.toml": toml})
    return clone


def proven(result):
    """For the sentences of each finding, by their lines in the corpus: the proven lines' texts."""
    return {
        tuple(sorted(int(name.rpartition(":")[2]) for name in finding["sentence_ids"])): {
            f"- {edit['before'].strip()}" if edit["after"] is None else f"+ {edit['after'].strip()}"
            for edit in finding["edits"]
            if edit["proven"]
        }
        for finding in result["findings"]
    }


def commits(result):
    return {f["sentence_ids"][0]: f["edits"][0]["commit"] for f in result["findings"]}


def test_each_sentence_gets_its_own_hunk_and_the_clone_stays_as_it_was(clone):
    harmless = '"it"', '"it" | "she"'
    before = clone.write(edited(deleted("owl"), deleted("eats"), harmless)).state()
    result = clone.test(code=3)
    assert proven(result) == {(3,): {'- | "owl"'}, (5,): {'- | "eats"'}}
    assert {(f["label"], f["edits"][0]["line"]) for f in result["findings"]} == {
        ("the edit to noun", 12),
        ("the edit to verb", 8),
    }
    assert set(commits(result).values()) == {None}
    assert (result["proof"]["proven"], result["proof"]["unproven"]) == (2, {})
    assert clone.state() == before
    assert clone.test(code=3)["proof"]["loads"] == 0


def test_with_no_proof_the_same_lines_are_only_guesses(clone):
    result = clone.write(edited(deleted("owl"), deleted("eats"))).test("--no-prove", code=3)
    lines = {f["sentence_ids"][0]: f["edits"][0] for f in result["findings"]}
    assert {name: (edit["line"], edit["proven"]) for name, edit in lines.items()} == {
        "corpus.txt:3": (12, False),
        "corpus.txt:5": (8, False),
    }
    assert "proven" not in clone.cli("test", "--no-prove", code=3).stdout


def test_a_hunk_that_does_not_build_alone_is_proven_with_the_one_it_needs(clone):
    new_rule = "%ignore", 'other: "she"\n\n%ignore'
    result = clone.write(edited(("| pronoun", "| other"), new_rule, deleted("owl"))).test(code=3)
    assert proven(result) == {(4,): {"+ | other", '+ other: "she"'}, (3,): {'- | "owl"'}}


def test_of_hunks_that_build_only_together_the_one_that_is_shown_to_matter_comes_first(clone):
    """The new rule `bird` harms nothing until it is used. Its line is the guess, as it has the word."""
    new_rule = 'pronoun: "it"', 'bird: "cat" | "dog" | "it"\npronoun: bird'
    clone.save(edited(('pronoun: "it"', 'pronoun: "it" | "owl"')))
    clone.write(edited(('"the" noun', '"the" bird'), new_rule))
    (finding,) = clone.test(code=3)["findings"]
    assert [edit["line"] for edit in finding["edits"]][:2] == [3, 14]


def test_a_definition_that_went_with_its_last_use_is_not_to_blame(clone):
    result = clone.write(edited(("    | pronoun\n", ""), ('pronoun: "it"\n', ""))).test(code=3)
    assert proven(result) == {(4,): {"- | pronoun"}}


def test_hunks_that_break_only_together_are_one_cause(clone):
    twice = edited(("    | pronoun\n", '    | pronoun\n    | "the owl"\n'))
    clone.save(twice)
    result = clone.write(edited(deleted("owl"))).test(code=3)
    assert proven(result) == {(3,): {'- | "owl"', '- | "the owl"'}}
    report = clone.path.parent / "quality.json"
    done = clone.cli("test", "--code-quality", report, variables={"GITHUB_ACTIONS": "true"}, code=3)
    assert 'proven by the parser; the cause includes "g.lark:5"' in done.stdout
    assert sorted(re.findall(r"^::error file=g.lark,line=(\d+)", done.stderr, re.M)) == ["12", "5"]
    assert len({note["fingerprint"] for note in json.loads(report.read_text())}) == 2


@pytest.mark.parametrize(
    ("second", "expected"),
    [("the owl", [{'- | "owl"', '- | "the owl"'}]), ("eats", [{'- | "owl"'}, {'- | "eats"'}])],
    ids=["together", "each alone"],
)
def test_many_sentences_with_the_same_two_hunks_take_no_more_loads(clone, second, expected):
    """Sentence 901 needs only the first hunk, although both hunks together break it too."""
    phrase = [("    | pronoun\n", '    | pronoun\n    | "the owl"\n')] * (second == "the owl")
    grammar = edited(("subject verb", 'subject verb /[0-9]+/ | "a big old" noun'), *phrase)
    corpus = [*(f"the owl eats {number}" for number in range(900)), "a big old owl", "it runs 1"]
    clone.save(grammar | {"corpus.txt": lines(corpus)})
    clone.write(edited(deleted("owl"), deleted(second), text=grammar["g.lark"]))
    result = clone.test("--no-shrink", code=3)
    lines_of = {number: found for numbers, found in proven(result).items() for number in numbers}
    assert lines_of.pop(901) == {'- | "owl"'}
    assert list(lines_of.values()) in [[found] * 900 for found in expected]
    assert result["proof"]["loads"] <= 2 * 4  # twice for each subset of two hunks


def test_a_rule_that_only_moved_is_not_to_blame(clone):
    """Its deletion alone would break the sentence, and is the likelier guess."""
    moved = [deleted("eats"), ("start: subject verb", 'start: subject (verb | "eats")')]
    result = clone.write(edited(*moved, ('noun: "cat"', 'noun: "hen"'))).test(code=3)
    assert proven(result) == {(1, 5): {'+ noun: "hen"'}}


def test_a_sentence_that_two_hunks_each_break_names_both(clone):
    result = clone.write(edited(deleted("dog"), deleted("sleeps"))).test(code=3)
    (finding,) = result["findings"]
    other = {7: 11, 11: 7}[finding["edits"][0]["line"]]
    assert f"The edit at g.lark:{other} has the same effect on 1 of them" in finding["detail"]


@pytest.mark.parametrize("last_two", [("owls", "elk"), ("elk", "owls")])
def test_a_long_hunk_is_narrowed_to_its_lines(clone, last_two):
    nouns = 'noun: "cat"\n    | "dog"\n    | "owl"\n'
    more = 'noun: "cat" | "ant"\n    | "dog" | "bee"\n' + lines(f'    | "{n}"' for n in last_two)
    assert proven(clone.write(edited((nouns, more))).test(code=3)) == {(3,): {'+ | "owls"'}}


def test_only_the_broken_sentences_are_parsed_and_one_load_answers_for_all(team, tmp_path):
    clone = toy(tmp_path, team)
    clone.write({"words.txt": "ant\n" + without("owl")["words.txt"] + "walks\n"})
    clone.test("--no-prove", code=3)
    clone.calls()
    result = clone.test("--no-shrink", code=3)
    assert proven(result) == {tuple(range(13, 19)): {"- owl"}}
    assert result["proof"]["loads"] == 2  # with the line alone, and with all but the line
    assert len({text for text in clone.calls() if "owl" not in text}) == 1  # a control


def test_an_edit_to_the_parsers_own_code(team, tmp_path):
    clone = toy(tmp_path, team)
    code = (
        (clone.path / "parser.py")
        .read_text()
        .replace("word not in WORDS", "word not in WORDS[:-1]")
    )
    clone.write({"parser.py": code, "words.txt": lines(["ant", *WORDS])})
    (finding,) = clone.test(code=3)["findings"]
    (edit,) = finding["edits"]
    assert (edit["path"], edit["definition"], edit["proven"]) == (
        "parser.py",
        "first_unknown",
        True,
    )


@pytest.mark.parametrize(
    ("build", "expected"),
    [
        ({"build": "cp words.txt.in words.txt"}, [("words.txt.in", True)]),
        ({}, [("words.txt", True), ("words.txt.in", False)]),
    ],
    ids=["built", "not built"],
)
def test_a_generated_file_that_is_committed(team, tmp_path, build, expected):
    clone = toy(tmp_path, team, grammar=["words.txt", "words.txt.in"], **build)
    clone.save({"words.txt.in": lines(WORDS)})
    clone.save(dict.fromkeys(["words.txt", "words.txt.in"], without("owl")["words.txt"]))
    (finding,) = clone.test(code=3)["findings"]
    assert [(edit["path"], edit["proven"]) for edit in finding["edits"]] == expected


def test_a_grammar_that_a_command_cannot_load_is_no_proof(team, tmp_path):
    """With a new line alone the word list is `broken`, and the command fails on every input."""
    clone = toy(tmp_path, team, SENTENCES[::6], command=ONCE_A_FILE)
    source = (clone.path / "parser.py").read_text()
    clone.write({"parser.py": source.replace('"broken" in', '"ruined" in')})
    clone.write({"words.txt": "broken\n" + without("owl")["words.txt"]})
    assert proven(clone.test(code=3)) == {(3,): {"- owl"}}


def test_against_a_release_each_sentence_gets_its_commit(clone):
    clone.git("tag", "v1")
    owl = clone.save(edited(deleted("owl")))
    clone.save({"g.lark": "start: no such rule"})
    clone.save(edited(deleted("owl"), ("start:", "// a line that moves the others\nstart:")))
    text = (clone.path / "g.lark").read_text()
    eats = clone.save(edited(deleted("eats"), text=text))
    clone.save({"NOTES": "no change"})
    clone.write(edited(deleted("eats"), ('"it"', '"he"'), text=text))
    result = clone.test("--against", "v1", code=3)
    assert commits(result) == {"corpus.txt:3": owl, "corpus.txt:5": eats, "corpus.txt:4": None}
    assert proven(result) == {(3,): {'- | "owl"'}, (5,): {'- | "eats"'}, (4,): {'+ pronoun: "he"'}}
    assert {finding["edits"][0]["line"] for finding in result["findings"]} == {12, 8, 13}
    assert clone.test("--against", "v1", code=3)["proof"]["loads"] == 0  # nor what did not build


def test_a_commit_that_does_not_build_can_still_have_brought_the_line(clone):
    clone.git("tag", "v1")
    guilty = clone.save(edited(deleted("owl"), ("subject verb", "subject verbb")))
    clone.save(edited(deleted("owl")))
    assert commits(clone.test("--against", "v1", code=3)) == {"corpus.txt:3": guilty}


def test_the_cause_is_the_commit_of_a_branch_and_not_its_merge(clone):
    clone.git("tag", "v1")
    clone.git("checkout", "-qb", "topic")
    guilty = clone.save(edited(deleted("owl")))
    clone.save(edited(deleted("owl"), ("%ignore", "// last\n%ignore")))
    clone.git("checkout", "-q", "main")
    clone.save(edited(('"runs"', '"runs" | "walks"')))
    clone.git("merge", "-q", "--no-edit", "topic")
    assert commits(clone.test("--against", "v1", code=3)) == {"corpus.txt:3": guilty}


def test_against_another_branch_the_commit_that_this_one_lacks_is_named(clone):
    clone.git("checkout", "-qb", "release")
    fix = clone.save(edited(('"owl"', '"owl"\n    | "yak"')))
    clone.git("checkout", "-q", "main")
    clone.save(edited(('"runs"', '"runs" | "walks"')))
    said = clone.cli("test", "--against", "release", code=3).stdout
    assert f'this build lacks commit "{fix[:7]}"' in said


def test_a_cause_that_was_taken_back_is_not_the_cause(clone):
    clone.git("tag", "v1")
    for comment in "abcd":
        clone.save(edited(deleted("eats"), ("%ignore", f"// {comment}\n%ignore")))
    clone.save(edited())
    guilty = clone.save(edited(('noun: "cat"', 'noun: "hen"')))
    result = clone.test("--against", "v1", code=3)
    assert proven(result) == {(1, 5): {'+ noun: "hen"'}}
    assert set(commits(result).values()) == {guilty}


@pytest.mark.parametrize(
    "mended",
    [[], [deleted("eats"), ("subject verb", 'subject (verb | "eats")')], [('"eats"', '"eats"+')]],
    ids=["restored", "made up for elsewhere", "rewritten"],
)
def test_a_cause_that_was_mended_while_another_held_is_not_the_cause(clone, mended):
    """No commit after the first one parses the sentence, so halving the history finds only that one."""
    hen = 'noun: "cat"', 'noun: "hen"'
    clone.save({"corpus.txt": lines(["the cat eats", "it runs"])})
    clone.git("tag", "v1")
    clone.save(edited(deleted("eats")))
    guilty = clone.save(edited(deleted("eats"), hen))
    clone.save(edited(hen, *mended))
    result = clone.test("--against", "v1", code=3)
    assert proven(result) == {(1,): {'+ noun: "hen"'}}
    assert commits(result) == {"corpus.txt:1": guilty}


def test_a_line_that_was_changed_again_keeps_the_commit_that_broke_it(clone):
    clone.git("tag", "v1")
    guilty = clone.save(edited(('"owl"', '"owls"')))
    clone.save(edited(('"owl"', '"owlet"')))
    assert commits(clone.test("--against", "v1", code=3)) == {"corpus.txt:3": guilty}


def test_other_changes_are_proven_on_request(team, tmp_path):
    clone = Clone(tmp_path, team)
    records = [{"text": text} for text in CORPUS] + [{"text": "the runs", "grammatical": False}]
    toml = settings({"files": ["c.jsonl"]}, kind="lark", grammar=["g.lark"])
    clone.save({"c.jsonl": lines(map(json.dumps, records)), "parsemine.toml": toml, **edited()})
    changes = (
        ('"owl"', '"owl" | "yak"'),
        ('"the" noun', '"the" noun?'),
        ('"it"', 'word\nword: "it"'),
    )
    assert clone.write(edited(*changes)).test()["proof"] is None
    wanted = {"improvement": 12, "overgeneration": 3, "changed-analysis": 14}
    result = clone.test(*(f"--prove={change}" for change in wanted))
    for change, line in wanted.items():
        path = f"/comparisons/{result['comparison']['id']}/findings"
        (finding,) = team.get(path, change=change)["items"]
        assert line in [edit["line"] for edit in finding["edits"] if edit["proven"]]
        assert len(finding["edits"]) <= 2


def test_what_the_time_does_not_reach_keeps_its_guess_and_says_why(team, tmp_path):
    clone = toy(tmp_path, team).write(without("owl"))
    done = clone.cli("test", "--prove-seconds", 0, code=3)
    assert "words.txt:4 probably broke 6 sentences" in done.stdout
    assert "a guess; not proven: the time for proofs ran out" in done.stdout
    assert "--prove-seconds" in done.stderr
    assert "words.txt:4 broke 6 sentences" in clone.cli("test", code=3).stdout


def test_a_verdict_that_is_not_steady_is_flaky_and_gets_no_line(team, tmp_path):
    clone = toy(tmp_path, team, [*SENTENCES[::6], "the !flaky"])
    clone.save({"words.txt": lines([*WORDS, "!flaky"])})
    result = clone.write(without("owl")).test(code=3)
    assert proven(result) == {(3,): {"- owl"}, (7,): set()}
    assert result["proof"]["unproven"] == {"flaky": 1}
    (flaky,) = [finding for finding in result["findings"] if finding["label"].startswith("flaky")]
    assert flaky["edits"] == []


def test_a_fault_follows_the_proven_finding(team, tmp_path):
    clone = toy(tmp_path, team)
    clone.test()
    guilty = clone.save(without("owl", "yak"))
    clone.test(code=3)
    clone.save(without("yak"))
    clone.test()
    listed = team.get(f"{team.parser('toy')}/faults")["items"]
    faults = [team.get(f"/faults/{fault['id']}") for fault in listed]
    assert sorted(
        (f["state"], f["broke"], [(e["before"], e["proven"], e["commit"]) for e in f["edits"]])
        for f in faults
    ) == [
        ("closed", len(VERBS), [("owl", True, guilty)]),
        ("open", len(VERBS), [("yak", True, guilty)]),
    ]


def test_test_cases_cannot_be_asked_for_without_the_shrinking(clone):
    done = clone.cli("test", "--no-shrink", "--test-cases", "cases", code=2)
    assert "--test-cases excludes" in done.stderr
