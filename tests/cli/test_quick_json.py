"""The quick JSON against the standard library's."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jiban.cli.quick_json import quick_json_text

VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.text(),
    lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner),
    max_leaves=10,
)


@given(VALUES)
def test_it_is_ascii_and_reads_back_the_same(value):
    text = quick_json_text(value)
    assert text.isascii() and json.loads(text) == value


@pytest.mark.parametrize(
    "value",
    [
        "細砂",
        "45°",
        "𠮷田",
        "C:\\xml\\Users\\細砂",
        "\udc83.csv",
        '"\n\t\x00',
        np.float64(0.1),
        (1, 2.0, None, []),
    ],
)
def test_a_script_that_searches_the_text_finds_the_same(value):
    assert quick_json_text({"point": value, "rank": "C"}) == json.dumps({"point": value, "rank": "C"})
