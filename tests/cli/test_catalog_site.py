"""The files that `catalog --html` writes. tests/interop looks at them in a browser."""

import os
import re
from html.parser import HTMLParser
from pathlib import Path

import netCDF4
import pytest

import waves
from pd0 import recording
from publishing import mooring
from support import ROOT, SAMPLE, SAMPLE_METADATA, attributes, convert, pd0nc, write

PNG = b"\x89PNG\r\n\x1a\n"
FILES = Path("site/catalog-files")
HOSTILE = "</script><!-- <img src=x> \"' & {{name}}"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.path, self.tags, self.addresses, self.links, self.text = Path(path), [], [], {}, ""
        self.feed(self.path.read_text(encoding="utf-8"))
        self.text = " ".join(self.text.split())

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.addresses += [value for name, value in attrs if name in ("href", "src")]

    def handle_data(self, data):
        self.text += f" {data}"
        if self.tags[-1:] == ["a"] and data.strip():
            self.links.setdefault(data, self.addresses[-1])


def site(*arguments, **options):
    result = pd0nc("catalog", "--html", "site", *arguments, **options)
    assert result.stdout == ""
    return result


def page_of(name):
    return Page(Path("site") / Page("site/index.html").links[name])


def contents(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


def with_picture(name, data=None, **options):
    """An archive with a picture beside it, which saves drawing one."""
    Path(name).parent.mkdir(exist_ok=True)
    archive = convert(data or recording(3), output=name, **options)
    write(archive.with_suffix(".png"), PNG + os.fsencode(name))
    return archive


@pytest.fixture
def cairo():
    if "cairo: none" in pd0nc("--version").stdout:
        pytest.skip("built without cairo")


def test_a_delivery_opens_on_its_causes_and_hides_this_machine(tmp_path):
    write("in/deployment.yaml", "deployment: {platform: mooring}")
    for name in ("a", "b", "typo"):
        write(f"in/{name}.000", recording(3) + (b"junk" * 9 if name == "b" else b""))
    write("in/typo.000.yaml", "deployment: {latitud: 4}")
    pd0nc("ingest", "--settle=0", "--publish=ncei", tmp_path / "in", tmp_path / "out", code=2)
    write("out/cut.nc", Path("out/a.000.nc").read_bytes()[:3000])
    site(tmp_path / "out")
    text = Page("site/index.html").text
    expected = [
        "1 cannot be read",
        "1 The file is damaged or cut short. Remedy Fetch another copy.",
        "1 not archived",
        "unknown key 'latitud'",
        "2 not published",
        "2 The metadata lacks something that the profile requires.",
        "a.000.nc is not published: the metadata does not suit",
        "All 2, and their messages a.000.nc b.000.nc is not published",
        "1 with warnings",
        "They include 1 of those above.",
        "skipped 36 bytes",
    ]
    assert [text.index(words) for words in expected] == sorted(map(text.index, expected))
    assert "did you mean 'latitude'" in page_of("typo.000").text
    assert "Cannot be read" in page_of("cut.nc").text
    assert not any(os.fsencode(tmp_path.parent) in data for data in contents("site").values())
    for page in map(Page, Path("site").rglob("*.html")):
        for address in (address for address in page.addresses if address[0] != "#"):
            target = (page.path.parent / address).resolve()
            assert target.is_file() and target.is_relative_to(tmp_path / "site"), address


def test_an_archive_has_its_checks_settings_and_files(tmp_path):
    track = write(tmp_path / "J Smith/private/dive.csv", SAMPLE.with_suffix(".csv").read_text())
    layer = write("m.yaml", f"deployment: {{track: {track}, heading_alignment: 135}}")
    options = ("--currents", "-m", SAMPLE_METADATA, "-m", layer, "--attach", write("log.txt", "hi"))
    held = attributes(convert(SAMPLE, *options))
    write("out.png", PNG)
    site("out.nc")
    text = page_of("out.nc").text
    for line in held["currents_checks"].splitlines():
        name, verdict, value = re.match(r"(\w+): (\w+), ([-\d.]+)", line).groups()
        title = name.replace("_", " ").capitalize()
        shown = re.search(rf"{title} The .*? (Pass|Fail)ed (-?[\d.]+)\D", text)
        assert shown[1].lower() == verdict and float(shown[2]) == pytest.approx(float(value), 0.01)
    assert "heading_alignment 135" in text and "--currents" in text
    assert f"synthetic-dive.pd0 SHA-256 {held['source_sha256']} 489 kB" in text
    assert (
        "log.txt SHA-256 8f434346648f6b96df89dda901c5176b10a6d83961dd3c1ac88b59b2dc327aa4" in text
    )
    assert "gliders@example.org" in text and "Simulated data, not observations" in text
    assert "Smith" not in text and "track …/dive.csv" in text
    assert "<h1>Example Ocean Institute</h1>" in Path("site/index.html").read_text()


def test_a_check_that_publishing_makes_anew_says_so(recordings):
    """Publishing adds IGRF's declination, which was about 19 degrees east in Alaska in 2010."""
    write("in/river.pd0", (recordings / "vessel/tanana.PD0").read_bytes())
    described = (ROOT / "metadata/ncei.yaml").read_text().split("\ndeployment:")[0]
    write("in/deployment.yaml", described + "\ndeployment: {platform: vessel}")
    pd0nc("ingest", "--settle=0", "--currents", "--publish=ncei", "in", "out", code=1)
    write("out/river.pd0.png", PNG)
    site("out")
    pattern = r"(in publishing, [^:]*)?the course check failed: bottom track runs ([\d.]+)"
    own, anew = re.findall(pattern, page_of("river.pd0.nc").text)
    assert not own[0] and anew[0] and 15 < float(anew[1]) - float(own[1]) < 23


def test_the_totals_tell_what_is_published_whatever_its_warnings():
    write("in/b.000", mooring(range(0, 600, 60)) + b"junk" * 9)
    metadata = ("-m", ROOT / "metadata/ncei.yaml")
    pd0nc("ingest", "--settle=0", "--publish=ncei", *metadata, "in", "out")
    convert(recording(4) + b"junk" * 9, output="out/c.nc")
    with netCDF4.Dataset(convert(recording(5), output="out/later.nc"), "a") as file:
        file.pd0nc_format = 999
    site("out")
    text = Page("site/index.html").text
    assert "3 archives (1 published)" in text
    assert "1 Cannot be read 1 Archived, with warnings 1 Published, with warnings" in text


def test_archives_of_earlier_releases_show_what_they_have(cairo):
    names = ("format1-dive.nc", "format2-dive.nc")
    site(*(ROOT / "tests" / "archives" / name for name in names))
    assert "Nothing needs attention." in Page("site/index.html").text
    assert "Written by pd0nc 1.0.0" in page_of(names[0]).text
    assert all("img" in page_of(name).tags for name in names)


def test_users_text_stays_text():
    quoted = HOSTILE.replace("'", "''")
    metadata = f"title: '{quoted}'\ninstitution: '{quoted}'\ncreator_url: javascript:alert(1)\n"
    with_picture("tree/a#b?c%<i>.nc", metadata=metadata + 'comment: "a\\u2028b"')
    with_picture(os.fsdecode(b"tree/caf\xe9.nc"))
    site("tree")
    index, page = Page("site/index.html"), page_of("a#b?c%<i>.nc")
    assert HOSTILE in index.text and HOSTILE in page.text and "javascript:alert(1)" in page.text
    assert "script" not in page.tags and page.tags.count("img") == 1
    assert not {"img", "i"} & set(index.tags)
    assert not any("javascript" in address for address in index.addresses + page.addresses)
    assert "caf\\xE9.nc" in page_of("caf\\xE9.nc").text


def test_a_second_run_changes_only_what_has_changed():
    kept, gone = with_picture("tree/kept.nc"), with_picture("tree/gone.nc")
    same_time = {**os.environ, "SOURCE_DATE_EPOCH": "1000000000"}
    site("tree", env=same_time)
    pd0nc("catalog", "-j1", "--html", "tree", "tree", env=same_time)
    pd0nc("catalog", "-j1", "--html", "tree", "tree", env=same_time)
    assert contents("site").items() <= contents("tree").items()
    assert "9 Sep 2001" in Page("site/index.html").text
    ours = page_of(gone.name)
    stale = {ours.path, FILES / ours.addresses[-1]}
    others = {write(FILES / "notes.html", "mine"), write("site/style.css", "mine")}
    before = {path: path.stat().st_ino for path in FILES.iterdir()}
    gone.unlink()
    site("tree")
    after = {path: path.stat().st_ino for path in FILES.iterdir()}
    assert {path for path in before if before[path] != after.get(path)} == {
        *stale,
        FILES / "entries.js",
    }
    assert all(path.exists() for path in others) and not any(path.exists() for path in stale)
    assert page_of(kept.name).path.exists()


@pytest.mark.parametrize("name", ["index.html", "catalog-files/main.js"])
def test_the_file_of_another_site_needs_force(name):
    with_picture("tree/a.nc")
    write(f"site/{name}", "mine")
    assert "--force" in site("tree", code=2).stderr
    assert contents("site") == {name: b"mine"}
    site("--force", "tree")
    Path("site/index.html").unlink()  # as a first run leaves it, if it is killed at the end
    site("tree")
    assert page_of("a.nc")


def test_the_index_stays_if_a_page_cannot_be_written():
    with_picture("tree/a.nc")
    site("tree")
    before, page = Path("site/index.html").read_bytes(), page_of("a.nc").path
    page.unlink()
    page.mkdir()
    with_picture("tree/b.nc")
    assert page.name in site("tree", code=3).stderr
    assert Path("site/index.html").read_bytes() == before


def test_a_picture_is_taken_only_if_it_is_up_to_date(cairo):
    archive = with_picture("tree/a.nc")
    site("tree")
    assert [path.read_bytes() for path in FILES.glob("*.png")] == [PNG + b"tree/a.nc"]
    convert(recording(9), output=archive)
    site("tree")
    pd0nc("plot", "-o", "drawn.png", archive)
    assert [path.read_bytes() for path in FILES.glob("*.png")] == [Path("drawn.png").read_bytes()]


def test_an_older_file_of_the_same_size_gets_a_plot_of_its_own(cairo):
    for degrees in (10, 90):
        facts = f"deployment: {{platform: mooring, magnetic_declination: {degrees}}}"
        options = ("--currents", "--compress=none")
        convert(mooring(range(0, 600, 60)), *options, metadata=facts, output=f"{degrees}.nc")
    assert Path("10.nc").stat().st_size == Path("90.nc").stat().st_size
    plots = []
    for name in ("90.nc", "10.nc"):
        site(Path(name).replace("a.nc"))
        plots += [path.read_bytes() for path in FILES.glob("*.png")]
    assert len(plots) == len(set(plots)) == 2


def test_a_run_draws_only_so_many_and_the_next_goes_on(cairo):
    """Files that cannot be drawn are quick, and must not hold up the others for ever."""
    good = convert(recording(3), output="good.nc")
    Path("tree").mkdir()
    blank = convert(b"".join(waves.burst(1)), output="blank.nc")
    for number in range(500):
        os.link(good if number == 100 else blank, f"tree/{number}.nc")
    convert(recording(3) + b"junk" * 9, output="tree/warned.nc")
    assert "lacks 401 plots" in site("tree").stderr
    assert "401 plots will be drawn by a later run" in Page("site/index.html").text
    assert "img" in page_of("warned.nc").tags and "by a later run" in page_of("100.nc").text
    assert "could not be drawn" in page_of("0.nc").text
    for number in range(101, 500):
        os.remove(f"tree/{number}.nc")
    assert site("tree").stderr.count("has no plot") == 1
    assert "img" in page_of("100.nc").tags


@pytest.mark.parametrize("options", [("--html=site", "--format=csv"), ("--plot",), ("--html=",)])
def test_options_that_do_not_fit_are_refused(options):
    pd0nc("catalog", *options, ".", code=2)
    assert not any(Path().iterdir())
