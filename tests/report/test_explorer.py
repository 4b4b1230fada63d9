"""The map to explore and the triggers, in a real browser."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.ui import Select, WebDriverWait
from shapely import box

import sgl
from sgl.forecast.probability.events import PERCENTS
from sgl.forecast.tables import summarise
from sgl.report.explorer.content import Explorer
from sgl.report.explorer.triggers import _percent
from sgl.report.findings import Findings
from sgl.report.page import render_page
from tests.browser import A4, PHONE, chromium
from tests.forecast.regions import WETTER, gauges, predict, rain_field, sea
from tests.forecast.zoned import HOSTILE, zoned

pytestmark = pytest.mark.slow

DESK = A4 | {"width": 1000}
PROVENANCE = {"sources": [], "versions": {}, "config": {"data": {"source": "files"}, "targets": []}}


def page_of(results):
    findings = replace(Findings.of_region(summarise(results)), provenance=PROVENANCE)
    return render_page("test", [findings], {Path(): []}, {Path(): Explorer.of(results)})


class Reader:
    def __init__(self, browser):
        self.browser = browser
        self.ask = browser.execute_script

    def open(self, results, screen=DESK, scripts=True):
        Path("page.html").write_text(page_of(results), "utf-8")
        self.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "screen"})
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        self.browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": not scripts})
        self.browser.get(Path("page.html").resolve().as_uri())
        if scripts:
            WebDriverWait(self.browser, 30, 0.05).until(lambda _: self.find(".chosen").is_displayed())
        return self

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def text(self, selector):
        return " ".join(self.find(selector).text.split())

    def choose(self, name, option):
        Select(self.find(f"select[name={name}]")).select_by_visible_text(option)

    def type_amount(self, amount):
        self.find("[name=amount]").clear()
        self.find("[name=amount]").send_keys(str(amount))


@pytest.fixture(scope="module")
def reader():
    with chromium() as browser:
        yield Reader(browser)
        assert browser.get_log("browser") == []


def test_a_click_shows_a_zones_outlook_and_the_chance_of_any_amount(reader):
    reader.open(zoned()).find("[data-site='0']").click()
    for lead, period in ((6, "Jun 2005"), (1, "Jan 2005")):
        reader.choose("lead", period)
        outlook = zoned().sel(zone="Wetter", lead=lead)
        assert reader.text(".chosen h4") == "Wetter"
        assert f"wetter {outlook['outlook_p_above'].item():.0%}" in reader.text(".odds")
        reader.type_amount(110)
        less = int(re.search(r"Less than 110 mm: (?:under )?(\d+)%", reader.text(".chance"))[1])
        assert less == pytest.approx(100 * outlook["outlook_p_under"].sel(threshold="110").item(), abs=1)
        assert f"Each zone in {period}" in reader.text(".explorer")
    reader.type_amount(round(outlook["outlook_lower_tercile"].item(), 2))
    assert re.search(r"Less than .*\(normally 33%\)", reader.text(".chance"))
    assert f"that came {outlook['outlook_track_hits'].item()} times in" in reader.text(".trust")


@pytest.mark.parametrize("distribution", [stats.t(5), stats.norm(), stats.gamma(1), stats.gamma(30)])
def test_the_chances_between_the_percentiles_are_within_a_point(reader, distribution):
    amounts = np.linspace(*distribution.ppf([1e-4, 1 - 1e-4]), 500)
    script = "return arguments[0].map((amount) => chanceUnder(amount, arguments[1], arguments[2]))"
    shown = reader.open(zoned()).ask(script, list(amounts), list(distribution.ppf(np.divide(PERCENTS, 100))), PERCENTS)
    np.testing.assert_allclose(shown, distribution.cdf(amounts), atol=0.01)


def test_the_map_of_a_threshold_is_darkest_where_it_is_likeliest(reader):
    reader.open(zoned()).choose("view", "the chance of less than the amount")
    reader.type_amount(90)

    def lightness(site):
        return sum(bytes.fromhex(reader.find(f"[data-site='{site}']").get_attribute("fill")[1:]))

    assert lightness(1) < lightness(2) <= lightness(0)
    assert reader.text(".map-title") == "Jan 2005: the chance of less than 90 mm"
    reader.choose("view", "the chance of more than the amount")
    assert lightness(1) > lightness(0)


def test_the_keyboard_alone_walks_over_cells(reader):
    mode, sst = sea()
    reader.open(predict(sst, rain_field(mode))).choose("site", "0°N 10°E")
    ActionChains(reader.browser).send_keys(Keys.ESCAPE).perform()
    reader.find("[name=amount]").send_keys(Keys.TAB)
    visited = []
    for key in (Keys.RIGHT, Keys.UP, Keys.LEFT, Keys.LEFT, Keys.UP):
        ActionChains(reader.browser).send_keys(key).perform()
        visited.append(reader.text(".chosen h4"))
    assert visited == ["0°N 15°E", "5°N 15°E", "5°N 10°E", "5°N 10°E", "10°N 10°E"]
    assert "dry season" in reader.text(".headline")
    assert not reader.find(".curve").is_displayed()


def test_the_strip_is_the_tables_row_for_whatever_is_chosen(reader):
    reader.open(zoned())
    for name, option in {"site": "Both", "event": "under 110 mm", "level": "65", "lead": "Jun 2005"}.items():
        reader.choose(name, option)
    (row,) = (
        sgl.triggers(zoned()).query("zone == 'Both' and event == '110' and level == 0.65 and lead == 6").itertuples()
    )
    for shown in (".by-level tbody tr:nth-child(8)", ".by-site tbody tr"):
        rows = reader.browser.find_elements("css selector", shown)
        (tr,) = (one for one in rows if one.text.startswith(("Both", "From 65%")))
        titles = [year.get_attribute("title") for year in tr.find_elements("tag name", "i")]
        assert " ".join(title[:4] for title in titles if title.endswith("hit")) == row.hit_years
        words = " ".join(tr.text.split())
        assert f"{row.hits} of {row.hits + row.misses} {100 * row.hit_rate_low:.0f}–{row.hit_rate_high:.0%}" in words
        assert ("fires" in words) == row.fires_now


def test_without_scripts_the_page_has_the_same_triggers_and_no_dead_controls(reader):
    parts = (".firing", ".by-site", ".by-level", ".sites")
    reader.open(zoned())
    with_scripts = list(map(reader.text, parts))
    reader.open(zoned(), scripts=False)
    assert list(map(reader.text, parts)) == with_scripts
    assert not any(one.is_displayed() for one in reader.browser.find_elements("css selector", "select, input, svg"))


def test_names_stay_text_and_the_page_fits_a_phone_and_a_sheet(reader):
    reader.open(zoned(), PHONE).find("circle[data-site='3']").click()
    assert reader.text(".chosen h4") == HOSTILE
    assert reader.ask("return [document.images.length, performance.getEntriesByType('resource').length]") == [0, 0]
    assert reader.ask("return document.documentElement.scrollWidth") == PHONE["width"]

    reader.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", A4)
    reader.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    assert reader.ask("return document.documentElement.scrollWidth") <= A4["width"]
    assert reader.find(".map svg").is_displayed() and not reader.find("select").is_displayed()


def test_gauges_with_no_positions_are_chosen_from_the_list(reader):
    mode, sst = sea()
    reader.open(predict(sst, gauges(mode))).choose("site", "closed")
    assert "no value for a year" in reader.text(".trust")
    assert not reader.browser.find_elements("css selector", ".map")


def test_the_mask_hides_the_chances_of_what_is_not_proven():
    mode, sst = sea()
    (lead,) = Explorer.of(predict(sst, rain_field(mode).sel(WETTER), leads=[6], mask="skilful")).content["leads"]
    assert (lead["curves"], lead["sites"][0]["odds"]) == ([None], [])
    assert not np.any(lead["triggers"]["fires"])


def test_a_chance_just_under_a_level_is_not_shown_as_reaching_it():
    assert list(map(_percent, [0.3997, 0.4, 0.4196, np.nan])) == [39.9, 40, 42, None]


def test_a_zone_within_another_shows_through_and_one_with_little_data_says_so():
    mode, sst = sea()
    zones = {"City": box(11, 1, 13, 3), "Province": box(8, -2, 17, 7), "Coast": box(16.5, 8, 21.5, 12)}
    content = Explorer.of(predict(sst, {"variable": rain_field(mode), "zones": zones})).content
    assert [path.count("M") for path in content["map"]["paths"]] == [1, 2, 1]
    assert content["names"] == ["City", "Province", "Coast (data in 20%)"]
