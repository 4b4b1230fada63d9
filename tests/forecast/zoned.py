"""A forecast of zones on the simulated region, which several tests look at."""

from functools import cache

from shapely import box

from tests.forecast.regions import predict, rain_field, sea

HOSTILE = '</script><img src=x onerror="document.title=1">'
ZONES = {
    "Wetter": box(7.5, -2.5, 12.5, 7.5),
    "Drier": box(12.5, -2.5, 17.5, 7.5),
    "Both": box(17.5, -2.5, 27.5, 2.5),
    HOSTILE: box(23, 3, 23.05, 3.05),
    "Dry in winter": box(7.5, 7.5, 12.5, 12.5),
    "At sea": box(18, 8, 22, 12),
}
KEYS = {"leads": [1, 6], "thresholds": ["90 mm", 110], "base_period": "1981-1995"}


@cache
def zoned():
    mode, sst = sea()
    return predict(sst, {"variable": rain_field(mode), "zones": ZONES}, **KEYS)
