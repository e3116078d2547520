"""The component type."""

from __future__ import annotations

from typing import Any

from quartier.components.building.equations import Equations
from quartier.components.building.parts import Envelope, Open, Parts, PerArea, Stock, Word, Words
from quartier.components.building.plan import Plan
from quartier.components.building.policies import Restriction
from quartier.components.building.pools import Pools
from quartier.components.building.replay import Replay
from quartier.components.building.shapes import SharedShapes
from quartier.components.building.sites import Site, sites_of
from quartier.formulation.audit import Audit
from quartier.formulation.component import Component
from quartier.formulation.linear import Linear
from quartier.formulation.system import System
from quartier.formulation.terms import cube
from quartier.model.definition import DECIDING, Definition
from quartier.model.parameters import YEARLY, Name, Number, Table
from quartier.model.scope import Entry

_CONNECTION: dict[str, Any] = {"default": None, "over": YEARLY, "at_least": 0}


class Building(Component):
    """Buildings of one type, which choose their envelope and equipment year by year. Values are for one building."""

    type_name = "building"
    read_first = ("floor_area",)
    cell_bytes = 200
    count = Number("1", "How many there are. A rise is new building, a fall demolition.", over=YEARLY, at_least=0)
    sector = Word("A name to group types by, such as residential.", default=None)
    floor_area = Number("m2", "The area that values per m² refer to.", default=None, over=("region",), above=0)
    roof_area = Number("m2", "The roof that plant can use.", default=0, over=("region",), at_least=0)
    envelopes = Parts(Envelope, "Its standards of insulation, each with its space heat.", named=True)
    new_envelope = Word("The envelope of new buildings.", default=None)
    demands = Open(
        "use",
        PerArea("kWh/a", "space_heat, hot_water, a use that equipment serves, or a carrier.", over=YEARLY, at_least=0),
    )
    profiles = Open("use", Number("?", "The shapes of its demands over time. Default: flat.", at_least=0))
    hot_water_supply = Number("degC", "The supply temperature for hot water.", default=None, at_least=0, at_most=200)
    equipment = Words("name", "The model's equipment that it may have. Default: all.", default=None)
    stock = Parts(
        Stock, "What the buildings have at first. Default: nothing that is not yet to be bought.", named=False
    )
    decide = Name(DECIDING, "Default: as the model's `decide`.", default=None)
    max_draw = Table("carrier", "kW", "The most that a building takes from its region.", **_CONNECTION)
    max_feed = Table("carrier", "kW", "The most that a building gives to its region.", **_CONNECTION)
    shapes = SharedShapes()

    @classmethod
    def check(cls, entry: Entry) -> None:
        if not entry["envelopes"] and not entry["demands"]:
            entry.error(None, "it needs nothing. Add `envelopes` or `demands`.")
        if entry["envelopes"] and "space_heat" in entry["demands"]:
            entry.error("demands", "the envelopes give the space_heat. Remove it here.")
        if entry.has("hot_water_supply") and "hot_water" not in entry["demands"]:
            entry.error("hot_water_supply", "this has no effect without hot_water in `demands`. Add that or remove it.")

    @classmethod
    def derive(cls, entry: Entry) -> None:
        if entry.scope.timeline is not None:
            entry.derived["sites"] = sites_of(entry)

    def _pools(self, definition: Definition) -> Pools:
        sites: list[Site] = [site for entry in self.entries.values() for site in entry.derived["sites"]]
        # Limits and rules on a type's own flows need those apart from the others'.
        named = {name for rule in definition.constraints if isinstance(rule, Linear) for name in rule.flowing()}
        alone = {
            n for n, site in enumerate(sites) if site.entry.has("max_draw", "max_feed") or site.entry.name in named
        }
        return Pools(sites, alone, cube(self.shapes[0]["rows"]), definition.timeline)

    def build(self, system: System) -> None:
        rules = [rule for rule in system.definition.constraints if isinstance(rule, Restriction)]

        def veto(site: Site, equipment: str, year: int, new: bool) -> str:
            names = (name for rule in rules for name in rule.vetoes(site, equipment, year, new))
            return next((f"the constraint {name} forbids it" for name in names), "")

        system.details[self] = Plan(Equations(system, self, self._pools(system.definition), veto))

    def verify(self, audit: Audit) -> None:
        Replay(audit, self._pools(audit.definition)).run()
