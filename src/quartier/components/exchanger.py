"""Plant that passes heat from one temperature level to others."""

from __future__ import annotations

import numpy as np

from quartier.components.boosting import Lift, booster_key, check_booster_used, joined, lift
from quartier.components.modes import Modal, mode
from quartier.components.standing import Leaking
from quartier.formulation.audit import Audit
from quartier.formulation.system import System
from quartier.model.parameters import Name, Names, Number, Table
from quartier.model.scope import Entry
from quartier.model.slots import MAX_SLOTS


class Exchanger(Modal, Leaking):
    """A heat exchanger, or a network from plant to buildings. Capacity and throughput are the heat delivered."""

    type_name = "exchanger"
    from_ = Name("carrier", "The heat that it takes.")
    to = Names("carrier", "The heat that it gives. Several share its capacity.")
    efficiency = Number("1", "The share of the heat taken that arrives.", default=1, above=0, at_most=1)
    approach = Number("K", "The temperature that is lost on the way.", default=0, at_least=0)
    booster = booster_key()
    auxiliary = Table("carrier", "1", "What its pumps take, per heat delivered.", default=None, at_least=0)

    @classmethod
    def check(cls, entry: Entry) -> None:
        super().check(entry)
        if entry["from"] in entry["to"] or len(entry["to"]) > MAX_SLOTS:
            entry.error("to", f"name up to {MAX_SLOTS} carriers other than {entry['from']}.")
        known = [name for name in entry["to"] if name in entry.scope.temperatures]
        if known and entry["from"] not in entry.scope.temperatures:
            entry.error("from", f"it may be colder than {known[0]}. Give {entry['from']} `supply` and `return`.")
        if np.any(entry["approach"] > 0) and not known:
            entry.error("approach", "this has no effect without temperatures. Give the carriers `supply` and `return`.")

    @classmethod
    def derive(cls, entry: Entry) -> None:
        origin = entry.scope.level(entry["from"], entry.regions)
        pumps = {name: row[1] for name, row in entry["auxiliary"].items()}
        modes, lifts = [], []
        for carrier in entry["to"]:
            level = entry.scope.level(carrier, entry.regions)
            lifts.append(
                own := lift(entry, origin.supply - entry["approach"], level) if origin and level else Lift(1.0, {}, 1.0)
            )
            if not np.any(own.works):
                entry.error("to", f"{entry['from']} is always too cold for {carrier}. Add a `booster` that lifts it.")
            inputs = joined({entry["from"]: own.heat / entry["efficiency"]}, own.drive, pumps)
            modes.append(mode(inputs, {carrier: 1.0}, 1.0, own.works))
        check_booster_used(entry, lifts)
        entry.derived["operating_modes"] = modes

    def build(self, system: System) -> None:
        capacity = system.add_capacity(self)
        output = system.add_operation(self, "output")
        system.constrain("availability", output <= self.most_available * capacity)
        self.book(system, self.add_modes(system, output, capacity))
        if self.leaks.any():
            system.draw(self.from_, system.stands(self) * self.standing_loss)

    def verify(self, audit: Audit) -> None:
        self.book(audit, self.audit_modes(audit, audit.series("output")))
        audit.draw(self.from_, audit.stands * self.standing_loss)
