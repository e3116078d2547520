"""How little and how much of each technology a plan can have that costs only a little more than the cheapest."""

from __future__ import annotations

import numpy as np
import xarray as xr

from quartier.api.run import Run
from quartier.model import nodes
from quartier.studies.jobs import Extreme, Limit, Record, Solve
from quartier.studies.kind import Kind, share
from quartier.studies.measures import Measures, parts
from quartier.studies.runner import Runner
from quartier.studies.table import described, tabulate, texts

CHEAPEST = "least cost"
SIDES = {"least": 1.0, "most": -1.0}
NOTHING = 1e-6


class NearOptimal(Kind):
    keys = ("slack", "technologies", "year")
    required = ("slack",)

    def read(self) -> None:
        self.slack = share(self.items["slack"], f"{self.path}.slack", 10.0)
        years = list(map(str, self.model.horizon.years))
        own = self.items.get("year")
        self.year = int(years[-1] if own is None else nodes.as_choice(own, f"{self.path}.year", years, "model year"))
        run = Run(self.model, None)
        known = Measures(run.system, run.program()).technologies
        self.chosen = [name for name, technology in known.items() if technology.is_open]
        if "technologies" in self.items:
            groups = [name[:at] for name in known for at, sign in enumerate(name) if sign == "/"]
            self.chosen = self.names("technologies", dict.fromkeys([*known, *groups]), "technology")
        if not self.chosen:
            raise self.refuse("type", "the model builds nothing, so there is no range. Add plant that can be built.")
        self.units = {name: {known[part].unit for part in parts(name, known)} for name in self.chosen}
        if mixed := [name for name, units in self.units.items() if len(units) > 1]:
            raise self.refuse("technologies", f"the parts of {mixed[0]} differ in their units. Name them one by one.")

    def _amount(self, record: Record, name: str) -> float:
        if not record.has_plan:
            return np.inf if record.status == "unbounded" else np.nan
        return sum(record.capacity[part][record.years.index(self.year)] for part in parts(name, record.capacity))

    def run(self, runner: Runner) -> xr.Dataset:
        runner.foresee(1 + 2 * len(self.chosen))
        cheapest = runner.run_one(CHEAPEST, Solve(objective="cost", passes_on=True))
        if not cheapest.has_plan:
            return tabulate({CHEAPEST: cheapest})
        limit = Limit("cost", "max", cheapest.totals["cost"] + self.slack * abs(cheapest.totals["cost"]))
        amounts = {name: self._amount(cheapest, name) for name in self.chosen}
        jobs = {}
        for name, amount in amounts.items():
            alike = [other for own, other in amounts.items() if self.units[own] == self.units[name]]
            size = max(amount, max(alike) / 10, 1.0)
            for side, sign in SIDES.items():
                if sign < 0 or amount > NOTHING:  # else the cheapest plan already has the least
                    # Shifted so, the objective is nowhere near 0, where a relative gap could never be met.
                    aim = Extreme(name, self.year, sign, sign * size)
                    jobs[f"{side} {name}"] = Solve(objective=aim, limits=(limit,), after=(cheapest,))
        runner.foresee(len(jobs))
        records = {CHEAPEST: cheapest} | runner.run(jobs)
        ranges = [[self._amount(records.get(f"{side} {name}", cheapest), name) for side in SIDES] for name in amounts]
        needed = [f"least {name}" in jobs and records[f"least {name}"].bound > NOTHING for name in amounts]
        coords = {"measure": texts(amounts), "side": texts(["min", "max"])}
        coords |= {"measure_unit": ("measure", texts(min(own) for own in self.units.values()))}  # type: ignore[dict-item]
        return (
            tabulate(records)
            .assign_coords(coords)
            .assign(
                optimum=described("measure", list(amounts.values()), "amount in the cheapest plan"),
                range=described(("measure", "side"), ranges, "least and most within the slack"),
                needed=described("measure", needed, "whether it is proven that no plan within the slack does without"),
            )
            .assign_attrs(slack=self.slack, range_year=self.year)
        )
