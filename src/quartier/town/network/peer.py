"""The network's peak once more, in pandapipes."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd

from quartier.errors import Message, Place, VerificationError, refuse
from quartier.town.network.hydraulics import Sized

KELVIN = 273.15
# In bar: so high that no consumer runs short, whatever the pipes lose.
PRESSURE, LIFT = 300.0, 200.0
# How far the two may differ: as a share, and in the figure's own unit.
TOLERANCES = {"flow": (0.01, 0), "heat": (0.01, 0), "friction": (0.05, 0.01), "coolest": (0, 0.5)}


def require_pandapipes() -> None:
    if find_spec("pandapipes") is None:
        raise refuse(Place("--check"), "this needs pandapipes. In Quartier's checkout: pip install '.[pipes]'.")


@contextmanager
def _writable_columns() -> Iterator[None]:
    """pandapipes writes its results into `Series.values`, which pandas 3 hands out read-only."""
    usual: Any = pd.Series.values

    def values(series: pd.Series) -> Any:
        own = usual.fget(series)
        if isinstance(own, np.ndarray):
            own.flags.writeable = True
        return own

    with mock.patch.object(pd.Series, "values", property(values)):
        yield


def check(sized: Sized) -> pd.DataFrame:
    """For each source and figure: our value, that of pandapipes, and whether they agree."""
    ours, source, rows = sized.state(), sized.source, []
    for number, name in enumerate(sized.own.sources["name"]):
        if ours["flow"][number] > 0:
            theirs = _simulate(sized, source == number)
            for figure, (share, amount) in TOLERANCES.items():
                pair = ours[figure][number], theirs[figure]
                rows.append((name, figure, *pair, bool(np.isclose(*pair, share, amount))))
    return pd.DataFrame(rows, columns=["source", "figure", "quartier", "pandapipes", "agrees"])


def _simulate(sized: Sized, inside: np.ndarray) -> dict[str, float]:
    """Pipes are longer by the fittings, and lose that much less heat a metre."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import pandapipes

    own, tree, options, peaks = sized.own, sized.tree, sized.own.catalogue.options, sized.peaks
    nodes = np.flatnonzero(inside & (tree.below(peaks) > 0))
    labels, edge, stretch = np.r_[0, nodes], tree.edge[nodes], 1 + options["pipes.fittings"]
    start, end, back = np.searchsorted(labels, tree.parent[nodes]), 1 + np.arange(len(nodes)), len(labels)
    diameter, homes, hot = (
        sized.column("inner_diameter")[edge],
        np.flatnonzero(peaks[labels]),
        options["supply"] + KELVIN,
    )
    net = pandapipes.create_empty_network(fluid="water")
    pandapipes.create_junctions(net, 2 * back, PRESSURE, hot)
    pandapipes.create_pipes_from_parameters(
        net,
        np.r_[start, end + back],
        np.r_[end, start + back],
        length_km=np.tile(own["length"][edge].clip(0.01) * stretch / 1000, 2),
        diameter_m=np.tile(diameter, 2),
        k_mm=1000 * options["pipes.roughness"],
        u_w_per_m2k=np.tile(1000 * sized.column("conductance")[edge] / (np.pi * diameter * stretch), 2),
        text_k=options["pipes.ground"] + KELVIN,
    )
    water, spread = net.fluid, options["supply"] - options["return"]
    capacity, heat = float(water.get_heat_capacity(hot - spread / 2)), 1000 * peaks[labels[homes]]
    flows = heat / capacity / spread
    pandapipes.create_heat_consumers(net, homes, homes + back, qext_w=heat, controlled_mdot_kg_per_s=flows)
    pandapipes.create_circ_pump_const_pressure(net, back, 0, PRESSURE, LIFT, t_flow_k=hot)
    try:
        with _writable_columns(), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            pandapipes.pipeflow(net, mode="sequential", friction_model="swamee-jain", use_numba=False, iter=100)
    except pandapipes.PipeflowNotConverged:
        raise VerificationError(Message(Place("--check"), "pandapipes does not converge. Leave out --check.")) from None
    pressure, temperature = (net.res_junction[key].to_numpy() for key in ("p_bar", "t_k"))
    flow = abs(float(net.res_circ_pump_pressure["mdot_from_kg_per_s"].iloc[0]))
    return {
        "flow": flow,
        "heat": flow * capacity * (hot - temperature[back]) / 1000,
        "friction": LIFT - (pressure[homes] - pressure[homes + back]).min(),
        "coolest": temperature[homes].min() - KELVIN,
    }
