"""Progress lines and the summary table."""

from __future__ import annotations

import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from quartier.results.results import Results
from quartier.solve.control import Progress
from quartier.units import format_quantity

if TYPE_CHECKING:
    from rich.table import Table

MOST_ROWS = 40


def _percent(gap: float) -> str:
    return f"{100 * gap:.3g} %" if math.isfinite(gap) else "unknown"


class ProgressLines:
    """Prints a line every two seconds at first and more rarely later; a quick solve prints none."""

    def __init__(self) -> None:
        self.due = 2.0
        self.started = False

    def __call__(self, state: Progress) -> None:
        if state.seconds < self.due:
            return
        if not self.started:
            print(
                f"{'time':>8}{'best plan':>18}{'bound':>18}{'gap':>10}   (Ctrl-C keeps the best plan)", file=sys.stderr
            )
        self.started, self.due = True, state.seconds + min(max(2.0, state.seconds / 10), 30.0)
        best, bound = (format_quantity(value) if math.isfinite(value) else "none" for value in state[1:3])
        print(f"{state.seconds:6.0f} s{best:>18}{bound:>18}{_percent(state.gap):>10}", file=sys.stderr)


def _building_mix(results: Results) -> Table:
    from rich import box
    from rich.table import Table

    from quartier.analysis.buildings import STOCK, development

    table = Table("buildings with", box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in (STOCK, *results.dataset.indexes["year"]):
        table.add_column(str(heading), justify="right")
    for title, by, use in (
        ("heating", "equipment", "heat"),
        ("envelope", "envelope", "heat"),
        ("roof", "equipment", "roof"),
    ):
        for name, counts in development(results, by, use).drop(index="", errors="ignore")[:MOST_ROWS].iterrows():
            table.add_row(f"{title} {name}", *(f"{count:,.1f}".removesuffix(".0") for count in counts))
    return table


def print_summary(results: Results, output: Path) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    data = results.dataset
    console = Console(markup=False, emoji=False, highlight=False)
    years = data.indexes["year"]
    table = Table("component", box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in (*(f"capacity {year}" for year in years), "cost (EUR)"):
        table.add_column(heading, justify="right")
    costs, capacity = np.nansum(results.cost.values, axis=(1, 2, 3)), np.nansum(results.capacity.values, axis=1)
    housed = data["component_type"].values == "building"
    used = np.flatnonzero(~housed & ((np.abs(costs) > 1e-6) | (capacity > 1e-6).any(axis=1)))
    for row in np.sort(used[np.argsort(-np.abs(costs[used]))][:MOST_ROWS]):
        unit = data["capacity_unit"].values[row]
        sizes = [format_quantity(round(size, 6), unit) if unit else "" for size in capacity[row]]
        table.add_row(data.indexes["component"][row], *sizes, format_quantity(round(costs[row], 2)))
    if len(used) > MOST_ROWS:
        table.add_row(f"and {len(used) - MOST_ROWS:,} more")
    if housed.any():
        table.add_row("buildings", *[""] * len(years), format_quantity(round(costs[housed].sum(), 2)))
    if not capacity.any():  # as with only buildings and markets
        del table.columns[1:-1]
    seconds = f"{data.attrs['solve_seconds']:.1f} s"
    console.print(f"{data.attrs['name']}: {results.status}, gap {_percent(results.gap)} ({results.method}, {seconds})")
    if results.status == "heuristic":
        proof = f"It is proven to be at most {_percent(results.gap)} from the optimum"
        proof = proof if math.isfinite(results.gap) else "It has no proven gap"
        console.print(f"This {results.foresight} plan was decided year by year. {proof}.", soft_wrap=True)
    console.print(table)
    if housed.any() and (mix := _building_mix(results)).row_count:
        console.print(mix)
    first, last = years[0], years[-1] + int(data["span"][-1]) - 1
    totals = zip(results.totals.items(), data["indicator_unit"].values, strict=True)
    listed = ", ".join(f"{name} {format_quantity(round(total, 6), unit)}" for (name, total), unit in totals)
    console.print(f"Total for {first if first == last else f'{first}-{last}'}: {listed}", soft_wrap=True)
    if (full := results.full_year) is not None:
        proof = f"gap {_percent(full.gap)}" if full.status == "feasible" else "but demand stays unmet"
        numbers = (
            f"objective {format_quantity(full.objective)}, {proof}; no plan is below {format_quantity(full.bound)}"
        )
        console.print(f"Over the full year: {numbers}.", soft_wrap=True)
    console.print(f"Verified and written to {output}.", soft_wrap=True)
