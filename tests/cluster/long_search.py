"""A user's script that searches until a file named `stop` appears, and notes each island's state.

Its arguments are a folder to work in and the address of a cluster.
"""

import json
import sys
from dataclasses import asdict
from pathlib import Path

import skerry
from problems.files.atomic import write_atomically
from tests.cluster.toys import Climber, queue

folder = Path(sys.argv[1])


def note(progress):
    write_atomically(folder / "progress.json", json.dumps(asdict(progress)))
    return (folder / "stop").exists()


skerry.solve(
    queue(),
    method=Climber,
    parameters={"Climber": {"nap": 0.02}},
    time="1h",
    out=folder / "run",
    progress=note,
    quiet=False,
    address=sys.argv[2],
)
