"""The MILP of RE³ASON, equation by equation: Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), 5.5.

It shares no code with Quartier, and keeps the thesis' symbols and big-Ms. `re3ason_instances.py` makes its data and
writes them as a Quartier model; `re3ason_times.py` times both.

Mended: 5.17 weighs its second sum too. 5.19 and 5.20 include the current year. 5.53 ranges over local pollutants.
5.23 and 5.24 subtract what was scrapped of the same vintage; as printed, nothing could ever retire. `ud` exists only
for plant within its life, on which 5.21 and 5.22 agree. A carrier that cannot flow gets no variable. The costs CL and
CR of table 24 occur in no equation, and are left out.

Quartier's `decide: alike` differs in these points. Both have the same optimum only where none of them pays:

- Heating has the size max(min_size, the peak of its envelope), with a buffer the highest daily mean, and is never
  larger. After later insulation, fixed cost is paid on the smaller size, as partial retirement gives here.
- A buffer shifts only within the size that the demand needs, not within the headroom of min_size. Each demand shifts
  within its own part of that size, so a constant one does not shift.
- A building has one envelope, and one class of lamps and of appliances, for base and peak alike.
- Lamps and appliances have no least size.
- A district's plant is scrapped down to its least size or wholly; here any part of a unit may stay.
- Plant pays a whole annuity in a model year in which its life ends; 5.12 charges only the years that are left.
- A store closes its balance on each typical day. 5.40 carries the level on, and so makes energy by charging on a rare
  day and discharging on a frequent one.
- Added buildings buy their own plant, while here a change of NB scales what stands at no cost.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import linopy
import numpy as np
import pandas as pd
import xarray as xr
from xarray import DataArray as Array

POWER = "electricity"


@dataclass(frozen=True)
class Level:
    """The parameters with the superscript bi or ds. Their place is `h`, a triple (d, s, b) of HG, or `d`.

    IO and UI may vary by place, which stands for the thesis' own insulation technologies for each building type.
    """

    IO: Array  # tc, e: kWh per full-load hour; inputs are negative
    OL: Array  # tc
    UI: Array  # tc, y
    CI: Array  # tc, y
    CX: Array  # tc
    CV: Array  # tc
    ER: Array  # tc, m: local pollutants
    AL: Array  # tc, y, t: its labels are the set TC^fx
    IS: Array  # place, tc, ay
    UA: Array  # place, tc, y
    RA: Array  # place, e, y: in a building for each step, in a district for the year


@dataclass(frozen=True)
class Data:
    """Tables 23 and 24, in kW, kWh, h, a, kg, m² and EUR. Sets that are not named are the labels of the arrays."""

    NY: Array  # y
    NH: Array  # t
    NT: Array  # t
    DT: Array  # t: its day
    HG: Array  # h: its district
    NB: Array  # h, y
    DM: Array  # h, e, y, t
    bi: Level
    ds: Level
    TC_ht: list[str]
    TC_re: list[str]
    EC_d: list[str]
    EC_n: list[str]  # all other carriers are EC^b
    DS_ex: list[str]
    FD: Array  # arc, e, y, with the coordinates `d1` and `d2` of each arc
    FB_bi: Array  # h, e, y, bound (min, max)
    FB_ds: Array  # d, e, y, bound
    LU: Array  # tc, lt
    LA: Array  # d, lt
    SS: Array  # d, e, y: its labels are the carriers that can be stored
    SI: Array  # e, y
    SD: Array  # e
    OLS: Array  # e
    I: float  # noqa: E741
    CF: Array  # e, y, t
    PE: Array  # e, y, t
    CT: Array  # e, y
    CD: Array  # e, y
    PEF: Array  # e, y
    ER_g: Array  # e, m, y
    CE: Array  # m, y
    EM_l_ex: Array  # d, m, y
    EM_g_ex: Array  # m, y
    EM_l_max: Array  # d, m, y
    EM_g_max: Array  # m, y
    AD: Array  # y
    Z_max: dict[str, float] = field(default_factory=dict)  # by c, e, i and p
    w: str = "c"  # the one whose weight is 1


def build(data: Data) -> linopy.Model:
    with linopy.options as options:
        options(semantics="v1")
        return aim(Transcription(data).model, data.w, data.Z_max)


def aim(model: linopy.Model, w: str, Z_max: dict[str, float]) -> linopy.Model:
    """Set the objective and add limits, also on a model that was solved for another aim."""
    for key, equation in zip("ceip", ("5.47", "5.48", "5.49", "5.50"), strict=True):
        if key in Z_max:
            model.add_constraints(model.variables[f"z_{key}"] <= Z_max[key], name=equation)
    model.add_objective(1 * model.variables[f"z_{w}"], overwrite=True)  # 5.1
    return model


def some(mask: Array, dim: str) -> list:
    """The labels of a dimension at which the mask holds anywhere."""
    return mask.indexes[dim][mask.any([other for other in mask.dims if other != dim]).values].tolist()


class Transcription:
    def __init__(self, p: Data) -> None:
        self.p, self.model = p, linopy.Model()
        self.y, self.t, self.d, self.h = p.NY.indexes["y"], p.NH.indexes["t"], p.LA.indexes["d"], p.HG.indexes["h"]
        self.levels = {"bi": p.bi, "ds": p.ds}
        self.uc, self.us, self.al, self.bni = {}, {}, {}, {}
        for name, place, big_m in (("bi", self.h, 10_000), ("ds", self.d, 15_000)):
            self.plant(name, place, big_m)
        self.heating()
        self.land()
        self.storage()
        self.network()
        for e in p.DM.indexes["e"]:
            self.balances(e)
        if p.AD.any():
            self.autarky()
        self.indicators()

    def variable(self, name: str, *coords: pd.Index, **bounds: Any) -> linopy.Variable:
        return self.model.add_variables(coords=coords, name=name, **{"lower": 0} | bounds)

    def add(self, name: str, constraint: Any, mask: Array | None = None) -> None:
        self.model.add_constraints(constraint, name=name, mask=mask)

    def at_most(self, name: str, amount: Any, limit: Array) -> None:
        """Rows for the limits that are finite."""
        if np.isfinite(limit).any():
            self.add(name, amount <= limit.where(np.isfinite(limit), 0), np.isfinite(limit))

    def remaining(self, level: Level, built: pd.Index) -> Array:
        """RL over tc, the build year and y."""
        return (level.OL - (Array(self.y, [self.y]) - Array(built, [built]))).clip(min=0)  # 5.58

    def plant(self, name: str, place: pd.Index, big_m: int) -> None:
        level, y, first = self.levels[name], self.y, name == "bi"
        tc, ay = level.OL.indexes["tc"], level.IS.indexes["ay"].union(y).rename("ay")
        year, built, y1 = Array(y, [y]), Array(ay, [ay]), y.rename("y1")
        before, IS = Array(y1, [y1]), level.IS.reindex(ay=ay, fill_value=0)
        alive = self.remaining(level, ay) > 0
        possible = (IS > 0) | built.isin(y)

        def rule(numbers: tuple[str, str], constraint: Any, mask: Array | None = None) -> None:
            self.add(numbers[0 if first else 1], constraint, mask)

        uc = self.uc[name] = self.variable(f"uc_{name}", place, tc, y)
        us = self.us[name] = self.variable(f"us_{name}", place, tc, y, upper=level.UA)  # 5.42, 5.43
        uda = self.variable(f"uda_{name}", place, tc, y)
        scrappable = possible & alive & (built < year)
        ud = self.variable(f"ud_{name}", place, tc, ay, y, mask=scrappable).to_linexpr().fillna(0)
        al = self.al[name] = self.variable(f"al_{name}", place, tc, y, self.t)
        bni = self.bni[name] = self.model.add_variables(coords=[place, tc, y], name=f"bni_{name}", binary=True)

        added = ((uc - uda).rename(y="y1") * (before <= year)).sum("y1")
        rule(("5.19", "5.20"), us - added == (IS * (built <= year)).sum("ay"))
        vintage = (uc.rename(y="y1") * (before == built)).sum("y1") + IS
        left = vintage - (ud.rename(y="y1") * (before < year)).sum("y1")
        expires = (built < year) & alive.shift(y=1, fill_value=True) & ~alive
        rule(("5.21", "5.22"), uda - (left * expires).sum("ay") - ud.sum("ay") == 0)
        rule(("5.23", "5.24"), ud - left <= 0, scrappable)
        rule(("5.54", "5.55"), al - us <= 0)
        if fixed := level.AL.indexes["tc"].tolist():
            rule(("5.56", "5.57"), al.sel(tc=fixed) - us.sel(tc=fixed) * level.AL == 0)
        rule(("5.59", "5.61"), bni - uc / big_m >= 0)
        rule(("5.60", "5.62"), bni - uc <= 0)

    def heating(self) -> None:
        us = self.us["bi"].sel(tc=self.p.TC_ht)
        bti = self.model.add_variables(coords=[self.h, us.indexes["tc"], self.y], name="bti", binary=True)
        self.add("5.63", bti - us / 1000 >= 0)
        self.add("5.64", bti - us <= 0)
        self.add("5.65", bti.sum("tc") <= 1)

    def land(self) -> None:
        self.at_most("5.44", (self.us["ds"] * self.p.LU).sum("tc"), self.p.LA.expand_dims(y=self.y))

    def storage(self) -> None:
        p, e, t = self.p, self.p.SS.indexes["e"], self.t
        self.sc = self.variable("sc", self.d, e, self.y)
        ss = self.variable("ss", self.d, e, self.y, upper=p.SS)  # 5.26
        sl = self.variable("sl", self.d, e, self.y, t)
        self.fl_s = self.variable("fl_s", self.d, e, self.y, t, lower=-math.inf)
        self.add("5.25", ss - self.sc.cumsum("y") == 0)
        self.add("5.38", (sl - self.fl_s).isel(t=0) == 0)
        self.add("5.39", sl.isel(t=-1) == 0)
        self.add("5.40", (sl - sl.roll(t=1) * (1 - p.SD) ** p.NH - self.fl_s).isel(t=slice(1, None)) == 0)
        self.add("5.41", sl - ss <= 0)

    def network(self) -> None:
        p, district = self.p, Array(self.d, [self.d])
        FD = p.FD.sel(e=some(p.FD > 0, "e")).reset_coords(drop=True)
        axes = (FD.indexes["e"], FD.indexes["arc"], self.y, self.t)
        self.fl = self.variable("fl_d", *axes, upper=FD * p.NH)  # 5.33
        sign = 1 * (p.FD["d2"] == district) - 1 * (p.FD["d1"] == district)
        self.inflow = (self.fl * sign.reset_coords(drop=True)).sum("arc")

    def converted(self, name: str, rates: Array) -> list:
        """Σ al × rate × NH over the technologies that have a rate, as a list of no or one term."""
        tc = some(rates != 0, "tc")
        return [(self.al[name].sel(tc=tc) * (rates.sel(tc=tc) * self.p.NH)).sum("tc")] if tc else []

    def by_district(self, amount: Any) -> Any:
        return (amount * self.p.NB).groupby(self.p.HG.rename("d")).sum().reindex(d=self.d).fillna(0)

    def balances(self, e: str) -> None:
        p, y, t = self.p, self.y, self.t

        def of(values: Any, **labels: str) -> Array:
            return values.sel(e=e, **labels, drop=True)

        bi, ds = self.converted("bi", of(p.bi.IO)), self.converted("ds", of(p.ds.IO))
        if of(p.bi.RA).any():
            bi.append(self.variable(f"ls_bi {e}", self.h, y, t, upper=of(p.bi.RA)))  # 5.45
        if of(p.ds.RA).any():
            ds.append(ls := self.variable(f"ls_ds {e}", self.d, y, t))
            self.at_most(f"5.46 {e}", (ls * p.NT).sum("t"), of(p.ds.RA))
        if of(p.FB_bi).any():
            least, most = (of(p.FB_bi, bound=bound) * p.NH for bound in ("min", "max"))
            bi.append(fl_b := self.variable(f"fl_b {e}", self.h, y, t, lower=least, upper=most))  # 5.36, 5.37
            ds.append(-(down := self.by_district(fl_b)))
            self.at_most(f"5.34 {e}", down, of(p.FB_ds, bound="max") * p.NH)
            self.at_most(f"5.35 {e}", -down, -of(p.FB_ds, bound="min") * p.NH)
        if e in self.inflow.indexes["e"]:
            ds.append(of(self.inflow))
        if e in self.fl_s.indexes["e"] and e not in p.EC_n:
            ds.append(-self.fl_s.to_linexpr().sel(e=e, drop=True))
        for terms, demand, numbers in ((bi, of(p.DM), ("5.27", "5.29", "5.31")), (ds, 0, ("5.28", "5.30", "5.32"))):
            if not terms:
                assert not np.any(demand), f"nothing supplies {e}"
                continue
            net = sum(terms[1:], terms[0]) - demand * p.NH
            if e in p.EC_d:
                self.add(f"{numbers[1]} {e}", net.groupby(p.DT.rename("dy")).sum() == 0)
            elif e in p.EC_n:
                self.add(f"{numbers[2]} {e}", net >= 0)
            else:
                self.add(f"{numbers[0]} {e}", net == 0)

    def yearly(self, name: str, rates: Array) -> list:
        """Σ NT × NB × al × NH × rate, by district and year."""
        amounts = [(amount * self.p.NT).sum("t") for amount in self.converted(name, rates)]
        return [self.by_district(amount) if name == "bi" else amount for amount in amounts]

    def autarky(self) -> None:
        p, terms = self.p, []
        for name, level in self.levels.items():
            IO = level.IO.sel(e=POWER, drop=True)
            terms += self.yearly(name, IO.clip(min=0) * IO["tc"].isin(p.TC_re) + IO.clip(max=0) * p.AD)
        self.add("5.51", sum(terms).sum("d") >= 0, p.AD > 0)

    def exchanged(self, bought: Array, sold: Array, within: Array | None = None) -> Any:
        """Σ NT × fl × a factor for each kind of arc: from, to and without an exogenous district."""
        p = self.p
        inward, outward = (p.FD[end].isin(p.DS_ex).reset_coords(drop=True) for end in ("d1", "d2"))
        factors = inward * bought + outward * sold + ~(inward | outward) * (0 if within is None else within)
        return (self.fl * (factors.sel(e=self.fl.indexes["e"]) * p.NT)).sum(["e", "arc", "t"])

    def defined(self, equation: str, name: str, value: Any) -> linopy.Variable:
        variable = self.variable(name, *(value.indexes[dim] for dim in value.coord_dims), lower=-math.inf)
        self.add(equation, variable - value == 0)
        return variable

    def annuity(self, life: Array) -> Array:
        growth = (1 + self.p.I) ** life
        return growth * self.p.I / (growth - 1)  # 5.10, 5.11

    def annuities(self) -> Any:
        p, y1 = self.p, self.y.rename("y1")
        so_far, total = Array(y1, [y1]) <= Array(self.y, [self.y]), []
        for name, level in self.levels.items():
            spent = (self.bni[name] * level.CI + self.uc[name] * level.UI) * (p.NB if name == "bi" else 1)
            share = self.annuity(level.OL) / p.NY * np.minimum(self.remaining(level, y1), p.NY) * so_far
            total.append((spent.rename(y="y1") * share).sum(["h" if name == "bi" else "d", "tc", "y1"]))
        stores = (self.sc * p.SI).rename(y="y1") * (self.annuity(p.OLS) * so_far)
        return sum(total) + stores.sum(["d", "e", "y1"])

    def indicators(self) -> None:
        p, local, global_ = self.p, self.p.bi.ER.indexes["m"], self.p.ER_g.indexes["m"]
        emitted = [amount for name, level in self.levels.items() for amount in self.yearly(name, level.ER)]
        em_l = self.variable("em_l", self.d, local, self.y, lower=-math.inf, upper=p.EM_l_max)  # 5.53
        em_g = self.variable("em_g", global_, self.y, lower=-math.inf, upper=p.EM_g_max)  # 5.52
        self.add("5.17", em_l - sum(emitted) == p.EM_l_ex)
        self.add("5.18", em_g - self.exchanged(p.ER_g, -p.ER_g) == p.EM_g_ex)
        em = {"local": em_l.sum("d"), "global": em_g}  # 5.16

        fixed = (self.us["bi"] * (p.NB * p.bi.CX)).sum(["h", "tc"]) + (self.us["ds"] * p.ds.CX).sum(["d", "tc"])
        running = [amount.sum("d") for name, level in self.levels.items() for amount in self.yearly(name, level.CV)]
        levies = (em["local"] * p.CE.sel(m=local)).sum("m") + (em["global"] * p.CE.sel(m=global_)).sum("m")
        none, one = xr.zeros_like(p.CD), xr.ones_like(p.CD)
        costs = [
            self.defined("5.7", "c_ei", self.exchanged(p.CF, -p.PE)),
            self.defined("5.8", "c_et", self.exchanged(p.CT, p.CT)),
            self.defined("5.9", "c_ed", self.exchanged(none, none, p.CD)),
            self.defined("5.12", "c_ia", self.annuities()),
            self.defined("5.13", "c_fx", fixed),
            self.defined("5.14", "c_vr", sum(running, 0 * fixed)),
            self.defined("5.15", "c_em", levies),
        ]
        DF = 1 / (1 + p.I) ** (p.NY["y"] + 0.5 * p.NY - self.y[0])  # 5.6
        indicators = {
            "c": ("5.2", sum(costs)),
            "e": ("5.3", em["global"].to_linexpr().sel(m="co2", drop=True)),
            "i": ("5.4", self.exchanged(one, -one)),
            "p": ("5.5", self.exchanged(p.PEF, -p.PEF)),
        }
        for key, (equation, by_year) in indicators.items():
            self.defined(equation, f"z_{key}", (by_year * (DF * p.NY)).sum("y"))
