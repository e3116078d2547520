"""A plug-in: demand that can wait, such as car charging."""

import numpy as np

from quartier import Audit, Component, Entry, Level, Name, Number, System


class ShiftableLoad(Component):
    """A demand that may be served later. What is still owed forms a backlog."""

    type_name = "shiftable_load"
    carrier = Name("carrier", "What it takes.")
    power = Number("kW", "The power that it would take without shifting.", at_least=0)
    max_power = Number("kW", "The most that it takes in a step.", at_least=0)
    max_backlog = Number("kWh", "The most energy that may be owed.", at_least=0, aggregate="min")
    delay_cost = Number("EUR/kWh/h", "For each kWh owed and each hour that it waits.", default=0, at_least=0)

    @classmethod
    def check(cls, entry: Entry) -> None:
        if np.min(entry["power"]) > np.max(entry["max_power"]):
            entry.error("max_power", "this is always below the power, so the backlog would only grow. Raise it.")

    def build(self, system: System) -> None:
        served = system.add_operation(self, "served", upper=self.max_power)
        backlog = system.add_level(self, "backlog", Level(inflow=-served + self.power, capacity=self.max_backlog))
        system.draw(self.carrier, served)
        system.add_cost("delay", backlog, self.delay_cost)

    def verify(self, audit: Audit) -> None:
        served = audit.series("served")
        audit.between("max_power", served, self.max_power)
        audit.level("backlog", Level(inflow=self.power - served, capacity=self.max_backlog))
        audit.draw(self.carrier, served)
        audit.add_cost("delay", audit.series("backlog"), self.delay_cost)
