"""Calls of the original toolbox, with what it returned."""

import numpy as np

from grappanoise import compat
from helpers import VECTORS

FILES = sorted(VECTORS.glob("*.mat"))


def assert_same(actual, expected, tolerance):
    assert (actual.shape, actual.dtype) == (expected.shape, expected.dtype)
    if expected.dtype.names:
        assert list(actual["pattern"].flat) == [p[0] for p in expected["pattern"].flat]
        actual, expected = actual["n"], expected["n"]
    if expected.dtype == object:
        for entries in zip(actual.flat, expected.flat):
            assert_same(*entries, tolerance)
    else:
        np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance)


def call(vector):
    results = getattr(compat, str(np.ravel(vector["name"])[0]))(*vector["args"].ravel())
    return results if isinstance(results, tuple) else (results,)


def assert_vector_passes(vector):
    results, expected = call(vector), vector["expected"].ravel()
    assert len(results) >= len(expected)
    for arguments in zip(results, expected, vector["atol"].ravel()):
        assert_same(*arguments)
