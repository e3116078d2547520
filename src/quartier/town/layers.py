"""The layers that become the user's as a whole once they are edited, and those that are only results."""

from __future__ import annotations

from collections.abc import Callable
from itertools import count
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from quartier.errors import refuse
from quartier.model.climate import digest
from quartier.readers.osm.reading import polygons_of
from quartier.town import grids
from quartier.town.notes import Notes
from quartier.town.potentials.steps import LAYERS as POTENTIALS
from quartier.town.store import POLYGONS, Store

# With the columns that each needs.
EDITABLE = {"area": (), "zones": ("name",), "streets": ("kind",), "barriers": ("kind",), "grids": grids.COLUMNS}
RESULTS = ("heat_density", "origins", "notes", "checks", "network", "network_variants", "network_routes", *POTENTIALS)


def made_or_kept(store: Store, name: str, make: Callable[[], Any], crs: Any, notes: Notes) -> gpd.GeoDataFrame:
    """The state holds a digest of each layer as it was last made before the user took it over."""
    made, digests = make(), store.state.setdefault("layers", {})
    outline = shapely.get_coordinates(made.geometry.to_numpy()).round(1)
    fingerprint = digest(outline, made[list(EDITABLE[name])].to_csv(index=False))
    kept = set(store.state.get("kept", ())) | ({name} & store.edited)
    if name not in kept or name not in store.present:
        digests[name], store.state["kept"] = fingerprint, sorted(kept - {name})
        return made
    store.state["kept"] = sorted(kept)
    remedy = "Delete the layer to have it made again"
    if fingerprint == digests.get(name):
        notes.add("edits", f"the layer {name} is kept as you edited it. {remedy}")
    else:
        notes.warn("edits", f"the inputs now give another layer {name}, but the one that you edited is kept. {remedy}")
    return _checked(store, name).to_crs(crs)


def _checked(store: Store, name: str) -> gpd.GeoDataFrame:
    frame = store.read(name)
    for column in (*EDITABLE[name], "geometry"):
        if column not in frame:
            raise refuse(store.place, f"{name}: the column {column} is missing. Add it, or delete the layer.")
    if name in POLYGONS:
        frame = frame.set_geometry([*map(polygons_of, shapely.make_valid(frame.geometry.to_numpy()))], crs=frame.crs)
        if frame.empty or not (frame.area > 0).all():
            raise refuse(store.place, f"{name}: this needs polygons, and nothing else. Mend it, or delete the layer.")
    elif name != "grids" and not (frame.length > 0).all():
        raise refuse(store.place, f"{name}: a feature has no line. Draw one, or delete the feature.")
    return frame


def set_aside(store: Store, notes: Notes) -> dict[str, pd.DataFrame]:
    """Copies of the results that the user edited."""
    copies = {}
    for name in sorted(store.edited & store.present & set(RESULTS)):
        free = next(own for number in count(1) if (own := f"{name}_edited_{number}") not in store.present)
        copies[free] = store.read(name)
        notes.warn("edits", f"the layer {name} is computed. The one that you edited is kept as {free}")
    return copies
