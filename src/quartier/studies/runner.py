"""Runs jobs: from the shelf if they were done before, else on dask or in this process."""

from __future__ import annotations

import logging
import uuid
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import ExitStack
from functools import partial
from typing import Any

from quartier.errors import Message, NoPlanError, Place, refuse
from quartier.results.collect import Groups
from quartier.solve.decomposition.cluster import CONNECT_SECONDS, PLACE
from quartier.solve.decomposition.workers import core_count
from quartier.studies import work
from quartier.studies.jobs import FAILED, Job, Record
from quartier.studies.shelf import Shelf
from quartier.studies.source import Source, digest

# Jobs are handed out this many a worker ahead, since each carries its own starts and cuts.
AHEAD = 3
MOST_LOCAL_WORKERS = 8

Finished = tuple[str, Record, Groups | None]
Report = Callable[[int, int], None]


class Runner(ExitStack):
    """`progress` gets the number of runs that are done, and that of all that are foreseen so far."""

    def __init__(
        self,
        source: Source,
        shelf: Shelf,
        options: dict[str, Any],
        workers: int | None,
        scheduler: str | None,
        progress: Report | None,
    ) -> None:
        super().__init__()
        self.source, self.shelf, self.options = source, shelf, options
        self.workers, self.scheduler = workers or min(core_count(), MOST_LOCAL_WORKERS), scheduler
        self.progress = progress or (lambda done, foreseen: None)
        self.done, self.foreseen = 0, 0
        self.known: dict[str, Record] = {}
        self._client: Any = None
        self.callback(work.forget)

    def foresee(self, count: int) -> None:
        """So many more runs are to come."""
        self.foreseen = self.done + count

    def run(self, jobs: Mapping[str, Job]) -> dict[str, Record]:
        """The record of each named job. Equal jobs are done once."""
        self.foreseen = max(self.foreseen, self.done + len(jobs))
        keys, names, tasks = {}, {}, {}
        for name, job in jobs.items():
            model = digest(*map(self.source.fingerprint, job.cases))
            keys[name] = key = digest(model, repr(job), repr(sorted(self.options.items())))
            if key not in self.known and (stored := self.shelf.get(key)) is not None:
                self.known[key] = stored
            if key not in self.known and key not in tasks:
                names[key], tasks[key] = name, partial(work.execute, self.source, job, model, self.options)
        self._count(len(jobs) - len(tasks))
        for key, record, plan in self._finished(tasks):
            record.key, self.known[key] = key, record
            if record.status != FAILED:  # which may well pass, so it is tried again on resuming
                self.shelf.put(names[key], record, plan)
            self._count(1)
        return {name: self.known[key] for name, key in keys.items()}

    def run_one(self, name: str, job: Job) -> Record:
        return self.run({name: job})[name]

    def _count(self, runs: int) -> None:
        self.done += runs
        self.progress(self.done, self.foreseen)

    def _finished(self, tasks: Mapping[str, Callable[[], tuple[Record, Groups | None]]]) -> Iterator[Finished]:
        if self.workers == 1 and self.scheduler is None:
            yield from ((key, *task()) for key, task in tasks.items())
        elif tasks:
            try:
                yield from self._on_dask(tasks)
            except (OSError, CancelledError) as error:
                text = f"the cluster was lost ({type(error).__name__}). Run the study again; it keeps what is done."
                raise NoPlanError(Message(PLACE if self.scheduler else Place("--workers"), text)) from None

    def _on_dask(self, tasks: Mapping[str, Any]) -> Iterator[Finished]:
        """dask itself gives the run of a lost worker to another."""
        from distributed import KilledWorker, as_completed

        client, waiting, running = self._connected(), list(tasks)[::-1], dict[str, str]()
        finishing = as_completed(loop=client.loop)
        while waiting or running:
            while waiting and len(running) < AHEAD * max(sum(client.nthreads().values()), self.workers):
                key = waiting.pop()
                future = client.submit(tasks[key], key=f"quartier-{uuid.uuid4().hex}", priority=len(waiting))
                running[future.key] = key
                finishing.add(future)
            future = next(finishing)
            key = running.pop(future.key)
            try:
                record, plan = future.result()
            except KilledWorker:
                cause = "each worker that tried this run died. It may need more memory: use fewer --workers."
                record, plan = Record(FAILED, cause), None
            future.release()
            yield key, record, plan

    def _connected(self) -> Any:
        import distributed

        if self._client is None:
            address = self.scheduler or self.enter_context(
                distributed.LocalCluster(
                    n_workers=min(self.workers, self.foreseen - self.done),
                    threads_per_worker=1,
                    memory_limit=0,
                    host="127.0.0.1",
                    dashboard_address="127.0.0.1:0",
                    scheduler_kwargs={"dashboard": False},
                    silence_logs=logging.CRITICAL,
                )
            )
            try:
                client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
            except (OSError, ValueError) as error:
                raise refuse(PLACE, f"no dask scheduler answers at {address} ({error}). Check the address.") from None
            self._client = client
            self.callback(client.close)
        return self._client
