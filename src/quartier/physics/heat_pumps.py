"""Coefficients of performance, from temperatures in °C."""

from __future__ import annotations

from typing import Annotated

import numpy as np

from quartier.physics.declaration import Choice, Quantity, Values, caution, fault, profile

KELVIN = 273.15
RUHNAU = {"air": (6.08, -0.09, 0.0005), "ground": (10.29, -0.21, 0.0012), "water": (9.97, -0.20, 0.0012)}
RUHNAU_LEAST_LIFT = 15.0
JESPER_LIFTS = {"up to 100 °C": (10.0, 78.0), "above 100 °C": (25.0, 95.0)}

_SOURCE = "Its temperature, or air, ground, water or river."
Source = Annotated[Values, Quantity("degC", _SOURCE, -60, 150, series=True)]
Sink = Annotated[Values, Quantity("degC", "The temperature that it supplies.", 0, 160, series=True)]
Approach = Annotated[float, Quantity("K", "Lost in a heat exchanger or brine circuit at the source.", 0, 30)]
Factor = Annotated[float, Quantity("1", "Multiplies the result, as for losses in the field.", 0.1, 2)]
Quality = Annotated[float, Quantity("1", "The share of Carnot's ideal that it reaches.", 0.05, 1)]
LeastLift = Annotated[float, Quantity("K", "Smaller lifts count as this, since the ideal has no limit.", 1, 60)]


@profile("1")
def cop_ruhnau(
    source: Annotated[Values, Quantity("degC", _SOURCE, -60, 150, series=True, otherwise="kind")],
    sink: Sink,
    kind: Annotated[str, Choice(RUHNAU, "Where it takes its heat from.")],
    *,
    approach: Approach = 0,
    factor: Factor = 1,
) -> Values:
    """COP of a domestic heat pump (Ruhnau et al. 2019; Heat2Q eq. XII). Lifts below 15 K count as 15 K.

    Lifts are refused where the fitted curve would rise again: beyond 90 K for air, 87.5 K for ground, 83 K for water.
    """
    a, b, c = RUHNAU[kind]
    lift = np.maximum(sink - source + approach, RUHNAU_LEAST_LIFT)
    if (highest := float(np.max(lift))) > (limit := -b / (2 * c)):
        text = f"the lift reaches {highest:.0f} K, but the curve holds only to {limit:.0f} K"
        raise fault("cop_ruhnau", f"{text}. Lower the sink, or use cop_jesper or cop_carnot.")
    return factor * (a + b * lift + c * lift**2)


@profile("1")
def cop_jesper(source: Source, sink: Sink, *, approach: Approach = 0, factor: Factor = 1) -> Values:
    """COP of a large heat pump (Jesper et al. 2021; Heat2Q eq. XIV and XV).

    It holds for lifts of 10 to 78 K up to a sink of 100 °C, and of 25 to 95 K up to 160 °C. Smaller lifts count as
    the least, and larger ones are extrapolated; both give a warning.
    """
    lift, hot = sink - source + approach, sink > 100
    lifts = []
    for (name, (low, high)), applies in zip(JESPER_LIFTS.items(), (np.logical_not(hot), hot), strict=True):
        for outside, action in ((lift < low, f"count as {low:g} K"), (lift > high, "are extrapolated")):
            if share := float(np.mean(outside & applies)):
                found = f"for sinks {name} it holds from {low:g} to {high:g} K of lift"
                caution(f"{found}; {max(100 * share, 0.1):.1f} % of the values lie outside and {action}.")
        lifts.append(np.maximum(lift, low))
    usual = 1.448e12 * (lifts[0] + 2 * 88.73) ** -4.946
    very_hot = 1.9118 * (lifts[1] + 2 * 0.044189) ** -0.89094 * (sink + KELVIN + 0.044189) ** 0.67895
    return factor * (usual + hot * (very_hot - usual))


@profile("1")
def cop_carnot(
    source: Source, sink: Sink, *, quality: Quality = 0.43, approach: Approach = 0, least_lift: LeastLift = 15
) -> Values:
    """COP as a share of Carnot's. Heat2Q (eq. XIII) fits 0.43 to large units, and finds it too high at low lifts."""
    return quality * (sink + KELVIN) / np.maximum(sink - source + approach, least_lift)


@profile("1")
def cop_chiller(
    cold: Annotated[Values, Quantity("degC", "The temperature that it supplies.", -50, 30, series=True)],
    ambient: Annotated[Values, Quantity("degC", "Where its heat goes.", -60, 100, series=True, otherwise="air")],
    *,
    quality: Quality = 0.45,
    approach: Annotated[float, Quantity("K", "Lost in both heat exchangers together.", 0, 40)] = 15,
    least_lift: LeastLift = 20,
) -> Values:
    """Cold per electricity of a compression chiller, as a share of Carnot's. The defaults are assumed."""
    return quality * (cold + KELVIN) / np.maximum(ambient - cold + approach, least_lift)
