"""Work in a process of its own. All that is known of it is in files, so it outlives a reload and the app itself."""

from __future__ import annotations

import json
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

from quartier.errors import InputError
from quartier.files import check_inside, replacing

# With -P, no file of the folder can stand in for a module.
WORKER = ["-P", "-m", "quartier.app.worker"]


@dataclass(frozen=True)
class Job:
    """The work on `folder`. Its `state` is none, waiting, running, done, failed, cancelled or interrupted."""

    folder: Path

    def file(self, name: str) -> Path:
        return self.folder / ".job" / name

    def _text(self, name: str) -> str:
        try:
            check_inside(self.file(name))
            return self.file(name).read_text(encoding="utf-8")
        except (OSError, ValueError, InputError):
            return ""

    def read(self, name: str) -> dict[str, Any]:
        with suppress(ValueError):
            if isinstance(content := json.loads(self._text(f"{name}.json")), dict):
                return content
        return {}

    def write(self, name: str, content: dict[str, Any]) -> None:
        with replacing(self.file(f"{name}.json")) as scratch:
            scratch.write_text(json.dumps(content), encoding="utf-8")

    def start(self, task: dict[str, Any], after: Sequence[Job] = ()) -> None:
        """It waits until the jobs in `after` have ended."""
        if self.is_active:
            return
        check_inside(self.file(""))
        self.file("").mkdir(exist_ok=True)
        for name in ("outcome.json", "progress.jsonl", "stop.json", "log.txt"):
            self.file(name).unlink(missing_ok=True)
        self.write("task", task)
        command = [sys.executable, *WORKER, str(self.folder)]
        with self.file("log.txt").open("wb") as log:
            process = subprocess.Popen(
                command + [str(other.folder) for other in after],
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self.write("process", {"pid": process.pid})

    def _process(self) -> psutil.Process | None:
        """Not another one that has got its number since."""
        with suppress(psutil.Error, KeyError, TypeError, ValueError):
            process = psutil.Process(self.read("process")["pid"])
            # One that has only just started may show no command yet.
            if process.cwd() == str(self.folder.resolve()) and process.cmdline()[1:4] in ([], WORKER):
                return process
        return None

    @property
    def state(self) -> str:
        alive = self._process() is not None  # asked first: it writes its outcome before it ends
        if outcome := self.read("outcome"):
            return str(outcome.get("state"))
        if alive:
            return "running" if self.file("progress.jsonl").exists() else "waiting"
        return "interrupted" if self.read("task") else "none"

    @property
    def is_active(self) -> bool:
        return self.state in ("waiting", "running")

    def progress(self) -> list[dict[str, Any]]:
        # The last line may be half written.
        return [json.loads(line) for line in self._text("progress.jsonl").split("\n")[:-1]]

    def stop(self) -> None:
        """Like Ctrl-C: the best plan so far is kept."""
        self.write("stop", {})

    def cancel(self) -> None:
        if (process := self._process()) is None:
            return
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            for member in family:
                with suppress(psutil.Error):
                    member.kill()
            psutil.wait_procs(family[:1], timeout=5)
        if not self.read("outcome"):
            self.write("outcome", {"state": "cancelled"})
