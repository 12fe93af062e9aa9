"""A user's script that searches until a file named `stop` appears, and notes each island's state.

Its arguments are a folder to work in, an address and, if wanted, a number of islands.
"""

import json
import os
import sys
from dataclasses import asdict, replace
from pathlib import Path

import cloudpickle

import skerry
from problems.files.atomic import write_atomically
from tests.cluster import toys

folder = Path(sys.argv[1])
cloudpickle.register_pickle_by_value(toys)  # which a worker may have no copy of


class Located(toys.Climber):
    def stats(self):
        """A node is known by its raylet, which is the parent of its workers."""
        return replace(super().stats(), extra={"node": os.getppid()})


def note(progress):
    write_atomically(folder / "progress.json", json.dumps(asdict(progress)))
    return (folder / "stop").exists()


skerry.solve(
    toys.queue(),
    method=Located,
    parameters={"Located": {"nap": 0.02}},
    time="1h",
    out=folder / "run",
    progress=note,
    quiet=False,
    address=sys.argv[2],
    islands=int(sys.argv[3]) if sys.argv[3:] else None,
)
