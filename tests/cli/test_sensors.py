"""The checks of the beams, the compass, the thermometer and the clock, and `failed_beam`."""

import struct

import numpy as np
import pytest

import pd0
from publishing import refusal
from scenes import (
    VARIABLE,
    boat,
    derive,
    edited,
    failed,
    gga,
    intact,
    ping,
    remedy,
    vmdas,
    warning_of,
)
from support import attributes, pd0nc, values, write

MOORING, LANDER = "platform: mooring", "platform: lander"
SHIP = "platform: vessel, magnetic_declination: 0"
FRAMES = [pd0.BEAM, pd0.INSTRUMENT, pd0.SHIP, pd0.EARTH]
VELOCITY, CORRELATION, ECHO, PERCENT_GOOD = 0x0100, 0x0200, 0x0300, 0x0400
COUNT, CELLS = 200, 10
CURRENT = 300 + 260j  # mm/s east and north
ALWAYS, LATER = slice(None), slice(120, None)

# From RDI's booklet on coordinate transformation, for a convex head with beams at 20 degrees.
A, B = 1 / (2 * np.sin(np.radians(20))), 1 / (4 * np.cos(np.radians(20)))
D = A / np.sqrt(2)
MATRIX = np.array([[A, -A, 0, 0], [0, 0, -A, A], [B, B, B, B], [D, D, -D, -D]])


def with_cells(frame, identity, counts):
    """An ensemble with other counts in a block of bytes."""
    (body,) = intact(frame)
    for start in struct.unpack_from(f"<{body[5]}H", body, 6):
        if struct.unpack_from("<H", body, start)[0] == identity:
            body[start + 2 : start + 2 + 4 * CELLS] = bytes(
                np.broadcast_to(counts, (CELLS, 4)).astype("u1")
            )
    return pd0.seal(body)


def mooring(axes, spoil=None, beam=0, when=ALWAYS, swing=0, noise=10, **given):
    """A level head that faces down in a steady current. `spoil` changes one beam's velocities."""
    draw = np.random.default_rng(1)
    headings = np.round(20 + swing * np.sin(np.arange(COUNT) / 9) + draw.normal(0, 0.3, COUNT), 2)
    turns = np.exp(1j * np.radians(headings))
    past = CURRENT * turns
    beams = np.linalg.solve(MATRIX, [past.real, past.imag, 0 * headings, 0 * headings]).T
    beams = beams[:, None, :] + draw.normal(0, noise, (COUNT, CELLS, 4))
    if spoil:
        beams[when, :, beam] = spoil(beams[when, :, beam], draw)
    lost = np.isnan(beams)
    recorded = beams
    if axes != pd0.BEAM:
        made_up = -(np.nan_to_num(beams) @ MATRIX[3])[..., None] / MATRIX[3]
        recorded = np.where(lost, made_up, beams) @ MATRIX.T
        recorded[lost.any(axis=2), 3] = np.nan
    if axes == pd0.EARTH:
        earth = (recorded[..., 0] + 1j * recorded[..., 1]) / turns[:, None]
        recorded[..., 0], recorded[..., 1] = earth.real, earth.imag
    recorded = np.nan_to_num(recorded, nan=pd0.BAD)
    return [
        ping(600 * n, axes=axes, heading=headings[n], velocity=recorded[n], **given)
        for n in range(COUNT)
    ]


def stuck(velocities, draw):
    return 0 * velocities


def noisy(velocities, draw):
    return velocities + draw.normal(0, 120, velocities.shape)


def biased(velocities, draw):
    return velocities + 110


def garbage(velocities, draw):
    return draw.uniform(-1500, 1500, velocities.shape)


def passing():
    return values("out.nc")["current_qc"] == 1


def misses():
    """Of the cells that pass, in m/s."""
    data = values("out.nc")
    return abs(data["current_east"] + 1j * data["current_north"] - CURRENT / 1000)[passing()]


def marked():
    return np.flatnonzero(values("out.nc")["failed_checks"]).tolist()


@pytest.mark.parametrize("axes", FRAMES)
@pytest.mark.parametrize(
    ("spoil", "beam", "when", "swing"),
    [
        (stuck, 0, ALWAYS, 0),
        (stuck, 3, LATER, 60),
        (noisy, 1, ALWAYS, 60),
        (garbage, 2, LATER, 0),
        (biased, 1, LATER, 0),
        (biased, 2, ALWAYS, 60),
    ],
)
def test_a_failed_beam_is_named_and_can_be_left_out(axes, spoil, beam, when, swing):
    source = b"".join(mooring(axes, spoil, beam, when, swing))
    report = derive(source, MOORING)
    assert failed(report) == {"beams"}
    assert not passing()[when].any()
    assert passing()[:115].all() == (when == LATER)
    line = remedy(warning_of(report, "beams"))
    assert line == f"failed_beam: {beam + 1}"
    assert not derive(source, f"{MOORING}, {line}")["warnings"]
    assert passing().all() and misses().max() < 0.15 and misses().mean() < 0.04
    assert np.isnan(values("out.nc")["current_error"]).all()
    assert f"Beam {beam + 1} is left out" in attributes("out.nc")["currents_method"]


@pytest.mark.parametrize("axes", FRAMES)
@pytest.mark.parametrize("noise", [0, 10, 100])
def test_sound_beams_pass_however_noisy(axes, noise):
    report = derive(b"".join(mooring(axes, swing=60, noise=noise)), MOORING)
    assert report["checks"]["beams"]["value"] == 0 and not marked()


def test_a_steady_bias_cannot_be_told_from_one_of_the_opposite_beam():
    warning = warning_of(derive(b"".join(mooring(pd0.EARTH, biased, 3)), MOORING), "beams")
    assert "cannot tell whether beam 3 or 4 is biased" in warning and "'" not in warning


def test_a_short_spell_fails_only_its_own_cells():
    assert not failed(derive(b"".join(mooring(pd0.BEAM, noisy, 0, slice(50, 58))), MOORING))
    assert not passing()[50:58].any() and passing().mean() > 0.94


def test_a_wake_in_the_nearest_cells_leaves_the_others():
    def wake(velocities, draw):
        return velocities + 1500 * (np.arange(CELLS) < 2)

    assert not failed(derive(b"".join(mooring(pd0.BEAM, wake, 0, LATER)), MOORING))
    assert passing()[:, 3:].all() and not passing()[LATER, :2].any()


def test_a_long_recording_shows_a_short_spell_and_names_a_beam_that_fails_late():
    sound, spoilt = (b"".join(mooring(pd0.EARTH, spoil, 2)) for spoil in (None, stuck))
    report = derive(pd0.repeat(sound * 30 + spoilt + sound * 60 + spoilt * 9, 20_000), MOORING)
    assert remedy(warning_of(report, "beams")) == "failed_beam: 3"
    assert not passing()[6002:6198].any() and passing()[:5900].all()


@pytest.mark.parametrize("spoilt", [0, 1])
def test_the_beams_of_both_heads_are_compared_in_a_long_recording(spoilt):
    velocities = [(200, 0, 0, 300 * (head == spoilt)) for head in range(2)]
    heads = (ping(0, velocity=velocities[up], up=up, depth=50, pressure=50) for up in (False, True))
    assert "beams" in failed(derive(pd0.repeat(b"".join(heads), 17_000), MOORING))


def test_leaving_out_the_wrong_beam_fails():
    report = derive(b"".join(mooring(pd0.EARTH, stuck, 0)), f"{MOORING}, failed_beam: 2")
    assert remedy(warning_of(report, "beams")) == "failed_beam: 1"


@pytest.mark.parametrize("axes", FRAMES)
def test_a_beam_that_the_instrument_rejected_fails_nothing(axes):
    frames = mooring(axes, lambda velocities, draw: np.nan * velocities, 2)
    for identity, counts in ((CORRELATION, (128, 128, 10, 128)), (ECHO, (100, 100, 15, 100))):
        frames = [with_cells(frame, identity, counts) for frame in frames]
    report = derive(b"".join(frames), MOORING)
    (warning,) = report["warnings"]
    assert not failed(report) and "rejected beam 3 for 100 %" in warning
    assert passing().all() and misses().max() < 0.15
    assert not derive(b"".join(frames), f"{MOORING}, {remedy(warning)}")["warnings"]
    assert passing().all() and misses().max() < 0.15


def test_the_other_three_beams_must_pass_the_quality_tests():
    (frame, *_) = mooring(pd0.EARTH)
    frame = with_cells(frame, CORRELATION, (128, 30, 128, 128))
    derive(frame, f"{MOORING}, failed_beam: 2")
    assert passing().all()
    derive(frame, f"{MOORING}, failed_beam: 1")
    assert not passing().any()


def test_a_beam_is_taken_out_of_only_those_pings_that_used_it():
    """In a quarter of the pings beam 1 read 400 mm/s on still water, and in the rest nothing."""
    frame = ping(0, velocity=(100 * A, 0, 100 * B, 400 * D))
    derive(with_cells(frame, PERCENT_GOOD, (75, 0, 0, 25)), f"{MOORING}, failed_beam: 1")
    assert values("out.nc")["current_east"] == pytest.approx(0, abs=0.001)


@pytest.mark.parametrize("axes", [pd0.BEAM, pd0.INSTRUMENT])
def test_bottom_track_and_its_range_lose_the_beam_too(axes):
    beams = np.linalg.solve(MATRIX, [0, -2000, 0, 0]) * [1, 1, 1, 0]
    bottom = beams if axes == pd0.BEAM else MATRIX @ beams
    source = ping(0, axes=axes, bottom=bottom, ranges=(20, 20, 20, 3))
    derive(source, f"{SHIP}, failed_beam: 4")
    data = values("out.nc")
    assert data["current_north"] == pytest.approx(2, abs=0.003) and passing().all()
    assert data["altitude"] == pytest.approx(20)


@pytest.mark.parametrize(("ranges", "reference"), [((20, 20, 20, 0), 1), ((0, 20, 20, 20), 0)])
def test_bottom_track_from_three_beams_must_not_rest_on_the_failed_one(ranges, reference):
    derive(ping(0, bottom=(0, -2000, 0, pd0.BAD), ranges=ranges), f"{SHIP}, failed_beam: 4")
    assert values("out.nc")["current_reference"].tolist() == [reference]


def test_the_surface_is_found_without_the_failed_beam():
    """Beams 1 to 3 hear it in cell 8, at 9 m, and beam 4 hears noise in cell 4."""
    echo = np.full((CELLS, 4), 80)
    echo[7, :3], echo[3, 3] = 115, 255
    frames = (with_cells(ping(n, up=True, sensors=0x5D), ECHO, echo) for n in range(9))
    derive(b"".join(frames), f"{MOORING}, failed_beam: 4")
    assert values("out.nc")["instrument_depth"] == pytest.approx(9, abs=0.5)


@pytest.mark.parametrize("beam", [1, 2, 3, 4])
def test_a_beam_leaves_a_real_recording_alike_in_either_frame(recordings, beam):
    """VmDas turned the beams of the ENS file into the east and north of the ENX file."""

    def change(name):
        """For a unit of the error velocity, in which the two files differ by some mm/s."""
        found = []
        for key in ("", f"failed_beam: {beam}"):
            derive(recordings / name, f"{SHIP}, {key}")
            found.append(values("out.nc"))
        whole, without = found
        names = [f"relative_velocity_{axis}" for axis in ("east", "north", "up")]
        errors = np.where(abs(whole["current_error"]) > 0.1, whole["current_error"], np.nan)
        return np.array([whole[name] - without[name] for name in names]) / errors

    misses = abs(change("vessel/wh150.ENS") - change("vessel/wh150.ENX")).reshape(3, -1)
    east, north, up = np.nanquantile(misses, 0.95, axis=1)
    assert np.isfinite(misses[0]).sum() > 500 and max(east, north) < 0.03
    # VmDas has changed the tilts in the leader by 2 degrees. A wrong sign would make 0.5.
    assert up < 0.1


@pytest.mark.parametrize("beam", ["0", "5", "1.5", "[1, 2]"])
def test_only_one_of_four_beams_can_be_left_out(beam):
    assert "failed_beam" in str(derive(ping(0), f"{MOORING}, failed_beam: {beam}", code=2))


def test_a_bias_from_another_sea_fails_and_is_not_published(recordings):
    source = recordings / "moored/RDI_test01.000"
    place = f"{MOORING}, latitude: 41.5, longitude: -70.7"
    report = derive(source, place)
    assert report["checks"]["heading_bias"]["value"] == pytest.approx(17 + 15, abs=0.5)
    assert remedy(warning_of(report, "heading_bias")) == "magnetic_declination: igrf"
    assert "accept: [heading_bias]" in refusal("ncei", source, f"deployment: {{{place}}}", code=1)
    for deployment in (MOORING, *(f"{place}, magnetic_declination: {d}" for d in ("igrf", 17))):
        assert "heading_bias" not in derive(source, deployment)["checks"]


# At 45 N, 60 W in 2022 magnetic north lies 17 degrees west of true north.
OFF_NOVA_SCOTIA = f"{MOORING}, latitude: 45, longitude: -60"


@pytest.mark.parametrize(("bias", "verdict"), [(-14, "pass"), (-24, "fail"), (0, None)])
def test_a_bias_is_held_against_igrf(bias, verdict):
    checks = derive(b"".join(mooring(pd0.EARTH, bias=bias)), OFF_NOVA_SCOTIA)["checks"]
    assert checks.get("heading_bias", {}).get("verdict") == verdict


def test_only_the_ensembles_with_the_wrong_bias_fail():
    frames = mooring(pd0.EARTH, bias=-17)[:150] + mooring(pd0.EARTH, bias=-5)[150:]
    assert failed(derive(b"".join(frames), OFF_NOVA_SCOTIA)) == {"heading_bias"}
    assert marked() == list(range(150, COUNT))


def test_a_bias_is_left_behind_along_the_track():
    """From 60 W to 90 W, where the declination is -3 degrees."""
    fixes = ([gga(3600 * n, 45, -60 - n)] for n in range(31))
    frames = (ping(3600 * n, heading=n, bias=-17, extra=fix) for n, fix in enumerate(fixes))
    assert "heading_bias" in failed(derive(b"".join(frames), "platform: vessel"))
    assert 10 < marked()[0] < 25 and marked()[-1] == 30


def test_a_bias_that_the_course_bears_out_may_hold_a_mounting_offset():
    checks = derive(boat(60, bias=25), "platform: vessel")["checks"]
    assert checks["course"]["verdict"] == "pass" and "heading_bias" not in checks


def test_the_bias_check_does_not_contradict_the_course_check():
    left_over = derive(boat(60, lambda true: true + 42, bias=25), "platform: vessel")
    assert {remedy(text) for text in left_over["warnings"]} == {"magnetic_declination: igrf"}
    mounted = derive(boat(60, lambda true: true + 10, bias=25), "platform: vessel")
    assert "follow its advice" in warning_of(mounted, "heading_bias")


def swinging(middle=100, swing=40, jitter=0.3):
    noise = np.random.default_rng(2).normal(0, jitter, COUNT)
    return middle + swing * np.sin(np.arange(COUNT) / 9) + noise


def frozen(readings, spell):
    readings[spell] = readings[spell][0]
    return readings


def turning(readings, angle="heading", **given):
    water = np.random.default_rng(3).normal((0, -400, 0, 0), 20, (len(readings), CELLS, 4))
    return b"".join(
        ping(60 * n, velocity=water[n], **{angle: reading} | given)
        for n, reading in enumerate(readings)
    )


@pytest.mark.parametrize("platform", [MOORING, SHIP, "platform: glider"])
@pytest.mark.parametrize(
    ("spell", "key"), [(slice(0, 50), "start"), (slice(80, 120), None), (slice(150, COUNT), "end")]
)
def test_a_frozen_heading_fails_for_its_spell(platform, spell, key):
    source = turning(frozen(swinging(), spell))
    warning = warning_of(derive(source, platform), "attitude")
    assert marked() == list(range(COUNT))[spell] and "heading is frozen" in warning
    if key:
        assert remedy(warning).startswith(key)
        assert not failed(derive(source, f"{platform}, {remedy(warning)}"))
    else:
        assert "no key can mend" in warning


def test_a_declination_that_varies_does_not_hide_a_frozen_heading():
    deployment = "platform: glider, latitude: 45, longitude: -60, magnetic_declination: igrf"
    assert failed(derive(turning(frozen(swinging(), slice(20, 190))), deployment)) == {"attitude"}


def test_a_frozen_gyro_is_offered_the_compass():
    pairs = enumerate(zip(swinging() + 17, frozen(swinging(), slice(80, 120)), strict=True))
    source = b"".join(
        ping(n, heading=compass, velocity=(0, -400, 0, 0), extra=[vmdas(gyro)])
        for n, (compass, gyro) in pairs
    )
    assert remedy(warning_of(derive(source, SHIP), "attitude")) == "heading_source: compass"


@pytest.mark.parametrize("angle", ["pitch", "roll"])
def test_a_frozen_tilt_fails(angle):
    report = derive(turning(frozen(swinging(0, 8), slice(80, 120)), angle), MOORING)
    assert f"{angle} is frozen" in warning_of(report, "attitude")


@pytest.mark.parametrize(
    ("heading", "bias", "tilt_noise", "dead"),
    [
        (0, 0, 0.1, True),
        (343, -17, 0.1, True),
        (30, 0, 0.1, False),
        (0, 0, 0, False),
        (0, 0, 8, False),
    ],
)
def test_a_compass_that_reads_0_beside_live_tilts_is_dead(heading, bias, tilt_noise, dead):
    tilts = enumerate(np.random.default_rng(4).normal(2, tilt_noise, (COUNT, 2)))
    frames = (
        ping(n, heading=heading, bias=bias, pitch=p, roll=r, sensors=0x5D) for n, (p, r) in tilts
    )
    assert failed(derive(b"".join(frames), MOORING)) == ({"attitude"} if dead else set())
    assert len(marked()) == COUNT * dead


STEADY_GYRO = np.r_[swinging(swing=20)[:80], 109.9, [110] * 60, 110.1, swinging(swing=20)[80:138]]


@pytest.mark.parametrize(
    ("readings", "platform", "given"),
    [
        (np.full(COUNT, 30), SHIP, {}),
        (np.repeat([0, 90, 200, 10], 50), SHIP, {}),
        (np.clip(3 * np.arange(COUNT), 200, 290), SHIP, {}),
        (frozen(swinging(), slice(20, None)), LANDER, {}),
        (np.round(STEADY_GYRO, 1), SHIP, {}),
        (np.round(frozen(swinging(), slice(80, 150)), 1), SHIP, {"bottom": (0, 0, 0, 0)}),
        (frozen(swinging(swing=1), slice(80, 120)), MOORING, {}),
    ],
    ids=["constant", "legs", "one turn", "settled", "steady gyro", "at a dock", "harmless"],
)
def test_a_steady_heading_is_not_frozen(readings, platform, given):
    assert not failed(derive(turning(readings, **given), platform)) and not marked()


def warming(temperatures, speeds, typed=False):
    frames = mooring(pd0.INSTRUMENT, sensors=0x1D if typed else 0x5D)
    for byte, counts in ((27, 100 * temperatures), (15, speeds)):
        pairs = zip(frames, np.round(counts).astype(int).tolist(), strict=True)
        frames = [edited(frame, VARIABLE, byte, "h", lambda _, n=n: n) for frame, n in pairs]
    return b"".join(frames)


def later(before, after):
    return np.where(np.arange(COUNT) < 150, before, after)


# The speeds of sound are those of UNESCO's tables at the surface, for a salinity of 35.
def test_a_typed_speed_of_sound_fails_where_the_water_has_left_it():
    source = warming(later(10, 20), later(1490, 1490), typed=True)
    report = derive(source, MOORING)
    assert report["checks"]["sound_speed"]["value"] == pytest.approx(1490 - 1521.5, abs=0.5)
    assert marked() == list(range(150, COUNT))
    assert not failed(derive(source, f"{MOORING}, {remedy(warning_of(report, 'sound_speed'))}"))


@pytest.mark.parametrize("key", ["", "salinity: 35"])
@pytest.mark.parametrize(("reading", "speed"), [(-5, 1425), (45, 1571)])
def test_a_failed_thermometer_fails(key, reading, speed):
    source = warming(later(10, reading), later(1490, speed))
    report = derive(source, f"{MOORING}, {key}")
    assert report["checks"]["sound_speed"]["value"] == pytest.approx(speed - 1490, abs=2)
    assert marked() == list(range(150, COUNT))
    assert not failed(derive(source, f"{MOORING}, {remedy(warning_of(report, 'sound_speed'))}"))


def test_a_failed_thermometer_that_nothing_follows_fails_nothing():
    assert not failed(derive(warming(later(10, -5), later(1490, 1490), typed=True), MOORING))


def clocked(leads, step=60):
    return b"".join(
        ping(step * n + lead, extra=[gga(step * n, 45, -60)]) for n, lead in enumerate(leads)
    )


@pytest.mark.parametrize(
    "leads", [later(0, 3600), later(-3600, 0), 2 * np.arange(COUNT)], ids=["off", "on", "drift"]
)
def test_a_clock_that_changes_fails_where_it_is_wrong_and_can_be_set_right(leads):
    source = clocked(leads.tolist())
    report = derive(source, MOORING)
    assert failed(report) == {"clock"} and marked() == np.flatnonzero(abs(leads) > 300).tolist()
    assert not failed(derive(source, f"{MOORING}, {remedy(report['warnings'][-1])}"))
    assert values("out.nc")["time"] - pd0.START.timestamp() == pytest.approx(60 * np.arange(COUNT))


def test_without_currents_only_a_clock_that_is_mostly_wrong_is_reported():
    assert "clock" not in pd0nc("convert", write("in.pd0", clocked(later(0, 3600).tolist()))).stderr


def test_a_stale_message_is_no_witness_against_the_clock():
    source = b"".join(ping(60 * n, extra=[gga(60 * min(n, 150), 45, -60)]) for n in range(COUNT))
    assert not failed(derive(source, MOORING)) and not marked()


def test_a_beam_angle_that_nothing_uses_fails_nothing():
    assert not failed(derive(ping(0, axes=pd0.EARTH, angle_byte=9), MOORING))
    facing_the_surface = ping(0, axes=pd0.EARTH, angle_byte=9, up=True, depth=10, pressure=10)
    assert failed(derive(facing_the_surface, MOORING)) == {"beam_angle"}
