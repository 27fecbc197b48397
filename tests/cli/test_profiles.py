"""A fourth centre's own profile, and the mistakes that one can hold."""

import re
from pathlib import Path

import numpy as np
import pytest

import pd0
from publishing import DECLINED, PROFILES, holdings, layers, mooring, publish
from support import ROOT, attributes, dimensions, pd0nc, values, write

PROFILE = Path(__file__).with_name("example-centre.yaml").read_text()
RECORDING = mooring(range(0, 600, 60))
METADATA = """berth: B7
deployment: {platform: mooring, latitude: 48.3, longitude: -124.1, magnetic_declination: 10}
publish: {depth_min: 36, depth_max: 50}"""


def run(profile, code=0):
    inputs = "-m", write("m.yaml", METADATA), write("in.pd0", RECORDING)
    return pd0nc("publish", "--profile", write("own.yaml", profile), *inputs, code=code)


def test_a_fourth_centre_gets_its_own_file():
    path = run(PROFILE).stdout.strip()
    assert path == "B7_20220224T050000Z.nc"
    assert attributes(path)["title"] == "Currents at berth B7"
    assert dimensions(path, "flow_east") == ("t", "z", "lat", "lon")
    assert "contact" not in attributes(path, "flow_east")
    meanings = attributes(path, "flow_east_qc")["flag_meanings"]
    assert meanings == "pass_or_not_evaluated suspect fail missing"

    own, known = values(path), holdings(publish("ncei", RECORDING, METADATA))
    assert len(own) == 8
    assert own["t"][0] == (pd0.START.timestamp() - 946684800) / 60
    np.testing.assert_allclose(own["flow_north"].squeeze(), 100 * known["north"], rtol=1e-6)
    renamed = np.vectorize({1: 0, 3: 1, 4: 2, 9: 3}.get)(known["east flags"])
    np.testing.assert_array_equal(own["flow_east_qc"].squeeze(), renamed)


def test_the_manual_shows_that_profile():
    assert PROFILE in (ROOT / "docs" / "profiles.md").read_text()


def test_its_keys_are_in_the_template():
    template = pd0nc("init", "--profile", write("own.yaml", PROFILE), write("in.pd0", RECORDING))
    assert re.search(r"^berth: +# required: the berth's code$", template.stdout, re.MULTILINE)
    assert "\ntitle:" not in template.stdout


def test_a_value_outside_the_valid_range_fails():
    plain = holdings(Path(run(PROFILE).stdout.strip()).rename("plain.nc"))["east"]
    found = values(run(PROFILE.replace("with:", "valid_max: 32, with:")).stdout.strip())
    east, flags = found["flow_east"].squeeze(), found["flow_east_qc"].squeeze()
    assert np.nanmax(east) <= 32 < np.nanmax(plain)
    assert set(flags[np.isnan(east) & ~np.isnan(plain.squeeze())]) == {2}


@pytest.mark.parametrize("name", [*PROFILES, "ios"])
def test_the_built_in_profiles_are_the_files(name):
    built_in = attributes(publish(name, RECORDING, DECLINED))
    path = ROOT / "metadata" / "profiles" / f"{name}.yaml"
    pd0nc("publish", "--profile", path, *layers(name, DECLINED), "-o", "file.nc", "in.pd0")
    assert attributes("file.nc")["pd0nc_profile_sha256"] == built_in["pd0nc_profile_sha256"]


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("name: harbour", "nme: harbour", 1, "did you mean 'name'"),
        ("name: harbour", "", 2, "needs a 'name'"),
        ("{berth}_", "../{berth}_", 3, "no '/'"),
        ("{berth}_", "{bert}_", 3, "{bert} is neither computed nor listed"),
        ("{berth}_", "{file_stem}_", 3, "no value in this place"),
        ("fail: 2", "fail: 300", 4, "from 0 to 127"),
        ("fail: 2", "fail: 0", 4, "another value"),
        ("required: true", "required: maybe", 7, "true or false"),
        ("  contact:", "  date_created:\n  contact:", 8, "not an attribute that users can give"),
        ("berth {berth}", "berth {berth", 11, "not closed"),
        ('"Currents at berth {berth}"', "{berth}", 11, "quotes"),
        ("  title:", "  pd0nc_published:", 11, "cannot set"),
        ("shape: grid", "shape: cube", 14, "station, sensor or grid"),
        ("fixed:", "moving:", 14, "must be trajectory"),
        ("shape: grid", "shape: grid\n  dimensions: {time: when}", 15, "its variable's name"),
        ("minutes since", "months since", 16, "hours or days since"),
        ("2000-01-01", "2000-01-01, calendar: noleap", 16, "proleptic_gregorian"),
        ("{holds: level}", "{long_name: depth}", 17, "does not say what it holds"),
        ("{holds: level}", "{holds: level, positive: up}", 17, "cannot set 'positive'"),
        ("    z:", "    2z:", 17, "not a legal name"),
        ("    z:", "    nv:", 13, "two dimensions"),
        ("    lat: {holds: latitude}\n", "", 13, "'holds: latitude'"),
        ("holds: longitude", "holds: latitude", 13, "'holds: longitude'"),
        ("holds: east", "holds: eest", 20, "did you mean 'east'"),
        ("cm s-1", "knots", 20, "one of 'm s-1'"),
        ("[flags]", "[flag]", 20, "flags, count, error and failed"),
        ("with:", "scale_factor: 2, with:", 20, "cannot set 'scale_factor'"),
        ("with:", "_FillValue: none, with:", 20, "a number"),
        ("flow_north:", "flow_east_qc:", 21, "a second variable"),
        ("\nfixed:", "companions: {flags: {flag_values: [0, 1]}}\nfixed:", 12, "one word for each"),
    ],
)
def test_a_mistake_gets_its_line_and_cause(old, new, line, words):
    assert old in PROFILE
    message = run(PROFILE.replace(old, new, 1), code=2).stderr
    assert f"own.yaml:{line}: " in message and words in message
    assert message.count("\n") == 1 and not list(Path().glob("*.nc"))


def test_all_mistakes_are_listed_in_the_order_of_their_lines():
    profile = PROFILE
    for old, new in [
        ("fail: 2", "fail: 300"),
        ("keys:", "kes:"),
        ("required: true", "required: maybe"),
        ("berth {berth}", "{bert} at {brth}"),
        ("shape: grid", "shape: cube"),
        ("holds: level", "holds: levle, positive: up"),
        ("cm s-1", "knots"),
    ]:
        profile = profile.replace(old, new, 1)
    lines = re.findall(r"own\.yaml:(\d+): ", run(profile, code=2).stderr)
    assert list(map(int, lines)) == [4, 6, 7, 11, 11, 14, 17, 17, 20]


def test_the_list_of_mistakes_has_an_end():
    message = run(PROFILE + "".join(f"k{i}x: 1\n" for i in range(500)), code=2).stderr
    assert message.count("\n") == 101 and "may have more mistakes" in message


def test_an_unknown_profile_lists_the_known_ones():
    assert "ncei, imos, oceansites" in pd0nc("publish", "--profile", "ioos", "x", code=2).stderr
    assert "needs --profile" in pd0nc("publish", "x", code=2).stderr
