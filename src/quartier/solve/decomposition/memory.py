"""Carries cuts from one solve to the next.

A cut holds for any block with the same rows, bounds and costs, whatever the master problem is. So cuts are filed under
a digest of their block, and another limit or investment cost leaves all of them valid.
"""

from __future__ import annotations

import hashlib
from collections.abc import Sequence

import numpy as np

from quartier.solve.decomposition.block import Cut
from quartier.solve.decomposition.master import Master
from quartier.solve.decomposition.split import BlockPart, Split

# Of each block's cuts of either kind, those that are highest at the plan are kept.
KEPT = 20
PLAN = "plan-"


class Memory:
    """`store` has a row for each cut of a block: 1 for a feasibility cut, its constant, and its slope."""

    def __init__(self, store: dict[str, np.ndarray] | None, split: Split) -> None:
        self.store = store
        self.keys = [] if store is None else [_digest(block) for block in split.blocks]
        self.plan_key = PLAN + hashlib.sha256(f"{len(split.design)}{self.keys}".encode()).hexdigest()[:24]

    def start(self, default: np.ndarray) -> np.ndarray:
        """The master values of an earlier plan with the same blocks, if there is one."""
        return (self.store or {}).get(self.plan_key, default)

    def recall(self, master: Master) -> None:
        known = {n: self.store[key] for n, key in enumerate(self.keys) if self.store and key in self.store}
        for feasibility in (False, True):
            own = {number: rows[rows[:, 0] == feasibility] for number, rows in known.items()}
            for turn in range(max(map(len, own.values()), default=0)):
                cuts = {n: Cut(rows[turn, 1], rows[turn, 2:]) for n, rows in own.items() if turn < len(rows)}
                master.add_cuts(cuts, feasibility)

    def remember(self, master: Master, plan: np.ndarray) -> None:
        if self.store is None:
            return
        self.store.clear()
        self.store[self.plan_key] = plan
        for number, (key, block) in enumerate(zip(self.keys, master.split.blocks, strict=True)):
            found = [[kind, own[number].constant, *own[number].slope] for own, kind in master.history if number in own]
            rows = np.unique(np.round(found, 12), axis=0, return_index=True)[1]
            rows = np.array(found, dtype=float)[rows]
            rows = rows[np.argsort(-(rows[:, 1] + rows[:, 2:] @ plan[block.linked]), kind="stable")]
            self.store[key] = np.vstack([rows[rows[:, 0] == kind][:KEPT] for kind in (0, 1)])


def blended(stores: Sequence[dict[str, np.ndarray]], shares: Sequence[float]) -> dict[str, np.ndarray]:
    """The cuts of several solves, and a start between their plans."""
    result = {}
    for key in sorted({key for store in stores for key in store}):
        parts, weights = zip(
            *((own[key], share) for own, share in zip(stores, shares, strict=True) if key in own), strict=True
        )
        result[key] = np.average(parts, 0, weights) if key.startswith(PLAN) else np.unique(np.vstack(parts), axis=0)
    return result


def _digest(block: BlockPart) -> str:
    own, digest = block.own, hashlib.sha256()
    matrices = (part for m in (own.matrix, block.links) for part in (m.shape, m.indptr, m.indices, m.data))
    for part in (*matrices, own.row_lower, own.row_upper, own.lower, own.upper, own.cost):
        digest.update(np.asarray(part, dtype=float).tobytes() + b"|")
    return digest.hexdigest()[:24]
