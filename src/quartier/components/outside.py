"""Amounts of indicators that arise outside the model."""

from __future__ import annotations

import xarray as xr

from quartier.formulation.audit import Audit
from quartier.formulation.component import Component
from quartier.formulation.system import System
from quartier.model.parameters import YEARLY, Table


class Outside(Component):
    """Counts what the model does not plan, such as the emissions of traffic, towards totals, prices and limits."""

    type_name = "outside"
    amounts = Table("indicator", "?/a", "Indicators, such as co2, a year.", over=YEARLY)

    def build(self, system: System) -> None:
        system.count(self.amounts, xr.DataArray(1.0))

    def verify(self, audit: Audit) -> None:
        audit.count(self.amounts, xr.DataArray(1.0))
