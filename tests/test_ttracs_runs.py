"""One run and a series of them, on curves whose answer is known."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from pvlib.iam import physical

import heliogauge
from heliogauge import InputError, TtracsRun
from heliogauge.ttracs._results import daily_means, glass_cleanliness, soiling_rates
from heliogauge.ttracs._run import evaluate_run
from heliogauge.ttracs._series import Series, evaluate_series, plate_transmittance
from tests.command_line import answer, run

ANGLE = np.arange(-40, 45.1, 0.5)


def curves(angle=ANGLE, peak=12.0, noise=0.0003, seed=0):
    """A ratio of 0.828 at the top, which falls away to both sides."""
    rng = np.random.default_rng(seed)
    reference = 900 * np.cos(np.radians(angle - peak))
    sample = reference * 0.828 * (1 - 2e-5 * (angle - peak) ** 2)
    return [values * rng.normal(1, noise, angle.size) for values in (sample, reference)]


# The mean of that parabola over ±5°.
RATIO = 0.828 * (1 - 2e-5 * 25 / 3)


@pytest.mark.parametrize("step", [0.05, 0.5, 1, 2.5])
@pytest.mark.parametrize("noise", [0, 0.0003, 0.005])
def test_clear_runs_are_accepted_at_any_step_and_noise(step, noise):
    angle = np.arange(60, -13.1, -step)
    for seed in range(10):
        found = evaluate_run(angle, *curves(angle, noise=noise, seed=seed))
        assert found.rejection is None, found.detail
        assert found.peak_deg == pytest.approx(12, abs=0.05 + 400 * noise)
        assert found.ratio == pytest.approx(RATIO, abs=5e-5 + 4 * 1.2 * noise / np.sqrt(found.points))


def test_the_window_is_ten_degrees():
    _, reference = curves(noise=0)
    found = evaluate_run(ANGLE, reference * np.where(np.abs(ANGLE - 12) <= 5, 0.85, 0.8), reference)
    assert (found.ratio, found.points) == (pytest.approx(0.85), 21)


@pytest.mark.parametrize("at_deg", [-25, 3, 12, 14.5, 40])
@pytest.mark.parametrize("spiked", [(0,), (1,), (0, 1)])
def test_a_spike_moves_neither_the_maximum_nor_the_mean(at_deg, spiked):
    both = curves()
    for index in spiked:
        both[index][at_deg == ANGLE] = 1900
    found = evaluate_run(ANGLE, *both)
    assert (found.peak_deg, found.ratio) == (pytest.approx(12, abs=0.3), pytest.approx(RATIO, abs=0.0003))


def test_there_and_back_and_through_zero():
    angle = np.concatenate([ANGLE, ANGLE[::-1]])
    assert evaluate_run(angle % 360, *curves(angle)).ratio == pytest.approx(RATIO, abs=0.0003)


def dip(centre, width, depth):
    return 1 - depth * np.exp(-(((ANGLE - centre) / width) ** 4))


@pytest.mark.parametrize(
    ("on_sample", "on_reference", "reason"),
    [
        (dip(13, 3, 0.4), dip(13, 3, 0.4), "cloud"),
        (dip(12, 12, 0.6), dip(12, 12, 0.6), "cloud"),
        (dip(5, 2, 0.1), dip(5, 2, 0.1), "cloud"),
        (1 + 0.08 * np.sin(ANGLE), 1 + 0.08 * np.sin(ANGLE), "cloud"),
        (0.15, 0.15, "cloud"),
        (0.5 / np.cos(np.radians(ANGLE - 12)), 0.5 / np.cos(np.radians(ANGLE - 12)), "cloud"),
        (dip(14, 2, 0.05), 1, "shadow"),
        (dip(12, 9, 0.2), 1, "shadow"),
        (np.where(ANGLE > 5, 0.7, 1), 1, "shadow"),
        (0.1, 1, "shadow"),
        (1, dip(11, 2, 0.3), "shadow"),
        (1, 0.002, "shut_lid"),
        (np.where(ANGLE > 5, 0.93, 1), 1, "shadow"),
        (np.where(np.abs(ANGLE - 12) < 15, 0.9, 1), 1, "shadow"),
        (np.where(np.abs(ANGLE - 12) < 7, 0.98, 1), 1, "shadow"),
        (1, np.where(np.abs(ANGLE - 12) < 8, 0.982, 1), "shadow"),
        (1 / np.cos(np.radians(ANGLE - 12)), 1, "shadow"),
        (np.where(ANGLE > -3, 0.6, 1), np.where(ANGLE > -3, 0.6, 1), "cloud"),
    ],
)
def test_spoilt_runs_are_rejected_with_their_reason(on_sample, on_reference, reason):
    sample, reference = curves()
    found = evaluate_run(ANGLE, sample * on_sample, reference * on_reference)
    assert (found.rejection, found.ratio) == (reason, None)


def test_a_cloud_far_from_the_sun_does_no_harm():
    sample, reference = curves()
    assert evaluate_run(ANGLE, *(dip(-30, 4, 0.5) * [sample, reference])).ratio == pytest.approx(RATIO, abs=0.0003)


@pytest.mark.parametrize("angle", [ANGLE[ANGLE < 10], ANGLE[:3], np.radians(ANGLE), np.zeros(20)])
def test_a_run_that_does_not_cover_the_window(angle):
    assert evaluate_run(angle, *curves(angle)).ratio is None


def test_the_command(tmp_path):
    path = tmp_path / "run.csv"
    np.savetxt(
        path, np.c_[ANGLE, *curves(noise=0)], delimiter=",", header="angle_deg,sample_w_m2,reference_w_m2", comments=""
    )
    found = answer("ttracs", "evaluate", path, "--clean-ratio", 0.92, "--plot", tmp_path / "run.png")
    assert found["cleanliness_raw"] == pytest.approx(RATIO / 0.92, abs=2e-5)
    assert found["cleanliness_cone"] == pytest.approx(1 - 1.16 * (1 - RATIO / 0.92), abs=3e-5)
    assert found["cleanliness"] == pytest.approx(1 - 1.417 * (1 - RATIO / 0.92), abs=5e-5)
    assert (tmp_path / "run.png").read_bytes().startswith(b"\x89PNG")
    swapped = ("--sample-column", "reference_w_m2", "--reference-column", "sample_w_m2")
    assert "swapped" in run("ttracs", "evaluate", path, "--clean-ratio", 0.92, *swapped, status=1).stderr
    with pytest.raises(InputError, match=r"such as 0\.92"):
        heliogauge.evaluate_ttracs(path, 92)


def test_fresnels_law_for_a_plate():
    assert plate_transmittance(0.0) == pytest.approx(2 * 1.5 / (1 + 1.5**2))
    # At Brewster's angle one polarisation passes whole, and each face reflects 25/169 of the other.
    assert plate_transmittance(np.degrees(np.arctan(1.5))) == pytest.approx((1 + 144 / 194) / 2)


def season(days, first_deg, last_deg, level=lambda day: 1 - 0.002 * day, baselines=(0,)):
    """Runs on a glass that follows pvlib's model with another index, and their true cleanliness."""
    day = np.add.outer(np.arange(days), np.linspace(0.15, 0.38, 12)).ravel()
    incidence = np.interp(day, [0, days], [first_deg, last_deg]) - 10 * ((day % 1 - 0.265) / 0.115) ** 2
    truth = np.vectorize(level)(day)
    ratio = 0.95 * physical(incidence, n=1.526) ** 1.6 * truth * np.random.default_rng(0).normal(1, 1e-4, day.size)
    clean_for_s = np.where(np.isin(day // 1, baselines), 86400 * (day % 1), np.nan)
    return Series(86400 * day, incidence, ratio, np.full(day.size, 1e-4), clean_for_s, np.zeros(day.size, int)), truth


def test_the_baseline_follows_the_incidence_through_a_season():
    series, truth = season(90, 58, 25)
    result = evaluate_series(series)
    error = np.abs(series.ratio / result.clean_ratio - truth)
    assert not result.dipped.any() and (error <= 2 * result.standard_uncertainty).all()
    # One clean ratio for the whole season would be off by over ten times as much.
    assert 10 * error.max() < np.abs(series.ratio / series.ratio[:12].mean() - truth).max()


def test_a_second_baseline_narrows_the_uncertainty_of_both_periods():
    once, _ = season(60, 20, 50, lambda day: 1.0)
    twice, _ = season(60, 20, 50, lambda day: 1.0, baselines=(0, 59))
    assert evaluate_series(twice).standard_uncertainty[500] < evaluate_series(once).standard_uncertainty[500] / 3


@pytest.mark.parametrize("dewy_day", [0, 3, 5])
def test_dew_is_found_even_on_the_baseline_and_on_the_last_day(dewy_day):
    series, truth = season(6, 30, 29)
    wet = slice(12 * dewy_day, 12 * dewy_day + 4)
    series.ratio[wet] *= [0.9, 0.95, 0.99, 0.998]
    result = evaluate_series(series)
    assert np.flatnonzero(result.dipped).tolist() == list(range(wet.start, wet.stop))
    assert np.abs(series.ratio / result.clean_ratio - truth)[~result.dipped].max() < 0.001


def test_a_sudden_drop_in_the_latest_morning_waits_for_later_runs():
    series, _ = season(4, 30, 29, lambda day: 1.0 if day < 3 else 0.95)
    morning = Series(*(values[:38] for values in vars(series).values()))
    assert evaluate_series(morning).dipped[-3:].tolist() == [False, True, True]
    assert not evaluate_series(series).dipped.any()


@pytest.mark.parametrize("washed_off", [0.02, 0.006])
def test_rain_is_not_taken_for_the_end_of_dew(washed_off):
    series, _ = season(8, 30, 29, lambda day: 1 - 0.004 * day + washed_off * (day >= 5))
    assert evaluate_series(series).dipped.sum() == 0


def test_daily_means_and_the_rate():
    def made(day, hour, raw, period=1):
        time = datetime(2026, 6, 1, hour, tzinfo=UTC) + timedelta(days=day)
        unused = dict.fromkeys(
            ["log", "sequence", "plant", "incidence_deg", "peak_deg", "irradiance_w_m2", "ratio", "clean_ratio"]
        )
        values = vars(glass_cleanliness(raw, raw and 0.001))
        return TtracsRun(
            instrument="a",
            time=time,
            solar_date=time.date(),
            period=period,
            rejection=None if raw else "cloud",
            **unused,
            **values,
        )

    raws = [0.990, 0.987, 0.986, 0.983]
    runs = [made(day, hour, raw + (hour - 12) / 1e4) for day, raw in enumerate(raws) for hour in (11, 13)]
    runs += [made(3, 14, None), made(4, 12, None), made(5, 12, 1.0, period=2)]
    days = daily_means(runs)
    assert [day.cleanliness_raw for day in days] == pytest.approx([*raws, None, 1.0])
    assert (days[3].runs, days[3].rejected, days[0].cleanliness) == (2, 1, pytest.approx(0.98583, abs=1e-5))
    [rate] = soiling_rates(runs)
    # By hand: the slope is -0.0022 with a standard error of 0.000283, and Student's t is 4.53.
    assert (rate.days, rate.loss_per_day, rate.uncertainty_per_day) == pytest.approx((4, 0.0022, 0.00128), rel=0.002)


def test_several_runs_in_one_file_are_not_averaged():
    sample, reference = curves()
    found = evaluate_run(
        np.tile(ANGLE, 3), np.concatenate([sample, 0.95 * sample, 0.9 * sample]), np.tile(reference, 3)
    )
    assert found.rejection == "several_runs"


@pytest.mark.parametrize(("left", "right"), [(5, 5), (8, 8), (20, 20), (35, 15)])
def test_bells_narrow_and_lopsided(left, right):
    reference = 900 * np.exp(-0.5 * (ANGLE / np.where(ANGLE < 0, left, right)) ** 2) + 20
    noise = np.random.default_rng(0).normal(1, 0.0005, (2, ANGLE.size))
    found = evaluate_run(ANGLE, *(noise * [0.85 * reference, reference]))
    assert (found.peak_deg, found.ratio) == (pytest.approx(0, abs=2), pytest.approx(0.85, abs=0.0005))


def test_rows_from_before_the_lid_opened():
    sample, reference = curves()
    found = evaluate_run(ANGLE, sample, reference * np.clip((ANGLE + 5) / 2, 0.002, 1))
    assert found.ratio == pytest.approx(RATIO, abs=0.0003)


def test_a_storm_in_the_night_after_a_baseline_does_not_enter_it():
    series, truth = season(4, 30, 29, lambda day: 1.0 if day < 1 else 0.98)
    series.clean_for_s[:] = np.where(series.utc < 1.3 * 86400, series.utc - 0.3 * 86400, np.nan)
    series.clean_for_s[series.clean_for_s < 0] = np.nan
    assert np.abs(series.ratio / evaluate_series(series).clean_ratio - truth).max() < 0.001


@pytest.mark.parametrize("baselines", [(2,), (0, 2)])
def test_a_baseline_on_dirty_glass_shows_in_the_uncertainty(baselines):
    series, truth = season(4, 30, 29, lambda day: 1.0 if day < 1 else 0.99, baselines)
    result = evaluate_series(series)
    error = np.abs(series.ratio / result.clean_ratio - truth)
    assert error.max() > 0.004 and (error < 2 * result.standard_uncertainty).all()


def test_a_storm_that_is_cleaned_off_by_noon_still_counts():
    series, _ = season(4, 30, 29, lambda day: 0.95 if 2 < day < 2.26 else 1.0)
    series.period[30:] = 1
    assert not evaluate_series(series).dipped.any()
