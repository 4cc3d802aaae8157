"""Runs a whole command, and measures its time and its peak memory."""

import os
import statistics
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from fem.threads import thread_count

MODELS = Path(__file__).parent.parent.parent / "models"
SIZE = 25


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str

    def cells(self) -> list[str]:
        return [f"{self.seconds:.3g}", f"{self.megabytes:.0f}"]


def timed(
    command: Sequence[str], folder: Path, environment: Mapping[str, str] | None = None
) -> Run:
    """Through a small process of its own, since a child's peak memory starts at its parent's."""
    measure = (
        "import resource, subprocess, sys, time; start = time.perf_counter();"
        "subprocess.run(sys.argv[1:], stderr=subprocess.DEVNULL, check=True);"
        "peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss;"
        "print(time.perf_counter() - start, peak, file=sys.stderr)"
    )
    done = subprocess.run(
        [sys.executable, "-S", "-c", measure, *command],
        cwd=folder,
        env={**os.environ, **(environment or {})},
        capture_output=True,
        text=True,
        check=True,
    )
    seconds, kilobytes = map(float, done.stderr.split())
    return Run(seconds, kilobytes * 1024 / 1e6, done.stdout)


def ours(
    model: str,
    folder: Path,
    values: Mapping[str, object],
    environment: Mapping[str, str] | None = None,
) -> Run:
    settings = [word for key, value in values.items() for word in ("--set", f"{key}={value}")]
    return timed(
        [sys.executable, "-m", "fem", "run", str(MODELS / f"{model}.toml"), "--json", *settings],
        folder,
        environment,
    )


def theirs(deck: str, name: str, folder: Path) -> Run:
    (folder / f"{name}.inp").write_text(deck)
    return timed(["ccx", name], folder, {"OMP_NUM_THREADS": str(thread_count())})


def stolen_seconds() -> float:
    """For how long, so far, a virtual machine's host has kept each core waiting. Linux only."""
    ticks = Path("/proc/stat").read_text().split()[8]
    return int(ticks) / os.sysconf("SC_CLK_TCK") / (os.cpu_count() or 1)


def median(runs: Sequence[Run]) -> Run:
    return runs[0]._replace(
        seconds=statistics.median(run.seconds for run in runs),
        megabytes=max(run.megabytes for run in runs),
    )
