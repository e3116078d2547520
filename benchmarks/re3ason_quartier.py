"""The data of `re3ason.py` as a Quartier model."""

from __future__ import annotations

from typing import Any

import numpy as np
from re3ason import POWER, Data, Level, some
from xarray import DataArray as Array

INDICATORS = {"c": "cost", "e": "co2", "i": "net_import", "p": "primary_energy"}
USES = ("space_heat", "heat", "light", "work")
# Free in any amount, or let off, so that Quartier need not know of them.
UNCOUNTED = ("ambient", "waste_heat")


def plain(values: Array | float) -> Any:
    """As a model's value: by region, by year and by step, where it varies by them."""
    if not np.ndim(values):
        return float(values) if np.isfinite(values) else "unlimited"
    dim = next(dim for dim in ("d", "y", "t") if dim in values.dims)
    if (values == values.isel({dim: 0})).all():
        return plain(values.isel({dim: 0}))
    if dim == "t":
        return values.values.tolist()
    return {label: plain(values.sel({dim: label})) for label in values.indexes[dim].tolist()}


def as_quartier(p: Data) -> dict[str, Any]:
    steps, counts = p.NH.size // len(np.unique(p.DT)), p.NT.groupby(p.DT.rename("dy")).first().values
    if (24 / steps != p.NH).any() or np.isfinite(p.FB_ds).any() or p.bi.AL.size or p.ds.IS.any():
        raise ValueError("Uneven steps, FB by district, plant on roofs and a district's stock are not translated.")
    years, envelopes = p.NY.indexes["y"].tolist(), some(p.bi.IO.sel(e="space_heat") > 0, "tc")
    periods = {f"day_{number}": float(count) for number, count in enumerate(counts)}
    economics = {"interest_rate": p.I, "discounting": "mid_period", "discount_indicators": True}
    economics["last_year"] = years[-1] + int(p.NY[-1]) - 1
    if priced := some(p.CE != 0, "m"):
        economics["prices"] = {m: plain(p.CE.sel(m=m)) for m in priced}
    equipment = {tc: _equipment(p, tc) for tc in p.bi.OL.indexes["tc"] if tc not in envelopes}
    buildings = {h: _building(p, h, envelopes) for h in p.HG.indexes["h"]}
    carriers = [e for e in p.DM.indexes["e"] if e not in (*USES, *UNCOUNTED) and _is_used(p, e)]
    outside = {m: plain(p.EM_l_ex.sel(m=m)) for m in p.EM_l_ex.indexes["m"]}
    outside |= {m: plain(p.EM_g_ex.sel(m=m) / p.LA.sizes["d"]) for m in p.EM_g_ex.indexes["m"]}
    components = buildings | _trade(p, carriers) | _district(p) | {"traffic": {"type": "outside", "amounts": outside}}
    return {
        "format": 1,
        "time": {"step": f"{1440 / steps:g} min", "steps": steps, "periods": periods},
        "years": years,
        "economics": economics,
        "regions": p.LA.indexes["d"].tolist(),
        "carriers": {e: {"surplus": e in p.EC_n} for e in carriers},
        "decide": "alike",
        "equipment": equipment,
        "components": components,
        "constraints": _constraints(p),
        "objective": INDICATORS[p.w],
    }


def _is_used(p: Data, e: str) -> bool:
    return e == POWER or bool(p.bi.IO.sel(e=e).any() or p.ds.IO.sel(e=e).any())


def _plant(level: Level, tc: str) -> tuple[dict[str, Any], float]:
    """The keys of a converter, and the size of its unit: of its use in a building, else of its power or only output."""

    def of(values: Array) -> Array:
        return values.sel(tc=tc).isel(h=0, missing_dims="ignore")

    rates = {e: rate for e, rate in of(level.IO).to_series().items() if rate and e not in UNCOUNTED}
    main = next(e for e in (*USES, POWER, *rates) if rates.get(e, 0) > 0)
    size = rates[main]
    keys = {
        "type": "converter",
        "inputs": {e: -rate for e, rate in rates.items() if rate < 0},
        "outputs": {main: size} | {e: rate for e, rate in rates.items() if rate > 0},
        "investment_cost": plain(of(level.UI) / size),
        "fixed_cost": plain(of(level.CX) / size),
        "variable_cost": plain(of(level.CV) / size),
        "lifetime": plain(of(level.OL)),
    }
    if of(level.CI).any():
        keys["installation_cost"] = plain(of(level.CI))
    if of(level.ER).any():
        keys["factors"] = {m: rate / size for m, rate in of(level.ER).to_series().items()}
    return keys, size


def _equipment(p: Data, tc: str) -> dict[str, Any]:
    keys, size = _plant(p.bi, tc)
    if tc in p.TC_ht:
        keys |= {"min_size": size} | ({"shift_within": "24 h"} if "heat" in p.EC_d else {})
    return keys


def _building(p: Data, h: str, names: list[str]) -> dict[str, Any]:
    demands, profiles, envelopes = {}, {}, {}
    for e in some(p.DM.sel(h=h) > 0, "e"):
        power, use = p.DM.sel(h=h, e=e), "hot_water" if e == "heat" else e
        demands[use], profiles[use] = (power * p.NT * p.NH).sum("t"), plain(power / power.max("t"))
    comfort = demands.pop("space_heat")
    for tc in names:
        IO, cost = p.bi.IO.sel(h=h, tc=tc), p.bi.CI.sel(tc=tc) + p.bi.UI.sel(h=h, tc=tc)
        envelopes[tc] = {"space_heat": plain(comfort * -float(IO.sel(e="heat") / IO.sel(e="space_heat")))}
        if cost.any():
            envelopes[tc] |= {"installation_cost": plain(cost), "lifetime": plain(p.bi.OL.sel(tc=tc))}
    standing = p.bi.IS.sel(h=h).to_series()
    return {
        "type": "building",
        "regions": [p.HG.sel(h=h).item()],
        "count": plain(p.NB.sel(h=h)),
        "envelopes": envelopes,
        "demands": {use: plain(energy) for use, energy in demands.items()},
        "profiles": profiles,
        "stock": [{"equipment": tc, "built": ay} for tc, ay in standing.index[standing > 0] if tc not in names],
    }


def _trade(p: Data, carriers: list[str]) -> dict[str, Any]:
    parts, ends = {}, zip(p.FD["d1"].values.tolist(), p.FD["d2"].values.tolist(), strict=True)
    arcs = {pair: p.FD.isel(arc=number) for number, pair in enumerate(ends)}
    for (start, end), limits in arcs.items():
        for e in (e for e in carriers if limits.sel(e=e).any()):
            most, keys = plain(limits.sel(e=e)), {"carrier": e}
            if start in p.DS_ex:
                factors = {m: plain(p.ER_g.sel(e=e, m=m)) for m in p.ER_g.indexes["m"]}
                keys |= {"type": "market", "regions": [end], "buy_price": plain(p.CF.sel(e=e)), "buy_max": most}
                keys["factors"] = factors | {INDICATORS["p"]: plain(p.PEF.sel(e=e))}
                keys["network_charge"] = plain(p.CT.sel(e=e))
                if (back := arcs[end, start].sel(e=e)).any():
                    keys |= {"sell_price": plain(p.PE.sel(e=e)), "sell_max": plain(back)}
                parts[f"{e}_market_of_{end}"] = keys
            elif end not in p.DS_ex:
                keys |= {"type": "link", "from": start, "to": end, "existing": most}
                parts[f"{e}_from_{start}_to_{end}"] = keys | {"variable_cost": plain(p.CD.sel(e=e))}
    return parts


def _district(p: Data) -> dict[str, Any]:
    parts = {}
    for tc in p.ds.OL.indexes["tc"]:
        keys, size = _plant(p.ds, tc)
        keys |= {"min_size": size, "retire_early": True}
        keys["max_capacity"] = plain(size * p.ds.UA.sel(tc=tc).clip(max=15_000 * p.NY.size))
        if tc in p.ds.AL.indexes["tc"]:
            del keys["inputs"]
            keys |= {"type": "source", "carrier": next(iter(keys.pop("outputs"))), "curtailable": False}
            keys["availability"] = plain(p.ds.AL.sel(tc=tc))
        parts[tc] = keys
    for e in some(p.ds.RA > 0, "e"):
        parts[e] = {"type": "source", "carrier": e, "existing": "unlimited", "annual_max": plain(p.ds.RA.sel(e=e))}
    for e in some(p.SS > 0, "e"):
        keys = {"max_capacity": p.SS, "investment_cost": p.SI, "lifetime": p.OLS, "standing_loss": p.SD}
        parts[f"{e}_store"] = {"type": "storage", "carrier": e, "initial_level": 0}
        parts[f"{e}_store"] |= {key: plain(values.sel(e=e)) for key, values in keys.items()}
    return parts


def _constraints(p: Data) -> dict[str, Any]:
    rules = {}
    for lt in some(p.LU > 0, "lt"):
        use = {tc: plain(p.LU.sel(tc=tc, lt=lt)) / _plant(p.ds, tc)[1] for tc in some(p.LU.sel(lt=lt) > 0, "tc")}
        rules[lt] = {"type": "shared", "use": use, "max": plain(p.LA.sel(lt=lt))}
    for limits in (p.EM_l_max, p.EM_g_max):
        for m in some(np.isfinite(limits), "m"):
            rules[m] = {
                "type": "limit",
                "indicator": m,
                "max": plain(limits.sel(m=m)),
                "per_region": "d" in limits.dims,
            }
    for key, most in p.Z_max.items():
        rules[f"z_{key}"] = {"type": "limit", "indicator": INDICATORS[key], "max": most, "over": "horizon"}
    if p.AD.any():
        also = [tc for tc in p.TC_re if tc not in p.ds.AL.indexes["tc"] and p.ds.IO.sel(tc=tc, e=POWER) > 0]
        rules["autarky"] = {"type": "autarky", "carrier": POWER, "min": plain(p.AD)} | ({"also": also} if also else {})
    return rules
