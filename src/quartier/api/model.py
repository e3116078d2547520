"""A loaded model."""

from __future__ import annotations

from typing import Any

import pandas as pd

from quartier.api.dispatch import dispatch
from quartier.api.options import make_control
from quartier.api.problem import Problem
from quartier.errors import Message, VerificationError
from quartier.model.definition import Definition
from quartier.results.results import Results
from quartier.results.verify import verify


class Model:
    """A checked model, which never changes. Get one from `quartier.load`."""

    def __init__(self, definition: Definition, scenario: str | None, scenarios: tuple[str, ...]) -> None:
        self._definition = definition
        self.scenario = scenario
        self.scenarios = scenarios
        self.name = definition.name
        self.regions = definition.regions
        self.years = definition.horizon.years
        self.carriers = tuple(definition.carriers)
        self.components = tuple(definition.component_names)
        self.warnings = tuple(map(str, definition.warnings))

    @property
    def time(self) -> pd.Index:
        """The `time` coordinate of variables and results."""
        return self._definition.timeline.index

    def formulate(self) -> Problem:
        """Build the linopy model, to look at it or add to it."""
        return Problem(self._definition, self.scenario)

    def solve(self, **options: Any) -> Results:
        """Formulate and solve; takes the options of `Problem.solve`."""
        return self.formulate().solve(**options)

    def dispatch(
        self, design: Results, *, window: str | float | None = None, look_ahead: str | float = 0, **options: Any
    ) -> Results:
        """Operate what an earlier result builds, over the model's full steps; demand that it cannot serve is `unmet`.

        With `window` (such as "24 h") it operates one window after the other and sees only `look_ahead` beyond each.
        Takes the options `gap`, `time_limit`, `method`, `solver`, `scheduler` and `progress`.
        """
        return dispatch(self._definition, self.scenario, design, window, look_ahead, make_control(**options))

    def verify(self, results: Results) -> None:
        """Check results against this model again. Raises VerificationError."""
        try:
            verify(self._definition, results.groups)
        except (KeyError, ValueError, IndexError) as error:
            text = (
                "these results have other components, regions or steps than the model. Verify them against their own."
            )
            raise VerificationError(Message(self._definition.place, text)) from error

    def __repr__(self) -> str:
        sizes = {"component": self.components, "region": self.regions, "year": self.years, "step": self.time}
        counts = ", ".join(f"{len(items):,} {noun}{'s' * (len(items) != 1)}" for noun, items in sizes.items())
        return f"<Model {self.name}: {counts}>"
