"""Maps of a region, judged by the pixels that a reader sees."""

import cartopy.crs as ccrs
import numpy as np
import pytest
import xarray as xr
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PathCollection
from matplotlib.colors import to_hex
from matplotlib.text import Text

from sgl import InputError, plots
from tests.forecast.regions import (
    DRIER,
    DRY_IN_WINTER,
    EMPTY,
    UNLINKED,
    WETTER,
    gauges,
    predict,
    rain_field,
    sea,
)
from tests.forecast.zoned import zoned

pytestmark = pytest.mark.slow

MODE, SST = sea()
DARKEST = {"brown": "#6b300b", "green": "#00502a", "blue": "#0b3578", "red": "#7d0812"}
WHITE = "#ffffff"
INLAND = {"lat": 0, "lon": 25}  # no coast or border runs near it
PINK = "#f6d5e8"
FIGURES = [plots.outlook_map, plots.skill_map, plots.reliability, plots.forecast_maps]


@pytest.fixture(scope="module")
def rain():
    return predict(SST, rain_field(MODE))


@pytest.fixture(scope="module")
def network():
    """Its stations have no positions."""
    return predict(SST, gauges(MODE), leads=[1, 2])


class Picture:
    def __init__(self, figure):
        figure.set_dpi(80)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        self.pixels = np.array(canvas.buffer_rgba())[::-1, :, :3]
        self.maps = [axes for axes in figure.axes if hasattr(axes, "projection")]

    def around(self, lat, lon, panel=0, reach=10):
        """The colours near a place, the commonest first."""
        axes = self.maps[panel]
        x, y = axes.transData.transform(axes.projection.transform_point(lon, lat, ccrs.PlateCarree())).astype(int)
        patch = self.pixels[y - reach : y + reach + 1, x - reach : x + reach + 1]
        colours, counts = np.unique(patch.reshape(-1, 3), axis=0, return_counts=True)
        return [to_hex(colour / 255) for colour in colours[np.argsort(-counts)]]

    def at(self, lat, lon, **how):
        return self.around(lat, lon, **how)[0]


def words(figure):
    return "\n".join(text.get_text() for text in figure.findobj(Text))


@pytest.fixture(scope="module")
def rain_map(rain):
    return Picture(plots.outlook_map(rain))


def test_wet_is_green_and_dry_is_brown(rain_map):
    assert rain_map.at(**WETTER) == rain_map.at(5, 20) == DARKEST["green"]
    assert rain_map.at(**DRIER) == rain_map.at(0, 25) == DARKEST["brown"]


def test_the_masks_differ_from_each_other(rain_map):
    assert rain_map.at(**DRY_IN_WINTER) == PINK
    assert rain_map.at(**EMPTY) not in (WHITE, PINK)


def test_a_lean_is_coloured_without_proof_and_stippled_with_it(rain, rain_map):
    unproven = rain.copy(deep=True)
    unproven["skilful"].loc[INLAND] = False
    assert Picture(plots.outlook_map(unproven)).around(**INLAND) == [DARKEST["brown"]]
    assert len(rain_map.around(**INLAND)) > 1


def test_the_mask_hatches_what_is_not_proven_and_stipples_nothing():
    picture = Picture(plots.outlook_map(predict(SST, rain_field(MODE), mask="skilful")))
    assert picture.at(**UNLINKED) == WHITE and "#8c8c8c" < picture.around(**UNLINKED)[1] < WHITE
    assert picture.around(**INLAND) == [DARKEST["brown"]]


def test_one_lead_is_explained_beside_the_state_now(network):
    results = network.copy(deep=True)
    results["state"][:] = 0.3
    far_from_the_pattern = {"lead": 1, "predictor_lat": -30, "predictor_lon": 240}
    results["state"].loc[far_from_the_pattern], results["pattern"].loc[far_from_the_pattern] = -9, 0
    figure = plots.forecast_maps(results)
    picture = Picture(figure)
    assert len(picture.maps) == 2 and "Now: sst in December 2004" in words(figure)
    assert picture.at(-30, 240, panel=1, reach=2) == "#053061" != picture.at(30, 210, panel=1, reach=2)


def test_the_shade_follows_the_likeliest_tercile_and_its_probability(rain):
    results = rain.copy(deep=True).assign_attrs(rain=0)
    shades = {
        (0, 10): ((0.05, 0.2, 0.75), DARKEST["red"]),
        (0, 15): ((0.75, 0.2, 0.05), DARKEST["blue"]),
        (0, 20): ((0.3, 0.32, 0.38), WHITE),
        (5, 20): ((0.28, 0.32, 0.4), "#fcbb9c"),
        (0, 25): ((0.55, 0.3, 0.15), "#4890cf"),
        (5, 10): ((0.29, 0.42, 0.29), "#bdbdbd"),
        (5, 15): ((0.1, 0.8, 0.1), "#969696"),
    }
    for (lat, lon), (chances, _) in shades.items():
        for tercile, chance in zip(("below", "normal", "above"), chances, strict=True):
            results[f"outlook_p_{tercile}"].loc[{"lat": lat, "lon": lon}] = chance
    picture = Picture(plots.outlook_map(results))
    assert {place: picture.at(*place) for place in shades} == {place: shade for place, (_, shade) in shades.items()}


@pytest.mark.parametrize("lons", [(350, 355, 0, 5), (175, 180, 185, 190)])
def test_a_field_across_0_or_180_degrees_is_one_map(lons):
    picture = Picture(plots.outlook_map(predict(SST, rain_field(MODE).assign_coords(lon=list(lons)))))
    assert [picture.at(0, lon) for lon in lons] == [DARKEST["green"], DARKEST["brown"]] * 2
    assert np.ptp(picture.maps[0].get_xlim()) == pytest.approx(20)


def test_stations_are_dots_where_they_stand(network):
    placed = network.assign_coords(
        lat=("station", [5, -5, 0, 3, np.nan]), lon=("station", [175, 185, 178, 183, np.nan])
    )
    figure = plots.outlook_map(placed)
    picture = Picture(figure)
    assert picture.at(5, 175, reach=3) == DARKEST["red"]
    assert picture.at(-5, 185, reach=3) == DARKEST["blue"]
    assert picture.at(5, 175, panel=1, reach=1) == WHITE  # the link is gone by the second lead
    assert "No station has a clear lean" in words(figure)
    assert "closed" in words(figure)


def test_stations_without_positions_are_listed_with_their_probabilities(network):
    at_lead = network.sel(lead=1)
    (axes,) = plots.outlook_map(at_lead).axes
    names = [label.get_text().removesuffix(" •") for label in axes.get_yticklabels()]
    assert sorted(names) == sorted(network.station.values)
    for bars, tercile in zip(axes.containers, ("below", "normal", "above"), strict=True):
        drawn = {names[round(bar.get_center()[1])]: bar.get_width() for bar in bars}
        chances = at_lead[f"outlook_p_{tercile}"].to_series()
        assert drawn == pytest.approx((100 * chances).to_dict(), abs=1e-3)


def test_the_outlook_says_what_it_is_for(rain):
    assert "Jan 2005 (lead 1)\nIssued from data to Dec 2004" in words(plots.outlook_map(rain))


def test_each_skill_map_shows_its_own_model_and_score(rain):
    results = rain.copy(deep=True)
    results["msess"].loc[WETTER | {"model": ["sgl", "cca"]}] = [[0.7], [-0.2]]
    results["rpss"].loc[WETTER | {"model": ["sgl", "cca"]}] = [[0.25], [0.02]]
    picture = Picture(plots.skill_map(results))
    titles = [axes.get_title("left") or axes.get_title() for axes in picture.maps]
    assert [title.rsplit(" ", 1)[0] for title in titles] == [
        f"{model}, lead 1: mean {score}" for score in ("MSESS", "RPSS") for model in ("Ours", "CCA")
    ]
    assert [picture.at(**WETTER, panel=panel) for panel in range(4)] == ["#520a1e", "#8fa6c4", "#fe9929", "#fff7c8"]
    assert picture.at(**EMPTY) == WHITE


def test_a_file_and_one_lead_draw_the_same_outlook(rain, rain_map):
    rain.to_netcdf("results.nc")
    one_lead = xr.load_dataset("results.nc").sel(lead=1)
    np.testing.assert_array_equal(Picture(plots.outlook_map(one_lead)).pixels, rain_map.pixels)


@pytest.mark.parametrize("kind", ["rain", "network"])
def test_every_figure_is_made_from_one_lead_of_a_file(kind, request):
    results = request.getfixturevalue(kind)
    results.to_netcdf("results.nc")
    one_lead = xr.load_dataset("results.nc").sel(lead=1)
    for draw in FIGURES:
        assert f"{results.target}: " in words(draw(one_lead))


def test_figures_of_a_series_and_of_a_region_refuse_each_other(rain):
    for draw in (plots.skill, plots.hindcasts):
        with pytest.raises(InputError, match="For a field or stations, use outlook_map"):
            draw(rain)
    series = predict(SST, rain_field(MODE).sel(WETTER))
    for draw in (plots.outlook_map, plots.skill_map):
        with pytest.raises(InputError, match="For a single series, use"):
            draw(series)


def test_zones_are_painted_to_their_borders_and_a_tiny_one_is_a_dot():
    figure = plots.outlook_map(zoned().sel(lead=1))
    picture = Picture(figure)
    assert picture.at(6.5, 11.5) == DARKEST["green"]
    assert picture.at(6.5, 13.5) == DARKEST["brown"]
    assert picture.at(11, 9) == PINK
    assert picture.at(10, 20) == "#e9eef2"  # no data
    assert len(picture.maps[0].findobj(PathCollection)[0].get_offsets()) == 1
    assert {"Wetter", "Drier", "No data"} <= set(words(figure).splitlines())


@pytest.mark.parametrize(
    ("country", "inside", "outside"), [("Cameroon", (5, 11.5), (6.5, 9)), ("Nauru", (-0.52, 166.93), (-0.56, 166.9))]
)
def test_a_country_is_painted_up_to_its_border(country, inside, outside):
    rain = rain_field(MODE)
    if country == "Nauru":
        rain = rain.assign_coords(lon=rain["lon"] + 155)
    picture = Picture(plots.outlook_map(predict(SST, {"variable": rain, "country": country})))
    assert picture.at(*inside, reach=4) == DARKEST["green"]
    assert picture.at(*outside, reach=4) in ("#f0ede6", "#e4f1fa")  # other land, or the sea
