"""What a profile can hold besides the currents, and how each kind is averaged."""

import struct

import netCDF4
import numpy as np
import pytest

import pd0
from publishing import TOLERANCE, gridded, mooring
from support import as_file, attributes, convert, dimensions, pd0nc, values, write

HEAD = """name: own
file_name: own.nc
keys: {berth: , depth_rating: }
%s:
  shape: %s
  variables:
    t: {holds: time}
    z: {holds: level}
    y: {holds: latitude}
    x: {holds: longitude}
    u: {holds: east}
    v: {holds: north}
"""
MOORED = (
    "deployment: {platform: mooring, latitude: 48, longitude: -124, magnetic_declination: 10}\n"
)
RECORDING = mooring(range(0, 1800, 60))


def run(variables, source=RECORDING, metadata=MOORED, shape="sensor", code=0):
    motion = "moving" if shape in ("trajectory", "dives") else "fixed"
    profile = HEAD % (motion, shape) + "".join(f"    {line}\n" for line in variables)
    inputs = "-m", write("m.yaml", metadata), as_file(source)
    return pd0nc("publish", "-f", "--profile", write("own.yaml", profile), *inputs, code=code)


def held(*arguments, **options):
    """Without the dimensions of length 1, and with NaN for what is missing."""
    run(*arguments, **options)
    return {name: it.squeeze() for name, it in read("own.nc").items()}


def read(path):
    with netCDF4.Dataset(path) as file:
        found = {name: np.ma.asarray(it[...]) for name, it in file.variables.items()}
    return {
        name: it.data if it.dtype.kind in "SU" else it.astype(float).filled(np.nan)
        for name, it in found.items()
    }


def archive(source=RECORDING, metadata=MOORED):
    return read(convert(source, "--currents", "-m", write("m.yaml", metadata), output="archive.nc"))


@pytest.mark.parametrize(
    ("name", "platform"),
    [
        ("moored/a1_20050503_20050504_0221m.000", "mooring"),
        ("moored/sentinelv_b5.pd0", "mooring"),
        ("moored/RDI_withBT.000", "vessel"),
    ],
)
def test_every_variable_of_an_archive_keeps_its_values(recordings, name, platform):
    metadata = MOORED.replace("mooring", platform) + "instrument_nominal_depth: 20\n"
    source = recordings / name
    archived = archive(source, metadata)
    own_words = {"time", "latitude", "longitude", "pressure", "temperature"}
    axes = {"range", "beam5_range", "pd0_recipe", "pd0_residue"}
    names = [it for it in archived.keys() - own_words - axes if not it.startswith("pd0")]
    lines = [f"own_{it}: {{holds: {it}, with: []}}" for it in names]
    found = held(lines, source, metadata, "sensor" if platform == "mooring" else "trajectory")
    rows = np.isin(archived["time"], found["t"])
    assert len(names) > 60 and rows.sum() == len(found["t"])
    for it in names:
        expected = archived[it][rows] if archived[it].ndim else archived[it]
        for prefix, flags in (("current", "current_qc"), ("relative_velocity", None)):
            if it.startswith(prefix) and it.endswith(("east", "north", "up", "error")):
                failed = archived[flags or "relative_velocity_qc"][rows]
                expected = np.where(np.isin(failed, (4, 9)), np.nan, expected)
        np.testing.assert_array_equal(found[f"own_{it}"], expected, it)
    with netCDF4.Dataset("own.nc") as own, netCDF4.Dataset("archive.nc") as theirs:
        for it in names:
            assert getattr(own[f"own_{it}"], "units", "") == getattr(theirs[it], "units", ""), it


def with_leaders(**series):
    """The recording with other values, which repeat, in its variable leaders."""
    places = {"heading": (18, "<H"), "roll": (22, "<h"), "test": (12, "<H"), "word": (42, "<I")}
    size = len(RECORDING) // 30
    frames = []
    for number in range(30):
        frame = bytearray(RECORDING[number * size : (number + 1) * size])
        (start,) = struct.unpack_from("<H", frame, 8)
        for name, counts in series.items():
            offset, form = places[name]
            struct.pack_into(form, frame, start + offset, counts[number % len(counts)])
        frames.append(frame[:-2] + struct.pack("<H", sum(frame[:-2]) % 65536))
    return b"".join(frames)


def test_what_has_no_plain_mean_gets_its_own():
    source = with_leaders(
        heading=[35000, 2000, 35900, 100, 9000, 27000],
        roll=[17900, -17700],
        test=[2, 8, 0, 0],
        word=[0x88000100, 1],
    )
    names = "heading roll built_in_test error_status_word ensemble_number cell_length current_qc"
    lines = [f"{name}: {{holds: {name}}}" for name in names.split()]
    metadata = MOORED + "qc: {tilt: false}\n"
    found = held(lines, source, metadata + "publish: {average: 2 min}")
    np.testing.assert_allclose(found["heading"][:3], [5, 0, np.nan], atol=1e-5)
    np.testing.assert_allclose(found["roll"], -179, atol=1e-5)
    assert list(found["built_in_test"][:2]) == [10, 0]
    assert set(found["error_status_word"]) == {0x88000101}
    assert list(found["ensemble_number"]) == list(range(1, 30, 2))
    assert found["cell_length"] == 2 and dimensions("own.nc", "cell_length") == ()
    pairs = archive(source, metadata)["current_qc"].reshape(15, 2, 6)
    worst = np.where(pairs == 9, 0, pairs).max(axis=1)
    np.testing.assert_array_equal(found["current_qc"], np.where(worst == 0, 9, worst))
    assert "cell_methods" not in attributes("own.nc", "built_in_test")
    assert "unit vector" in attributes("own.nc", "heading")["comment"]


def test_a_setting_that_changes_has_no_mean_and_no_placeholder():
    source = b"".join(
        mooring(range(a, b, 60), first=a // 60 + 1, axes=pd0.EARTH | bits)
        for a, b, bits in ((0, 180, 7), (180, 360, 5))
    )
    lines = ['ex: {holds: coordinate_transform, was: "{coordinate_transform}"}']
    found = held(lines, source, MOORED + "publish: {average: 2 min}")
    np.testing.assert_array_equal(found["ex"], [0x1F, np.nan, 0x1D])
    assert "was" not in attributes("own.nc", "ex")


def test_a_mask_between_two_cells_has_the_bits_of_both():
    lines = ["marks: {holds: current_qc_tests}", "far: {holds: range}"]
    found, archived = held(lines, shape="grid"), archive()
    cell = gridded(archived, np.tile(np.arange(6.0), (30, 1)), found["z"])
    rows, levels = np.nonzero(~np.isnan(cell))
    marks = archived["current_qc_tests"].astype(int)
    low, high = (turn(cell[rows, levels]).astype(int) for turn in (np.floor, np.ceil))
    assert (marks[rows, low] != marks[rows, high]).any()
    np.testing.assert_array_equal(
        found["marks"][rows, levels], marks[rows, low] | marks[rows, high]
    )
    np.testing.assert_allclose(found["far"], 1.5 + 2 * cell, atol=1e-5)


def test_a_heading_cannot_claim_another_north():
    run(['h: {holds: heading, north_reference: "true", long_name: "ship {long_name}"}'])
    assert attributes("own.nc", "h")["north_reference"] == "magnetic"
    assert attributes("own.nc", "h")["long_name"] == "ship heading"


@pytest.mark.parametrize("shape", ["sensor", "station", "grid"])
@pytest.mark.parametrize("average", ["none", "5 min"])
def test_speed_and_direction_follow_from_the_published_components(shape, average):
    lines = ["s: {holds: speed, units: cm s-1}", "d: {holds: direction}"]
    found = held(lines, metadata=MOORED + f"publish: {{average: {average}}}", shape=shape)
    np.testing.assert_allclose(found["s"], 100 * np.hypot(found["u"], found["v"]), rtol=1e-6)
    towards = np.degrees(np.arctan2(found["u"], found["v"])) % 360
    np.testing.assert_allclose(found["d"], towards, rtol=1e-6)
    assert 100 < np.nanmean(found["d"]) < 140
    for name in ("s_qc", "d_qc"):
        np.testing.assert_array_equal(found[name], found["u_qc"])


def test_a_speed_has_its_own_valid_range():
    found = held(["s: {holds: speed, valid_max: 0.3}"])
    fast = np.hypot(found["u"], found["v"]) > 0.3
    assert fast.any() and (found["s_qc"][fast] == 4).all() and np.isnan(found["s"][fast]).all()


def test_failed_values_stay_beside_their_flags_and_out_of_good_means():
    lines = ["all: {holds: east, with: [failed]}", "s: {holds: speed, with: [flags, failed]}"]
    found, archived = held(lines), archive()
    east, failed = archived["current_east"], archived["current_qc"] == 4
    assert failed.any() and np.isnan(found["u"][failed]).all()
    np.testing.assert_array_equal(found["all"], east)
    np.testing.assert_array_equal(found["all_qc"] == 4, failed)
    np.testing.assert_allclose(found["s"], np.hypot(east, archived["current_north"]), rtol=1e-6)

    # A limit in the middle of the values leaves pairs with none, one and two that fail.
    lines = ["all: {holds: east, with: [failed, count], valid_max: 0.25}"]
    run(lines, metadata=MOORED + "publish: {average: 2 min}")
    with netCDF4.Dataset("own.nc") as file:
        file["all"].set_auto_mask(False)
        means, flags, counts = (file[name][...] for name in ("all", "all_qc", "all_count"))
    pairs = np.ma.masked_invalid(east).reshape(15, 2, 6)
    good = np.ma.masked_where((failed | (east > 0.25)).reshape(15, 2, 6), pairs)
    none = good.count(axis=1) == 0
    measured = pairs.count(axis=1) > 0
    assert (none & measured).any() and (good.count(axis=1) == 1).any()
    expected = np.where(none, pairs.mean(axis=1), good.mean(axis=1))
    np.testing.assert_allclose(means[measured], expected[measured], atol=TOLERANCE)
    np.testing.assert_array_equal(flags == 4, none & measured)
    np.testing.assert_array_equal(counts, good.count(axis=1))


@pytest.mark.parametrize("shape", ["range", "station", "grid"])
def test_texts_numbers_and_second_names(shape):
    lines = [
        'where: {holds: text, value: "Berth {berth}"}',
        "short: {holds: text, value: Å}",
        'absent: {holds: number, value: "{depth_rating}"}',
        'cells: {holds: number, value: "{cell_count}", type: short}',
        "given: {holds: number, value: -2.5, units: m}",
        "iso: {holds: time_text}",
        'day: {holds: time_text, format: "%Y/%j %H%%"}',
        "days: {holds: time, units: days since 2022-02-24}",
        "y2: {holds: latitude}",
        "u2: {holds: current_east, units: mm s-1, type: double}",
    ]
    found = held(lines, metadata=MOORED + "berth: B7", shape=shape)
    assert (found["where"], found["short"]) == ("Berth B7", "Å") and "absent" not in found
    assert (found["cells"], found["given"], found["y2"]) == (6, -2.5, 48)
    assert (found["iso"][1], found["day"][0]) == ("2022-02-24T05:01:00.000Z", "2022/055 05%")
    np.testing.assert_allclose(found["days"], 5 / 24 + np.arange(30) / 1440)
    np.testing.assert_allclose(found["u2"], 1000 * found["u"])
    assert "axis" not in attributes("own.nc", "days")


def test_names_that_were_free_in_1_1_keep_their_meaning():
    keys = ["time_first_good", "time_last_good", "instrument_mean_depth", "cell_length", "unknown"]
    profile = (HEAD % ("fixed", "sensor")).replace("berth: ,", ": , ".join(keys) + ": ,")
    profile += "    w: {holds: east, keep_failed: true, otherwise: none, flag_masks: see below}\n"
    profile += "defaults:\n  data_origin: the pier\n"
    profile += "".join(f'  of_{key}: "{{{key}}}"\n' for key in keys)
    metadata = MOORED + "time_first_good: dawn\ncell_length: short\ndata: currents"
    inputs = "-m", write("m.yaml", metadata), as_file(RECORDING)
    pd0nc("publish", "--profile", write("own.yaml", profile), *inputs)
    found = attributes("own.nc")
    assert [found.get(f"of_{key}") for key in keys] == ["dawn", None, None, "short", None]
    assert found["data_origin"] == "the pier"
    own = attributes("own.nc", "w")
    assert (own["keep_failed"], own["otherwise"], own["flag_masks"]) == (
        "true",
        "none",
        "see below",
    )
    np.testing.assert_array_equal(read("own.nc")["w"], read("own.nc")["u"])


def test_a_number_that_comes_to_text_is_refused():
    lines = ['n: {holds: number, value: "{berth}"}']
    assert "comes to 'B7'" in run(lines, metadata=MOORED + "berth: B7", code=2).stderr


def test_placeholders_give_the_settings_as_they_took_effect():
    expected = {
        "deployment.platform": "mooring",
        "deployment.magnetic_declination": 10,
        "deployment.orientation": "up",
        "deployment.depth_source": "pressure",
        "deployment.bin_mapping": "true",
        "deployment.start": "2022-02-24T05:00:00Z",
        "deployment.track_max_gap": "PT6H0M0S",
        "publish.average": "PT5M0S",
        "publish.depth_step": 2,
        "qc.speed.fail": 0.75,
        "qc.spike": "false",
        "qc.spike.fail": None,
        "deployment.salinity": None,
        "deployment.clock_utc_offset": "+00:00",
        "deployment.pressure_offset": 0,
        "deployment.heading_alignment": 0,
        "cell_length": 2,
        "cell_count": 6,
        "coordinate_frame": "earth",
    }
    fields = "".join(f', a{i}: "{{{name}}}"' for i, name in enumerate(expected))
    lines = [f"n: {{holds: nothing{fields}}}", 's: {holds: speed, valid_max: "{qc.speed.suspect}"}']
    metadata = "publish: {average: 5 min}\nqc: {speed: {suspect: 0.25, fail: 0.75}, spike: false}"
    found = held(lines, metadata=MOORED + metadata, shape="station")
    given = attributes("own.nc", "n")
    assert {name: given.get(f"a{i}") for i, name in enumerate(expected)} == expected
    assert attributes("own.nc", "s")["valid_max"] == 0.25 and (found["s_qc"] == 4).any()

    run(lines, metadata=MOORED.replace("declination: 10", "declination: igrf"))
    applied = archive(metadata=MOORED.replace("declination: 10", "declination: igrf"))
    assert attributes("own.nc", "n")["a1"] == pytest.approx(applied["magnetic_declination"])


def test_what_the_recording_lacks_is_left_out_with_a_note():
    result = run(["r: {holds: bt_range_beam1, with: [flags]}"])
    assert "does not give: r (bt_range_beam1)" in result.stderr
    assert not {"r", "r_qc"} & values("own.nc").keys()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("{holds: wave_pressure}", "is of waves"),
        ("{holds: cell}", "is an axis"),
        ("{holds: headng}", "did you mean 'heading'"),
        ("{holds: dive_misclosure}", "the shape 'sensor' cannot hold"),
        ("{holds: dive_profile_east}", "the shape 'sensor' cannot hold"),
        ("{holds: heading, with: [error]}", "no standard error"),
        ("{holds: heading, units: rad}", "one of 'degree'"),
        ("{holds: serial_number, type: float}", "must be double"),
        ("{holds: ensemble_number, type: short}", "must be int, float or double"),
        ("{holds: [heading, pitch]}", "cannot stand in"),
        ("{holds: [instrument_depth, level]}", "cannot stand in"),
        ("{holds: time, with: [failed]}", "only a measurement"),
        ("{holds: text}", "needs a 'value'"),
        ("{holds: number, value: 300, type: byte}", "type can hold"),
        ('{holds: time_text, format: "%q"}', "followed by Y"),
        ('{holds: nothing, d: "{magnetic_declination}"}', "{deployment.magnetic_declination}?"),
        ('{holds: east, valid_max: "{level_spacing}"}', "no value in this place"),
    ],
)
def test_what_cannot_be_held_is_one_mistake(line, words):
    (message,) = run([f"a: {line}"], code=2).stderr.splitlines()
    assert "own.yaml:13: " in message and words in message
