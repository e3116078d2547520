"""Where the blocks live: in threads of this process."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol

import psutil

from quartier.solve.decomposition.block import Block, Recipe

CHAIN_LENGTH = 26

Jobs = dict[int, tuple[Any, ...]]


class Workers(Protocol):
    def call(self, method: str, jobs: Jobs) -> dict[int, Any]:
        """Call a method of `Block` on the numbered blocks, each with its arguments."""

    def close(self) -> None: ...


class Chain:
    """Neighbouring blocks. Each is built on first use, and starts from the basis of the one before."""

    def __init__(self, recipes: dict[int, Recipe]) -> None:
        self.recipes = recipes
        self.blocks: dict[int, Block] = {}

    def call(self, method: str, jobs: Jobs) -> dict[int, Any]:
        results = {}
        for number, arguments in jobs.items():
            if number not in self.blocks:
                self.blocks[number] = Block(self.recipes[number], like=self.blocks.get(number - 1))
            results[number] = getattr(self.blocks[number], method)(*arguments)
        return results


def chained(recipes: list[Recipe], length: int) -> list[dict[int, Recipe]]:
    numbered = list(enumerate(recipes))
    return [dict(numbered[first : first + length]) for first in range(0, len(recipes), length)]


def core_count() -> int:
    process = psutil.Process()
    return len(process.cpu_affinity()) if hasattr(process, "cpu_affinity") else psutil.cpu_count() or 1


class Threads:
    """HiGHS releases the interpreter lock, so threads use all cores without copying anything."""

    def __init__(self, recipes: list[Recipe]) -> None:
        self.chains = [Chain(part) for part in chained(recipes, CHAIN_LENGTH)]
        self.executor = ThreadPoolExecutor(core_count())

    def call(self, method: str, jobs: Jobs) -> dict[int, Any]:
        tasks = []
        for chain in self.chains:
            own = {number: jobs[number] for number in chain.recipes if number in jobs}
            parts = [{number: job} for number, job in own.items()] if own.keys() <= chain.blocks.keys() else [own]
            tasks += [self.executor.submit(chain.call, method, part) for part in parts]
        return {number: result for task in tasks for number, result in task.result().items()}

    def close(self) -> None:
        self.executor.shutdown(cancel_futures=True)
