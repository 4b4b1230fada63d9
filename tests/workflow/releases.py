"""The projects that earlier releases made, and how today's results are held to theirs."""

import json
import tarfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.workflow.running import ROOT


def unpack(release, folder):
    with tarfile.open(ROOT / f"tests/releases/{release}.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder


def contents(folder):
    files = (file for file in folder.rglob("*.*") if "_work" not in file.parts)
    return {str(file.relative_to(folder)): file.read_bytes() for file in files}


def assert_holds(new, old, where, is_kept):
    """All that `old` has, `new` has too."""
    if isinstance(old, dict):
        for key in old.keys() - {"versions", "history"}:
            assert key in new, f"{where}.{key}"
            if is_kept(key):
                assert_holds(new[key], old[key], f"{where}.{key}", is_kept)
    elif isinstance(old, list):
        for one, other in zip(new, old, strict=True):
            assert_holds(one, other, where, is_kept)
    else:
        assert new == (pytest.approx(old, rel=1e-3, abs=1e-8) if isinstance(old, float) else old), where


def assert_same_results(folder, stored, unrevised=lambda table: table, has_moved=lambda file, name: False):
    """Every file, column, variable and number of the target's `stored` folder is in today's.

    What `has_moved` with the model must only be there, in the same shape.
    """
    for name in contents(stored):
        old, new = stored / name, folder / name
        assert new.exists()

        def is_kept(key, file=name):
            return not has_moved(file, key)

        if old.suffix == ".csv":
            table = pd.read_csv(old)
            columns = [column for column in table if column != "data"]  # the label of simulated data stays last
            # The second release lost a base period's columns from a region's table.
            today = [column for column in pd.read_csv(new) if column in table or not column.endswith("_fixed")]
            assert today[: len(columns)] == columns
            kept = list(filter(is_kept, table))
            pd.testing.assert_frame_equal(
                unrevised(pd.read_csv(new)[kept]), unrevised(table[kept]), rtol=1e-3, atol=1e-6, obj=name
            )
        elif old.suffix == ".nc":
            before, after = xr.load_dataset(old), xr.load_dataset(new)
            assert all(after[key].sizes == before[key].sizes for key in before.variables)
            kept = list(filter(is_kept, before.variables))
            xr.testing.assert_allclose(
                after[kept].reset_coords()[kept], before[kept].reset_coords()[kept], rtol=1e-3, atol=1e-6
            )
            attributes = [{key: np.asarray(x).tolist() for key, x in one.attrs.items()} for one in (after, before)]
            assert_holds(*attributes, name, is_kept)
        elif old.suffix == ".json":
            assert_holds(json.loads(new.read_text("utf-8")), json.loads(old.read_text("utf-8")), name, is_kept)
