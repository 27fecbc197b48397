"""The catalogue's STAC, as pystac and GDAL read it."""

import json
import os
import shutil
from pathlib import Path
from urllib.parse import unquote

import pystac
import pystac.validation
import pytest
import shapely

import pd0
from cataloguing import moored, voyage
from programs import run, system
from publishing import DECLINED, example, mooring
from support import ROOT, convert, pd0nc, write

ODD_NAME = "a:b #1?ø%.nc"
# The type of each geometry, and its box as STAC gives it.
PLACES = {
    ODD_NAME: ("Point", [151.25, -33.5, 151.25, -33.5]),
    "area.nc": ("Polygon", [-20.001, 60, -20, 60.001]),
    "due-north.nc": ("LineString", [5, 60, 5, 60.001]),
    "date-line.nc": ("MultiPolygon", [179.999, 10, -179.999, 10.001]),
    "due-east.nc": ("MultiLineString", [179.999, 10, -179.999, 10]),
}


@pytest.fixture
def collection():
    os.mkdir("t")
    moored(f"t/{ODD_NAME}", -33.5, 151.25, 'title: "</b> \\"x\\""')
    for name, (_, (west, south, east, north)) in list(PLACES.items())[1:]:
        voyage(f"t/{name}", (south, west), (north, east))
    convert(mooring(range(0, 600, 60)), output="t/nowhere.nc")
    layers = ("-m", example("ncei"), "-m", write("m.yaml", DECLINED))
    pd0nc("publish", "--profile", "ncei", *layers, "-o", "t/served.nc", "t/nowhere.nc")
    shutil.copy(ROOT / "tests" / "archives" / "format1-dive.nc", "t")
    convert(pd0.ensemble(1, time=(0,) * 7), output="t/no-clock.nc")
    write("t/damaged.nc", b"")
    result = pd0nc("catalog", "--format", "stac", ".", cwd="t")
    assert "2 of 9 entries" in result.stderr
    return write("t/holdings.geojson", result.stdout)


def test_pystac_validates_every_item(collection):
    items = {item.id: item for item in pystac.ItemCollection.from_file(str(collection))}
    assert items.keys() == {*PLACES, "nowhere.nc", "format1-dive.nc"}
    document = json.loads(collection.read_text())
    for feature in document["features"]:
        assert pystac.validation.validate_dict(feature)
        for asset in feature["assets"].values():
            assert Path("t", unquote(asset["href"])).is_file()
    assert items["nowhere.nc"].geometry is None and len(items["nowhere.nc"].assets) == 2
    assert items[ODD_NAME].common_metadata.title == '</b> "x"'
    assert items[ODD_NAME].common_metadata.end_datetime.second == 3
    assert [row["path"] for row in document["pd0nc:undated"]] == ["./damaged.nc", "./no-clock.nc"]
    for name, (kind, box) in PLACES.items():
        shape = shapely.geometry.shape(items[name].geometry)
        assert (shape.geom_type, items[name].bbox) == (kind, pytest.approx(box, abs=1e-6))
        assert shape.is_valid and shape.length < 0.01
        assert all(part.exterior.is_ccw for part in shapely.get_parts(shape) if part.area)


def test_gdal_opens_it_as_a_layer(collection):
    summary = run(system("ogrinfo"), "-so", "-al", collection)
    assert "Feature Count: 7" in summary and "start_datetime: DateTime" in summary
    near_iceland = run(system("ogrinfo"), "-q", "-al", "-spat", -25, 55, -15, 65, collection)
    assert near_iceland.count("OGRFeature") == 1 and "area.nc" in near_iceland
