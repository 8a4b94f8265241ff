from dataclasses import replace

import pytest

from jiban.results import words
from tests.calc.ground import given_n, urayasu, verdict


@pytest.mark.parametrize(
    ("pl", "shown"), [(4.96, "4.9"), (5.0, "5.0"), (0.01, "0.1"), (0, "0.0"), (10.93, "10.9")]
)
def test_a_shown_figure_never_contradicts_its_rank(pl, shown):
    assert words.pl_text(replace(verdict(urayasu()), pl_range=(pl, pl))) == shown


def test_nothing_reassuring_is_said_of_a_provisional_verdict():
    short = verdict(given_n(50, bottom_m=6), fc_pct=0)
    assert words.rank_text(short) == "A (provisional)"
    assert "cannot be called safe" in words.meaning(short)
    assert "cannot be said" in words.advice(short)


def test_nor_of_a_settled_point_in_an_unsettled_site():
    settled = verdict(given_n(50), fc_pct=0)
    assert "unlikely" in words.meaning(settled)
    assert "cannot be called safe" in words.meaning(settled, provisional=True)


def test_ranks_that_differ_by_pl_and_by_dcy_are_both_shown():
    assert words.split_rank(verdict(urayasu())) == ""
    assert words.split_rank(replace(verdict(urayasu()), dcy_cm=4)) == "C by PL, B3 by Dcy."
