"""Technologies that can be switched off: through a ban in the model, or through an option of the town."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from quartier.app.projects import Project
from quartier.app.splice import REMOVED, Keys, parsed
from quartier.formulation.component import Plant
from quartier.town.assumptions import TOWN
from quartier.units import parse_quantity

BAN = ("constraints", "switched_off")
HEATINGS = ("heat_pump", "wood_boiler", "gas_boiler", "oil_boiler")
# The value that switches each one off.
OPTIONS = {
    "networks.most_zones": "0",
    "pathway.refurbishment": "0 %/a",
    "pathway.pv": "0 %/a",
    **{f"potentials.{step}.enabled": "false" for step in ("fields", "wind", "biomass", "heat")},
}


@dataclass(frozen=True)
class Banned:
    """What stands already goes on running."""

    project: Project
    name: str

    @property
    def is_on(self) -> bool:
        return self.name not in self.project.model.names(*BAN, "of")

    def turn(self, on: bool) -> None:
        names = [own for own in self.project.model.names(*BAN, "of") if own != self.name] + [self.name] * (not on)
        self.project.model.change({(*BAN, "type"): "ban", (*BAN, "of"): names} if names else {BAN: REMOVED})


@dataclass(frozen=True)
class Zeroed:
    """app.yaml keeps the value that it had."""

    project: Project
    name: str

    @property
    def keys(self) -> Keys:
        return tuple(self.name.split("."))

    @property
    def is_on(self) -> bool:
        value = str(self.project.options.get(self.keys) or "true").lower()
        try:
            return parse_quantity(value)[0] != 0
        except ValueError:
            return value != "false"

    def turn(self, on: bool) -> None:
        options, notes, kept = self.project.options, self.project.notes, ("before_switching_off", self.name)
        declared: Any = TOWN
        for key in self.keys:
            declared = declared.keys[key]
        if not on and self.is_on:
            notes.change({kept: options.get(self.keys)})
        options.change({self.keys: (notes.get(kept) or parsed(declared.default, "")) if on else OPTIONS[self.name]})


def switches(project: Project) -> list[Banned | Zeroed]:
    equipment = project.model.names("equipment")
    if project.is_town:
        heatings = [Banned(project, name) for name in HEATINGS if name in equipment]
        return [*heatings, *(Zeroed(project, name) for name in OPTIONS)]
    entries = [*project.model.entries("components"), *project.model.entries("equipment")]
    return [
        Banned(project, name)
        for name, kind, keys in entries
        if (name in equipment or issubclass(kind, Plant))
        and {"investment_cost", "installation_cost", "variants"} & keys.keys()
    ]
