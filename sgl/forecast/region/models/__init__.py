"""The models of a region. All get the same windows, and their forecasts the same calibration."""

from importlib import import_module

from sgl.forecast.region.model_types import RegionModel

# A new model is a module with a `RegionModel`, and a line here. Its name goes into the coordinate `model`.
REGION_MODELS: dict[str, RegionModel] = {
    "sgl": import_module(".ours", __name__).MODEL,
    "climatology": import_module(".climatology", __name__).MODEL,
    "persistence": import_module(".persistence", __name__).MODEL,
    "cca": import_module(".cca", __name__).MODEL,
}
