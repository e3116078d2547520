"""The decomposition on a local dask cluster."""

import socket

import psutil
import pytest
from helpers import random_model

import quartier
from quartier.solve.decomposition import cluster as cluster_module

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        yield client


@pytest.fixture(scope="module")
def case():
    loaded = quartier.load(random_model(5, steps=32))
    return loaded, loaded.solve(gap=0, method="direct").objective


def held(client):
    """The chains that each worker holds, by identity."""
    return client.run(lambda dask_worker: sorted(map(id, getattr(dask_worker, "quartier_chains", {}).values())))


def test_blocks_stay_on_their_workers_and_leave_with_the_solve(client, case):
    loaded, optimum = case
    seen = []
    results = loaded.solve(gap=1e-3, scheduler=client.scheduler.address, progress=lambda _: seen.append(held(client)))
    assert (results.method, results.objective) == ("decompose", pytest.approx(optimum, rel=1e-3))
    assert all(seen[-1].values())
    assert seen[-1] == seen[-4]
    assert not any(held(client).values())


def test_a_killed_worker_costs_time_not_the_result(client, case):
    loaded, optimum = case
    victim = min(client.run(lambda: psutil.Process().pid).values())
    rounds = []

    def kill(state):
        rounds.append(state)
        if len(rounds) == 4:
            psutil.Process(victim).kill()

    results = loaded.solve(gap=1e-3, scheduler=client.scheduler.address, progress=kill)
    assert len(rounds) > 5
    assert (results.status, results.method) == ("optimal", "decompose")
    assert results.objective == pytest.approx(optimum, rel=1e-3)


def test_a_scheduler_that_does_not_answer_is_bad_input(case, monkeypatch):
    monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 0.5)
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        with pytest.raises(quartier.InputError, match="no dask scheduler answers"):
            case[0].solve(scheduler=f"tcp://127.0.0.1:{own.getsockname()[1]}")
