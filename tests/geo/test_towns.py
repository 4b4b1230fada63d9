"""Towns by name, and what `sgl forecast` makes of what is typed."""

from pathlib import Path

import numpy as np
import pytest
import yaml

import sgl
from benchmarks.noaa_layout import write
from sgl.cli import main
from sgl.commands.project_config import ProjectConfig
from sgl.commands.question import Question, defaults_for
from sgl.errors import InputError
from sgl.geo.towns import find_town
from sgl.guesses import GuessWarning
from sgl.run.configuration import Given, check_config, resolve
from tests.stand_ins import live_sources


@pytest.mark.parametrize(
    ("typed", "lat", "lon"),
    [
        ("SAO PAULO", -23.55, -46.64),
        ("Santiago, Chile", -33.46, -70.65),
        ("lodz", 51.77, 19.47),
        ("Roma", 41.89, 12.51),
        ("Nairobi Kenya", -1.28, 36.82),
        ("Singapore", 1.29, 103.85),
    ],
)
def test_a_town_is_found_however_it_is_typed(typed, lat, lon):
    town = find_town(typed)
    assert (town.lat, town.lon) == pytest.approx((lat, lon), abs=0.1)


@pytest.mark.slow
def test_a_town_is_looked_up_once_for_all_processes(monkeypatch, tmp_path):
    monkeypatch.setattr("sgl.geo.remembered.user_cache_path", lambda _: tmp_path)
    first = find_town.__wrapped__("Lagos")
    monkeypatch.delattr("sgl.geo.towns._look_up")
    assert find_town.__wrapped__("Lagos") == first


def test_a_real_doubt_lists_the_candidates():
    with pytest.raises(InputError, match=r"(?s)could be:.*Hyderabad, India.*Hyderabad, Pakistan.*Add the country"):
        find_town("Hyderabad")


def test_the_command_names_the_namesakes_but_keeps_them_out_of_the_config():
    config = ProjectConfig(Path("config.yaml").absolute())
    keys, told = Question("Colombo").target(mirrored=[])
    assert told.splitlines()[1] == "For another town that goes by that name, write “Colombo, Brazil”."
    config.add_target(keys, comment=told)
    assert "Sri Lanka" in config.text()
    assert "Brazil" not in config.text()


def test_the_world_from_a_fine_source_is_coarsened_unless_the_user_has_chosen():
    config = ProjectConfig(Path("config.yaml").absolute())

    def resolutions_after(**options):
        keys, told = Question("world", **options).target(mirrored=[])
        config.add_target(keys, told, defaults_for(keys))
        return [target.get("resolution") for target in config.keys["targets"]]

    assert resolutions_after() == [None]
    assert resolutions_after(what="temperature") == [None, 2.5]
    assert resolutions_after(what="temperature", keys={"resolution": 1}) == [None, 1]
    assert resolutions_after(what="temperature") == [None, 1]


def test_a_config_names_the_namesakes_once_for_all_targets():
    places = {"a": "Colombo", "b": "colombo", "c": "Nairobi"}
    targets = [{"name": name, "place": place, "source": "gpcp"} for name, place in places.items()]
    _, notes = resolve(Given(Path.cwd(), {"targets": targets}))
    assert [note.split()[0] for note in notes] == ["a", "For", "b", "c"]
    assert "Colombo, Brazil" in notes[1]


def test_a_country_is_not_taken_for_a_small_town_elsewhere():
    with pytest.raises(InputError, match="Brazil is a country.*Brasilia"):
        find_town("brazil")


@pytest.mark.slow
def test_a_misspelling_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean Nairobi"):
        find_town("Nairobbi")


def test_a_coastal_town_takes_the_nearest_cell_with_data_but_the_open_sea_is_refused():
    sources = live_sources("2026-11", n_months=60)
    write(sources["ersst/sst.mnmean.nc"], "sea.nc")
    write(sources["ghcn-cams/air.mon.mean.nc"], "resources/ghcn-cams/air.mon.mean.nc")
    sea = {"sst": sgl.open_field("sea.nc")}
    # From 14.69°N 17.44°W that is 0.94° south and 3.69° east.
    with pytest.warns(GuessWarning, match="nearest cell with data is used: 13.75°N 13.75°W, 412 km away"):
        found = sgl.analyse(sea, {"place": "Dakar", "source": "ghcn-cams"}, taus=[1], n_lambdas=3)
    assert (found.attrs["lat"], found.attrs["lon"], found.attrs["target"]) == (13.75, 346.25, "Dakar")
    with pytest.raises(InputError, match="nearest usable cell is 13.75°N 13.75°W, 9.. km away"):
        sgl.analyse(sea, {"lat": 14, "lon": -23, "source": "ghcn-cams"})


def test_a_moved_target_leaves_out_the_cell_that_it_was_taken_from():
    write(live_sources("2026-11", n_months=60)["ghcn-cams/air.mon.mean.nc"], "air.nc")
    target = {"place": "Dakar", "variable": "air"}
    found = sgl.analyse({"air": sgl.open_field("air.nc")}, target, taus=[1], n_lambdas=3)
    assert np.isnan(found["coefficient"].sel(lat=13.75, lon=346.25)).all()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"targets": [{"name": "a", "place": "Lima", "lat": 1, "lon": 1, "source": "gpcp"}]}, "not go with place"),
        ({"targets": [{"name": "a", "lat": 1, "lon": 1, "source": "gpcp", "path": "a.nc"}]}, "brings its own file"),
        ({"targets": [{"name": "a", "lat": 1, "lon": 1, "source": "gpcc"}]}, "'gpcc' is not known.*gpcp"),
        ({"targets": [{"name": "a", "lat": 1, "lon": 1, "source": "era5"}]}, "era5 has t2m.*Set variable"),
        ({"data": {"variables": [{"name": "air", "source": "ersst"}]}}, "ersst has sst, not air"),
        ({"data": {"source": "ersst", "mirrors": ["http://127.0.0.1:1"]}}, r"plain list.*mirrors: \{ersst"),
        ({"data": {"mirrors": {"erst": ["http://127.0.0.1:1"]}}}, "'erst' is not known"),
        ({"data": {"mirrors": {"ersst": []}}}, "at least 1"),
    ],
)
def test_a_muddle_of_sources_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        check_config({"targets": [{"name": "a", "series": "a.csv"}]} | keys)


@pytest.mark.parametrize(
    "typed", [["-1.3,-36.8"], ["-1.3", "-36.8"], ["1.3°S,", "36.8°W"], ["1.3s36.8w"], ["−1.3 −36.8"]]
)
def test_coordinates_are_read_as_people_type_them(typed, monkeypatch):
    asked = []
    monkeypatch.setattr("sgl.commands.forecast.forecast", lambda question, *_: asked.append(question))
    main(["forecast", *typed, "--what", "temperature"])
    keys, _ = asked[0].target(mirrored=[])
    assert keys.items() >= {"lat": "1.3S", "lon": "36.8W", "source": "ghcn-cams"}.items()


def test_the_config_keeps_comments_merges_keys_and_takes_each_place_once():
    path = Path("config.yaml").absolute()
    Path("index.csv").touch()
    Path("more.yaml").write_text("data: {start: 1990, variables: [{name: i, series: index.csv}]}\nfit: null", "utf-16")

    def add(place, **options):
        config = ProjectConfig(path)
        config.add_keys(Path("more.yaml"))
        added = config.add_target(*Question(place, **options).target(config.mirrors))
        config.save()
        return added

    assert add("Nairobi") == "nairobi-rain"
    path.write_text(path.read_text("utf-8") + "# my own note\n", "utf-8")
    assert add("NAIROBI, Kenya", keys={"units": "mm/day"}) == "nairobi-rain"
    assert add("Nairobi", source="precl") == "nairobi-rain-2"
    assert "# my own note" in path.read_text("utf-8")
    config = check_config(yaml.safe_load(path.read_text("utf-8")))
    assert [(target.source, target.units) for target in config.targets] == [("gpcp", "mm/day"), ("precl", None)]
    assert (config.data.start, config.fit.n_lambdas) == ("1990-01", 100)
    assert config.data.variables[0].series == str(Path("index.csv").absolute())


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        (["95,10"], "not a latitude"),
        (["36.8E,1.3S"], "not understood"),
        (["1,1", "--source", "ersst"], "ersst has no rain"),
    ],
)
def test_a_bad_question_writes_nothing(typed, message):
    with pytest.raises(SystemExit, match=message):
        main(["forecast", *typed])
    assert not list(Path().iterdir())
