"""Samples and keys depend on these hashes. The answers are PostgreSQL's."""

import numpy as np

from parsemine_worker.explaining.findings.inputs.hashing import hash_numbers, hash_texts


def test_numbers_hash_as_hashint4_does():
    assert hash_numbers(np.array([0, 1, 42, 2**31 - 1])).tolist() == [
        -272711505,
        -1905060026,
        1509752520,
        -96758253,
    ]


def test_texts_hash_as_hashtextextended_does():
    texts = ["", "rule:a", "family:abcd", "family:abcde", "family_start:þæö", "x" * 40]
    assert hash_texts(texts).tolist() == [
        -6939563903564495251,
        -6399808302314391440,
        -1050586989719419540,
        3781677097563036348,
        3276853813712332904,
        -7764209936772416104,
    ]
