"""Branch and bound over the master's integers, with one pool of cuts for all nodes."""

from __future__ import annotations

import heapq
import math
from contextlib import suppress

import numpy as np

from quartier.solve.decomposition.descent import Descent, Node, OutOfTimeError, Point
from quartier.solve.decomposition.master import Box, Optimum
from quartier.solve.decomposition.split import NotDecomposableError

WHOLE = 1e-6
# The next seven are in allowances: multiples of the absolute gap that is asked for.
BRANCH_AT = 1.5  # a node's own gap at which it is split
ROUGH = 0.5  # the own gap to which a trial plan is solved
POLISH = 0.1  # and one that may end the search
SECOND_AIM = 0.02  # the gap that a linear model goes on towards, for SECOND_ROUNDS of the rounds so far
LEAD = 0.3  # how far a node's bound may pass the next one's before it has to wait
TOLL = 0.5  # the cost, in a dive, of moving an integer by 1 from the centre
PATIENCE = 1.2  # how far above the bound the first trial plan may lie
SECOND_ROUNDS = 0.7
CANDIDATES = 4
LAST_TRIES = 10
REMNANT = 0.02  # of a capacity's typical size
TIDY_ROUNDS = 12


class Tree:
    def __init__(self, descent: Descent) -> None:
        self.descent, self.master, self.control = descent, descent.master, descent.control
        part = descent.split.master
        self.integers = np.flatnonzero(part.integer)
        whole = np.ceil(part.lower[self.integers] - WHOLE), np.floor(part.upper[self.integers] + WHOLE)
        self.box = _narrowed((part.lower, part.upper), self.integers, *whole)
        self.open: list[Node] = []
        self.current: Node | None = None
        self.closed: list[Node] = []
        self.aim, self.polish = 1.0, POLISH if self.control.polishes else ROUGH
        self.trials: dict[bytes, Node] = {}
        self.patience = PATIENCE
        self.weight = np.ones(len(self.integers))
        self.next_dive = 0
        descent.report = lambda: self.control.report(descent.objective, self.bound)

    @property
    def bound(self) -> float:
        """No plan is below this; infinite if there is none."""
        nodes = (*self.open[:1], *self.closed, self.current)
        return min([self.descent.objective, *(node.bound for node in nodes if node is not None)])

    def cutoff(self) -> float:
        """A node whose bound reaches this cannot hold a plan that is better by more than the gap aimed at."""
        return self.descent.below_best(0.999 * self.aim)

    def search(self, start: np.ndarray, given: np.ndarray) -> None:
        """Run until the gap is met, no node is left, or time is up. The start keeps its `given` values if it can."""
        held = np.clip(start, *self.box)[given]
        x = self.master.nearest(start, _narrowed(self.box, given, held, held)) if given.any() else None
        if x is None and (x := self.master.nearest(start, self.box)) is None:
            return
        self.current = Node(-math.inf, self.box, Point(x, math.inf, []))
        try:
            self.current.centre = self.descent.evaluate(x)
            if given.any() and len(self.integers) and not self._fractions(x).any():
                self._try_plan(self.current, x)
            self._keep(self.current)
            self._work()
            if self.descent.best is not None and self.control.polishes:
                self._improve(self.descent.best)
        except OutOfTimeError:
            with suppress(OutOfTimeError):
                self._finish()

    def _work(self) -> None:
        self.current = None
        while self.open and self.bound < self.cutoff():
            self.current = heapq.heappop(self.open)
            self._process(self.current)
            self.current = None

    def _improve(self, best: Point) -> None:
        """The first plan that meets the gap is often not the best, so polish it and look a little further."""
        self.descent.last_round = self.descent.rounds * (1 + SECOND_ROUNDS)
        if len(whole := best.x[self.integers]):
            own = Node(self.bound, _narrowed(self.box, self.integers, whole, whole), best)
            self.descent.settle(own, lambda: self.descent.below_best(POLISH), POLISH)
        # Other choices of the integers are tried only if they promise 2 * POLISH, so less would only raise the bound.
        self.aim = 2 * POLISH if len(self.integers) else SECOND_AIM
        self.next_dive, waiting, self.closed = 0, self.closed, []
        for node in waiting:
            self._keep(node)
        with suppress(OutOfTimeError):
            self._work()
        self._tidy()

    def _tidy(self) -> None:
        """Short steps never quite reach zero, so try the best plan without the capacities that are on their way."""
        descent, lower = self.descent, self.box[0]
        assert descent.best is not None
        best, whole = descent.best, descent.best.x[self.integers]
        box = _narrowed(self.box, self.integers, whole, whole)
        descent.last_round = descent.rounds + TIDY_ROUNDS
        if (optimum := self.master.lowest(box)) is None:
            return
        remnant = np.where(optimum.x <= lower, REMNANT, REMNANT**2) * self.master.scale
        fading = descent.split.design & (best.x < lower + remnant)
        box = _narrowed(box, fading, lower[fading], lower[fading])
        if not np.any(best.x > box[1]) or (x := self.master.nearest(best.x, box)) is None:
            return
        with suppress(NotDecomposableError):
            descent.settle(Node(self.bound, box, descent.evaluate(x)), lambda: best.value, SECOND_AIM / 2)

    def _process(self, node: Node) -> None:
        descent = self.descent
        # Work on a node pauses once another is clearly more promising.
        rival = self.open[0].bound + LEAD * descent.allowance(self.open[0].bound) if self.open else math.inf

        def goal() -> float:
            return min(self.cutoff(), rival)

        def near(gap: float) -> bool:
            # More cuts are worth their time only while they may still cut the node off.
            return gap <= 0.1 or (gap <= BRANCH_AT and node.centre.value < self.cutoff())

        if np.array_equal(node.box[0][self.integers], node.box[1][self.integers]):
            if descent.settle(node, goal, self.polish if len(self.integers) else 0.95 * self.aim):
                self.closed.append(node)
                return
        elif (optimum := descent.descend(node, goal, near)) is not None:
            if descent.rounds >= self.next_dive or not self._fractions(optimum.x).any():
                self._try_plan(node, optimum.x)
                optimum = descent.descend(node, goal, near)
            if optimum is not None:
                self._branch(node, optimum)
                return
        self._keep(node)

    def _keep(self, node: Node) -> None:
        if node.bound < self.cutoff():
            heapq.heappush(self.open, node)
        elif node.bound < self.descent.objective:
            self.closed.append(node)

    def _fractions(self, x: np.ndarray) -> np.ndarray:
        distance = np.abs(x[self.integers] - np.round(x[self.integers]))
        return np.where(distance > WHOLE, distance, 0.0)

    def _sides(self, box: Box, column: int, value: float) -> list[tuple[Box, Optimum | None]]:
        """The two halves of a box, with the lowest point of the cuts in each."""
        self.descent.check_time()
        below = min(np.floor(value + WHOLE), box[1][column] - 1)
        boxes = _narrowed(box, column, box[0][column], below), _narrowed(box, column, below + 1, box[1][column])
        return [(side, self.master.lowest(side)) for side in boxes]

    def _dive(self, node: Node, x: np.ndarray) -> Box | None:
        """Fix all integers, the weightiest first, each to the side that the cuts favour.

        Cuts underrate what lies far from the centre, so the distance from it counts as a cost too.
        """
        centre, toll = node.centre.x, TOLL * self.descent.allowance(node.centre.value)
        stack = [(node.box, x)]
        for _ in range(10 * len(self.integers) + 1):
            if not stack:
                break
            box, x = stack.pop()
            if not (fractions := self._fractions(x)).any():
                return _narrowed(box, self.integers, np.round(x[self.integers]), np.round(x[self.integers]))
            column = self.integers[np.argmax(fractions * self.weight)]
            sides = [(side, optimum) for side, optimum in self._sides(box, column, x[column]) if optimum]
            sides.sort(key=lambda side: -side[1].value - toll * abs(side[1].x[column] - centre[column]))
            stack += [(side, optimum.x) for side, optimum in sides]
        return None

    def _try_plan(self, node: Node, x: np.ndarray) -> None:
        """Solve for one choice of the integers, for as long as it may be near enough to the bound."""
        descent, before = self.descent, self.descent.rounds
        box = self._dive(node, x)
        if box is not None:
            trial = self.trials.setdefault(box[0][self.integers].tobytes(), Node(node.bound, box, node.centre))
            hope = self.bound + self.patience * descent.allowance(self.bound) if math.isfinite(self.bound) else math.inf
            goal = min(descent.below_best(2 * POLISH), hope)
            promising = self.bound + descent.allowance(self.bound)
            if descent.settle(trial, lambda: goal, ROUGH) and (trial.bound < promising or self.aim < 1):
                descent.settle(trial, lambda: goal, self.polish)
            self.patience *= 1.1
        self.next_dive = descent.rounds + max(descent.rounds - before, 3)

    def _branch(self, node: Node, optimum: Optimum) -> None:
        """Split on the integer whose two sides raise the bound most, as the cuts estimate it."""
        x = optimum.x if self._fractions(optimum.x).any() else node.centre.x
        fractions, free = self._fractions(x), node.box[0][self.integers] < node.box[1][self.integers]
        order = np.argsort(-fractions * self.weight - free, kind="stable")
        allowance = self.descent.allowance(node.bound)
        choices = []
        for number in order[: np.clip(np.count_nonzero(fractions), 1, CANDIDATES)]:
            sides = self._sides(node.box, self.integers[number], x[self.integers[number]])
            children = [Node(max(o.bound, node.bound) if o else math.inf, box, node.centre) for box, o in sides]
            score = math.sqrt(
                math.prod(np.clip((child.bound - node.bound) / allowance, 0.01, 10) for child in children)
            )
            self.weight[number] = (self.weight[number] + score / max(fractions[number], 0.05)) / 2
            choices.append((score, children))
        children = max(choices, key=lambda choice: choice[0])[1]
        for child in children:
            self._keep(child)

    def _finish(self) -> None:
        """Use the last of the time to turn the point in hand into a plan."""
        descent, node = self.descent, self.descent.latest or self.current
        descent.finishing = True
        if node is None or node.centre.value >= descent.objective:
            return
        x = np.clip(node.centre.x, *node.box)
        if descent.best is not None and self._fractions(x).any():
            return
        for _ in range(LAST_TRIES):
            if (box := self._dive(node, x)) and (nearest := self.master.nearest(node.centre.x, box)) is not None:
                descent.repair(descent.evaluate(nearest), box)
            if descent.best is not None or (optimum := self.master.lowest(self.box)) is None:
                return
            node, x = Node(node.bound, self.box, node.centre), optimum.x  # the failure left cuts that lead elsewhere


def _narrowed(box: Box, columns: int | np.ndarray, low: float | np.ndarray, high: float | np.ndarray) -> Box:
    lower, upper = box[0].copy(), box[1].copy()
    lower[columns], upper[columns] = low, high
    return lower, upper
