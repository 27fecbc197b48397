"""Where heading, tilts and depth come from, and the corrections that the metadata can ask for."""

import json
import struct

import netCDF4
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pd0
from scenes import CASES, boat, derive, gga, ping, sentence, vmdas
from support import attributes, convert, dimensions, info, pd0nc, restored, values, write

T0 = pd0.START.timestamp()
SHIP = "platform: vessel, magnetic_declination: 0"
MOORING = "platform: mooring"
AHEAD = (0, 1000, 0, 0)
FAIL = 4


def direction(prefix="relative_velocity"):
    """Of the first cell, in degrees clockwise from north."""
    data = values("out.nc")
    return np.degrees(np.arctan2(data[f"{prefix}_east"], data[f"{prefix}_north"]))[:, 0]


def warned(report, words):
    return any(words in warning for warning in report["warnings"])


@pytest.mark.parametrize(
    ("axes", "velocity"),
    [
        (pd0.INSTRUMENT, AHEAD),
        (pd0.SHIP | 4, (707, 707, 0, 0)),
        # The instrument has turned it by its compass, 20, and the alignment.
        (pd0.EARTH | 4, (906, 423, 0, 0)),
    ],
)
def test_the_ships_heading_comes_before_the_compass(axes, velocity):
    frames = [
        ping(n, axes=axes, velocity=velocity, heading=20, bias=7, alignment=45, extra=[vmdas(gyro)])
        for n, gyro in enumerate([100, None, 110])
    ]
    derive(b"".join(frames), SHIP)
    assert_allclose(direction(), [145, np.nan, 155], atol=0.05)
    assert attributes("out.nc", "current_east")["heading_source"] == "navigation"
    # Beam 3 points along the compass's 20, which holds a bias of 7 for a declination of 10.
    derive(b"".join(frames), "platform: vessel, heading_source: compass, magnetic_declination: 10")
    assert_allclose(direction(), 23, atol=0.05)
    assert attributes("out.nc", "current_east")["heading_source"] == "compass"


def test_a_heading_that_vmdas_has_applied_is_not_applied_again():
    derive(
        ping(0, axes=pd0.EARTH | 4, velocity=AHEAD, heading=100, bias=7, extra=[vmdas(100)]), SHIP
    )
    assert_allclose(direction(), 0, atol=1e-4)


@pytest.mark.parametrize(
    "message",
    [
        sentence(0x2104, "HEHDT,123.5,T"),
        struct.pack("<3Hd", 0x2022, 207, 16, 0.1) + b"$GPHDT,123.5,T\r\n",
        struct.pack("<3Hd7sdc", 0x2022, 107, 16, 0.1, b"$GPHDT", 123.5, b"T"),
    ],
)
def test_an_hdt_message_is_a_true_heading(message):
    derive(ping(0, velocity=AHEAD, heading=20, extra=[message]), "platform: vessel")
    assert_allclose(direction(), 123.5, atol=1e-3)
    assert attributes("out.nc", "current_east")["north_reference"] == "true"


def test_the_ships_tilts_are_about_its_own_axes():
    """Beam 3 points to starboard, so the instrument's -x is forward, and rises with the bow."""
    derive(
        ping(0, velocity=(-1000, 0, 0, 0), alignment=90, roll=3, extra=[vmdas(0, (10, 0))]), SHIP
    )
    data = values("out.nc")
    found = [data[f"relative_velocity_{part}"][0, 0] for part in ("east", "north", "up")]
    assert_allclose(found, [0, np.cos(np.radians(10)), np.sin(np.radians(10))], atol=1e-3)
    assert "Pitch and roll are the ship's" in attributes("out.nc")["currents_method"]


@pytest.mark.parametrize("extra", [[], [vmdas()]], ids=["ENR", "ENS without a heading"])
def test_a_compass_under_a_gyros_alignment_is_a_warning(extra):
    source = ping(0, velocity=AHEAD, heading=20, alignment=45, extra=extra)
    assert warned(derive(source, SHIP), "meant for the ship's gyro")
    assert not warned(derive(source, MOORING), "gyro")
    assert not warned(derive(source, f"{SHIP}, heading_alignment: 0"), "gyro")
    assert_allclose(direction(), 20, atol=1e-3)


@pytest.mark.parametrize(("name", "course"), [("os150.ENS", 137.3), ("wh150.ENS", None)])
def test_real_ships_follow_their_gps(recordings, name, course):
    report = derive(recordings / "vessel" / name, SHIP)
    assert abs(report["checks"]["course"]["value"]) < 1 and not report["warnings"]
    data = values("out.nc")
    if course:
        found = np.degrees(np.arctan2(data["track_east"][-1], data["track_north"][-1]))
        assert found == pytest.approx(course, abs=0.5)
    else:
        assert attributes("out.nc", "heading")["north_reference"] == "magnetic"


@pytest.mark.parametrize(("bit", "key", "up"), [(4, "false", 0.5), (0, "true", 0), (0, "", 0.5)])
def test_tilts_applied_overrides_the_bit(bit, key, up):
    derive(
        ping(0, axes=pd0.SHIP | bit, velocity=AHEAD, pitch=30), f"{MOORING}, tilts_applied: {key}"
    )
    assert values("out.nc")["current_up"][0, 0] == pytest.approx(up, abs=1e-6)


def test_a_spoilt_angle_byte_gives_the_currents_of_the_sound_file(recordings):
    derive(recordings / "moored/RDI_test01.000", MOORING)
    sound = values("out.nc")
    assert warned(derive(recordings / CASES / "beam-angle-9.000", MOORING), "beam_angle: 20")
    assert_array_equal(values("out.nc")["current_east"], sound["current_east"])


def test_a_pinnacle_gives_currents(recordings):
    source = recordings / CASES / "pinnacle.pd0"
    assert {45, 20} <= {
        v for v in info(source)["instrument"].values() if isinstance(v, int | float)
    }
    derive(source, f"{SHIP}, bin_mapping: false")
    data = values("out.nc")
    x = (data["velocity_beam1"] - data["velocity_beam2"]) / (2 * np.sin(np.radians(20)))
    four_beams = np.isfinite(data["current_error"])
    assert_allclose(data["relative_velocity_east"][four_beams], x[four_beams], atol=1e-5)


def test_an_unknown_angle_can_be_given():
    source = bytearray(ping(0, firmware=200, axes=pd0.BEAM, velocity=(100, -100, 0, 0))[:-2])
    source[struct.unpack_from("<H", source, 6)[0] + 5] = 0x43
    assert warned(derive(pd0.seal(source), MOORING), "give beam_angle")
    assert "beam angle" in attributes("out.nc")["currents_absent"]
    derive(pd0.seal(source), f"{MOORING}, beam_angle: 30")
    assert values("out.nc")["current_east"][0, 0] == pytest.approx(0.2)
    assert "currents_absent" not in attributes("out.nc")


@pytest.mark.parametrize(("offset", "pressure"), [("", 10000), ("-0.8", 9999.2)])
def test_depth_comes_from_pressure(offset, pressure):
    """UNESCO's own check value."""
    place = "latitude: 30, longitude: 0"
    derive(
        ping(0, pressure=pressure, depth=5),
        f"platform: lowered, {place}, pressure_offset: {offset}",
    )
    data, found = values("out.nc"), attributes("out.nc")
    assert data["instrument_depth"] == pytest.approx(9712.653, abs=1e-3)
    assert_allclose(data["cell_depth"][0], 9712.653 + np.arange(2, 12), atol=2e-3)
    assert (found["geospatial_vertical_min"], found["geospatial_vertical_max"]) == (
        9714.65,
        9723.65,
    )
    assert data["pressure"] == pressure


def test_the_ships_navigation_is_not_that_of_what_it_lowers():
    write("t.csv", "time,lat,lon\n2022-02-24T05:00Z,45,-60\n2022-02-24T05:01Z,45.001,-60\n")
    for platform, reference in (("rov", 2), ("lowered", 0)):
        derive(ping(30), f"platform: {platform}, magnetic_declination: 0, track: t.csv")
        assert values("out.nc")["current_reference"] == reference
    assert "lowered" in attributes("out.nc")["currents_absent"]


def test_a_lowered_cast_reaches_its_depth(recordings):
    derive(
        recordings / "lowered/AB1705_004_01m.000", "platform: lowered, latitude: 26, longitude: -77"
    )
    data = values("out.nc")
    assert data["cell_depth"][:, 0].max() == pytest.approx(727, abs=1)
    # Ensembles 662 and 2222 lock on layers, hundreds of metres above the bed.
    bed = data["instrument_depth"] + data["altitude"]
    assert np.nanmin(bed) > 620 and np.isfinite(data["bt_velocity_beam1"][[662, 2222]]).any()
    assert (data["current_reference"] == 1).sum() == 449


def test_a_bed_that_the_cast_passed_through_is_a_false_lock():
    """Bottom track always finds something 20 m down. The second cast is at a shallower station."""
    depths = [0, 100, 420, 440, 500, 500, 100, 1, 1, 100, 100, 1, 1]
    source = b"".join(ping(n, depth=depth, bottom=AHEAD) for n, depth in enumerate(depths))
    derive(source, "platform: lowered")
    data, true = values("out.nc"), [0, 0, 0, 1, 1, 1, 0, 0, 0, 1, 1, 0, 0]
    assert_array_equal(data["current_reference"], true)
    assert_array_equal(np.isfinite(data["altitude"]), true)
    derive(source, "platform: auv")
    assert values("out.nc")["current_reference"].all()
    # The clock is set back by a day between two such pairs of casts.
    later = b"".join(ping(86_400 + n, depth=depth, bottom=AHEAD) for n, depth in enumerate(depths))
    derive(later + source, "platform: lowered")
    found = values("out.nc")["current_reference"]
    assert_array_equal([found[1:9], found[14:22]], [true[1:9]] * 2)


@pytest.mark.parametrize("cut", ["", "start: 2022-02-24T05:00:10Z"])
@pytest.mark.parametrize("options", [(), ("--currents",)])
def test_the_vertical_coverage_spans_the_cells_of_a_long_recording(options, cut):
    usual = pd0.repeat(ping(0, depth=50, up=True), 10_000)
    size = len(usual) // 10_000
    # The one deep ensemble lies in a stretch that the sample drops.
    source = usual[: 300 * size] + ping(301, depth=80, up=True) + usual[301 * size :]
    found = attributes(convert(source, *options, metadata=f"deployment: {{{MOORING}, {cut}}}"))
    assert (found["geospatial_vertical_min"], found["geospatial_vertical_max"]) == (39, 78)


def standard_names(path):
    with netCDF4.Dataset(path) as file:
        return [getattr(variable, "standard_name", "") for variable in file.variables.values()]


@pytest.mark.parametrize(
    ("options", "declination", "given", "holder"),
    [
        ((), "", {}, None),
        ((), "", {"bias": 15}, "velocity_east"),
        ((), "15", {"bias": 15}, "velocity_east"),
        ((), "15", {"bias": 3}, None),
        ((), "", {"bias": 15, "sensors": 0x41}, None),
        (("--currents",), "", {}, None),
        (("--currents",), "15", {}, "current_east"),
        (("--currents",), "", {"bias": 15}, "current_east"),
        (("--currents",), "15", {"sensors": 0x41}, None),
    ],
)
def test_eastward_is_true_and_names_one_variable(options, declination, given, holder):
    metadata = f"deployment: {{{MOORING}, magnetic_declination: {declination}}}"
    path = convert(ping(0, axes=pd0.EARTH | 4, **given), *options, metadata=metadata)
    names = standard_names(path)
    assert names.count("upward_sea_water_velocity") == 1
    for way in ("east", "north"):
        assert names.count(f"{way}ward_sea_water_velocity") == (holder is not None)
    if holder:
        assert attributes(path, holder)["standard_name"] == "eastward_sea_water_velocity"


def seconds_until(year):
    return (pd0.START.replace(year, 1, 1, 0) - pd0.START).total_seconds()


@pytest.mark.parametrize(
    ("latitude", "longitude", "year", "declination"),
    [(-47, 142, 1990, 12.891), (18.2, -64.7, 2020, -13.816), (-80, 240, 2025, 68.765)],
)
def test_igrf_replaces_the_bias(latitude, longitude, year, declination):
    """The values are ppigrf's."""
    source = ping(seconds_until(year), velocity=AHEAD, heading=12, bias=2)
    place = f"latitude: {latitude}, longitude: {longitude}"
    derive(source, f"{MOORING}, {place}, magnetic_declination: IGRF")
    assert dimensions("out.nc", "magnetic_declination") == ()
    assert values("out.nc")["magnetic_declination"] == pytest.approx(declination, abs=0.002)
    assert_allclose(direction("current"), 10 + declination, atol=0.002)
    assert "IGRF-14" in attributes("out.nc")["currents_method"]
    assert restored("out.nc") == source


def test_igrf_follows_a_moving_platform_and_spans_gaps_in_its_fixes():
    first, last = seconds_until(2020), seconds_until(2029)
    steps = [(first, [gga(first, 18.2, -64.7)]), (first + 1, []), (last, [gga(last, 60, -30)])]
    source = b"".join(ping(second, velocity=AHEAD, extra=fix) for second, fix in steps)
    derive(source, "platform: vessel, magnetic_declination: igrf")
    assert_allclose(
        values("out.nc")["magnetic_declination"], [-13.816, -13.816, -12.763], atol=0.002
    )
    assert_allclose(direction(), [-13.816, -13.816, -12.763], atol=0.002)


PLACE = "latitude: 45, longitude: -60, magnetic_declination: igrf"


@pytest.mark.parametrize(
    ("source", "deployment", "words"),
    [
        (ping(0), "magnetic_declination: igrf", "needs a position"),
        (ping(0, extra=[vmdas(10)]), PLACE, "gyro"),
        (ping(0, firmware=pd0.OCEAN_SURVEYOR, heading=3), PLACE, "gyro"),
        (ping(seconds_until(2030) + 1), PLACE, "until 2030"),
        (ping(0), "latitude: 90, longitude: 0, magnetic_declination: igrf", "pole"),
        (pd0.ensemble(1, (0,) * 7), PLACE, "needs a date"),
        (ping(0), "heading_source: navigation", "no valid heading"),
        (ping(0), "start: 03/04/2022", "day or the month"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_done_is_refused(tmp_path, source, deployment, words):
    assert words in derive(source, f"platform: vessel, {deployment}", code=2)["error"]
    assert not (tmp_path / "out.nc").exists()


def test_the_recording_settles_an_ambiguous_start():
    derive(ping(8 * 86400), f"{MOORING}, start: 03/04/2022")
    assert attributes("out.nc", "current_qc")["out_of_water_before"] == "2022-03-04T00:00:00Z"


DRIFT = """deployment:
  platform: mooring
  clock_utc_offset: "+01:00"
  start: 2022-02-24T04:16:35Z
  clock_drift:
    - {time: 2022-02-24 05:00, ahead: 0 s}
    - {time: 2022-02-24 05:33:20, ahead: 20}
    - {time: 2022-02-24 06:06:40, ahead: -1 min 20 s}
"""


@pytest.mark.parametrize("options", [(), ("--pack", "--currents")])
def test_clock_drift(options):
    seconds = np.array([-1000, 0, 1000, 2000, 3000, 5000])
    source = b"".join(
        ping(int(second), velocity=(second / 100, second / 100, 0, 0)) for second in seconds
    )
    path = convert(source, *options, metadata=DRIFT)
    data = values(path)
    assert_array_equal(data["instrument_time"], T0 + seconds)
    assert_array_equal(data["time"], T0 - 3600 + seconds - [-10, 0, 10, 20, -30, -130])
    assert "clock_drift" in attributes(path, "time")["comment"]
    assert restored(path) == source
    if options:
        assert "clock_drift" in attributes(path)["currents_method"]
        # The third would be after the start, were it not corrected first.
        assert_array_equal(data["current_qc"][:, 0] == FAIL, [1, 1, 1, 0, 0, 0])


def test_a_drift_of_an_hour_is_taken_for_a_zone():
    drift = "[{time: 2022-01-01, ahead: 0}, {time: 2022-06-01, ahead: 1 h 40 s}]"
    assert warned(derive(ping(0), f"{MOORING}, clock_drift: {drift}"), "time zone")


def test_every_new_key_comes_back_from_an_archive():
    keys = (
        "platform: lowered, latitude: 45, longitude: -60, magnetic_declination: igrf, "
        "bin_mapping: linear, start: auto, end: 03/02/2022, heading_source: compass, "
        "heading_alignment: -1.5°, tilts_applied: no, beam_angle: 20, salinity: 0, "
        "transducer: piston, pressure_offset: -0.8, clock_drift: "
        "[{time: 2022-03-01, ahead: -0.01 s}, {time: 2022-02-01, ahead: PT0S}]"
    )
    derive(boat(5, pressure=3), keys)
    pd0nc("convert", "--currents", "-o", "again.nc", "out.nc")
    said = attributes("out.nc")["pd0nc_metadata"]
    assert attributes("again.nc")["pd0nc_metadata"] == said
    assert len(json.loads(said)["deployment"]) == 15
    np.testing.assert_equal(values("again.nc"), values("out.nc"))


def medwin(temperature, salinity, depth):
    t = temperature
    rest = (1.34 - 0.01 * t) * (salinity - 35) + 0.016 * depth
    return 1449.2 + 4.6 * t - 0.055 * t**2 + 0.00029 * t**3 + rest


def test_a_piston_head_is_corrected_in_every_component():
    source = ping(
        0, velocity=(100, 200, 300, 400), bottom=(-50, 0, 0, 0), depth=10, sound_speed=1500
    )
    derive(source, "platform: rov, salinity: 0")
    data, ratio = values("out.nc"), medwin(10, 0, 10) / 1500
    found = [data[f"current_{part}"][0, 0] for part in ("east", "north", "up", "error")]
    assert_allclose(found, np.array([0.15, 0.2, 0.3, 0.4]) * ratio, rtol=1e-6)
    assert_allclose(
        [data["altitude"][0], data["cell_depth"][0, 0] - 10], [20 * ratio, 2 * ratio], 1e-6
    )
    assert data["velocity_x"][0, 0] == np.float32(0.1)


@pytest.mark.parametrize(
    ("firmware", "key"), [(pd0.PATHFINDER, ""), (pd0.OCEAN_SURVEYOR, "transducer: phased_array")]
)
@pytest.mark.parametrize("axes", [pd0.INSTRUMENT, pd0.EARTH | 4])
def test_a_phased_array_is_corrected_along_its_axis(firmware, key, axes):
    """The Pathfinder's guide gives 0.9569 for 1450 m/s in place of 1500."""
    cosine, sine = np.cos(np.radians(30)), 0.5

    def to_earth(x, y, z):
        """Pitched up by 30 degrees, and heading east."""
        return np.array([y * cosine - z * sine, -x, y * sine + z * cosine])

    recorded = (1000, 2000, 3000) if axes == pd0.INSTRUMENT else to_earth(1000, 2000, 3000)
    water = {"temperature": 0, "depth": 50, "sound_speed": 1500}
    assert medwin(0, 35, 50) == 1450
    source = ping(
        0, firmware=firmware, axes=axes, velocity=(*recorded, 0), heading=90, pitch=30, **water
    )
    derive(source, f"{MOORING}, salinity: 35, {key}")
    found = [values("out.nc")[f"current_{part}"][0, 0] for part in ("east", "north", "up")]
    assert_allclose(found, to_earth(1, 2, 3 * 0.9569), atol=1e-3)


def test_linear_mapping_recovers_a_linear_shear():
    """Each beam's value is the height of its cell in cm, so at each level the beams must agree."""
    roll, spread = np.radians(12), np.tan(np.radians(20))
    slopes = np.cos(roll) + spread * np.sin(roll) * np.array([-1, 1, 0, 0])
    velocity = 100 * np.outer(np.arange(2, 12), slopes)
    velocity[6, 2] = pd0.BAD
    derive(ping(0, axes=pd0.BEAM, roll=12, velocity=velocity), f"{MOORING}, bin_mapping: linear")
    data = values("out.nc")
    speed = np.sqrt(sum(data[f"current_{part}"][0] ** 2 for part in ("east", "north", "up")))
    assert_allclose(speed[:8], np.arange(2, 10) / 10 / np.cos(np.radians(20)), atol=2e-3)
    # Two levels lie next to the bad cell, and the first is nearer than beam 2 begins.
    assert_array_equal(np.isnan(data["current_error"][0, :8]), [1, 0, 0, 0, 0, 1, 1, 0])
    assert np.isnan(speed[-1])


def wet_rows():
    data, flags = values("out.nc"), attributes("out.nc", "current_qc")
    times = [np.datetime64(flags[f"out_of_water_{end}"][:-1]) for end in ("before", "after")]
    seconds = [(time - np.datetime64(0, "s")) / np.timedelta64(1, "s") for time in times]
    return [int(np.argmin(abs(data["time"] - second))) for second in seconds]


AUTO = "start: auto, end: auto"


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("a1_20050503_20050504_0221m.000", [27, 202]),
        ("test.000", [17, 350]),
        ("9991wh000.000", [54, 500]),
        ("sentinelv_b5.pd0", [0, 49]),
    ],
)
def test_auto_finds_real_deployments(recordings, name, rows):
    derive(recordings / "moored" / name, f"{MOORING}, {AUTO}")
    assert wet_rows() == rows
    start = attributes("out.nc", "current_qc")["out_of_water_before"]
    assert (f"start: {start}" in pd0nc("init", recordings / "moored" / name).stdout) == (
        rows[0] > 0
    )


def tide(count):
    return 8 + 1.5 * np.sin(np.arange(count) / 2)


@pytest.mark.parametrize(
    ("platform", "pressures", "rows"),
    [
        ("mooring", [0.5] * 30 + [40, 80] + [100] * 9 + [160, 100, 100, 50, 0, 300, 0], [32, 43]),
        ("lander", [0.2] * 5 + list(tide(40)) + [0.2] * 5, [5, 44]),
        ("mooring", [100] * 10 + [150] * 20, [0, 29]),
        ("lowered", [0.1] * 5 + [5, 10, 15, 20, 15, 10, 5] + [0.1] * 5, [5, 11]),
    ],
    ids=["knocked down", "shallow tide", "never dry", "cast"],
)
def test_auto_by_pressure(platform, pressures, rows):
    source = b"".join(ping(60 * n, pressure=dbar) for n, dbar in enumerate(pressures))
    derive(source, f"platform: {platform}, {AUTO}")
    assert wet_rows() == rows
    assert "found from the pressure" in attributes("out.nc")["currents_method"]


def test_auto_is_exact_in_a_long_recording_and_a_typed_time_wins():
    frames = pd0.split(pd0.repeat(ping(0, pressure=100), 10_000))
    frames[:333] = pd0.split(pd0.repeat(ping(0, pressure=0.1), 333))
    derive(b"".join(frames), f"{MOORING}, start: auto, end: 2022-02-24T06:00:00Z")
    assert wet_rows() == [333, 3599]


def test_auto_without_a_witness_is_a_warning():
    assert warned(derive(ping(0, cells=1), f"{MOORING}, {AUTO}"), "'auto' flags nothing")
    assert "out_of_water" in attributes("out.nc", "current_qc")["tests_not_run"]


def test_altitude_allows_for_tilt():
    """Over a flat bed 20 m down, at a pitch of 26 degrees."""
    pitch, spread = np.radians(26), np.tan(np.radians(20))
    ranges = 20 / (np.cos(pitch) + spread * np.sin(pitch) * np.array([0, 0, -1, 1]))
    steps = [ranges, ranges * [0, 1, 1, 0], ranges * 0]
    source = b"".join(ping(n, pitch=26, bottom=AHEAD, ranges=r) for n, r in enumerate(steps))
    derive(source, MOORING)
    assert_allclose(values("out.nc")["altitude"], [20, 20, np.nan], atol=0.01)
    assert "track_east" not in values("out.nc")


def test_a_dvl_without_a_profile_gives_a_track_and_says_why_it_has_no_current():
    lock = [0] * 3 + [1] * 5 + [0] * 4 + [1] * 2 + [0] * 20 + [1] * 2
    bottom = {0: [pd0.BAD] * 4, 1: (0, -500, 0, 0)}
    source = b"".join(ping(n, cells=0, heading=90, bottom=bottom[on]) for n, on in enumerate(lock))
    derive(source, "platform: rov")
    data, track = values("out.nc"), attributes("out.nc", "track_east")
    # The gap of 5 s is bridged, and that of 21 s is left out.
    assert_allclose(data["track_east"][np.equal(lock, 1)], [0, 0.5, 1, 1.5, 2, 4.5, 5, 5, 5.5])
    assert_array_equal(np.isnan(data["track_north"]), np.equal(lock, 0))
    assert (track["time_without_lock"], track["time_left_out"]) == (26, 21)
    assert attributes("out.nc")["currents_absent"] == "the recording holds no velocity profile"


def test_the_track_runs_on_through_batches():
    source = write("in.pd0", pd0.repeat(ping(0, heading=30, bottom=(0, -1000, 0, 0)), 17_000))
    derive(source, "platform: auv", "-j", "3")
    assert_allclose(values("out.nc")["track_east"], np.arange(17_000) / 2, rtol=1e-6)


def test_a_pioneer_gives_its_own_vertical_range(recordings):
    derive(recordings / "dvl/pioneer.pd0", "platform: rov")
    assert values("out.nc")["altitude"] == pytest.approx(13.9379, abs=1e-4)
