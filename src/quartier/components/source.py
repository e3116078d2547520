"""Plant that makes a carrier from nothing that the model tracks."""

from __future__ import annotations

from quartier.formulation.audit import Audit
from quartier.formulation.component import Plant
from quartier.formulation.system import System
from quartier.model.parameters import Flag, Name, Number
from quartier.model.scope import Entry


class Source(Plant):
    """Supplies a carrier up to its available capacity, like PV, wind or a well. Throughput is its output."""

    type_name = "source"
    carrier = Name("carrier", "What it supplies.")
    availability = Number("1", "The share of capacity that is available.", default=1, at_least=0, at_most=1)
    curtailable = Flag("Whether it may supply less than is available.", default=True)

    @classmethod
    def check(cls, entry: Entry) -> None:
        super().check(entry)
        cls.refuse_unlimited(entry, "curtailable", not entry["curtailable"])

    def build(self, system: System) -> None:
        available = self.availability * system.add_capacity(self)
        output = system.add_operation(self, "output")
        if self.curtailable.any():
            system.constrain("availability", output <= available, where=self.curtailable)
        if not self.curtailable.all():
            system.constrain("curtailable", output == available, where=~self.curtailable)
        system.supply(self.carrier, output)
        system.report(self, "available", available)

    def verify(self, audit: Audit) -> None:
        output, available = audit.series("output"), self.availability * audit.capacity
        audit.between("availability", output, available)
        audit.at_most("curtailable", available.where(~self.curtailable, 0), output)
        audit.supply(self.carrier, output)
