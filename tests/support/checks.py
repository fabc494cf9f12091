import pytest

from tests.support import reference


def assert_agrees(team, run, corpus, iterations, beta=None, *, every_sentence=True):
    """Hold a mined run to the direct implementation: its forms, and each of its occurrences."""
    found = team.forms(run)
    rates, counts = reference.suspicions(corpus, iterations, beta), reference.occurrences(corpus)
    assert {form: each["suspicion"] for form, each in found.items()} == pytest.approx(
        rates, abs=1e-9
    )
    for form, suspect in found.items():
        assert suspect["occurrences"] == pytest.approx(counts[form])
        assert suspect["error_rate"] == pytest.approx(reference.error_rate(corpus, form))
    if not every_sentence:
        return
    listed = team.all(f"/runs/{run['id']}/sentences")
    for (sentence, failed), shown in zip(corpus, listed, strict=True):
        given = sorted((each["form"], each["suspicion"]) for each in shown["occurrences"])
        if failed:
            expected = sorted(
                zip((f for f, _ in sentence), reference.shares(sentence, rates), strict=True)
            )
            assert given == [(form, pytest.approx(share, abs=1e-8)) for form, share in expected]
        else:
            assert not any(share for _, share in given)
    assert sum(each["main_sentences"] for each in found.values()) == sum(
        bool(s["main_suspect"]) for s in listed
    )
    if all(weight == 1 for sentence, _ in corpus for _, weight in sentence):
        for form, suspect in found.items():
            assert suspect["main_sentences"] == sum(each["main_suspect"] == form for each in listed)
