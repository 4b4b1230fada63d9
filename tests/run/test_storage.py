"""The workflow's intermediate arrays, without Snakemake, so that `make lowest` tries them on the oldest NumPy."""

from pathlib import Path

import numpy as np
import pytest

from sgl.files import scratch_folder
from sgl.geo.grid import Grid
from sgl.preprocessing.columns import Columns
from sgl.run.storage.arrays import load_arrays, load_columns, map_array, save_arrays, save_columns, save_design


def test_exactly_the_saved_arrays_come_back():
    months = np.arange("2000-01", "2000-04", dtype="datetime64[M]")
    save_arrays("a.npz", {"months": months, "text": "北京", "names": ["air", "slp"]})
    loaded = {name: values.tolist() for name, values in load_arrays("a.npz").items()}
    assert loaded == {"months": months.tolist(), "text": "北京", "names": ["air", "slp"]}


def test_python_objects_are_not_saved():
    with pytest.raises(ValueError, match="odd holds Python objects"):
        save_arrays("a.npz", {"odd": np.array([None])})
    assert not list(Path().iterdir())


def test_columns_come_back():
    present = np.arange(12).reshape(2, 3, 2) % 5 > 0
    save_columns("c.npz", Columns(Grid(np.array([0.0, 5]), np.array([0.0, 5, 10])), ["air", "slp"], present))
    loaded = load_columns("c.npz")
    assert (loaded.variables, loaded.grid.lon.tolist()) == (["air", "slp"], [0, 5, 10])
    np.testing.assert_array_equal(loaded.present, present)


def test_a_design_written_in_bands_is_mapped_whole():
    design = np.arange(20.0).reshape(5, 4)
    save_design("d.npy", [design[:2], design[2:].astype(np.float32)], design.shape)
    np.testing.assert_array_equal(map_array("d.npy"), design)


@pytest.mark.parametrize("order", "CF")
def test_an_array_that_is_left_on_disk_has_the_same_values(order):
    values = np.arange(12.0).reshape(3, 4).copy(order)
    save_arrays("a.npz", {"before": "odd length", "large": values, "after": np.ones(2)})
    loaded = load_arrays("a.npz", mapped=["large"])
    np.testing.assert_array_equal(loaded["large"], values)
    assert not loaded["large"].flags.writeable
    assert loaded["after"].tolist() == [1, 1]


def test_what_a_killed_job_left_is_removed_by_the_next():
    Path("fitted.nc").touch()
    killed = scratch_folder("results.nc")
    Path(killed.name, "large.npy").touch()
    with scratch_folder("another.nc"):
        assert Path(killed.name).exists()
    with scratch_folder("results.nc"):
        assert not Path(killed.name).exists()
    killed.cleanup()
    assert [path.name for path in Path().iterdir()] == ["fitted.nc"]
