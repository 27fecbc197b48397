"""A moving platform's own velocity: where it comes from, how sure it is, and what checks it."""

from datetime import timedelta

import numpy as np
import pytest

import pd0
from publishing import holdings, publish
from scenes import CASES, boat, derive, failed, gga, ping, remedy, warning_of
from support import SAMPLE, attributes, convert, pd0nc, values, write
from true_track import followed

SHIP = "platform: vessel, magnetic_declination: 0"
TRACKED = f"{SHIP}, track: t.csv"
PASS, FAIL = 1, 4
CURRENT = 0.3 - 0.2j  # east and north


def fired(test):
    """The cells of out.nc in which a quality test fired."""
    bit = attributes("out.nc", "current_qc_tests")["flag_meanings"].split().index(test)
    return np.nan_to_num(values("out.nc")["current_qc_tests"]).astype(int) >> bit & 1 == 1


def marked(check):
    """The ensembles of out.nc for which a check failed."""
    bit = attributes("out.nc", "failed_checks")["flag_meanings"].split().index(check)
    return values("out.nc")["failed_checks"].astype(int) >> bit & 1 == 1


def currents():
    data = values("out.nc")
    return data["current_east"] + 1j * data["current_north"], data["current_qc"]


def survey(
    compass=lambda true, second: true,
    *,
    late=0,
    bed=None,
    courses=(0, 100, 230, 330, 60),
    every=1,
    lever=0,
):
    """At 3 m/s through the current, on courses of four minutes with turns of one. It writes the
    track, with a fix `every` so many seconds from an antenna `lever` metres ahead. Without `bed`,
    the velocity of what bottom track follows, there is no lock."""
    seconds = np.arange(300 * len(courses) - 60)
    knots = [300 * leg + at for leg in range(len(courses)) for at in (0, 240)]
    true = np.interp(seconds, knots, np.repeat(np.unwrap(courses, period=360), 2))
    ahead = np.sin(np.radians(true)) + 1j * np.cos(np.radians(true))
    ground = 3 * ahead + CURRENT
    place = np.concatenate([[0], np.cumsum(ground[1:] + ground[:-1]) / 2]) + lever * ahead
    # The lengths of a degree on the ellipsoid, at 45 north.
    fixes = (
        f"{pd0.START + timedelta(seconds=int(t) + late):%FT%TZ},"
        f"{45 + at.imag / 111_132:.8f},{-60 + at.real / 78_847:.8f}\n"
        for t, at in zip(seconds[::every], place[::every], strict=True)
    )
    write("t.csv", "time,latitude,longitude\n" + "".join(fixes))
    draw, frames = np.random.default_rng(1), []
    for t in seconds[::2]:
        water = draw.normal((0, -3000, 0, 0), 20, (10, 4))
        past = None if bed is None else 1000j * (bed(t) - ground[t]) / ahead[t]
        bottom = None if past is None else (past.real, past.imag, 0, 0)
        heading = compass(true[t], t)
        frames.append(ping(int(t), heading=heading, velocity=water, bottom=bottom, pings=1))
    return b"".join(frames)


def still(second):
    return 0


def assert_true(report):
    current, flags = currents()
    assert not failed(report) and (flags == PASS).mean() > 0.9
    assert np.mean(abs(current - CURRENT)[flags == PASS] > 0.1) < 0.01


def settle(source, check, key):
    """The check must fail, and the line that it offers must give the true current."""
    report = derive(source, TRACKED)
    line = remedy(warning_of(report, check))
    assert line.startswith(key) and (currents()[1][marked(check)] >= FAIL).all()
    assert_true(derive(source, f"{TRACKED}, {line}"))
    return report["checks"][check]["value"], line


@pytest.mark.parametrize("bed", [None, still])
def test_a_sound_survey_passes(bed):
    report = derive(survey(bed=bed), TRACKED)
    assert_true(report)
    assert report["checks"]["course" if bed else "water_track"]["value"] == pytest.approx(
        0, abs=0.2
    )
    assert np.nanmedian(values("out.nc")["reference_uncertainty"]) < 0.03


@pytest.mark.parametrize("turn", [-31, 3, 170])
def test_a_misaligned_head_shows_in_the_turns_without_lock(turn):
    """At 3 m/s, 3 degrees leave 0.16 m/s in the current."""
    value, _ = settle(survey(lambda true, t: true + turn), "water_track", "heading_alignment")
    assert value == pytest.approx(turn, abs=0.3)


@pytest.mark.parametrize("bed", [None, still])
def test_an_antenna_far_from_the_head_does_not_hide_a_misalignment(bed):
    source = survey(lambda true, t: true + 6, bed=bed, lever=15, courses=range(0, 500, 90))
    warning = warning_of(derive(source, TRACKED), "course" if bed else "water_track")
    assert "'magnetic_declination: -6.0'" in warning


def test_a_misaligned_head_shows_although_sparse_fixes_hide_the_turns():
    source = survey(lambda true, t: true + 6, every=60, courses=(0, 150, 0, 150, 0))
    check = derive(source, TRACKED)["checks"]["water_track"]
    assert check["verdict"] == "fail" and check["value"] == pytest.approx(6, abs=0.2)


def test_with_lock_three_degrees_are_harmless():
    assert_true(derive(survey(lambda true, t: true + 3, bed=still), TRACKED))


@pytest.mark.parametrize("bed", [None, still])
@pytest.mark.parametrize("late", [-18, 45])
def test_a_late_track_is_found(bed, late):
    _, line = settle(survey(late=late, bed=bed), "course" if bed else "water_track", "track_offset")
    assert line == f"track_offset: {late} s"


@pytest.mark.parametrize("bed", [None, still])
def test_a_deviation_is_found(bed):
    source = survey(lambda true, t: true + 20 * np.sin(np.radians(true + 200)), bed=bed)
    settle(source, "course" if bed else "water_track", "compass_deviation")
    assert_true(derive(source, f"{TRACKED}, compass_deviation: {{amplitude: 20, phase: 200}}"))
    assert "compass_deviation of 20 degrees" in attributes("out.nc")["currents_method"]


@pytest.mark.parametrize("bed", [lambda t: 0.4 + 0.3j, lambda t: 0.5 * (400 < t < 800)])
def test_a_bed_that_moves_gives_way_to_navigation(bed):
    source = survey(bed=bed)
    _, line = settle(source, min(failed(derive(source, TRACKED))), "reference_source")
    assert line == "reference_source: navigation"
    assert (values("out.nc")["current_reference"] == 2).all()


def test_a_layer_for_most_of_one_course_is_not_taken_for_a_misalignment():
    """It turns bottom track by 4 degrees, which the course check allows."""
    derive(survey(bed=lambda t: 0.2 * (t > 400), courses=(0,) * 5), TRACKED)
    current, flags = currents()
    assert (flags[:190] == PASS).mean() > 0.9
    assert np.mean(abs(current - CURRENT)[flags == PASS] > 0.1) < 0.01


def test_the_checks_of_the_motion_give_one_remedy():
    source = survey(bed=lambda t: (0.4 + 0.4j) * (t > 400), courses=(0,) * 5)
    report = derive(source, TRACKED)
    lines = {remedy(warning_of(report, check)) for check in ("course", "speed")}
    assert lines == {"reference_source: navigation"}


def test_a_check_has_a_value_if_a_stretch_fails_by_its_neighbours_alone():
    """Of twelve stretches of 20 s, the fourth and the sixth move at 1 m/s."""
    metres = np.clip(np.arange(241) - 60, 0, 20) + np.clip(np.arange(241) - 100, 0, 20)
    fixes = (gga(t, 45 + north / 111_132, -60) for t, north in enumerate(metres))
    source = b"".join(ping(t, extra=[fix]) for t, fix in enumerate(fixes))
    check = derive(source, "platform: mooring")["checks"]["platform"]
    assert check["verdict"] == "fail" and check["value"] == pytest.approx(1, abs=0.01)


def test_a_short_spell_fails_its_cells_but_not_the_check():
    source = survey(lambda true, t: true + 25 * (700 <= t < 730), bed=still)
    report = derive(source, TRACKED)
    spell = marked("course")
    assert report["checks"]["course"]["verdict"] == "pass"
    assert spell[352:363].all() and spell.sum() < 30
    assert (fired("cross_check") == spell[:, None]).all()
    assert [each["level"] for each in report["diagnostics"] if each["code"] == "stretch_failed"]


@pytest.mark.parametrize("bed", [None, still])
def test_a_short_spell_stays_out_of_published_means(bed):
    """With lock it fails `cross_check`, and without it `reference`."""
    source = survey(lambda true, t: true + 25 * (700 <= t < 730), bed=bed)
    texts = f"deployment: {{{TRACKED}, instrument_depth: 1}}", "publish: {average: 1 min}"
    means = holdings(publish("ncei", source, *texts))
    assert np.nanmax(abs(means["east"] + 1j * means["north"] - CURRENT)) < 0.05
    assert np.isfinite(means["east"]).any(axis=1).all()


def test_an_accepted_spell_is_published():
    source = survey(lambda true, t: true + 25 * (700 <= t < 730), bed=still)
    ship = f"deployment: {{{TRACKED}, instrument_depth: 1}}"
    assert np.isnan(holdings(publish("ncei", source, ship))["east"][352:363]).all()
    found = holdings(publish("ncei", source, ship, "publish: {accept: [course]}"))
    assert np.isfinite(found["east"][352:363]).all()


def test_a_spell_anywhere_in_a_long_recording_is_found():
    """Past 65,536 ensembles, every second one is looked at."""
    sound, turned = (
        pd0.split(boat(1, lambda true, by=by: true + by, turning=0, cells=1, extra=()))
        for by in (0, 20)
    )
    count, first, end = 70_000, 51_000, 51_300
    source = pd0.repeat(
        b"".join(sound * first + turned * (end - first) + sound * (count - end)), count
    )
    # Its course is 30 degrees, at 2 m/s, along a rhumb line.
    t = np.arange(0, count + 60, 30)
    latitude = 0.01 + 3**0.5 * t / 110_574
    longitude = np.concatenate([[0], np.cumsum(30 / 111_320 / np.cos(np.radians(latitude[1:])))])
    rows = zip(pd0.START.timestamp() + t, latitude, longitude, strict=True)
    write(
        "t.csv",
        "time,latitude,longitude\n"
        + "".join("{:.0f},{:.8f},{:.8f}\n".format(*row) for row in rows),
    )
    assert not failed(derive(source, TRACKED))
    spell = marked("course")
    assert spell[first + 10 : end - 10].all() and spell.sum() < end - first + 40


def test_a_boat_that_is_called_a_mooring():
    report = derive(boat(300), "platform: mooring, magnetic_declination: 0")
    assert report["checks"]["platform"]["value"] == pytest.approx(2, rel=0.06)
    assert remedy(warning_of(report, "platform")) == "platform: vessel"
    assert marked("platform").all()
    at_anchor = boat(300, extra=[gga(0, 45, -60)])
    assert derive(at_anchor, "platform: mooring")["checks"]["platform"]["verdict"] == "pass"


def test_an_accepted_check_fails_no_cell():
    source = write("in.pd0", boat(60, lambda true: true + 10))
    derive(source, SHIP, qc="flat_line: false")
    assert (currents()[1] == FAIL).all()
    accepting = f"deployment: {{{SHIP}}}\nqc: {{flat_line: false}}\npublish: {{accept: [course]}}"
    convert(source, "--currents", metadata=accepting)
    assert (currents()[1] == PASS).all() and marked("course").all()


def test_a_vehicles_track_counts_under_water_only_if_it_was_measured():
    source = write(
        "in.pd0",
        b"".join(
            ping(n, heading=90, depth=30, pressure=30 + n / 1000, velocity=(0, -500, 0, 0), pings=1)
            for n in range(60)
        ),
    )
    write(
        "t.csv",
        "time,lat,lon\n"
        + "".join(f"2022-02-24T05:00:{n:02}Z,0,{1 + n * 0.6 / 111_320:.9f}\n" for n in range(60)),
    )
    glider = "platform: glider, magnetic_declination: 0, track: t.csv"
    report = derive(source, glider, qc="flat_line: false")
    assert (currents()[1] == FAIL).all() and fired("reference").all()
    (line,) = (remedy(text) for text in report["warnings"] if "under water" in text)
    assert not derive(source, f"{glider}, {line}", qc="flat_line: false")["warnings"]
    current, flags = currents()
    assert (flags == PASS).all() and current == pytest.approx(0.1, abs=0.002)


def test_a_wild_beam_of_bottom_track_spoils_only_its_ensemble():
    draw = np.random.default_rng(2)
    bottoms = draw.normal((0, -1000, 0, 0), 5, (50, 4))
    bottoms[20] += 400, 0, 70, 283
    derive(
        b"".join(
            ping(n, velocity=draw.normal((0, -1000, 0, 0), 20, (10, 4)), bottom=each)
            for n, each in enumerate(bottoms)
        ),
        "platform: rov",
    )
    assert list(np.flatnonzero(fired("reference").any(axis=1))) == [20]
    assert values("out.nc")["reference_uncertainty"][20] == pytest.approx(0.4, abs=0.02)


@pytest.mark.parametrize(("axes", "flags"), [(pd0.INSTRUMENT, [1, 3, 4]), (pd0.EARTH, [1, 1, 1])])
def test_pings_that_were_averaged_through_a_turn(axes, flags):
    turning = (
        ping(60 * n, axes=axes, velocity=(n, n, 0, 0), heading_deviation=spread)
        for n, spread in enumerate((20, 30, 70))
    )
    derive(b"".join(turning), "platform: mooring")
    assert list(currents()[1][:, 0]) == flags


@pytest.mark.parametrize(
    "text", ["15", "{amplitude: 15}", "{amplitude: 90, phase: 0}", "{size: 1, phase: 0}"]
)
def test_a_deviation_that_is_badly_given(text):
    write("m.yaml", f"deployment: {{compass_deviation: {text}}}")
    assert (
        "compass_deviation" in pd0nc("convert", "-m", "m.yaml", "-o", "o.nc", SAMPLE, code=2).stderr
    )


def test_the_sample_has_the_same_currents_by_either_source():
    both = []
    for source in ("bottom_track", "navigation"):
        layer = f"deployment: {{reference_source: {source}}}"
        convert(SAMPLE, "--currents", *followed(), metadata=layer)
        current, flags = currents()
        both.append(np.where(flags == PASS, current, np.nan))
    assert np.isfinite(both[0] - both[1]).sum() > 100 and np.nanmax(abs(both[0] - both[1])) < 0.05


# Real recordings


def convert_case(recordings, *names):
    folder = recordings / CASES / "currents"
    arguments = ("--currents", "-m", folder / f"{names[0]}.yaml", "-o", "out.nc")
    pd0nc("convert", "-f", *arguments, *(folder / f"{name}.pd0" for name in names))


def test_rounded_fixes_give_still_water(recordings):
    convert_case(recordings, "rounded-fixes")
    current, flags = currents()
    assert (flags == PASS).all() and abs(current).max() < 0.02


def test_ensembles_that_fall_on_their_fixes(recordings):
    convert_case(recordings, "on-the-fix")
    assert np.isfinite(currents()[0]).sum() == pytest.approx(609, rel=0.05)


def test_two_transects_fail_together_as_a_deviation(recordings):
    folder = recordings / CASES / "currents"
    source = b"".join((folder / f"deviation-{way}.pd0").read_bytes() for way in ("out", "back"))
    boat_on_river = "platform: vessel, magnetic_declination: igrf, clock_utc_offset: '-04:00'"
    line = remedy(warning_of(derive(source, boat_on_river), "course"))
    assert line.startswith("compass_deviation") and 12 < float(line.split()[2].strip(",")) < 18
    assert derive(source, f"{boat_on_river}, {line}")["checks"]["course"]["verdict"] == "pass"


def test_a_vmdas_average_with_partial_lock_agrees_with_its_pings(recordings):
    (average,) = (recordings / "../deliveries/vmdas").glob("*.STA")
    derive(average.with_suffix(".ENX"), SHIP)
    times, pings = values("out.nc")["time"], currents()[0]
    derive(average, SHIP)
    data, (means, mean_flags) = values("out.nc"), currents()
    # Half of the first average's pings have lock.
    assert data["current_reference"][0] == 2 and (data["current_reference"] == 1).mean() > 0.5
    for row, (start, end) in enumerate(zip(data["time"], data["time"][1:], strict=False)):
        within = (times >= start) & (times < end)
        cells = (mean_flags[row] == PASS) & np.isfinite(pings[within]).all(axis=0)
        misses = abs(pings[within][:, cells].mean(axis=0) - means[row, cells])
        assert not cells.any() or np.median(misses) < 0.1
    first = np.nanmean(pings[(times >= data["time"][0]) & (times < data["time"][1]), :5], axis=0)
    assert np.nanmedian(abs(first - means[0, :5])) < 0.1
