"""The obvious schedules of an npv or cost project, to start from or to fall back on."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from islands.shifting.decoder import place_early
from islands.shifting.model import Model, Seeds
from problems.jit.random import new_generator
from problems.model.modes import choice_within_totals
from problems.objectives.money.arrays import ProjectArrays
from problems.objectives.money.timing import keep_links

# Where the obvious modes cannot keep the links and totals, up to this many choices are drawn.
_MOST_DRAWS = 200


def build_seeds(arrays: ProjectArrays, model: Model) -> Seeds:
    """In each choice of modes: the objective's own starts, and serial passes in two orders."""
    network, relaxed, own, guide = arrays.network, arrays.relaxed, model.seeds(), model.guide()
    seeds, guided, passes = [], [], own.schedules
    for modes in _choices_of_modes(arrays, model):
        earliest, latest, *others = (
            linked(arrays, starts, modes)
            for starts in (relaxed.earliest, relaxed.latest, *own.starts)
        )
        seeds += [earliest, latest, *others]
        for decoder in model.serial_decoders():
            passes += place_early(network, decoder, latest, earliest, new_generator(0))
            seeds.append(decoder.starts.copy())
            if not decoder.crews.excess[0]:
                break
        if guide is not None:
            priority = linked(arrays, guide, modes)
            passes += place_early(network, model.decoder, priority, earliest, new_generator(0))
            guided.append(model.decoder.starts.copy())
    distinct = {genes.tobytes(): genes for genes in (*seeds, *guided)}
    return Seeds(list(distinct.values()), passes, guided)


def linked(arrays: ProjectArrays, starts: np.ndarray, modes: np.ndarray) -> np.ndarray:
    """The genes of any starts and modes, with the starts changed to keep the links and dates."""
    genes = np.append(starts, modes).astype(np.int64)[: arrays.genes]
    keep_links(arrays.network, genes, True)
    return genes


def _choices_of_modes(arrays: ProjectArrays, model: Model) -> list[np.ndarray]:
    """Some that can keep the links; or, if none is found, one that cannot."""
    shortest = arrays.modes_with_least(arrays.duration)
    if len(arrays.modes) == len(shortest):
        return [shortest]
    obvious = [shortest, arrays.modes_with_least(model.mode_scores)]
    if places := choice_within_totals(arrays.project):
        obvious.append(arrays.modes_at(np.array(places)))
    totals = [np.inf if r.total is None else r.total for r in arrays.project.resources]

    def keeps_links(modes: np.ndarray) -> bool:
        return keep_links(arrays.network, np.append(arrays.relaxed.earliest, modes), True)

    def keeps_totals(modes: np.ndarray) -> bool:
        return bool((arrays.uses[modes].sum(axis=0) <= totals).all())

    kept = list(filter(keeps_links, obvious))
    if not any(map(keeps_totals, kept)):
        kept += islice(filter(keeps_links, filter(keeps_totals, _random_choices(arrays))), 1)
    return kept or [shortest]


def _random_choices(arrays: ProjectArrays) -> Iterator[np.ndarray]:
    random = np.random.default_rng(0)
    for _ in range(_MOST_DRAWS):
        yield arrays.modes_with_least(random.random(len(arrays.modes)))
