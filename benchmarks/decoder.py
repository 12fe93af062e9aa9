"""The serial decoder against a textbook one in Numba, on the same random orders."""

import time
from collections.abc import Callable
from pathlib import Path

import numba
import numpy as np

import skerry
from benchmarks.common import arguments, table
from problems.kernels.jit import kernel
from problems.kernels.random import new_generator
from problems.makespan.decoder import Decoder, build_decoder
from problems.makespan.ordering import sample_order
from problems.makespan.serial import decode
from problems.network import Network, build_network

FILES = ("psplib/j120/j1201_1.sm", "psplib/j120/j12016_1.sm", "rg300/RG300_105.rcp")
ORDERS = 2_000
ROUNDS = 15


@numba.njit
def textbook_total(network: Network, orders: np.ndarray) -> int:
    duration, demand, links = network.duration, network.demand, network.predecessors
    resources = len(network.capacity)
    free = np.empty((duration.sum(), resources), np.int32)
    start = np.zeros(len(duration), np.int64)
    total, makespan = 0, len(free)
    for order in orders:
        for period in range(makespan):
            for resource in range(resources):
                free[period, resource] = network.capacity[resource]
        makespan = 0
        for activity in order:
            begin = 0
            for link in range(links.first[activity], links.first[activity + 1]):
                begin = max(begin, start[links.other[link]] + links.lag[link])
            period = begin
            while period < begin + duration[activity]:
                for resource in range(resources):
                    if free[period, resource] < demand[activity, resource]:
                        begin = period + 1
                        break
                period += 1
            for period in range(begin, begin + duration[activity]):
                for resource in range(resources):
                    free[period, resource] -= demand[activity, resource]
            start[activity] = begin
            makespan = max(makespan, begin + duration[activity])
        total += makespan
    return total


@kernel
def vector_total(decoder: Decoder, way: int, orders: np.ndarray, start: np.ndarray) -> int:
    total = 0
    for row in range(len(orders)):
        total += decode(decoder, way, orders[row], start)
    return total


@kernel
def fill_orders(
    decoder: Decoder, generator: np.ndarray, orders: np.ndarray, keys: np.ndarray
) -> None:
    for row in range(len(orders)):
        sample_order(decoder, 0, generator, 1.0, orders[row], keys)


def microseconds(decode_all: Callable[[], int]) -> float:
    began = time.perf_counter()
    decode_all()
    return (time.perf_counter() - began) / ORDERS * 1e6


def compare(file: Path) -> list[str]:
    network = build_network(skerry.read(file))
    decoder = build_decoder(network)
    orders, start = decoder.new_order(ORDERS), decoder.new_times()
    fill_orders(decoder, new_generator(1), orders, start)
    rivals = (
        lambda: textbook_total(network, orders),
        lambda: vector_total(decoder, 0, orders, start),
    )
    if rivals[0]() != rivals[1]():
        raise SystemExit(f"the decoders disagree on {file.name}")
    textbook, vector = np.median([list(map(microseconds, rivals)) for _ in range(ROUNDS)], axis=0)
    return [file.stem, f"{textbook:.1f}", f"{vector:.2f}", f"{textbook / vector:.1f}"]


if __name__ == "__main__":
    data = arguments(__doc__).parse_args().data
    headings = ["Instance", "Textbook, µs", "Skerry, µs", "Times as fast"]
    print(table(headings, [compare(data / file) for file in FILES]))
