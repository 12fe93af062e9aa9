"""What the command costs: compiling, starting and stopping, a second island, a large project."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.common import arguments, table
from islands.registry import default_mix
from skerry import read

EXAMPLES = Path(__file__).parents[1] / "examples"
REPEATS = 3

Figure = tuple[str, str]


def solve(file: Path, *flags: str, store: str | None = None, **variables: str) -> dict[str, Any]:
    """The command's result, with its `wall` time and the most `memory` that it held, in MB."""
    tracking = f"--tracking-uri={store}" if store else "--no-track"
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "skerry", "solve", file, f"--out={out}", "--quiet"]
        began = time.perf_counter()
        process = subprocess.Popen(
            [*command, tracking, *flags], env=os.environ | variables, stdout=subprocess.DEVNULL
        )
        usage = os.wait4(process.pid, 0)[2]
        costs = {"wall": time.perf_counter() - began, "memory": usage.ru_maxrss / 1024}
        return json.loads(Path(out, "result.json").read_text()) | costs


def rate(result: dict[str, Any]) -> float:
    return result["schedules"] / result["seconds"]


def compiling() -> Iterator[Figure]:
    for name in ("footbridge", "orchard", "jetty", "print_shop"):
        file = EXAMPLES / f"{name}.json"
        # With the methods named, CP-SAT does not prove these examples before anything is compiled.
        flags = ("--islands=2", "--time=0.2", f"--method={','.join(default_mix(read(file)))}")
        with tempfile.TemporaryDirectory() as cache:
            cold, warm = (solve(file, *flags, SKERRY_CACHE_DIR=cache) for _ in range(2))
        yield (
            f"First-run compilation, `{cold['objective']}`",
            f"{cold['wall'] - warm['wall']:.0f} s",
        )


def two_islands(data: Path) -> Iterator[Figure]:
    file = data / "psplib" / "j120" / "j12016_1.sm"
    with tempfile.TemporaryDirectory() as folder:
        store = f"sqlite:///{folder}/mlflow.db"
        runs = [
            [solve(file, f"--islands={count}", "--time=10", store=store) for count in (1, 2)]
            for _ in range(REPEATS)
        ]
    yield "Schedules a second, j12016_1, 2 islands", f"{median(rate(two) for _, two in runs):,.0f}"
    yield "The same against 1 island", f"{median(rate(b) / rate(a) for a, b in runs):.2f} times"
    yield "Wall time beyond `--time`", f"{median(two['wall'] - 10 for _, two in runs):.1f} s"


def large_projects(data: Path) -> Iterator[Figure]:
    smaller, larger = (data / "makespan" / f"makespan_{size}.json" for size in (1_000, 10_000))
    quick = solve(larger, "--islands=2", "--time=2")
    yield "makespan_10000, 2 islands for 2 s", f"{quick['value']}, bound {quick['bound']}"
    runs = [solve(file, "--islands=1", "--time=10") for file in (smaller, larger)]
    yield "makespan_10000, 1 island for 10 s", f"{runs[1]['value']}"
    yield "Its memory, driver and island together", f"{runs[1]['memory']:.0f} MB"
    yield (
        "Its time per schedule against makespan_1000",
        f"{rate(runs[0]) / rate(runs[1]):.1f} times",
    )


if __name__ == "__main__":
    data = arguments(__doc__).parse_args().data
    print(table(["Measure", "Figure"], [*two_islands(data), *large_projects(data), *compiling()]))
