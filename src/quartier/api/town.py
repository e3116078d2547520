"""From a town's geodata to its plan."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from quartier.errors import InputError, Message, Place, QuartierError, refuse
from quartier.readers.yaml import dump_yaml
from quartier.town.network.chosen import chosen, with_reach
from quartier.town.prepare import Prepared, prepare
from quartier.town.supply import planned

if TYPE_CHECKING:
    import geopandas as gpd

    from quartier.api.model import Model
    from quartier.results.results import Results
    from quartier.solve.control import Progress

File = str | PathLike[str]


@dataclass(frozen=True, eq=False)
class Town:
    """A town's folder after a run. `buildings` and `zones` are those layers of its town.gpkg.

    `results` is None if it was only prepared. `reused` names the steps that had nothing to do: geodata, solve.
    """

    folder: Path
    buildings: gpd.GeoDataFrame
    zones: gpd.GeoDataFrame
    results: Results | None
    reused: tuple[str, ...]
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """What `quartier plan --json` prints."""
        plan: dict[str, Any] = {"status": "prepared", **dict.fromkeys(("objective", "bound", "gap"))}
        return (plan | {"totals": {}} if self.results is None else self.results.to_dict()) | {
            "buildings": len(self.buildings),
            "heated_buildings": int(self.zones["buildings"].sum()),
            "zones": len(self.zones),
            "heat_demand": round(float(self.zones["heat_demand"].sum()), 1),
            "reused": list(self.reused),
            "warnings": list(self.warnings),
            "output": str(self.folder),
        }


def plan_town(
    area: File,
    folder: File | None = None,
    *,
    weather: File | Iterable[File] = (),
    census: File | Iterable[File] = (),
    boundary: str | None = None,
    prepare_only: bool = False,
    gap: float | str = 0.01,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Town:
    """Prepare and solve a town, and write its report. `area` is an OSM extract, a LoD2 city model, or a town's folder.

    `boundary` names the administrative boundary to plan. The default `folder` is named after the file.
    A later run reuses what has not changed, and keeps the user's edits.
    """
    from quartier.api.options import make_control

    make_control(gap=gap, time_limit=time_limit)
    target, geodata = _target(Path(area), None if folder is None else Path(folder))
    town = prepare(target, {"geodata": geodata, "weather": _paths(weather), "census": _paths(census)}, boundary)
    reused, warnings, results = ["geodata"] * town.reused, [*map(str, town.warnings)], None
    if not prepare_only:
        try:
            results, is_old = _solved(target, gap=gap, time_limit=time_limit, progress=progress)
        except QuartierError as error:  # a collision of edits may be its cause
            warned = (Message(place, f"warning: {text}") for place, text in town.warnings)
            raise type(error)(*warned, *error.messages) from None
        reused += ["solve"] * is_old
        warnings += [*results.warnings, *_hand_back(town, results)]
    elif (target / "results.nc").exists() and town.changed:
        warnings.append(f"{target / 'results.nc'}: this and the report are of an earlier run. Solve to renew them.")
    return Town(target, town.layers["buildings"], town.layers["zones"], results, tuple(reused), tuple(warnings))


def _paths(given: File | Iterable[File]) -> list[Path]:
    return [Path(given)] if isinstance(given, str | PathLike) else [*map(Path, given)]


def _target(area: Path, folder: Path | None) -> tuple[Path, list[Path]]:
    own = area.parent if area.name == "town.yaml" else area
    if not (own / "town.yaml").is_file():
        if not area.exists():
            raise refuse(
                Place(str(area)), "there is no such file. Give an OSM extract, a city model or a town's folder."
            )
        return folder or Path(f"{area.resolve().name.lstrip('.').partition('.')[0]}_plan"), [area]
    if folder is not None and folder.resolve() != own.resolve():
        raise refuse(Place(str(area)), "this is a town's folder, and is planned in place. Copy it, or leave out -o.")
    return own, []


def _solved(folder: Path, **options: Any) -> tuple[Results, bool]:
    """The earlier result serves if it is of this very model, and near enough to the optimum."""
    from quartier.api.loading import load, open_results
    from quartier.api.options import make_control
    from quartier.results.store import check_target

    path = folder / "results.nc"
    check_target(path)
    model = load(folder / "model.yaml")
    with suppress(InputError):
        earlier = open_results(path)
        if earlier.gap <= make_control(gap=options["gap"]).gap and _is_of(earlier, model):
            return earlier, True
    results = model.solve(**options)
    results.to_netcdf(path)
    return results, False


def _is_of(results: Results, model: Model) -> bool:
    import numpy as np

    from quartier.results.store import stored_model

    text, stored = stored_model(results.groups)
    inputs = model._definition.inputs
    return (
        text == dump_yaml(model._definition.document)
        and stored.keys() == inputs.keys()
        and all(np.array_equal(stored[key].values, inputs[key].values, equal_nan=True) for key in inputs)
    )


def _hand_back(town: Prepared, results: Results) -> list[str]:
    """Write the plan into town.gpkg and the report. A file that has to stay as it is gives a warning."""
    from quartier.analysis.statistics import Statistics
    from quartier.report.page import write_report

    folder, layers = town.options.folder, town.layers
    if "buildings" in results.groups:
        mixes = Statistics(results).heating_mix(), Statistics(results).envelope_mix()
        typed = with_reach(town.typed, layers["network_variants"], results.dataset["capacity"])
        layers["buildings"], layers["zones"] = planned(layers["buildings"], layers["zones"], typed, *mixes)
    layers |= (networks := chosen(layers, results.dataset["capacity"], town.store.state["unexamined"]))
    try:
        town.store.write({name: layers[name] for name in ("buildings", *networks)})
        write_report(results, folder / "report.html", language=town.options["language"], town=folder)
    except InputError as error:
        return [*map(str, error.messages)]
    return []
