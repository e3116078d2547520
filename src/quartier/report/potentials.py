"""What the report says about a town's local potentials: for each step a map, a cost curve and its notes."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import plotly.graph_objects as go

from quartier.report import style
from quartier.report.content import MOST_ROWS, Section, Table
from quartier.report.map_themes import UNHEATED, graded, named
from quartier.report.maps import Maps
from quartier.report.town_file import TownFile, texts

STEPS = ("roofs", "fields", "wind", "biomass", "heat")
ROOF_COSTS = (12, 14, 17, 22)  # ct/kWh
STANDING = "#1b3f94"
# In a map's legend, in this order.
COLOURS = {
    **{"city_model": "#1a9bc7", "tags": "#3f9b3f", "image": "#9a5fd0", "footprint": "#eeb422"},
    **{"roof_pv": "#eeb422", "roof_collectors": "#d62f3a", "field_pv": "#eeb422", "field_collectors": "#d62f3a"},
    **{"either": "#e8702f", "wind": "#0f7a6c", "near_edge": "#ee7f2d", "eligible": "#9fd8e8", "standing": STANDING},
    **{"biogas_chp": "#d62f3a", "wood_chp": "#6b4226", "waste_chp": "#9a5fd0", "biomethane": "#1a9bc7"},
    **{"maize": "#f0d77b", "straw": "#e3c9a0", "grass": "#c3e39b", "forest_residues": "#74b584"},
    **{"prunings": "#e3a6cf", "refuse": "#d9cbe8", "haul": "#6b4226aa"},
    **{"ground": "#c9a05c66", "ground_probes": "#6b4226", "ground_collectors": "#c9a05c", "river": STANDING},
    **{"lake": "#1a9bc7", "sewage": "#3f9b3f", "waste_heat": "#9a5fd0", "deep_geothermal": "#d62f3a"},
    **{"groundwater": "#0f7a6c"},
}
# What pointing at a feature shows.
FIELDS = {"kind": "", "name": "", "zone": "", "turbine": "", "hub_height": "m", "tilt": "°", "azimuth": "°"}
FIELDS |= {"capacity": "kW", "existing": "kW", "energy": "kWh/a", "cost": "ct/kWh", "tonnes": "t/a"}
# A curve is cut at this many times the median cost of its dearest kind.
CUT = 2
MARKER = 15  # m


def potential_sections(file: TownFile, maps: Maps) -> list[Section]:
    """None for a town without potentials."""
    notes = file.layers.get("notes", pd.DataFrame()).reindex(columns=["step", "count", "text"])
    if not notes["step"].isin(STEPS).any() and "cost_curves" not in file.layers:
        return []
    page, words = _Potentials(file, maps, notes), file.words
    sections = [Section(words("potentials"), [*page.summary(), page.notes("potentials")])]
    for step in STEPS:
        items = [getattr(page, step)(), *page.curve(step), page.notes(step)]
        sections.append(Section(words(f"potential_{step}"), [*items, *file.take_remarks()]))
    return sections


class _Potentials:
    def __init__(self, file: TownFile, maps: Maps, notes: pd.DataFrame) -> None:
        self.file, self.maps, self.words, self._notes = file, maps, file.words, notes
        curves = self._layer("cost_curves", "step", "kind", "capacity", "energy", "cost").dropna(subset="cost")
        self.curves = curves.assign(kind=texts(curves["kind"]))[curves["energy"] > 0]

    def _layer(self, name: str, *columns: str) -> Any:
        """With these columns, even if a user has removed some."""
        frame = self.file.layers.get(name, pd.DataFrame())
        return frame.assign(**{own: np.nan for own in columns if own not in frame})

    def notes(self, step: str) -> Table:
        own = self._notes[self._notes["step"] == step]
        counts = [f"{self.words.number(count, 0)} " if count >= 0 else "" for count in own["count"]]
        lines = [count + text for count, text in zip(counts, texts(own["text"]), strict=True)]
        return Table(self.words("step_notes"), [""], [[f"{line[:1].upper()}{line[1:]}."] for line in lines[:MOST_ROWS]])

    def summary(self) -> Iterator[Any]:
        words, term, rows = self.words, self.words.term, []
        yield words("about_potentials")
        for kind, own in self.curves.groupby("kind", sort=False):
            sizes = (words.number(own["capacity"].sum() / 1e3), words.number(own["energy"].sum() / 1e6))
            costs = own["cost"].min(), np.average(own["cost"], weights=own["energy"])
            rows.append([term(kind), *sizes, *(words.number(cost, 1) for cost in costs)])
        header = ["", f"{term('capacity')}, MW", f"{term('energy')}, GWh/a", words("cheapest"), words("mean_cost")]
        yield Table("", header, rows[:MOST_ROWS])
        plants = self._layer("existing_plants", "kind", "capacity")
        kinds = plants["capacity"].groupby(texts(plants["kind"]))
        rows = [[term(kind), words.number(len(own), 0), words.number(own.sum(), 0)] for kind, own in kinds]
        yield Table(words("existing_plants"), ["", words("plant_count"), f"{term('capacity')}, kW"], rows[:MOST_ROWS])

    def curve(self, step: str) -> Iterator[Any]:
        curves = self.curves[self.curves["step"] == step].sort_values("cost", kind="stable")
        if curves.empty:
            yield self.words("no_potential")
        # On the ground's scale, rivers and sewage works would vanish.
        for _, own in curves.groupby(curves["kind"].isin(["ground_probes", "ground_collectors"])):
            yield from self._chart(own)

    def _chart(self, curves: pd.DataFrame) -> Iterator[Any]:
        words, kinds, traces = self.words, curves.groupby("kind"), []
        medians = (own["cost"][own["energy"].cumsum() >= own["energy"].sum() / 2].iloc[0] for _, own in kinds)
        top = np.ceil(CUT * max(medians))
        for kind, own in curves[curves["cost"] <= top].groupby("kind"):
            line = {"shape": "vh", "color": COLOURS.get(kind, style.GREY), "width": 2.5}
            points = {"x": [0, *own["energy"].cumsum() / 1e6], "y": [own["cost"].iloc[0], *own["cost"]]}
            traces.append(go.Scatter(**points, mode="lines", line=line, name=style.label(words.term(kind))))
        axes = {
            axis: {"title": unit, "rangemode": "tozero"} for axis, unit in (("xaxis", "GWh/a"), ("yaxis", "ct/kWh"))
        }
        legend = {"orientation": "h", "y": -0.3, "yanchor": "top"}
        yield style.figure(traces, words("curve"), words, 340, showlegend=True, legend=legend, **axes)
        if curves["cost"].max() > top:
            yield words("curve_cut", cost=words.number(top, 0))

    def _drawn(self, step: str, parts: list[Any]) -> Any:
        """The parts as one layer of the maps, or None. Points become markers."""
        if not (parts := [own for own in parts if len(own)]):
            return None
        frame = gpd.GeoDataFrame(pd.concat(parts, ignore_index=True), crs=parts[0].crs)
        sites = (frame.geom_type == "Point").to_numpy()
        frame.loc[sites, "geometry"] = frame.geometry[sites].buffer(MARKER, 2)
        self.maps.add(step, frame, FIELDS, sites)
        return frame

    def _by_kind(self, step: str, title: str, *parts: Any) -> Any:
        if (frame := self._drawn(step, list(parts))) is None:
            return ""
        theme = named(self.words(title), frame["kind"], COLOURS, self.words)
        return self.maps.figure(step, [theme], of_land=step != "heat")

    def roofs(self) -> Any:
        words, roofs = (
            self.words,
            self._drawn("roofs", [self._layer("roofs", "cost", "capacity", "existing", "source")]),
        )
        if roofs is None:
            return ""
        cost = graded(words("roof_cost"), roofs["cost"], ROOF_COSTS, words)
        cost = cost.with_class((roofs["capacity"] == 0).to_numpy(), words.term("too_small"), UNHEATED)
        cost = cost.with_class((roofs["existing"] > 0).to_numpy(), words.term("standing"), STANDING)
        themes = (cost, named(words("roof_source"), roofs["source"], COLOURS, words))
        sums = roofs["capacity"].to_numpy(), lambda size: words.quantity(size, "kW"), words("of_capacity")
        return self.maps.figure("roofs", [theme.counted(*sums) for theme in themes], words("roof_map"))

    def fields(self) -> Any:
        sites = self._layer("fields", "existing", "heat")
        kinds = np.select([sites["existing"] > 0, sites["heat"] > 0], ["standing", "either"], "field_pv")
        return self._by_kind("fields", "field_sites", sites.assign(kind=kinds, azimuth=np.nan))

    def wind(self) -> Any:
        sites = self._layer("turbines", "existing", "near_edge")
        kinds = np.select([sites["existing"] > 0, sites["near_edge"] == 1], ["standing", "near_edge"], "wind")
        land = self._layer("wind_land").assign(kind="eligible")
        return self._by_kind("wind", "wind_sites", sites.assign(kind=kinds), land)

    def biomass(self) -> Any:
        plants, land = self._layer("biomass_plants", "kind"), self._layer("biomass_land", "substrate")
        # Straw lies under the maize, and biomethane under the engine.
        land = land[(land["substrate"] != "straw") | ("maize" not in set(land["substrate"]))]
        parts = plants[plants["kind"] != "biomethane"], land.assign(kind=land["substrate"])
        return self._by_kind("biomass", "biomass_sites", *parts, self._layer("haulage").assign(kind="haul"))

    def heat(self) -> Any:
        ground = self._layer("ground_heat").rename(columns=lambda name: name.removeprefix("probe_"))
        return self._by_kind("heat", "heat_sites", self._layer("heat_sources", "kind"), ground.assign(kind="ground"))
