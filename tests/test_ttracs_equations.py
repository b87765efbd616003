"""The acceptance angles and corrections against the numbers that Wolfertstetter et al. print."""

import numpy as np
import pytest

from heliogauge.ttracs import _corrections as paper

CORRECTIONS = [paper.spectrophotometer_corrected, paper.cone_corrected, paper.corrected_cleanliness]


def test_eq_4_a_ptr70_accepts_29_2_degrees():
    assert round(paper.trough_acceptance_half_angle_deg(), 1) == 29.2


def test_eq_6_the_spectrophotometer_accepts_14_9_degrees():
    assert round(paper.spectrophotometer_acceptance_half_angle_deg(), 1) == 14.9


def test_eq_7_and_8_the_corners_of_the_beam_see_3_9_to_25_degrees():
    assert [round(angle, 1) for angle in paper.spectrophotometer_acceptance_range_deg()] == [3.9, 25.0]


def test_a_point_beam_has_one_acceptance_angle():
    assert paper.spectrophotometer_acceptance_range_deg(20, 20, 0, 0) == pytest.approx((45, 45))


def test_eq_12_ttracs_accepts_36_9_degrees():
    assert round(paper.ttracs_acceptance_half_angle_deg(), 1) == 36.9


def test_the_papers_later_gap_of_15_mm_gives_its_26_5_degrees():
    assert paper.ttracs_acceptance_half_angle_deg(gap_mm=15) == pytest.approx(26.5, abs=0.1)


def test_eq_11_gives_back_36_percent_of_the_loss():
    assert paper.spectrophotometer_corrected([0.0, 0.75, 0.9]) == pytest.approx([0.36, 0.84, 0.936])


def test_eq_14_adds_16_percent_to_the_loss():
    assert paper.cone_corrected([0.5, 0.75, 0.9]) == pytest.approx([0.42, 0.71, 0.884])


def test_eq_15_multiplies_the_loss_by_1_417():
    # A loss of 0.14 grows by 0.14 × 0.16 = 0.0224 and by 0.14 × 0.9 × 4/14 = 0.036.
    assert paper.corrected_cleanliness(0.86) == pytest.approx(0.86 - 0.0224 - 0.036)
    assert round(paper.LOSS_FACTOR, 3) == 1.417
    raw = np.linspace(0.5, 1.02, 14)
    assert 1 - paper.corrected_cleanliness(raw) == pytest.approx(paper.LOSS_FACTOR * (1 - raw))


@pytest.mark.parametrize("correction", CORRECTIONS)
def test_clean_glass_stays_clean(correction):
    assert correction(1) == 1


@pytest.mark.parametrize("correction", CORRECTIONS)
def test_shape_and_gaps_are_kept(correction):
    result = correction([[0.9, np.nan, 1.01]])
    assert result.shape == (1, 3)
    assert np.isnan(result[0, 1])
    assert result[0, 2] > 1
