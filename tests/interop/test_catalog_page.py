"""The site of `catalog --html`, opened as files in headless Chromium."""

import json
import os
import shutil
from datetime import datetime

import netCDF4
import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

from pd0 import ensemble
from programs import system
from support import convert, pd0nc, write

HOSTILE = "</script><img src=x onerror=alert(1)><!-- \"'"
HOSTILE_NAME = "a#b?c%<b>" + "x" * 90 + ".nc"
# The year, and the box as south, north, west and east.
ARCHIVES = {
    "fiji.nc": (2021, (-18, -17, 179, -179.5)),
    "tonga.nc": (2022, (-21, -21, -175, -175)),
    "pole.nc": (2020, (86, 90, -180, 180)),
    "wild.nc": (2079, None),
    HOSTILE_NAME: (2019, (40, 40.02, -70, -69.98)),
}
COPIES = 50


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        os.mkdir("tree")
        for name, (year, box) in ARCHIVES.items():
            frames = b"".join(ensemble(day, datetime(year, 3, day)) for day in (1, 2, 3))
            damage = b"junk" * 9 if name == HOSTILE_NAME else b""
            with netCDF4.Dataset(convert(frames + damage, output=f"tree/{name}"), "a") as file:
                file.title = HOSTILE if name == HOSTILE_NAME else "A mooring"
                sides = ("lat_min", "lat_max", "lon_min", "lon_max")
                for side, degrees in zip(sides, box or (), strict=False):
                    file.setncattr(f"geospatial_{side}", float(degrees))
        for number in range(COPIES):
            write(f"tree/cut{number}.nc", (folder / "tree/fiji.nc").read_bytes()[:3000])
        pd0nc("catalog", "--html", "made", "tree")
        shutil.rmtree("tree")
    return (folder / "made").rename(folder / "sent on")


@pytest.fixture(scope="module")
def chromium():
    options = webdriver.ChromeOptions()
    options.binary_location = system("chromium")
    for switch in ("headless", "no-sandbox", "disable-dev-shm-usage", "disable-component-update"):
        options.add_argument(f"--{switch}")
    options.add_argument("--disable-background-networking")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    browser = webdriver.Chrome(options=options, service=Service(system("chromedriver")))
    browser.set_page_load_timeout(60)
    yield browser
    browser.quit()


@pytest.fixture(params=[1280, 360], ids=["laptop", "phone"])
def page(request, chromium, site):
    """Whatever a test does, there is no error, no request for anything else, and no overflow."""
    width = request.param
    screen = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": width < 600}
    chromium.get("about:blank")
    chromium.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    chromium.get_log("performance")
    chromium.get((site / "index.html").as_uri())
    yield chromium
    assert chromium.execute_script("return document.documentElement.scrollWidth") <= width
    assert chromium.get_log("browser") == []
    events = [json.loads(line["message"])["message"] for line in chromium.get_log("performance")]
    sent = [event["params"] for event in events if event["method"] == "Network.requestWillBeSent"]
    addresses = [each["request"]["url"] for each in sent if each["documentURL"].startswith("file")]
    assert addresses and all(address.startswith(f"{site.as_uri()}/") for address in addresses)


def texts(page, selector):
    script = "return [...document.querySelectorAll(arguments[0])].map((node) => node.textContent)"
    return page.execute_script(script, selector)


def names(page):
    return texts(page, "td.name a")


def press(page, selector):
    page.find_element(By.CSS_SELECTOR, selector).send_keys(Keys.ENTER)


def search(page, words):
    page.find_element(By.ID, "search").send_keys(Keys.CONTROL, "a", Keys.NULL, words)


def marks(page, drawing):
    """Where the marks of single entries lie, as shares of the drawing's width and height."""
    frame = page.find_element(By.ID, drawing).rect
    found = {}
    for mark in page.find_elements(By.CSS_SELECTOR, f"#{drawing} a.mark"):
        box = mark.find_element(By.TAG_NAME, "path").rect
        found[mark.get_attribute("textContent").split(":")[0]] = [
            (box[start] + box[size] / 2 - frame[start]) / frame[size]
            for start, size in (("x", "width"), ("y", "height"))
        ]
    return found


def test_the_table_sorts_and_pages_by_keyboard(page):
    assert len(names(page)) == 50
    press(page, "#next")
    assert len(names(page)) == 5 and texts(page, "#shown") == ["51 to 55 of 55 recordings"]
    by_time = sorted(ARCHIVES, key=lambda name: ARCHIVES[name][0])
    press(page, "th.start button")
    assert names(page)[:5] == by_time
    press(page, "th.start button")
    assert names(page)[:5] == by_time[::-1]


def test_everything_follows_the_filter(page):
    assert "50 of 55 have no time" in texts(page, "#timeline-note")[0]
    assert "51 of 55 have no position" in texts(page, "#map-note")[0]
    press(page, "[data-cause=bytes_skipped] a.scripted")
    assert names(page) == [*marks(page, "timeline")] == [*marks(page, "map")] == [HOSTILE_NAME]
    press(page, "#clear")
    search(page, "no such thing")
    assert names(page) == [] and not page.find_element(By.ID, "map").is_displayed()


def test_an_entry_opens_with_its_plot_and_back_returns(page):
    search(page, "onerror")
    assert names(page) == [HOSTILE_NAME] and texts(page, "td.name small") == [HOSTILE]
    assert not page.find_elements(By.TAG_NAME, "img")
    press(page, "td.name a")
    (plot,) = page.find_elements(By.TAG_NAME, "img")
    assert plot.get_property("naturalWidth") > 500
    assert texts(page, "h1, .lead") == [HOSTILE_NAME, HOSTILE]
    address = page.current_url
    page.back()
    assert names(page) == [HOSTILE_NAME]
    page.get(address)


def test_a_wild_date_leaves_room_for_the_others(page):
    across = {name: x for name, (x, _) in marks(page, "timeline").items()}
    assert sorted(across, key=across.get) == sorted(ARCHIVES, key=lambda name: ARCHIVES[name][0])
    # On an uncut axis these three years of sixty would take under a twentieth.
    assert across["tonga.nc"] - across[HOSTILE_NAME] > 0.2


def test_the_map_fits_across_the_date_line_at_the_pole_and_close_up(page):
    search(page, "fiji")
    assert {"179.0°E", "180.0°"} <= set(texts(page, "#map text"))
    search(page, "mooring 202")
    found = marks(page, "map")
    assert "pole.nc" in found and all(0 < x < 1 and 0 < y < 1 for x, y in found.values())
    search(page, "pole")
    assert marks(page, "map")["pole.nc"][0] == pytest.approx(0.5, abs=0.02)
    assert texts(page, "#map .extent") == [""]
    search(page, "onerror")
    assert texts(page, "#map > .land") == [] and texts(page, "#map .inset .land") == [""]
    while not texts(page, "#map > .land"):
        press(page, "#zoom-out:enabled")


def test_a_link_to_a_section_leaves_the_map_as_it_is(page):
    whole = texts(page, "#map text")
    press(page, "#zoom-in")
    zoomed = texts(page, "#map text")
    page.execute_async_script("onhashchange = () => arguments[0](); location.hash = 'where'")
    assert texts(page, "#map text") == zoomed != whole


def test_without_javascript_there_are_causes_and_links(page):
    page.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": True})
    try:
        page.refresh()
        text = page.find_element(By.TAG_NAME, "body").text
    finally:
        page.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": False})
    assert "50 cannot be read" in text and "Fetch another copy." in text and "tonga.nc" in text
    assert "Timeline" not in text
