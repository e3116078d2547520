"""What a type with variables of its own, beyond capacity and operation, adds to the results and takes from them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple, Protocol

import numpy as np
import xarray as xr


class Port(NamedTuple):
    """The net kW of a component into a balance over (year, time), and the directions in which it may flow."""

    component: str
    region: str
    carrier: str
    flow: np.ndarray
    supplies: bool
    draws: bool


class Details(Protocol):
    """`values` are those of all labels."""

    def ports(self, values: np.ndarray) -> Iterator[Port]:
        """The flows behind its pooled bookings, site by site."""

    def groups(self, values: np.ndarray) -> dict[str, xr.Dataset]:
        """Further groups of the result file."""

    def outlays(self, values: np.ndarray) -> tuple[dict[str, np.ndarray], np.ndarray]:
        """What is paid once, by kind of cost, and its lifetime; all over the type's (site, year)."""

    def design(self, groups: Mapping[str, xr.Dataset]) -> tuple[np.ndarray, np.ndarray]:
        """The labels of its decisions, and their values in an earlier result; NaN where that lacks the site."""

    def require_design(self, values: np.ndarray) -> None:
        """Refuse values that leave one of its decisions open, as NaN."""
