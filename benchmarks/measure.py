"""Run a Python process and measure it from outside.

A child's peak memory starts at its parent's, so whatever uses this must not import large libraries.
"""

from __future__ import annotations

import json
import os
import signal
import subprocess
import sys
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Run:
    """A process that has ended. `lines` is its output, each line with the seconds after which it came."""

    seconds: float
    peak: int
    code: int
    lines: list[tuple[float, str]]

    @property
    def findings(self) -> dict[str, Any]:
        """All that it printed as JSON."""
        return {
            key: value for _, line in self.lines if line.startswith('{"') for key, value in json.loads(line).items()
        }

    @property
    def failure(self) -> str:
        last = self.lines[-1][1] if self.lines else ""
        return f"ended by {signal.Signals(-self.code).name}" if self.code < 0 else f"exit status {self.code}: {last}"


def measure(*arguments: object, kill_after: float | None = None, log: Path | None = None) -> Run:
    """Run Python with these arguments, copying its output to `log` as it comes."""
    command, lines, start = [sys.executable, *map(str, arguments)], [], time.perf_counter()
    with (
        Path(log or os.devnull).open("w", buffering=1, encoding="utf-8") as copy,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process,
    ):
        # Not process.kill, which may reap the child and lose its resource usage.
        timer = threading.Timer(kill_after or threading.TIMEOUT_MAX, os.kill, (process.pid, signal.SIGKILL))
        timer.start()
        try:
            for line in process.stdout:
                lines.append((time.perf_counter() - start, line.rstrip()))
                copy.write(f"{lines[-1][0]:8.1f}  {line}")
        except BaseException:
            process.kill()
            raise
        finally:
            timer.cancel()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Run(time.perf_counter() - start, peak, process.returncode, lines)
