"""Boundary files as other programs write them."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pyogrio.raw
import pyproj
import shapefile
import shapely


def geojson(features, path="zones.geojson", encoding="utf-8"):
    """`features` are pairs of a name or of properties, and a shape."""
    listed = [
        {
            "type": "Feature",
            "properties": name if isinstance(name, dict) else {"name": name},
            "geometry": shape and getattr(shape, "__geo_interface__", shape),
        }
        for name, shape in features
    ]
    Path(path).write_text(json.dumps({"type": "FeatureCollection", "features": listed}, ensure_ascii=False), encoding)
    return str(path)


def projected(shape, crs):
    return shapely.transform(shape, pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform, interleaved=False)


def shp(features, crs=None, encoding="utf-8", states_crs=True):
    with shapefile.Writer("zones", encoding=encoding) as writer:
        writer.field("NAME", "C", 60)
        for name, shape in features:
            writer.record(name)
            writer.shape((projected(shape, crs) if crs else shape).__geo_interface__)
    Path("zones.cpg").unlink(missing_ok=True)
    if crs and states_crs:
        Path("zones.prj").write_text(pyproj.CRS(crs).to_wkt("WKT1_ESRI"))
    return "zones.shp"


def zipped(path):
    """In a folder, and with the shadow files of macOS."""
    with zipfile.ZipFile("packed.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for file in Path().glob(f"{Path(path).stem}.*"):
            archive.write(file, f"admin/{file.name}")
            archive.writestr(f"__MACOSX/admin/._{file.name}", "shadow")
    return "packed.zip"


def geopackage(features, layer="districts", crs="EPSG:4326"):
    names, shapes = zip(*features, strict=True)
    wkb = shapely.to_wkb([projected(shape, crs) for shape in shapes])
    columns = [np.array(names, object)]
    pyogrio.raw.write("zones.gpkg", wkb, columns, ["name"], layer=layer, crs=crs, geometry_type=shapes[0].geom_type)
    return "zones.gpkg"


def topojson(features):
    """Quantised, with an arc for each outer ring."""
    arcs, geometries = [], []
    for name, shape in features:
        geometries.append({"type": shape and "Polygon", "properties": {"name": name}})
        if shape:
            geometries[-1]["arcs"] = [[len(arcs)]]
            arcs.append(
                np.diff(np.round(np.array(shape.exterior.coords) * 100), axis=0, prepend=0).astype(int).tolist()
            )
    objects = {"districts": {"type": "GeometryCollection", "geometries": geometries}}
    transform = {"scale": [0.01, 0.01], "translate": [0, 0]}
    topology = {"type": "Topology", "transform": transform, "objects": objects, "arcs": arcs}
    Path("zones.topojson").write_text(json.dumps(topology))
    return "zones.topojson"
