"""Where the blocks live: on the workers of a dask.distributed cluster."""

from __future__ import annotations

import time
import uuid
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import partial
from typing import Any

from quartier.errors import Place, refuse
from quartier.solve.control import Control
from quartier.solve.decomposition.block import Recipe
from quartier.solve.decomposition.workers import CHAIN_LENGTH, Chain, Jobs, Threads, chained

CONNECT_SECONDS = 10.0
WAIT_SECONDS = 120.0
MOST_LOSSES = 8

PLACE = Place("--scheduler")


def _work(key: str, recipes: dict[int, Recipe] | None, method: str, jobs: Jobs) -> dict[int, Any] | None:
    """Runs on a worker, whose chains are only a cache: None asks the client to send the recipes again."""
    from distributed import get_worker

    chains = vars(get_worker()).setdefault("quartier_chains", {})
    if recipes is not None:
        chains[key] = Chain(recipes)
    return chains[key].call(method, jobs) if key in chains else None


def _forget(run: str, dask_worker: Any) -> None:
    chains = vars(dask_worker).get("quartier_chains", {})
    for key in [key for key in chains if key.startswith(run)]:
        del chains[key]


class Cluster:
    """Each chain stays on the worker that built it. If that worker is lost, another builds the chain again.

    If the whole cluster is lost, this process takes over.
    """

    def __init__(self, recipes: list[Recipe], control: Control) -> None:
        try:
            import distributed
        except ImportError:
            raise refuse(PLACE, "this needs dask.distributed. Install it with `pip install distributed`.") from None
        try:
            self.client = distributed.Client(control.scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            cause = f"no dask scheduler answers at {control.scheduler} ({error})"
            raise refuse(PLACE, f"{cause}. Check the address.") from None
        self.lost = (distributed.KilledWorker, CancelledError)
        self.control, self.recipes, self.run = control, recipes, uuid.uuid4().hex
        self.chains: list[dict[int, Recipe]] = []
        self.homes: dict[int, str] = {}
        self.local: Threads | None = None

    def call(self, method: str, jobs: Jobs) -> dict[int, Any]:
        if self.local is None:
            try:
                return self._call(method, jobs)
            except OSError as error:
                self.control.notes.append(f"the cluster failed ({error}), so this machine finished the solve.")
                self.local = Threads(self.recipes)
        return self.local.call(method, jobs)

    def _call(self, method: str, jobs: Jobs) -> dict[int, Any]:
        results: dict[int, Any] = {}
        for _ in range(MOST_LOSSES):
            waiting = {number: job for number, job in jobs.items() if number not in results}
            for number, (worker, task) in self._submit(method, waiting).items():
                self.homes.pop(number, None)
                if (answer := self._result(worker, task)) is not None:
                    self.homes[number] = worker
                    results |= answer
            if len(results) == len(jobs):
                return dict(sorted(results.items()))
        raise ConnectionError("its workers keep failing")

    def _result(self, worker: str, task: Any) -> dict[int, Any] | None:
        """A task is bound to its worker, to keep the warm start; so it must be given up if that worker is gone."""
        while True:
            try:
                return task.result(timeout=1)
            except self.lost:
                return None
            except TimeoutError:
                if worker not in self._slots():
                    task.cancel()
                    return None

    def _slots(self) -> list[str]:
        """The address of each worker, once for each of its threads. Waits for a first worker."""
        deadline = time.monotonic() + min(WAIT_SECONDS, self.control.remaining / 2)
        while self.client.status != "running" or not (threads := self.client.nthreads()):
            if self.client.status != "running" or time.monotonic() > deadline or self.control.interrupted.is_set():
                raise ConnectionError("no worker can be reached")
            time.sleep(0.2)
        return [
            address for turn in range(max(threads.values())) for address in sorted(threads) if threads[address] > turn
        ]

    def _submit(self, method: str, jobs: Jobs) -> dict[int, Any]:
        slots = self._slots()
        if not self.chains:
            self.chains = chained(self.recipes, min(CHAIN_LENGTH, -(-len(self.recipes) // len(slots))))
        tasks = {}
        for number, recipes in enumerate(self.chains):
            if own := {block: jobs[block] for block in recipes if block in jobs}:
                home = self.homes.get(number) if self.homes.get(number) in slots else None
                work = partial(_work, f"{self.run}-{number}", None if home else recipes, method, own)
                worker = home or slots[number % len(slots)]
                tasks[number] = (worker, self.client.submit(work, key=f"quartier-{uuid.uuid4().hex}", workers=[worker]))
        return tasks

    def close(self) -> None:
        if self.local is not None:
            self.local.close()
        with suppress(Exception):  # a cluster that is gone has nothing left to forget
            self.client.run(_forget, self.run, on_error="ignore")
        self.client.close()
