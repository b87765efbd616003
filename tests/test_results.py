"""From records to results and their budget, on cases worked by hand."""

import math
import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest

import heliogauge
from heliogauge import Filter, InputError
from heliogauge.optics import Spectrum
from heliogauge.reflectometer._weighting import weighting
from heliogauge.store import _results
from heliogauge_shared import flags, records
from tests.dusty_mirrors import BANDS, MIRRORS
from tests.made_log import MadeLog, grey


def results(log):
    log.store()
    return heliogauge.list_readings()


def values(log):
    return [reading.solar_weighted for reading in results(log)]


def close(expected):
    return pytest.approx(expected, abs=5e-6)


def test_a_whole_budget():
    [reading] = results(
        MadeLog().calibrate(gain=0.8, noise_ppm=100).read(0.85, hour=12, gain=0.8, noise_ppm=100, head_c=45)
    )
    share = 0.85 / 0.9
    noise = 1e-4 / 0.8 * math.hypot(1, share, 1 - share) * np.linalg.norm(weighting(BANDS, grey(0.94)).weights)
    standard = 0.001 * share
    drift = 0.85 * math.hypot(0.0005 * 0.5, 0.00003 * 20)
    sampling = math.hypot(0.0003, 0.005 * 0.09)
    u = math.hypot(noise, standard, drift, sampling)
    mie, lambertian = (1 - 0.85 * 0.10) / (1 - 0.85 * 0.31), (1 - 0.85 * 0.020) / (1 - 0.85 * 0.021)
    scattering = math.hypot((mie - lambertian) * 0.09 / 2, (mie - 1) * 0.002)

    assert list(vars(reading.budget).values()) == close([noise, standard, drift, sampling, scattering])
    assert (reading.solar_weighted, reading.uncertainty) == close((0.85, 2 * u))
    assert reading.cleanliness == close(0.85 / 0.94)
    assert reading.cleanliness_uncertainty == close(2 * 0.85 / 0.94 * math.hypot(u / 0.85, 0.002 / 0.94))
    assert reading.receiver_reflectance == close(0.94 - 0.09 * mie)
    assert reading.receiver_uncertainty == close(2 * math.hypot(mie * u, scattering))
    assert reading.channels_nm == close(dict.fromkeys([405, 535, 650, 850, 1100, 1350], 0.85))


def test_checks_correct_drift_in_a_straight_line_and_then_hold():
    log = MadeLog().calibrate().read(0.8, 1, gain=0.9975).check(4, 0.99).read(0.8, 5, gain=0.995).check(6, 1.0)
    assert values(log.read(0.8, 9).check(10, 1.01).read(0.8, 12, gain=1.01)) == close([0.8, 0.8, 0.8 / 1.0075, 0.8])


def test_a_check_that_arrives_in_a_later_sync_reaches_back():
    log = MadeLog().calibrate().read(0.8, 2, gain=0.995)
    assert values(log) == close([0.796])
    [reading] = results(log.check(4, 0.99))
    assert reading.solar_weighted == close(0.8)
    assert reading.budget.drift == close(0.8 * math.hypot(0.01 * 0.5, 0.0005 / 12))


def test_a_new_calibration_changes_no_earlier_value():
    log = MadeLog().calibrate().read(0.8, 1).calibrate(4, gain=0.96).read(0.8, 4, gain=0.96)
    first, second = results(log)
    assert [first.solar_weighted, second.solar_weighted] == close([0.8, 0.8])
    assert (first.budget.drift, second.budget.drift) == close((0.8 * 0.04 * math.sqrt(1 / 4), 0))


def test_order_is_by_record_not_by_clock():
    log = MadeLog().calibrate(5).read(0.8, 6).calibrate(1, gain=0.9).read(0.7, None, gain=0.9).read(0.6, 2, gain=0.9)
    assert values(log) == close([0.6, 0.8, 0.7])


def test_a_failed_check_corrects_nothing_and_flags_back_to_the_last_good_one():
    log = MadeLog().calibrate().read(0.8, 1).check(2, 1.0).read(0.8, 3).check(4, 0.9, passed=False)
    assert [(r.solar_weighted, r.flags) for r in results(log)] == [(close(0.8), ()), (close(0.8), ("failed_check",))]


def test_a_reading_whose_calibration_was_lost_has_no_value():
    log = MadeLog().calibrate().calibrate(1, gain=0.9).read(0.8, 2, gain=0.9)
    del log.records[2]
    [reading] = results(log)
    assert (reading.solar_weighted, reading.flags) == (None, ("uncalibrated",))


def test_a_record_of_an_unknown_kind_is_kept_and_passed_over(store):
    log = MadeLog().calibrate().read(0.8)
    log.records.append(records.seal(99, 50, 0, b"from a later firmware"))
    assert values(log) == close([0.8])
    with closing(sqlite3.connect(store)) as db:
        assert db.execute("SELECT count(*) FROM records WHERE kind = 99").fetchone() == (1,)


def test_results_do_not_depend_on_the_batches(monkeypatch):
    log = MadeLog()
    for day in range(3):
        log.calibrate(24 * day, gain=1 - day / 100)
        for i in range(5):
            log.read(0.5 + i / 20, 24 * day + i, gain=1 - day / 100, flags=flags.MOVED * (i == 2))
    whole = results(log)
    monkeypatch.setattr(_results, "_BATCH", 4)
    assert heliogauge.rederive() == 15
    pieces = heliogauge.list_readings()
    assert [r.uncertainty for r in pieces] == pytest.approx([r.uncertainty for r in whole])
    assert [r.solar_weighted for r in pieces] == close([0.5, 0.55, None, 0.65, 0.7] * 3)


def test_a_corrected_certificate_changes_its_own_readings_and_their_flags():
    log = MadeLog().calibrate().read(0.95).calibrate(1, standard="other").read(0.95, 1)
    log.store()
    heliogauge.correct_standard("ref", grey(0.918), uncertainty=0.004)
    first, second = heliogauge.list_readings()
    assert (first.solar_weighted, first.flags) == (close(0.969), ("above_clean",))
    assert first.budget.standard == close(0.002 * 0.95 / 0.9)
    assert (second.solar_weighted, second.good) == (close(0.95), True)
    assert heliogauge.correct_standard("ref", grey(0.9)).version == 2
    assert heliogauge.list_readings()[0].good


def test_a_name_is_not_given_to_another_mirror_by_accident():
    MadeLog().calibrate().read(0.8).store()
    with pytest.raises(InputError, match="standard correct"):
        heliogauge.add_standard(grey(0.95), name="ref")
    assert heliogauge.add_standard(grey(0.9), name="ref").version == 1
    assert heliogauge.add_standard(grey(0.9), name="ref").version == 1
    with pytest.raises(InputError, match=r"no standard called 'reff'.*It has: ref"):
        heliogauge.correct_standard("reff", grey(0.9))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: heliogauge.add_standard(grey(0.1)), "not that of a reference mirror"),
        (lambda: heliogauge.add_standard(grey(0.9), uncertainty=0.3), "0.003 for 0.3 %"),
        (lambda: heliogauge.add_standard(grey(0.9), uncertainty=math.nan), "uncertainty"),
        (lambda: heliogauge.add_standard(grey(0.9), name="é" * 17), "32 bytes"),
        (lambda: heliogauge.add_mirror_type("a\x1b[2J"), "control character"),
        (lambda: heliogauge.add_mirror_type("a", 94), "fraction"),
        (lambda: heliogauge.add_mirror_type("a", collector="fresnel"), "choose from"),
        (lambda: heliogauge.configure("loop://", spots=12), "1 to 9"),
        (lambda: heliogauge.configure("loop://", route=["a", "b", "a"]), "'a' 2 times"),
    ],
)
def test_bad_values_are_refused_before_anything_is_stored(call, cause, store):
    with pytest.raises(InputError, match=cause):
        call()
    assert not store.exists()


def test_mirror_types_can_be_replaced_and_assigned_to_part_of_a_plant():
    log = MadeLog().calibrate()
    for label in ("L1/C1/M1/1", "L1/C2/M1/1", "L10/C1/M1/1"):
        log.read(0.8, label=label)
    log.store()

    def cleanliness():
        return [reading.cleanliness for reading in heliogauge.list_readings()]

    heliogauge.add_mirror_type("old", grey(0.88))
    heliogauge.assign_mirror_type("old", label="L1")
    assert cleanliness() == close([0.8 / 0.88, 0.8 / 0.88, 0.8 / 0.94])
    with pytest.raises(InputError, match="--replace"):
        heliogauge.add_mirror_type("old", grey(0.9))
    heliogauge.add_mirror_type("old", grey(0.9), collector="dish", replace_existing=True)
    assert cleanliness() == close([0.8 / 0.9, 0.8 / 0.9, 0.8 / 0.94])
    assert heliogauge.list_readings()[0].derived_from.collector == "dish"
    heliogauge.assign_mirror_type(None)
    assert cleanliness() == close([0.8 / 0.94] * 3)
    with pytest.raises(InputError, match="no readings under the label 'L2'"):
        heliogauge.assign_mirror_type("old", label="L2")


def test_a_datasheet_value_gives_a_cleanliness_with_the_fallback():
    heliogauge.add_mirror_type("grey", 0.93)
    [reading] = results(MadeLog().calibrate().read(0.8))
    assert reading.derived_from.weighting == "fallback"
    assert reading.cleanliness == close(reading.solar_weighted / 0.93)
    assert abs(reading.solar_weighted - 0.8) < reading.uncertainty


def test_a_mirrors_mean_has_students_scatter_and_no_flagged_spot():
    log = MadeLog().calibrate().read(0.80).read(0.82, spot=2, visit_back=1).read(0.84, spot=3, visit_back=2)
    log.read(0.5, spot=4, visit_back=3, flags=flags.LOW_BATTERY).read(0.7, 1)
    own = results(log)[1].uncertainty
    first, again = heliogauge.list_mirrors()
    assert (first.spots, first.left_out, first.solar_weighted, again.spots) == (3, 1, close(0.82), 1)
    # Student's t for 95.45 % and two degrees of freedom is 4.53 (GUM, table G.2).
    assert first.uncertainty == pytest.approx(math.hypot(own, 4.53 * 0.02 / math.sqrt(3)), rel=0.002)


def test_filters():
    log = MadeLog().calibrate().read(0.8, 0, "L1/a").read(0.8, 1, "L1").read(0.8, 2, "L10/a").read(0.8, None, "L%")
    log.store()
    MadeLog("00000002").calibrate().read(0.8, 3, "L1/a").store(plant="east")

    def labels(**where):
        return [reading.label for reading in heliogauge.list_readings(Filter(**where))]

    assert labels(label="L1", plant="plant") == ["L1/a", "L1"]
    assert labels(label="L%") == ["L%"]
    assert labels(label="' OR 1=1 --") == labels(instrument="other") == []
    assert labels(since=datetime(2026, 6, 21, 13), until=datetime(2026, 6, 21, 15, tzinfo=UTC)) == ["L1", "L10/a"]
    assert labels(until=datetime(2026, 6, 21, 14, 30, tzinfo=timezone(timedelta(hours=2)))) == ["L1/a"]
    assert [reading.label for reading in heliogauge.list_readings(last=2)] == ["L1/a", "L%"]
    with pytest.raises(InputError, match="several plants"):
        heliogauge.assign_mirror_type(None)


def test_the_head_may_have_been_cleaned_after_the_last_check():
    [reading] = results(MadeLog().calibrate().check(1, 0.982).read(0.9, 18))
    assert 0.01 < abs(reading.solar_weighted - 0.9) < reading.uncertainty


def test_the_next_calibration_may_show_that_the_standard_was_dirty():
    [reading] = results(MadeLog().calibrate(gain=0.985).read(0.9, 0.05).calibrate(24))
    assert 0.01 < abs(reading.solar_weighted - 0.9) < reading.uncertainty


def test_a_correction_leaves_another_mirror_of_that_name_alone():
    MadeLog().calibrate().read(0.8).store()
    MadeLog("00000002").calibrate(1, certified=0.95).read(0.8, 1).store()
    with pytest.raises(InputError, match="different standards"):
        heliogauge.correct_standard("ref", grey(0.909))
    heliogauge.add_standard(grey(0.9), name="ref")
    heliogauge.correct_standard("ref", grey(0.909))
    assert [r.solar_weighted for r in heliogauge.list_readings()] == close([0.808, 0.8 * 0.95 / 0.9])


def test_replacing_a_mirror_type_keeps_what_is_not_given():
    heliogauge.add_mirror_type("a", grey(0.9), uncertainty=0.002, collector="tower")
    new = heliogauge.add_mirror_type("a", grey(0.92), replace_existing=True)
    assert (new.uncertainty, new.collector) == (0.002, "tower")
    new = heliogauge.add_mirror_type("a", scattering="lambertian", replace_existing=True)
    assert (new.version, new.clean, bool(new.spectrum)) == (3, close(0.92), True)


def test_a_coarse_or_padded_clean_spectrum_is_refused():
    clean = MIRRORS["silvered glass"]
    x = clean.wavelength_nm
    heliogauge.add_mirror_type("50 nm", Spectrum(x[::10], clean.value[::10]))
    with pytest.raises(InputError, match="too coarse, above all from 300 to 400 nm"):
        heliogauge.add_mirror_type("100 nm", Spectrum(x[::20], clean.value[::20]))
    with pytest.raises(InputError, match="exactly 0 beyond 1800 nm"):
        heliogauge.add_mirror_type("padded", Spectrum(x, clean.value * (x <= 1800)))
