"""From a project's rules to the arrays of its decoder."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from problems.decoding.calendars import BEGIN, END, Calendars, build_calendars
from problems.decoding.decoder import Direction, Lags, without_redundant
from problems.decoding.general.decoder import GeneralDecoder, Goal, Modes, Timing, Workspace
from problems.decoding.groups import Groups, pack_groups
from problems.decoding.profiles.profile import Profile, new_profile
from problems.decoding.profiles.supply import build_supply
from problems.decoding.rules import Rules
from problems.jit.sorting import new_sorter
from problems.model.arcs import FINISH, START, Arc
from problems.model.network import Network, assemble_network, forward_lags, topological_order
from problems.model.time_windows import NO_DEADLINE, Ends
from problems.model.working_time import ALWAYS, WorkingTime

# A poor order may wait until the rules' horizon, and retreats may add as much again.
_HORIZONS = 3
_FINEST_WEIGHT = 1_000
# Both in mean durations.
_LOOKBACK = 3
_HASTE = 0.7
_LARGEST_SCORE = 2.0**48  # so that a violation of 1 is not lost when it is added
_TINY = 1e-200


@dataclass(frozen=True)
class Axis:
    """The time axis of a project, which the decoders of its parts share.

    `held[k]` is the least work that fills `k + 1` of the calendars' unbroken stretches.
    """

    horizon: int
    times: type[np.signedinteger]
    numbers: Mapping[WorkingTime, int]
    calendars: tuple[Calendars, Calendars]
    held: np.ndarray


def build_axis(rules: Rules) -> Axis:
    horizon = _HORIZONS * rules.horizon
    used = [
        ALWAYS,
        *(w.time for works in rules.works for w in works),
        *(a.time for a in rules.arcs),
    ]
    working = list(dict.fromkeys(used))
    numbers = {time: n for n, one in enumerate(working) for time in (one, one.mirrored)}
    largest = 2 * horizon + max((abs(arc.lag) for arc in rules.arcs), default=0)
    calendars = build_calendars(working, horizon), build_calendars(working, horizon, horizon)
    lengths = calendars[0].stretches[:, END] - calendars[0].stretches[:, BEGIN]
    held = np.cumsum(np.minimum(np.sort(lengths), horizon))
    return Axis(horizon, np.int32 if largest < 2**29 else np.int64, numbers, calendars, held)


def network_of(rules: Rules) -> Network:
    """The rules as a plain project with each activity's mean demands, to steer a search by."""
    first, demand = _first_works(rules), _demands(rules)
    return assemble_network(
        duration=[min(work.duration for work in works) for works in rules.works],
        release=rules.earliest[START],
        before=rules.lags,
        demand=-(np.add.reduceat(demand, first[:-1]) // -np.diff(first)[:, None]),
        capacity=np.array([max(one.levels) for one in rules.capacities], np.int64),
    )


def build_general_decoder(
    rules: Rules, network: Network, axis: Axis, like: GeneralDecoder | None = None
) -> GeneralDecoder:
    """For a stretch, `like` is the decoder of the whole, whose compiled code serves."""
    count, times, horizon = len(rules.options), axis.times, axis.horizon
    modes = _modes(rules, axis, network)
    latest = [np.minimum(limits, horizon) for limits in rules.latest]
    mirrored_earliest = (horizon - latest[FINISH]).tolist(), (horizon - latest[START]).tolist()
    views = (
        _View(rules, rules.arcs, rules.earliest, None),
        _View(rules, [arc.mirrored() for arc in rules.arcs], mirrored_earliest, rules.earliest),
    )
    may_overtake = any(view.loose for view in views)
    forward = _profile(rules, modes, axis, like and like.timings[0].profile, is_mirrored=False)
    backward = _profile(rules, modes, axis, forward, is_mirrored=True)
    return GeneralDecoder(
        directions=(views[0].direction(axis, may_overtake), views[1].direction(axis, may_overtake)),
        duration=network.duration.astype(times),
        horizon=horizon,
        sorter=new_sorter(count),
        placed=np.zeros(1, np.int64),
        timings=(
            views[0].timing(axis, axis.calendars[0], forward),
            views[1].timing(axis, axis.calendars[1], backward),
        ),
        modes=modes,
        goal=_goal(rules, network, axis, np.concatenate(latest).astype(times)),
        space=Workspace(
            floor=np.zeros(count, times),
            target=np.zeros(count, times),
            rank=np.zeros(count, np.int64),
            retreats=np.zeros(count, np.int64),
            broken=np.zeros(count, np.int64),
            left=np.zeros(len(rules.totals), np.int64),
            spare=np.zeros(3 * count, times),
        ),
    )


def _whole_scale(weights: Sequence[float]) -> float:
    """What makes all weights whole numbers, or, failing that, the least of them a large one."""
    given = {weight for weight in weights if weight}
    fractions = [Fraction(weight).limit_denominator(_FINEST_WEIGHT) for weight in given]
    if not given or any(float(f) != weight for f, weight in zip(fractions, given, strict=True)):
        return _FINEST_WEIGHT / min(given, default=_FINEST_WEIGHT)
    common = min(math.lcm(*(one.denominator for one in fractions)), _FINEST_WEIGHT**2)
    return common / math.gcd(*(round(one * common) for one in fractions))


class _View:
    """The arcs in one direction of time. Backward, `heads` are the forward earliest times."""

    def __init__(
        self, rules: Rules, arcs: Sequence[Arc], earliest: Ends, heads: Ends | None
    ) -> None:
        self._rules, self._arcs, self._earliest = rules, arcs, earliest
        self._count = len(rules.options)
        if heads is None:
            lags = rules.lags
        else:
            last_first = [-time for time in heads[FINISH]]
            lags = forward_lags(arcs, rules.works, rules.structures[::-1], last_first)
        kept: Lags = [{one: lag for one, lag in of.items() if lag >= 0} for of in lags]
        self.loose = [arc for arc in arcs if arc.source not in kept[arc.target]]
        self._before, self._kept = without_redundant(kept), kept
        self._order = np.array(topological_order(kept), np.uint32)
        self._tail = self._tails() if heads is None else (heads[FINISH], heads[START])

    def direction(self, axis: Axis, may_overtake: bool) -> Direction:
        return Direction(
            links=_groups(self._before, axis),
            order=self._order,
            release=np.array(self._earliest[START], axis.times),
            tail=np.array(self._tail[START], axis.times),
            overtakers=self._order[: self._count if may_overtake else 0].copy(),
        )

    def timing(self, axis: Axis, calendars: Calendars, profile: Profile) -> Timing:
        count = self._count
        firm, after = ([dict[int, int]() for _ in range(count)] for _ in range(2))
        listed: list[list[list[int]]] = [[] for _ in range(2 * count)]
        for arc in self._arcs:
            source, source_end, target, target_end, lag, time, _ = arc
            is_loose, calendar = source not in self._kept[target], axis.numbers[time]
            if is_loose:
                listed[count + source].append([target, target_end, source_end, lag, calendar])
            if is_loose or target_end == FINISH or time is not ALWAYS:
                listed[target].append([source, source_end, target_end, lag, calendar])
            else:
                place = source_end * count + source
                firm[target][place] = max(lag, firm[target].get(place, lag))
        for follower, lags in enumerate(self._before):
            for leader, lag in lags.items():
                after[leader][follower] = lag
        first = np.cumsum([0, *map(len, listed)])
        return Timing(
            firm=_groups(firm, axis),
            followers=_groups(after, axis),
            first_arc=np.stack([first[: count + 1], first[count:]]),
            arcs=np.array([arc for arcs in listed for arc in arcs], np.int64).reshape(-1, 5),
            has_loose_arcs=bool(self.loose),
            tail=np.concatenate(self._tail).astype(axis.times),
            calendars=calendars,
            profile=profile,
        )

    def _tails(self) -> Ends:
        tail: Ends = [0] * self._count, [0] * self._count
        into: list[list[Arc]] = [[] for _ in range(self._count)]
        for arc in self._arcs:
            if arc.source in self._kept[arc.target] and (arc.time is ALWAYS or arc.lag > 0):
                into[arc.target].append(arc)
        for activity in self._order[::-1].tolist():
            least = min(work.duration for work in self._rules.works[activity])
            tail[START][activity] = max(tail[START][activity], least + tail[FINISH][activity])
            for arc in into[activity]:
                own, needed = tail[arc.source_end], arc.lag + tail[arc.target_end][activity]
                own[arc.source] = max(own[arc.source], needed)
        return tail


def _groups(lags: Lags, axis: Axis) -> Groups:
    # Padding links an activity to itself with no lag, which asks for nothing.
    return pack_groups([list(of.items()) for of in lags], lambda own, _: (own, 0), axis.times)


def _first_works(rules: Rules) -> np.ndarray:
    return np.cumsum([0, *map(len, rules.options)])


def _demands(rules: Rules) -> np.ndarray:
    options = [option for own in rules.options for option in own]
    demand = np.zeros((len(options), len(rules.capacities)), np.int64)
    for work, option in enumerate(options):
        for resource, amount in option.demand.items():
            demand[work, resource] = amount
    return demand


def _modes(rules: Rules, axis: Axis, network: Network) -> Modes:
    options, first = [option for own in rules.options for option in own], _first_works(rules)
    table = np.array([[o.work.duration, axis.numbers[o.work.time], o.last_finish] for o in options])
    usage = np.array([option.usage for option in options], np.int64).reshape(len(options), -1)
    spread = np.maximum.reduceat(usage, first[:-1]) - np.minimum.reduceat(usage, first[:-1])
    work = table[:, :1] * (_demands(rules) / np.maximum(network.capacity, 1))
    return Modes(
        first=first,
        table=table,
        usage=usage,
        totals=np.array(rules.totals, np.int64),
        spread=np.maximum(spread.mean(axis=0), _TINY),
        load=work.sum(axis=1) / max(len(rules.capacities), 1),
        first_choice=np.array(rules.first_choice, axis.times),
        price=np.zeros(len(options)),
        regret=np.zeros(len(options)),
        odds_before=np.append(0, np.repeat(1 / np.diff(first), np.diff(first)).cumsum()),
    )


def _profile(
    rules: Rules, modes: Modes, axis: Axis, like: Profile | None, is_mirrored: bool
) -> Profile:
    """Backward, every capacity is at its fullest once time has run past 0."""
    capacities = rules.capacities
    if is_mirrored:
        capacities = [
            c.mirrored(axis.horizon).until(axis.horizon, max(c.levels)) for c in capacities
        ]
    duration, calendar, _ = modes.table.T
    # Work spans no more stretches than it takes of the shortest ones to hold it, and two ends.
    spanned = 2 + np.searchsorted(axis.held, duration)
    return new_profile(
        build_supply(_demands(rules), capacities),
        duration,
        2 * axis.horizon + 2 * int(duration.max()),
        like,
        pieces=np.where(calendar, spanned, 1),
    )


def _goal(rules: Rules, network: Network, axis: Axis, latest: np.ndarray) -> Goal:
    due = np.array(rules.due, np.int64)
    most_lateness = float(np.array(rules.weight, float) @ np.maximum(axis.horizon - due, 0))
    scale = min(_whole_scale(rules.weight), _LARGEST_SCORE / max(most_lateness, _TINY))
    weight = np.array(rules.weight, float) * scale
    work = network.duration @ (network.demand / np.maximum(network.capacity, 1))
    has_dates = min(map(min, rules.latest)) < NO_DEADLINE or len(axis.numbers) > 1
    stretching = max(1, rules.horizon / max(int(network.duration.sum()), 1))
    return Goal(
        latest=latest,
        due=due,
        weight=weight,
        scale=scale,
        counts_lateness=rules.counts_lateness,
        overload=int(rules.overload),
        ceiling=float(math.ceil(axis.horizon + 1 + scale * most_lateness)),
        span=int(min(max(*rules.earliest[FINISH], 1.2 * work.max(initial=0)), rules.horizon)),
        is_uniform=not (
            has_dates or rules.counts_lateness or any(len(c.times) > 1 for c in rules.capacities)
        ),
        dated=np.flatnonzero((weight > 0) | (latest[len(due) :] < latest.max())),
        lookback=int(_LOOKBACK * network.duration.mean() * stretching) + 1,
        haste=max(round(_HASTE * network.duration.mean()), 1),
    )
