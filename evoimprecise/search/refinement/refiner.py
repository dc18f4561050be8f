"""Refinement from start to end: descents in the middle of the evidence, then the least regret."""

from collections.abc import Sequence

import numpy as np

from evoimprecise.results.policy import Policy
from evoimprecise.results.ranks import barred
from evoimprecise.results.regret_table import RegretTable
from evoimprecise.search.evaluated import EvaluatedDesigns
from evoimprecise.search.refinement import starts
from evoimprecise.search.refinement.descent import Descent
from evoimprecise.search.refinement.front import trace_front
from evoimprecise.search.refinement.goals import Goal, WeightedSum
from evoimprecise.search.refinement.leader import leader_of, least_violating
from evoimprecise.search.refinement.regret import RegretSearch
from evoimprecise.search.refinement.trials import Trials
from evoimprecise.study.variables import Design

# What a sweep must gain, as a share of the objective: with exact parameters, and before a search
# for the least regret, which moves on from there anyway.
_FINE, _ROUGH = 2e-5, 2e-4
_NOISE = 0.25  # and in standard errors
_LIMIT_ROUNDS = 5
_BOLDER = (0.6, 0.3)  # shares of a limit's allowance for noise
# A new leader is an improvement if it takes this share off the regret, and off the objective.
_LESS_REGRET, _LESS_COST = 0.05, 1e-3


class Refiner:
    def __init__(self, evaluated: EvaluatedDesigns) -> None:
        self.evaluated = evaluated
        self.trials = Trials(evaluated)
        self.regret = RegretSearch(self.trials)
        self.precise = len(evaluated.criteria.pairing.points) == 1
        self._leader: Policy | None = None  # when refinement last came to its end

    def start(self) -> None:
        """Add like variables at a common value, and a design that keeps the rules if none does."""
        trials, evaluated = self.trials, self.evaluated
        kinds = [] if trials.small else starts.like_variables(trials)
        if kinds:
            first = next(
                iter((evaluated.policies or evaluated.refused or evaluated.failed).values())
            )
            names = [name for kind in kinds for name in kind]
            trials.keep(starts.at_common_values(trials, first.design, names))
        if not least_violating(evaluated) and evaluated.refused:
            nearest = min(evaluated.refused.values(), key=lambda policy: policy.violation)
            trials.keep([starts.repaired(trials, nearest.design)])
        for kind in kinds if len(kinds) > 1 else ():
            if leader := self.leader():
                trials.keep(starts.at_common_values(trials, leader.design, kind))

    def refine(self, among: Sequence[Policy] | None = None) -> bool:
        """From the best of these policies, or of all. False if there is none to start from."""
        criteria = self.evaluated.criteria
        policies = self.evaluated.policies.values() if among is None else among
        allowed = [p for p in policies if p.replications and not barred(criteria, p)]
        if not allowed:
            return False
        if len(criteria.objectives) > 1:
            thorough = not self.trials.small
        else:  # distant moves are dear, so the regret is seen to first if short steps will do
            coarse = any(axis.coarse for axis in self.trials.moves.axes.values())
            thorough = coarse or self.precise or among is not None
        ends = [self._descend(allowed, q, thorough) for q in range(len(criteria.objectives))]
        if len(ends) > 1 and not self.trials.small:
            trace_front(self.trials, ends)
        self._settle()
        return True

    def refine_new_leader(self) -> bool:
        """False if the leader is still the one that refinement ended with."""
        if self.trials.large_and_noisy:
            self.regret.examine_rivals()
        leader = self.leader()
        if leader is None or (self._leader and leader.number == self._leader.number):
            return False
        table, single = self.trials.table(), len(self.evaluated.criteria.objectives) == 1
        if single and (not table or not self._leader or self._has_improved(table, [self._leader])):
            return self.refine([leader])
        self._settle()
        return True

    def leader(self) -> Policy | None:
        table = self.trials.table()
        return leader_of(table) if table else least_violating(self.evaluated)

    def best(self) -> list[Policy]:
        """The Pareto set, or else the nearest to the limits."""
        if table := self.trials.table():
            return [policy for policy in table.policies if policy.pareto]
        return [nearest] if (nearest := least_violating(self.evaluated)) else []

    def has_converged(self) -> bool:
        """Whether refinement came to its end, and nothing has done notably better since.

        If it never did, a few variables count as settled when the last third brought nothing.
        """
        table, count = self.trials.table(), len(self.evaluated.policies)
        if table is None:
            return self._leader is not None or not count
        if self._leader:
            return not self.regret.improving and not self._has_improved(table, [self._leader])
        early = [policy for policy in table.policies if policy.number <= 2 / 3 * count]
        long_enough = self.trials.small and len(self.evaluated.generations) >= 3
        return long_enough and not self._has_improved(table, early)

    def has_settled_regret(self) -> bool:
        if not (self._leader and (table := self.trials.table()) and self.has_converged()):
            return False
        return self._is_plain() or self.regret.is_shown(leader_of(table), table)

    def _has_improved(self, table: RegretTable, earlier: Sequence[Policy]) -> bool:
        """Whether the leader is notably better than the best of these."""
        regrets, weighed = table.by_number(), self.evaluated.criteria.weighed
        was = min((regrets.get(policy.number, np.inf) for policy in earlier), default=np.inf)
        least = _LESS_REGRET * was
        if len(weighed) == 1:
            fitness = leader_of(table).objectives[weighed[0]]
            least = max(least, _LESS_COST * abs(fitness.midpoint), fitness.std_error)
        return bool(was == np.inf or was - table.regret.min() > least)

    def _settle(self) -> None:
        if not self._is_plain():
            self.regret.settle()
        if self.trials.large_and_noisy:
            self._level()
        first, self._leader = self._leader is None, self.leader()
        if first and self._leader and self.trials.large_and_noisy:
            self._near_the_limits(self._leader)

    def _level(self) -> None:
        """Noise can hide what each of some like variables would gain, and not what all would."""
        for kind in starts.like_variables(self.trials):
            if leader := self.leader():
                self.trials.keep(starts.levelled(self.trials, leader.design, kind))
        if not self._is_plain():
            self.regret.settle()

    def _near_the_limits(self, leader: Policy) -> None:
        """Add designs that leave less room for noise, for confirmation's many histories to test."""
        trials, criteria, design = self.trials, self.evaluated.criteria, leader.design
        if not any(margin.least < margin.room / 2 for margin in leader.searched.margins):
            return
        goal: Goal = WeightedSum(trials.middle, np.array(criteria.weights))
        if self.regret.survey:
            goal = self.regret.goal(self.regret.survey)
        for share in _BOLDER:
            with trials.limits.bolder(share):
                design = Descent(trials, goal, 0, np.inf).run(design, step=0)
            trials.keep([design])

    def _is_plain(self) -> bool:
        """Whether the best design is simply the cheapest, with no regret."""
        return self.precise and len(self.evaluated.criteria.weighed) == 1

    def _descend(self, policies: Sequence[Policy], objective: int, thorough: bool) -> Design:
        """To the best design for one objective, again whenever its limits bind elsewhere."""
        trials, criteria = self.trials, self.evaluated.criteria
        means = [fitness.midpoint for fitness in criteria.minimised(policies)[objective]]
        policy = policies[np.lexsort((means, [policy.violation for policy in policies]))[0]]
        goal = WeightedSum(trials.middle, np.eye(len(criteria.objectives))[objective])
        trials.limits.learn(policy)
        for _ in range(_LIMIT_ROUNDS):
            noise = _NOISE * policy.objectives[criteria.objectives[objective]].std_error
            descent = Descent(trials, goal, _FINE if self.precise else _ROUGH, noise, keeping=True)
            (found,) = trials.keep([descent.run(policy.design, thorough=thorough)])
            policy = found if found.replications else policy
            if not trials.limits.learn(policy):
                break
        return policy.design
