"""The forecast models. All get the same cases and the same folds."""

from importlib import import_module

from sgl.forecast.models.base import Model

# A new model is a module with a subclass of `Model`, and a line here. Its name goes into the column `model`.
MODELS: dict[str, type[Model]] = {
    "sgl": import_module(".sparse", __name__).SparseModel,
    "climatology": import_module(".climatology", __name__).ClimatologyModel,
    "persistence": import_module(".persistence", __name__).PersistenceModel,
    "ridge": import_module(".ridge", __name__).RidgeModel,
    "pcr": import_module(".pcr", __name__).ComponentModel,
}
