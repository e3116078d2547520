"""Plant that carries a carrier between two regions."""

from __future__ import annotations

from quartier.formulation.audit import Audit
from quartier.formulation.component import Plant
from quartier.formulation.system import System
from quartier.model.parameters import Flag, Name, Number
from quartier.model.scope import Entry


class Link(Plant):
    """A pipe or line. Capacity and throughput refer to what is sent; results list it under `from`."""

    type_name = "link"
    throughput = ("forward", "backward")
    regions = None  # type: ignore[assignment]
    carrier = Name("carrier", "What it carries.")
    from_ = Name("region", "Where it starts.")
    to = Name("region", "Where it ends.")
    efficiency = Number("1", "The share of what is sent that arrives.", default=1, above=0, at_most=1)
    bidirectional = Flag("Whether it may also send back, with the same capacity.", default=False)

    @classmethod
    def regions_of(cls, entry: Entry) -> tuple[str, ...]:
        return (entry["from"],)

    @classmethod
    def check(cls, entry: Entry) -> None:
        super().check(entry)
        if entry["from"] == entry["to"]:
            entry.error("to", "the link ends where it starts. Name another region.")

    def build(self, system: System) -> None:
        capacity = system.add_capacity(self)
        for name, origin, end, where in (
            ("forward", self.from_, self.to, None),
            ("backward", self.to, self.from_, self.bidirectional),
        ):
            sent = system.add_operation(self, name, where=where)
            system.constrain(f"{name}_limit", sent <= capacity, where=where)
            system.draw(self.carrier, sent, origin)
            system.supply(self.carrier, sent * self.efficiency, end)

    def verify(self, audit: Audit) -> None:
        forward, backward = audit.series("forward"), audit.series("backward")
        audit.between("its capacity", forward, audit.capacity)
        audit.between("its capacity", backward, audit.capacity.where(self.bidirectional, 0))
        audit.supply(self.carrier, backward * self.efficiency - forward)
        audit.supply(self.carrier, forward * self.efficiency - backward, self.to)
        audit.warn_both("sends both ways", forward, backward, 2 * (1 - self.efficiency))
