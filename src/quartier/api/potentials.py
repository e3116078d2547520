"""What a town can supply itself, without solving its model."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from quartier.api.town import File, _paths, _target
from quartier.report.page import check_report, write_potentials
from quartier.report.potentials import STEPS
from quartier.town.prepare import prepare

PAGE = "potentials.html"
CURVE = {"step": object, "kind": object, "cost": float, "capacity": float, "energy": float}


@dataclass(frozen=True, eq=False)
class Potentials:
    """`curves` has what could be built by `step`, `kind` and `cost` in ct/kWh: `capacity` in kW, `energy` in kWh/a.

    `notes` say what each step assumed or could not know. The sites are layers of the folder's town.gpkg.
    """

    folder: Path
    curves: pd.DataFrame
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """What `quartier potentials --json` prints."""
        kinds = {
            kind: {
                "capacity": round(own["capacity"].sum(), 1),
                "energy": round(own["energy"].sum()),
                "least_cost": own["cost"].min(),
                "mean_cost": round(own["cost"] @ own["energy"] / own["energy"].sum(), 1),
            }
            for kind, own in self.curves.groupby("kind", sort=False)
        }
        texts = {"notes": list(self.notes), "warnings": list(self.warnings), "output": str(self.folder)}
        return {"status": "prepared", "potentials": kinds, **texts}


def find_potentials(
    area: File,
    folder: File | None = None,
    *,
    weather: File | Iterable[File] = (),
    census: File | Iterable[File] = (),
    boundary: str | None = None,
) -> Potentials:
    """Prepare a town's folder as `plan_town` does, and write its potentials.html."""
    target, geodata = _target(Path(area), None if folder is None else Path(folder))
    if target.is_dir():
        check_report(target / PAGE)
    town = prepare(target, {"geodata": geodata, "weather": _paths(weather), "census": _paths(census)}, boundary)
    if not town.options["potentials.enabled"]:
        raise town.options.error("potentials.enabled", "the potentials are switched off. Set this to true.")
    name = town.options["name"] or town.options["area.boundary"] or target.resolve().name
    write_potentials(target, target / PAGE, name, town.options["language"])
    curves = town.store.read("cost_curves") if "cost_curves" in town.store.state["potentials"] else pd.DataFrame()
    notes = (
        f"{step}: {'' if pd.isna(count) else f'{count:,} '}{text}."
        for step, text, count, is_warning in town.layers["notes"].itertuples(index=False)
        if step in ("potentials", *STEPS) and not is_warning
    )
    warnings = [*map(str, town.warnings)]
    if town.changed and (target / "results.nc").exists():
        warnings.append(f"{target / 'results.nc'}: this and the report are of an earlier run. Solve to renew them.")
    return Potentials(target, curves.reindex(columns=list(CURVE)).astype(CURVE), tuple(notes), tuple(warnings))
