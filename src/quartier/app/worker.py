"""The process behind a job: `python -m quartier.app.worker FOLDER [FOLDERS TO WAIT FOR]`."""

from __future__ import annotations

import _thread
import json
import math
import signal
import sys
import threading
import time
import traceback
from pathlib import Path
from typing import Any

import quartier
from quartier.app.jobs import Job
from quartier.errors import QuartierError

HERE = Path()


class Work:
    """Each task gives what its outcome holds, and calls what the command line calls."""

    def __init__(self, job: Job) -> None:
        self.job, self.task, self.due = job, job.read("task"), 0.0
        self.limits = {key: self.task[key] for key in ("gap", "time_limit") if self.task.get(key) is not None}

    def tell(self, **news: object) -> None:
        with self.job.file("progress.jsonl").open("a", encoding="utf-8") as file:
            file.write(json.dumps(news) + "\n")

    def progress(self, state: Any) -> None:
        if state.seconds >= self.due:
            self.due = state.seconds + max(0.5, state.seconds / 200)
            self.tell(**{key: own if math.isfinite(own) else None for key, own in state._asdict().items()})

    def prepare(self) -> dict[str, Any]:
        from quartier.app.views import inputs_stamp, write_views

        stamp = inputs_stamp(HERE)
        town = quartier.plan_town(HERE, prepare_only=True)
        figures = town.to_dict()
        write_views(HERE, self.task["language"], stamp, figures)
        return figures

    def run(self) -> dict[str, Any]:
        if (HERE / "town.yaml").exists():
            town = quartier.plan_town(HERE, progress=self.progress, **self.limits)
            assert town.results is not None
            results, warnings = town.results, town.warnings
        else:
            model = quartier.load("model.yaml", scenario=self.task.get("scenario"))
            results = model.solve(progress=self.progress, **self.limits)
            results.to_netcdf("results.nc")
            quartier.write_report(results, "report.html", language=self.task["language"])
            warnings = tuple(results.warnings)
        quartier.export_tables(results, "results.xlsx", with_series=False)
        return results.to_dict() | {"warnings": list(warnings)}

    def study(self) -> dict[str, Any]:
        if (HERE / "town.yaml").exists():
            quartier.plan_town(HERE, prepare_only=True)
        study = quartier.run_study(
            "model.yaml", self.task["study"], progress=lambda done, of: self.tell(done=done, of=of), **self.limits
        )
        quartier.write_report(study, "report.html", language=self.task["language"])
        causes = [f"{run}: {cause}" for run, cause in study["cause"].to_series().items() if cause]
        return {"state": "failed", "errors": causes} if len(causes) == study.sizes["run"] else {"warnings": causes}


def _listen(job: Job) -> None:
    while not job.file("stop.json").exists():
        time.sleep(0.2)
    _thread.interrupt_main()


def main(job: Job, *before: Job) -> None:
    while any(other.is_active for other in before):
        time.sleep(0.3)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell may have told the app to ignore it
    work, outcome = Work(job), dict[str, Any]()
    try:
        threading.Thread(target=_listen, args=[job], daemon=True).start()
        work.tell()
        tasks = {"prepare": work.prepare, "run": work.run, "study": work.study}
        outcome = {"state": "done"} | tasks[work.task["kind"]]()
    except QuartierError as error:
        outcome = {"state": "failed", "status": error.status, "errors": [*map(str, error.messages)]}
    except KeyboardInterrupt:
        outcome = {"state": "cancelled"}
    except Exception as error:
        traceback.print_exc()
        outcome = {"state": "failed", "errors": [f"{error!r}. The details are in {job.file('log.txt')}."]}
    job.write("outcome", outcome)


if __name__ == "__main__":
    main(*(Job(Path(folder)) for folder in sys.argv[1:]))
