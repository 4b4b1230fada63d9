"""The forecast models. All get the same training windows, and their forecasts the same calibration."""

from importlib import import_module

from sgl.forecast.model_types import Model

# A new model is a module with a `Model`, and a line here. Its name goes into the column `model`.
MODELS: dict[str, Model] = {
    "sgl": import_module(".ours", __name__).MODEL,
    "climatology": import_module(".climatology", __name__).MODEL,
    "persistence": import_module(".persistence", __name__).MODEL,
    "ridge": import_module(".ridge", __name__).MODEL,
    "pcr": import_module(".pcr", __name__).MODEL,
}
