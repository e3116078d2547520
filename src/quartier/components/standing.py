"""Losses that run whenever plant stands, as those of a warm pipe."""

from __future__ import annotations

import xarray as xr

from quartier.formulation.component import Plant
from quartier.model.parameters import Number


class Leaking(Plant):
    standing_loss = Number("kW", "The heat lost whenever it stands, whatever flows.", default=0, at_least=0)

    @property
    def leaks(self) -> xr.DataArray:
        return (self.standing_loss > 0).any([dim for dim in self.standing_loss.dims if dim != "site"])

    def decided(self) -> dict[str, bool]:
        return dict.fromkeys(self.sites.index[self.leaks.values], True)
