"""The checkpoint format: a NumPy archive of plain arrays, one of which is JSON. No pickle."""

import io
import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from cluster.island.messages import Counters, Migrant, Saved
from cluster.settings import Settings
from cluster.shared_population import Holder, SharedPopulation
from cluster.storage.run_state import Candidate, IslandRecord, RunState
from islands.migration import MigrationPolicy
from islands.teamwork import Members
from problems.errors import InputError
from problems.model.solution import Solution

FORMAT = 2
_INDEX = "index"
_PLAIN_FIELDS = (
    "seconds",
    "share",
    "mid_round",
    "retired",
    "bound",
    "infeasible",
    "instance",
    "notes",
)


class DamagedCheckpoint(Exception):
    """The bytes are not a whole checkpoint."""


def encode(state: RunState) -> bytes:
    arrays: dict[str, Any] = {}

    def stored(part: Any) -> Any:
        if isinstance(part, np.ndarray):
            name = f"array-{len(arrays)}"
            arrays[name] = part
            return name
        return part.item() if isinstance(part, np.generic) else vars(part)

    index = {
        "format": FORMAT,
        "settings": asdict(state.settings),
        "best": state.best and state.best._asdict(),
        "records": [
            {**vars(record), "saved": record.saved and record.saved._asdict()}
            for record in state.records
        ],
        "populations": state.populations,
        **{name: getattr(state, name) for name in _PLAIN_FIELDS},
    }
    text = json.dumps(index, default=stored)
    arrays[_INDEX] = np.frombuffer(text.encode(), np.uint8)
    archive = io.BytesIO()
    np.savez(archive, allow_pickle=False, **arrays)
    return archive.getvalue()


def decode(content: bytes) -> RunState:
    try:
        with np.load(io.BytesIO(content), allow_pickle=False) as archive:
            arrays = dict(archive)
        index = json.loads(arrays[_INDEX].tobytes())
        if index["format"] == 1:
            _migrate_format_1(index)
        if index["format"] <= FORMAT:
            return _run_state(index, arrays)
    except Exception as error:  # zipfile and NumPy raise a dozen kinds on damaged bytes
        raise DamagedCheckpoint(str(error) or type(error).__name__) from error
    raise InputError(f"the checkpoint has format {index['format']}, which needs a newer Skerry")


def _migrate_format_1(index: dict[str, Any]) -> None:
    index["records"], index["populations"] = index.pop("members"), {}
    for record in index["records"]:
        record["warm_starts"] = record.pop("gifts")
        if record["saved"]:
            record["saved"]["counters"] = record["saved"].pop("ledger")
            record["saved"]["labels"] = None


def _run_state(index: dict[str, Any], arrays: Mapping[str, np.ndarray]) -> RunState:
    migration = MigrationPolicy(**index["settings"]["migration"])
    best = index["best"]
    return RunState(
        Settings(**{**index["settings"], "migration": migration}),
        [_record(entry, arrays) for entry in index["records"]],
        best=best and Candidate(_solution(best["solution"], arrays), best["island"]),
        populations={name: _population(one, arrays) for name, one in index["populations"].items()},
        **{name: index[name] for name in _PLAIN_FIELDS},
    )


def _record(entry: dict[str, Any], arrays: Mapping[str, np.ndarray]) -> IslandRecord:
    saved = entry["saved"] and _saved(entry["saved"], arrays)
    warm_starts = [_solution(warm_start, arrays) for warm_start in entry["warm_starts"]]
    migrants = [Migrant(source, _solution(one, arrays)) for source, one in entry["migrants"]]
    return IslandRecord(
        **{**entry, "saved": saved, "warm_starts": warm_starts, "migrants": migrants}
    )


def _saved(entry: dict[str, Any], arrays: Mapping[str, np.ndarray]) -> Saved:
    return Saved(
        Counters(**entry["counters"]),
        entry["arrays"] and {name: arrays[stored] for name, stored in entry["arrays"].items()},
        [_solution(elite, arrays) for elite in entry["elites"]],
        entry["best"] and _solution(entry["best"], arrays),
        entry["labels"] and arrays[entry["labels"]],
    )


def _population(entry: dict[str, Any], arrays: Mapping[str, np.ndarray]) -> SharedPopulation:
    holders = {
        int(island): Holder(**holder | {"own": arrays[holder["own"]]})
        for island, holder in entry["holders"].items()
    }
    members = Members(*(arrays[name] for name in entry["members"]))
    return SharedPopulation(arrays[entry["names"]], members, arrays[entry["finders"]], holders)


def _solution(entry: dict[str, Any], arrays: Mapping[str, np.ndarray]) -> Solution:
    stored: dict[str, Any] = {key: arrays[x] for key, x in entry.items() if isinstance(x, str)}
    return Solution(**entry | stored)
