"""Runs one long tracked search and measures how the memory of its processes grows.

    python -m benchmarks.soak

Memory is the resident set, as the median of the samples in the last sixth of the warm-up (2
minutes) and in as long a time at the end. The script exits with 1 if the driver or an island has
grown by 5% or more.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from statistics import median

import psutil

SKERRY = (sys.executable, "-m", "skerry")
MOST_GROWTH = 0.05
Samples = dict[tuple[str, int], list[tuple[float, int]]]


def role(process: psutil.Process) -> str:
    if process.name().startswith("ray::Island"):
        return "island"
    return "tracker" if "tracking." in " ".join(process.cmdline()) else process.name()


def watch(driver: psutil.Popen, result: Path, seconds: float) -> Samples:
    """Sample each process every second of the search, which begins with its first result."""
    while not result.exists() and driver.poll() is None:
        time.sleep(0.2)
    samples: Samples = defaultdict(list)
    began = time.monotonic()
    while driver.poll() is None and (age := time.monotonic() - began) < seconds - 2:
        for process in (driver, *driver.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                name = "driver" if process is driver else role(process)
                samples[name, process.pid].append((age, process.memory_info().rss))
        time.sleep(1)
    return samples


def report(samples: Samples, warm_up: float, seconds: float) -> bool:
    """Print the table, and say whether the driver and the islands kept within the limit."""
    window, growths = warm_up / 6, []
    print(f"| Process | MB at {warm_up / 60:g} min | MB at {seconds / 60:g} min | Growth |")
    print("|---|---|---|---|")
    for (name, _), series in sorted(samples.items()):
        early = [size for age, size in series if warm_up - window <= age <= warm_up]
        late = [size for age, size in series if age >= seconds - 2 - window]
        if early and late:
            before, after = median(early), median(late)
            print(f"| {name} | {before / 1e6:.0f} | {after / 1e6:.0f} | {after / before - 1:.1%} |")
            growths += [after / before - 1] if name in ("driver", "island") else []
    return len(growths) > 1 and max(growths) < MOST_GROWTH


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--minutes", type=float, default=20)
    parser.add_argument("--warm-up", type=float, default=2, help="in minutes")
    parser.add_argument("--islands", type=int, default=2)
    parser.add_argument("--size", type=int, default=300, help="activities")
    arguments = parser.parse_args()
    seconds = 60 * arguments.minutes
    with tempfile.TemporaryDirectory() as scratch:
        problem, out = Path(scratch, "soak.json"), Path(scratch, "run")
        generate = ("generate", "makespan", f"--size={arguments.size}", f"--out={problem}")
        subprocess.run([*SKERRY, *generate], check=True, stdout=sys.stderr)
        flags = (f"--time={seconds}", f"--islands={arguments.islands}", f"--out={out}", "--quiet")
        store = f"--tracking-uri=sqlite:///{scratch}/mlflow.db"
        driver = psutil.Popen([*SKERRY, "solve", str(problem), *flags, store], stdout=sys.stderr)
        samples = watch(driver, out / "result.json", seconds)
        if driver.wait():
            sys.exit(f"the search ended with exit code {driver.returncode}")
        subprocess.run([*SKERRY, "check", problem, out], check=True, stdout=sys.stderr)
    sys.exit(0 if report(samples, 60 * arguments.warm_up, seconds) else 1)


if __name__ == "__main__":
    main()
