"""What the report and the terminal say about a study: sentences and tables."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from quartier.report.content import MOST_ROWS, Table
from quartier.report.study_words import StudyWords

Item = Table | str
MOST_COLUMNS = 8
UNCERTAIN = ("stochastic", "robust", "regret")


class Summary:
    def __init__(self, study: xr.Dataset, language: str) -> None:
        self.study, self.words, self.type = study, StudyWords(language), str(study.attrs["type"])
        self.heading = f"{study.attrs['name']}: {study.attrs['study']} ({self.words(f'type.{self.type}')})"
        self.planned = study.isel(run=study["cause"].values == "")
        self.units: pd.Series = study["indicator_unit"].to_series()

    def amount(self, indicator: str, value: float) -> str:
        if indicator == "self_supply":
            return self.words.percent(value, 1)
        return self.words.quantity(value, self.units.get(indicator, ""))

    def capacity(self, value: float, unit: str) -> str:
        return self.words.quantity(round(value, 6), self.words.unit(unit))

    @property
    def shown(self) -> list[str]:
        """The indicators that the study is about, or else all that are not always 0."""
        if "front_indicators" in self.study.attrs:
            return str(self.study.attrs["front_indicators"]).split("\n")
        if "criterion" in self.study.dims:
            return list(self.study.indexes["criterion"])
        sizes = abs(self.study["total"]).fillna(0).sum("run").to_series()
        return sorted(sizes.index[sizes > 1e-9], key=lambda name: name != "cost")

    def capped(self, table: Table) -> Table:
        if (hidden := len(table.rows) - MOST_ROWS) > 0:
            table.rows[MOST_ROWS:] = [[self.words("more", count=hidden)] + [""] * (len(table.header) - 1)]
        return table

    def main_items(self) -> list[Item]:
        study, words, gaps = self.study, self.words, self.planned["gap"].values
        verdict = [words("planned", planned=len(gaps), count=study.sizes["run"])]
        if not len(gaps):
            return [*verdict]
        verdict += [words("within", gap=words.gap(gaps.max()))] if np.isfinite(gaps).all() else []
        if "range" in study:
            own = self._ranges()
        elif "outcome" in study:
            own = self._outcomes()
        else:
            own = self._sensitivities() if self.type == "sensitivity" else self._totals()
        return [" ".join(verdict), *(self.capped(item) if isinstance(item, Table) else item for item in own)]

    def _totals(self) -> Iterator[Item]:
        study, words = self.planned, self.words
        study = study.sortby("rank") if "rank" in study else study
        columns = {words("run"): list(study.indexes["run"])}
        for path in study.indexes.get("parameter", ()):
            columns[path] = list(study["setting"].sel(parameter=path).values)
        text = len(columns)
        for name in self.shown:
            columns[words.indicator(name)] = [self.amount(name, v) for v in study["total"].sel(indicator=name).values]
        if "rank" in study:
            columns[words("score")] = [words.number(score, 3) for score in study["score"].values]
            columns[words("rank")] = [words.number(rank, 0) for rank in study["rank"].values]
            columns[words("wins")] = [words.percent(share) for share in study["wins"].values]
        yield Table("", list(columns), [list(row) for row in zip(*columns.values(), strict=True)], text)
        if "compromise" in study:
            yield words("compromise_is", run=study.indexes["run"][study["compromise"].values][0])
            if study.sizes["run"] < study.attrs["requested_points"]:
                yield words("fewer_points", count=study.sizes["run"], requested=study.attrs["requested_points"])
        if "rank" in study:
            first = study.indexes["run"][0]
            yield words("winner", run=first, wins=words.percent(float(study["wins"][0])))
            shares = zip(self.shown, study["weight"].values, study["weight_range"].values, strict=True)
            rows = [[words.indicator(name), *map(words.percent, (own, *ends))] for name, own, ends in shares]
            yield Table(words("stability", run=first), [*map(words, ("criterion", "weight", "least", "most"))], rows)

    @property
    def range_title(self) -> str:
        slack = self.words.percent(self.study.attrs["slack"], 1)
        return self.words("ranges", year=self.study.attrs["range_year"], slack=slack)

    def _ranges(self) -> Iterator[Item]:
        study, words = self.study, self.words
        parts = (study[name].values for name in ("measure", "measure_unit", "optimum", "range"))
        rows = [
            [name, *(self.capacity(value, unit) for value in (low, best, high))]
            for name, unit, best, (low, high) in zip(*parts, strict=True)
        ]
        yield Table(self.range_title, [*map(words, ("technology", "least", "cheapest", "most"))], rows)
        needed = study["measure"].values[study["needed"].values]
        yield words("needed", names=", ".join(needed)) if len(needed) else words("none_needed")

    @property
    def objective(self) -> str:
        """Its indicator; empty if it weights several."""
        names = str(self.study.attrs["objective_indicators"])
        return "" if "\n" in names else names

    def _outcomes(self) -> Iterator[Item]:
        study, words = self.study, self.words

        def cells(values: np.ndarray) -> list[str]:
            return [words("cannot_serve") if v == math.inf else self.amount(self.objective, v) for v in values]

        header = [words("scenario"), *(words(f"design.{name}") for name in study.indexes["design"])]
        rows = [
            [name, *cells(own)] for name, own in zip(study.indexes["scenario"], study["outcome"].T.values, strict=True)
        ]
        if "regret" in study:
            header.append(words("regret"))
            rows = [[*row, cell] for row, cell in zip(rows, cells(study["regret"].values), strict=True)]
        if "probability" in study:
            for row, chance in zip(rows, study["probability"].values, strict=True):
                row[0] += f" ({words.percent(chance)})"
        sums = [[words(name), *cells(study[name].values)] for name in ("expected", "cvar", "worst") if name in study]
        caption = words.indicator(self.objective) if self.objective else words("objective_value")
        yield Table(caption, header, sums + rows)
        for name in ("value_of_stochastic_solution", "value_of_perfect_information"):
            if name in study:
                yield words(name, value=self.amount(self.objective, float(study[name])))
        if "regret" in study:
            yield words("largest_regret", value=self.amount(self.objective, study["regret"].values.max()))
        if "budget" in study.attrs:
            yield words("budget", budget=study.attrs["budget"])

    @property
    def measures(self) -> list[str]:
        """The variables that hold a sensitivity, the most telling first."""
        return [name for name in ("swing", "mu_star", "sigma", "total_order", "first_order") if name in self.study]

    def by_influence(self, indicator: str) -> xr.Dataset:
        own = self.study.sel(indicator=indicator)
        size = abs(own[self.measures[0]]).fillna(0).values.reshape(own.sizes["parameter"], -1).sum(axis=1)
        return own.isel(parameter=np.argsort(-size, kind="stable"))

    def sensitivity_title(self, indicator: str) -> str:
        name, base = self.words.indicator(indicator), float(self.study["total"].sel(indicator=indicator)[0])
        return self.words("swing", name=name, base=self.amount(indicator, base)) if "swing" in self.study else name

    def _sensitivities(self) -> Iterator[Item]:
        words = self.words
        for indicator in self.shown:
            own, note = self.by_influence(indicator), ""
            columns = {words("parameter"): list(own.indexes["parameter"])}
            if "swing" in own:
                for side, values in zip(("least", "most"), own["swing"].values.T, strict=True):
                    columns[words(side)] = [self.amount(indicator, value) for value in values]
            else:
                note = words("samples_used", count=int(own["samples"]), requested=own.attrs["requested_samples"])
                for name in self.measures:
                    parts = [own[key].values for key in (name, f"{name}_error") if key in own]
                    columns[words(name)] = [
                        " ± ".join(words.number(v, 2) if "order" in name else self.amount(indicator, v) for v in cell)
                        for cell in zip(*parts, strict=True)
                    ]
            rows = [list(row) for row in zip(*columns.values(), strict=True)]
            yield Table(self.sensitivity_title(indicator), list(columns), rows, note=note)

    def capacities(self) -> Iterator[Table]:
        """In the last year, for a few runs at a time."""
        study = self.planned
        if self.type in UNCERTAIN:  # the operation in a scenario builds nothing of its own
            study = study.isel(
                run=[name in study.indexes["design"] or name.startswith("best in ") for name in study.indexes["run"]]
            )
        if self.type in ("sensitivity", "near_optimal") or not study["capacity"].size:
            return
        table = study["capacity"].isel(year=-1, run=slice(MOST_ROWS))
        table = table.isel(technology=(table > 1e-6).any("run").values)
        for first in range(0, table.sizes["run"], MOST_COLUMNS):
            own = table.isel(run=slice(first, first + MOST_COLUMNS))
            parts = zip(own.indexes["technology"], own["technology_unit"].values, own.values.T, strict=True)
            rows = [[name, *(self.capacity(value, unit) for value in values)] for name, unit, values in parts]
            caption = self.words("stands_in", year=int(table["year"]))
            yield self.capped(Table(caption, [self.words("technology"), *own.indexes["run"]], rows))

    def runs(self) -> Iterator[Table]:
        words = self.words
        table = self.study[["status", "cause", "gap", "file", "warnings"]].to_dataframe().reset_index()
        failed, planned = table[table["cause"] != ""], table[table["cause"] == ""]
        header = [*map(words, ("run", "run_status", "run_cause"))]
        yield self.capped(Table(words("without_plan"), header, failed[["run", "status", "cause"]].values.tolist(), 3))
        rows = [
            [own.run, own.status, own.file, words.gap(own.gap) if math.isfinite(own.gap) else "–"]
            for own in planned.itertuples()
        ]
        yield self.capped(Table("", [*map(words, ("run", "run_status", "run_file", "run_gap"))], rows, 3))
        lines = dict.fromkeys(line for text in table["warnings"] for line in text.splitlines())
        yield self.capped(Table(words("run_warnings"), [""], [[line] for line in lines]))
