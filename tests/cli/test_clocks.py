"""Years that count from 1900, and wild clocks: in the archive, its currents and published files."""

import json
import random
import subprocess
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

import pd0
import releases
from publishing import DECLINED, archived, attempt, holdings, layers, mooring, publish
from scenes import CASES, VARIABLE, derive, edited, failed, remedy, warning_of
from support import attributes, convert, info, pd0nc, restored, values, write

START = pd0.START.timestamp()
HOUR, DAY, YEAR = 3600, 86400, 365 * 86400
FAIL = 4
FROM_1900 = edited(mooring(range(0, 1200, 60)), VARIABLE, 5, "B", lambda year: year + 100)
WILD_LAST = mooring([*range(0, 1200, 60), 6 * YEAR])


def steady(count, start=0, step=60):
    return list(range(start, start + count * step, step))


def moved(seconds, leaps):
    return [second + leaps.get(row, 0) for row, second in enumerate(seconds)]


def count_wild(source):
    report = json.loads(pd0nc("convert", "-f", "--report", "-", write("in.pd0", source)).stdout)
    return sum(each["count"] for each in report["diagnostics"] if each["code"] == "clock_wild")


def iso(second):
    return (pd0.START + timedelta(seconds=second)).strftime("%Y-%m-%dT%H:%M:%SZ")


@pytest.mark.parametrize(("byte", "year"), [(100, 2000), (107, 2007), (179, 2079), (180, None)])
def test_a_year_of_three_digits_counts_from_1900(byte, year):
    source = pd0.ensemble(1, (byte, 12, 25, 10, 2, 53, 0), firmware=pd0.OCEAN_SURVEYOR)
    source += pd0.ensemble(2, firmware=pd0.OCEAN_SURVEYOR)
    path = convert(source)
    time = datetime(year, 12, 25, 10, 2, 53, tzinfo=UTC).timestamp() if year else np.nan
    np.testing.assert_array_equal(values(path)["time"][0], time)
    assert restored(path) == source


def test_a_real_year_107(recordings):
    source = recordings / CASES / "currents/year-107.pd0"
    found = values(convert(source))
    clock = found["time"][0] + np.ravel(found["vmdas_clock_offset"])[0]
    wanted = datetime(2007, 12, 25, 10, 2, 53, 650000, tzinfo=UTC).timestamp()
    assert clock == pytest.approx(wanted, abs=0.011, rel=0)
    assert restored("out.nc") == source.read_bytes()
    assert info(source.with_stem("year-107-raw"))["time_start"].startswith("2007-12-28T04:07:21")


@pytest.mark.parametrize("source", [FROM_1900, WILD_LAST], ids=["from 1900", "wild"])
@pytest.mark.parametrize("options", [(), ("--currents",)])
@pytest.mark.parametrize("release", ["1.0.0", "1.1.0"])
def test_an_earlier_release_hands_on_the_bytes_and_none_of_its_times(release, options, source):
    program = releases.program(release) or pytest.skip(f"{release} cannot be built")
    options = (*options, "-m", write("m.yaml", "deployment: {platform: mooring}"))
    call = [program, "convert", *options, "-o", "old.nc", write("in.pd0", source)]
    subprocess.run(call, check=True, capture_output=True)
    pd0nc("verify", "old.nc")
    assert restored("old.nc") == source
    report = json.loads(
        pd0nc("convert", *options, "--report", "-", "-o", "new.nc", "old.nc").stdout
    )
    assert "not_handed_on" not in {each["code"] for each in report["diagnostics"]}
    assert attributes("new.nc")["time_coverage_end"] == iso(1140)
    fresh = convert(source, *options)
    for name in values(fresh):
        assert repr(attributes("new.nc", name)) == repr(attributes(fresh, name))


@pytest.mark.parametrize(
    "leaps",
    [
        {0: -20 * YEAR},
        {0: 50 * YEAR},
        {39: 6 * YEAR},
        {39: -6 * YEAR},
        {39: 2 * DAY},
        {0: -YEAR, 1: -YEAR, 2: -YEAR},
        {0: 3 * YEAR, 1: -9 * YEAR, 37: YEAR, 38: 40 * YEAR, 39: 2 * YEAR},
        {20: HOUR},
        {20: -HOUR, 21: -HOUR},
        {0: -YEAR, 9: 5 * YEAR, 10: -DAY, 30: YEAR, 39: 30 * DAY},
    ],
    ids=str,
)
def test_a_wild_clock_is_kept_in_the_archive_and_decides_nothing(leaps):
    seconds = np.array(moved(steady(40), leaps))
    wild = np.isin(np.arange(40), list(leaps))
    source = mooring(seconds.tolist())
    assert count_wild(source) == len(leaps)
    automatic = "deployment: {magnetic_declination: igrf, start: auto, end: auto}"
    for metadata in (DECLINED, automatic):
        archive = archived("imos", source, metadata)
        np.testing.assert_array_equal(archive["time"], START + seconds)
        assert set(archive["current_qc"][wild].flat) <= {FAIL, 9}
        assert np.mean(archive["current_qc"][~wild] == 1) > 0.7
    said = attributes("archive.nc")
    ends = iso(int(seconds[~wild][0])), iso(int(seconds[~wild][-1]))
    assert (said["time_coverage_start"], said["time_coverage_end"]) == ends
    assert restored("archive.nc") == source

    assert "warning: left out" in attempt("imos", source).stderr
    np.testing.assert_array_equal(holdings("published.nc")["time"], START + seconds[~wild])
    said = attributes("published.nc")
    assert (said["time_coverage_start"], said["time_coverage_end"]) == ends
    means = holdings(publish("imos", source, "publish: {average: 1 h}"))
    assert means["time bounds"].tolist() == [[START, START + HOUR]]


@pytest.mark.parametrize("leap", [-4 * YEAR, 6 * YEAR])
@pytest.mark.parametrize("rows", [range(1), range(5), range(295, 300)], ids=str)
@pytest.mark.parametrize("drift", [0, 12])
def test_a_wild_clock_takes_no_part_in_a_check(drift, rows, leap):
    """A lander at 20 m, whose sensor may drift. The others' times alone give the same verdicts."""
    seconds = moved(steady(300, step=600), dict.fromkeys(rows, leap))
    frames = [
        mooring([second], first=row + 1, depth=20 + drift * row / 300, lift=0.05, up=False)
        for row, second in enumerate(seconds)
    ]
    lander = "platform: lander, magnetic_declination: 0"
    report = derive(b"".join(frames), lander)
    wanted = derive(b"".join(frames[row] for row in range(300) if row not in rows), lander)
    assert failed(report) == failed(wanted) and bool(failed(report)) == bool(drift)
    for check in failed(wanted):
        assert remedy(warning_of(report, check)) == remedy(warning_of(wanted, check))


def test_a_wild_clock_does_not_date_a_vessels_declination():
    boat = "deployment: {platform: vessel, magnetic_declination: igrf}"
    sound = archived("ncei", mooring(steady(20), up=False), boat)["current_east"]
    source = mooring([*steady(20), 50 * YEAR], up=False)
    np.testing.assert_array_equal(archived("ncei", source, boat)["current_east"][:20], sound)


def bursts(count, length, apart):
    return [second for burst in range(count) for second in steady(length, burst * apart, 1)]


REAL_GAPS = {
    "two ensembles": mooring([0, YEAR]),
    "three ensembles": mooring([0, 60, 6 * YEAR]),
    "one a day": mooring(steady(30, step=DAY)),
    "a last burst of one": mooring([*steady(60, step=1), 12 * HOUR]),
    "weekly bursts, cut at both ends": mooring(bursts(4, 20, 7 * DAY)[18:-19]),
    "short weekly bursts": mooring(bursts(8, 3, 7 * DAY)),
    "two deployments": mooring([*steady(100), *steady(11, 3 * YEAR)]),
    "test pings before": mooring([0]) + mooring(steady(40, 90 * DAY)),
    "test pings after": mooring(steady(40)) + mooring(steady(2, 90 * DAY)),
    "a later piece": mooring(steady(40)) + mooring(steady(2, 9 * DAY), first=9 * 1440 + 1),
}


@pytest.mark.parametrize("name", REAL_GAPS)
def test_a_real_gap_is_no_wild_clock(name):
    assert count_wild(REAL_GAPS[name]) == 0
    assert "left out" not in attempt("imos", REAL_GAPS[name], DECLINED).stderr


def test_a_clock_that_is_set_back_or_files_that_overlap_are_not_wild():
    assert count_wild(mooring([*steady(20, step=600), *steady(20, 14 * 600, 600)])) == 0
    frames = pd0.split(mooring(steady(40, step=HOUR)))
    assert count_wild(b"".join(frames[:20] + frames[5:8] + frames[20:])) == 0


@pytest.mark.parametrize("seed", range(20))
def test_wild_clocks_are_found_wherever_they_fall(seed):
    draw = random.Random(seed)
    count, step = draw.choice([25, 60, 300]), draw.choice([1, 600, 6 * HOUR])
    rows = {draw.choice([0, 1, count - 2, count - 1, draw.randrange(count)]) for _ in range(4)}
    leaps = {row: draw.choice([-1, 1]) * draw.randrange(2 * YEAR, 20 * YEAR) for row in rows}
    seconds = moved(steady(count, step=step), leaps)
    attempt("imos", mooring(seconds, cells=3), DECLINED)
    wanted = [START + second for row, second in enumerate(seconds) if row not in rows]
    assert holdings("published.nc")["time"].tolist() == wanted


@pytest.mark.parametrize(
    ("name", "end", "words"),
    [
        (f"{CASES}/currents/wild-last-clock.pd0", "20220224T0820", "whose clock had leapt ahead"),
        ("moored/a1_20050503_20050504_0221m.000", "20050504T1530", "without a velocity profile"),
    ],
)
def test_a_spoilt_last_ensemble_does_not_name_the_file(recordings, name, end, words):
    result = pd0nc("publish", "--profile", "ncei", *layers("ncei", DECLINED), recordings / name)
    assert f"warning: left out 1 ensemble {words}" in result.stderr
    assert result.stdout.split("_")[-1].startswith(end)
