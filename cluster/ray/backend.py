"""Islands as Ray actors, one for each island."""

import sys
import sysconfig
import time
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from threading import Thread
from typing import Any

import ray
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from cluster.island.messages import Failure, Launch, Message, Order, Phase, Report
from cluster.ray import actor as actor_module
from cluster.ray.nodes import Nodes
from problems.errors import EnvironmentFailure
from problems.model.problem import Problem

_SOURCE_ROOT = Path(__file__).parents[2]
_CLOSING_SECONDS = 3
# A wait costs more the more islands it covers, so answers gather this long for each of them.
GATHERING_SECONDS = 1e-4

# Idle actors, which hold no CPU, by the driver that owns them and then by node.
_warm: dict[str, defaultdict[str, list[Any]]] = {}


@dataclass
class _Placed:
    """Where an island runs.

    Ray lets an actor that asks for a CPU wait for ever. So the actor asks for none, and its CPU is
    kept from other jobs by `claim`, a placement group that nothing waits for.
    """

    actor: Any
    node: str
    claim: Any
    awaited: Any = None


class RayBackend:
    def __init__(self, problem: Problem) -> None:
        context = ray.get_runtime_context()
        driver = f"{context.get_node_id()} {context.get_job_id()}"
        self._warm = _warm.get(driver, defaultdict(list))
        _warm.clear()
        _warm[driver] = self._warm
        self._own_node = context.get_node_id()
        self._problem = ray.put(problem)
        self._nodes = Nodes()
        self._placed: dict[int, _Placed] = {}
        self._awaited: dict[Any, int] = {}

    def cpus(self) -> int:
        return sum(self._nodes.cpus.values())

    def launch(self, launch: Launch, crowd: bool) -> bool:
        pickled = _pickle(launch)
        node = self._nodes.take(crowd)
        if node is None:
            return False
        actor = self._warm[node].pop() if self._warm[node] else self._new_actor(node)
        claim = None if self._nodes.is_crowded(node) else _claim_cpu(node)
        self._placed[launch.number] = _Placed(actor, node, claim)
        self._await(launch.number, actor.launch.remote(self._problem, pickled))
        return True

    def post(self, number: int, order: Order) -> None:
        if number in self._placed:
            self._placed[number].actor.post.remote(order)

    def receive(self, timeout: float) -> list[tuple[int, Message]]:
        self._nodes.ensure_ray_answers()
        news = [
            (number, message)
            for reference in self._answered(timeout)
            for number in [self._awaited[reference]]
            for message in self._read(number, reference)
        ]
        for number in [
            n for n, placed in self._placed.items() if placed.node not in self._nodes.cpus
        ]:
            self._vacate(number, reusable=False)
            news.append((number, Failure("its node left the cluster")))
        return news

    def close(self) -> None:
        self._nodes.close()
        if not self._nodes.silent:
            # Each call would wait for a head that has only just gone.
            closer = Thread(target=self._vacate_all, daemon=True)
            closer.start()
            closer.join(_CLOSING_SECONDS)

    def _vacate_all(self) -> None:
        for number in list(self._placed):
            self._vacate(number, reusable=False)

    def _answered(self, timeout: float) -> list[Any]:
        if not self._awaited:
            time.sleep(timeout)
            return []
        first, others = ray.wait(list(self._awaited), timeout=timeout)
        if first and others:
            time.sleep(min(timeout, len(others) * GATHERING_SECONDS))
            first += ray.wait(others, num_returns=len(others), timeout=0)[0]
        return list(first)

    def _read(self, number: int, reference: Any) -> list[Message]:
        try:
            messages: list[Message] = ray.get(reference) or []
        except ray.exceptions.RayError as error:
            self._vacate(number, reusable=False)
            return [_failure(error)]
        last = messages[-1] if messages else None
        if isinstance(last, Failure) or (isinstance(last, Report) and last.phase is Phase.DONE):
            self._vacate(number, reusable=True)
        else:
            self._await(number, self._placed[number].actor.collect.remote())
        return messages

    def _await(self, number: int, reference: Any) -> None:
        placed = self._placed[number]
        self._awaited.pop(placed.awaited, None)
        placed.awaited, self._awaited[reference] = reference, number

    def _vacate(self, number: int, reusable: bool) -> None:
        placed = self._placed.pop(number)
        del self._awaited[placed.awaited]
        self._nodes.give_back(placed.node)
        with suppress(ray.exceptions.RayError):
            if reusable:
                self._warm[placed.node].append(placed.actor)
            else:
                ray.kill(placed.actor)
            if placed.claim:
                ray.util.remove_placement_group(placed.claim)

    def _new_actor(self, node: str) -> Any:
        pinned = NodeAffinitySchedulingStrategy(node, soft=False)
        sources = _SOURCE_ROOT if node == self._own_node else self._archive
        return self._actor_class.options(scheduling_strategy=pinned).remote(sources)

    @cached_property
    def _actor_class(self) -> Any:
        ray.cloudpickle.register_pickle_by_value(actor_module)
        # Ray would otherwise keep a record of every call, for a dashboard.
        options = {"concurrency_groups": {"reports": 1}, "enable_task_events": False}
        return ray.remote(num_cpus=0, **options)(actor_module.IslandActor)

    @cached_property
    def _archive(self) -> Any:
        return ray.put(actor_module.pack_sources(_SOURCE_ROOT))


def _claim_cpu(node: str) -> Any:
    return ray.util.placement_group([{"CPU": 1}], bundle_label_selector=[{"ray.io/node-id": node}])


def _pickle(launch: Launch) -> bytes:
    """A method from the user's own script or module travels with its code."""
    module = sys.modules.get(launch.method.__module__)
    file = Path(getattr(module, "__file__", None) or "")
    ours = launch.method.__module__.partition(".")[0] in actor_module.PACKAGES
    installed = file.is_relative_to(sysconfig.get_path("purelib"))
    if module is None or ours or installed:
        return bytes(ray.cloudpickle.dumps(launch))
    ray.cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(ray.cloudpickle.dumps(launch))
    finally:
        ray.cloudpickle.unregister_pickle_by_value(module)


def _failure(error: Exception) -> Failure:
    if isinstance(error, ray.exceptions.RayTaskError):
        if isinstance(error.cause, ImportError):
            raise EnvironmentFailure(f"a worker lacks a dependency: {error.cause}")
        return Failure(f"{type(error.cause).__name__}: {error.cause}", error.traceback_str)
    if isinstance(error, ray.exceptions.OutOfMemoryError):
        return Failure("its node ran out of memory")
    return Failure("its process or node was lost")
