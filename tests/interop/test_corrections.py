"""The corrections against other programs' answers. `pytest -s` prints the figures of
docs/corrections.md."""

from datetime import timedelta

import gsw
import netCDF4
import numpy as np
import ppigrf
import pytest

import pd0
from programs import conda, run
from scenes import derive, gga, ping
from support import attributes, values, write

SHIP = "platform: vessel, magnetic_declination: 0"


def derived(source, deployment):
    derive(source, deployment)
    return values("out.nc")


def answers(recordings, name, *variables):
    with netCDF4.Dataset(recordings.parent / "answers" / name) as file:
        return {key: np.ma.filled(file[key][...].astype(float), np.nan) for key in variables}


def horizontal(data, prefix="current"):
    return data[f"{prefix}_north"] + 1j * data[f"{prefix}_east"]


def test_igrf_agrees_with_ppigrf():
    """At 100 places on each of 27 dates, one in each of the model's spans and one at its end."""
    draw = np.random.default_rng(14)
    first = pd0.START.replace(1900, 1, 1, 0)
    dates = [first + timedelta(days=1826 * (n + draw.random())) for n in range(26)]
    dates = [date.replace(microsecond=0) for date in dates] + [first.replace(2029, 12, 31)]
    frames, expected = [], []
    for date in dates:
        latitudes, longitudes = draw.uniform(-89, 89, 100), draw.uniform(-180, 180, 100)
        start = (date - pd0.START).total_seconds()
        for n, place in enumerate(zip(latitudes, longitudes, strict=True)):
            frames.append(ping(start + n, cells=1, extra=[gga(start + n, *place)]))
        east, north, _ = ppigrf.igrf(longitudes, latitudes, 0, date.replace(tzinfo=None))
        expected.extend(np.degrees(np.arctan2(east, north))[0])
    data = derived(b"".join(frames), "platform: vessel, magnetic_declination: igrf")
    miss = abs((data["magnetic_declination"] - expected + 180) % 360 - 180)
    print(f"ppigrf: at most {miss.max():.4f} degrees in {miss.size} places")
    assert miss.max() < 0.05


@pytest.mark.parametrize("latitude", [0, -35, 80])
def test_depth_agrees_with_gsw(latitude):
    pressures = np.geomspace(1, 6000, 30).round(3)
    source = b"".join(ping(n, pressure=dbar) for n, dbar in enumerate(pressures))
    data = derived(source, f"platform: lowered, latitude: {latitude}, longitude: 0")
    miss = abs(data["instrument_depth"] / -gsw.z_from_p(pressures, latitude) - 1).max()
    print(f"gsw depth at {latitude}: {100 * miss:.4f} %")
    assert miss < 0.001


@pytest.mark.parametrize("salinity", [0, 20, 35, 38])
def test_the_speed_of_sound_agrees_with_gsw(salinity):
    temperatures, pressures = (a.ravel() for a in np.meshgrid([0, 8, 16, 30], [1, 100, 1000]))
    frames = [
        ping(n, temperature=celsius, pressure=dbar, sound_speed=1500, velocity=(1500, 0, 0, 0))
        for n, (celsius, dbar) in enumerate(zip(temperatures, pressures, strict=True))
    ]
    data = derived(b"".join(frames), f"platform: mooring, salinity: {salinity}")
    expected = gsw.sound_speed_t_exact(gsw.SR_from_SP(salinity), temperatures, pressures)
    miss = abs(1000 * data["current_east"][:, 0] / expected - 1).max()
    print(f"gsw sound speed at {salinity}: {100 * miss:.3f} %")
    assert miss < 0.001


def test_an_ens_gives_vmdas_own_enx(recordings):
    ours, theirs = (derived(recordings / f"vessel/wh150.{end}", SHIP) for end in ("ENS", "ENX"))
    water = theirs["velocity_north"] + 1j * theirs["velocity_east"]
    bottom = theirs["bt_velocity_north"] + 1j * theirs["bt_velocity_east"]
    relative = horizontal(ours, "relative_velocity")
    good = (ours["relative_velocity_qc"] == 1) & (abs(water) > 0.3)
    moving = abs(bottom) > 0.3
    ratios = {
        "cells": relative[good] / water[good],
        "bottom track": (relative - horizontal(ours))[moving, 0] / bottom[moving],
    }
    for name, ratio in ratios.items():
        ratio = ratio[np.isfinite(ratio)]
        angles = np.angle(ratio, deg=True)
        print(
            f"ENX {name}: {ratio.size}, median {np.median(angles):.2f} degrees, half within "
            f"{np.median(abs(angles)):.2f}, all within {abs(angles).max():.2f}"
        )
        assert ratio.size > 50 and np.median(abs(angles)) < 1
        assert np.median(abs(ratio)) == pytest.approx(1, abs=0.01)


def test_the_file_of_the_institute_of_ocean_sciences(recordings):
    name = "a1_20050503_20050504_0221m"
    place = "latitude: 48.5293, longitude: -126.2026"
    deployment = f"platform: mooring, {place}, magnetic_declination: igrf, start: auto"
    ours = derived(recordings / f"moored/{name}.000", deployment)
    theirs = answers(recordings, f"{name}.L1.nc", "time", "LCEWAP01", "LCNSAP01", "PPSAADCP")
    published = (theirs["LCNSAP01"] + 1j * theirs["LCEWAP01"]).T
    wet = np.isfinite(theirs["PPSAADCP"])
    miss = abs(horizontal(ours)[:202] - published)[wet]
    depth_miss = abs(ours["instrument_depth"][:202] - theirs["PPSAADCP"])[wet].max()
    print(f"IOS: {np.isfinite(miss).sum()} cells, {1000 * np.nanmax(miss):.2f} mm/s")
    print(f"IOS depth: {depth_miss:.3f} m")
    assert np.isfinite(miss).sum() > 4000 and np.nanmax(miss) < 0.001 and depth_miss < 0.05
    assert ours["magnetic_declination"] == pytest.approx(18.75, abs=0.05)
    start = np.datetime64(attributes("out.nc", "current_qc")["out_of_water_before"][:-1], "s")
    assert start.astype(int) == pytest.approx(theirs["time"][wet][0], abs=1)


@pytest.mark.filterwarnings("ignore:WARNING. valid_range")
def test_the_file_of_the_geological_survey(recordings):
    deployment = "platform: mooring, magnetic_declination: -15.63, bin_mapping: false"
    ours = derived(recordings / "moored/9991wh000.000", deployment)
    theirs = answers(recordings, "py9991wh.nc", "u_1205", "v_1206")
    published = (theirs["v_1206"] + 1j * theirs["u_1205"])[..., 0, 0] / 100
    miss = abs(horizontal(ours)[:500] - published)[np.isfinite(ours["current_error"][:500])]
    print(f"USGS: {np.isfinite(miss).sum()} cells, {1000 * np.nanmax(miss):.3f} mm/s")
    assert np.isfinite(miss).sum() > 6000 and np.nanmax(miss) < 0.001


OCE = """
beams <- oce::read.adp.rdi(commandArgs(TRUE)[1])
earth <- oce::toEnu(oce::binmapAdp(beams))
writeBin(as.vector(earth[["v"]]), "oce.bin")
"""


def test_linear_mapping_agrees_with_oce(recordings):
    source = recordings / "moored/9991wh000.000"
    run(conda("readers", "bin/Rscript"), write("map.R", OCE), source)
    east, north, _, _ = np.fromfile("oce.bin").reshape(4, 16, -1).transpose(0, 2, 1)
    misses = {}
    for mapping in ("linear", "true"):
        ours = derived(source, f"platform: mooring, bin_mapping: {mapping}")
        four_beams = np.isfinite(ours["current_error"][: len(east)] + east)
        miss = abs(horizontal(ours)[: len(east)] - (north + 1j * east))[four_beams]
        misses[mapping] = 1000 * np.sqrt(np.mean(miss**2))
        print(f"oce, {mapping}: {miss.size} cells, {misses[mapping]:.3f} mm/s rms")
        assert miss.size > 5000
    assert misses["linear"] < 1 < misses["true"]
