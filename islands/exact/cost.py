"""The cost papers' integer models: what is bought within each norm, and what above it."""

import math
from fractions import Fraction

from ortools.sat.python.cp_model import IntVar, LinearExpr

from islands.exact.model import as_written, common_scale
from islands.exact.periods import PeriodModel
from problems.model.project import Project, Resource


class CostModel(PeriodModel):
    """Every unit costs the lower of its two prices, and some cost the difference on top.

    Under a surcharge those are the units above the norm, and under a discount those within it.
    """

    def __init__(self, project: Project) -> None:
        super().__init__(project)
        dear: list[LinearExpr] = []
        premiums: list[Fraction] = []
        most_premium = Fraction(0)
        for number, resource in enumerate(project.resources):
            total = int(self.network.duration @ self.network.demand[:, number])
            low, high = sorted(map(as_written, (resource.price, resource.price_above_norm)))
            self.offset += low * total
            if low == high or not total:
                continue
            assert resource.norm is not None
            norm = min(int(resource.norm), total)
            if resource.price < resource.price_above_norm:
                dear.append(LinearExpr.sum(self._above_norm(number, resource, norm)))
            elif resource.storable:  # one order buys it all, and passes the norm only once
                self.offset += (high - low) * norm
                continue
            else:
                dear.append(LinearExpr.sum(self._within_norm(number, norm)))
            premiums.append(high - low)
            most_premium += (high - low) * total
        self.scale = common_scale(premiums, most_premium)
        weights = [math.floor(premium * self.scale) for premium in premiums]
        self.program.minimize(LinearExpr.weighted_sum(dear, weights))

    def _above_norm(self, number: int, resource: Resource, norm: int) -> list[IntVar]:
        program = self.program
        excesses = []
        stock: IntVar | int = 0
        for period, (load, most) in enumerate(self.loads(number)):
            excesses.append(program.new_int_var(0, max(0, most - norm), ""))
            left = stock + norm + excesses[-1] - load
            if resource.storable:
                stock = program.new_int_var(0, norm * (period + 1), "")
            program.add(left >= stock)
        return excesses

    def _within_norm(self, number: int, norm: int) -> list[IntVar]:
        program = self.program
        amounts = []
        for load, most in self.loads(number):
            within = program.new_int_var(0, min(norm, most), "")
            passed = program.new_bool_var("")
            program.add(load <= within + max(0, most - norm) * passed)
            program.add(within >= norm * passed)
            amounts.append(within)
        return amounts
