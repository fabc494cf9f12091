"""How a proof and a guess correct the findings of the statistics."""

from parsemine.choices import Change
from parsemine.grammars.guessing import Guess
from parsemine.schemas.edits import Cause, ChangedLine, Edit, Edits, Proof, Unsettled
from parsemine.schemas.findings import Content
from parsemine_worker.explaining.lines.regrouping import Group, LineEvidence, regroup

LINES = [
    ChangedLine(path="g", line=line, before=f"{head} -> {child}", definition=head, hunk=line)
    for line, head, child in [(1, "np", "pron"), (5, "vp", "aux"), (9, "vp", "modal")]
]


def statistical(word, *positions):
    counts = {"failed": len(positions), "parsed": 0, "baseline_failed": 0, "baseline_parsed": 9}
    lists = {"words": [word], "patterns": [], "alternatives": []}
    content = Content(label=word, kind="word", explains=len(positions), **counts, **lists)
    return Group(word, content, dict.fromkeys(positions, (1, 2)))


def regrouped(groups, unexplained=(), causes=(), unproven=(), guesses=None, annotated=()):
    """`guesses` has each position's place among the lines."""

    def describe(line, names, proven):
        return Edit(**dict(line), names=names, url=None, proven=proven)

    def guess(position):
        return (
            [Guess(1, guesses[position], guesses[position])] if position in (guesses or ()) else []
        )

    proof = Proof(causes=list(causes), unproven=list(unproven))
    edits = Edits(since="a", lines=LINES, proof=proof)
    return regroup(
        groups, unexplained, LineEvidence(Change.REGRESSION, edits, describe, guess, annotated)
    )


def outline(groups):
    return [
        (sorted(group.members), [(edit.line, edit.proven) for edit in group.content.edits])
        for group in groups
    ]


def cause(line, *positions, **more):
    return Cause(lines=[LINES[line]], positions=list(positions), **more)


def test_sentences_with_the_same_guilty_hunks_are_one_finding():
    groups, left = regrouped(
        [statistical("a", 1, 2), statistical("b", 3)], [4], [cause(0, 1, 2, 3, 4)]
    )
    assert (outline(groups), left) == ([([1, 2, 3, 4], [(1, True)])], [])
    assert (groups[0].content.label, groups[0].content.explains) == ("the edit to np", 4)


def test_a_finding_with_two_causes_is_split_and_the_rest_keeps_its_guess():
    causes = [cause(1, 1, 2, 3), cause(2, 4, 5, also=[1])]
    late = Unsettled(reason="out-of-time", positions=[6])
    groups, _ = regrouped([statistical("a", *range(1, 7))], [], causes, [late], {6: 0})
    assert outline(groups) == [([1, 2, 3], [(5, True)]), ([4, 5], [(9, True)]), ([6], [(1, False)])]
    first, second, rest = (group.content for group in groups)
    assert (first.label, second.label) == ("the edit to vp, at line 5", "the edit to vp, at line 9")
    assert len({group.key for group in groups}) == 3
    assert "The edit at g:9 has the same effect on 1 of them, by itself." in first.detail
    assert (rest.explains, rest.unproven) == (1, "the time for proofs ran out")


def test_sentences_with_no_finding_form_one_for_each_guessed_hunk():
    groups, left = regrouped([], [1, 2, 3, 4], guesses={1: 0, 2: 1, 3: 0})
    assert (outline(groups), left) == ([([1, 3], [(1, False)]), ([2], [(5, False)])], [4])


def test_a_flaky_sentence_gets_no_line():
    flaky = Unsettled(reason="flaky", positions=[2])
    groups, _ = regrouped([statistical("a", 1, 2)], unproven=[flaky], guesses={1: 0, 2: 0})
    assert outline(groups) == [([2], []), ([1], [(1, False)])]
    assert groups[0].content.label.startswith("flaky")


def test_an_annotated_finding_keeps_its_key_once_it_is_proven():
    def key(annotated):
        return regrouped([statistical("a", 1, 2)], [], [cause(0, 1, 2)], annotated=annotated)[0][
            0
        ].key

    assert key({"a"}) == "a" and key(()).startswith('[edit="np ')


def test_a_proof_cannot_add_a_sentence_that_did_not_change():
    groups, _ = regrouped([], [1], [cause(0, 1, 1, 77), cause(1, 1)])
    assert outline(groups) == [([1], [(1, True)])]
