"""Invented land around a few houses, with rasters for it. Places are those of town_files."""

import numpy as np
from helpers import write
from town_files import ORIGIN, Map, prepared

from quartier.readers.rasters import Grid, geotiff

STEPS = ("roofs", "fields", "wind", "biomass", "heat")


def county(width=3000, depth=2000):
    plan = Map()
    plan.relation([plan.box(0, 0, width, depth)], type="boundary", boundary="administrative", name="Land")
    return plan


def only(folder, plan, step, keys="", general="", settings=""):
    """Prepare a town with one step of the potentials. `keys` are that step's."""
    steps = ", ".join(f"{own}: {{{keys if own == step else 'enabled: false'}}}" for own in STEPS)
    write(folder / "map.osm", plan.xml())
    head = "geodata: [map.osm]\narea: {boundary: Land}\n"
    write(folder / "town.yaml", f"{head}potentials: {{{steps}, {general}}}\n{settings}")
    return prepared(folder)


def raster(path, bounds, step, value, crs=25832, **options):
    """`value` gives the bands for arrays of x and y, whatever the file's CRS. `step` is in that."""
    from pyproj import Transformer

    there, back = (Transformer.from_crs(*pair, always_xy=True) for pair in ((25832, crs), (crs, 25832)))
    grid = Grid.around(there.transform_bounds(*np.add(bounds, ORIGIN * 2)), step)
    rows, columns = np.indices((grid.rows, grid.columns)) + 0.5
    x, y = back.transform(grid.west + columns * step, grid.north - rows * step)
    bands = np.asarray(value(x - ORIGIN[0], y - ORIGIN[1])).reshape(-1, grid.rows, grid.columns)
    path.write_bytes(geotiff(bands, grid.transform, f"EPSG:{crs}", **options))


def local(frame):
    return frame.set_geometry(frame.translate(-ORIGIN[0], -ORIGIN[1]))
