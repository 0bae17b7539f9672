"""One player's linear-quadratic control problem.

With y = (1, x), a policy is u = Ky for K = (offset, −gain), the model is
y' = Ay + Bu + noise, and the expected stage cost is (y, u)ᵀC(y, u) plus a constant.
"""

import math

import numpy as np

from ._agent import Seat
from ._form import Array, shaped
from ._market import Affine
from ._policy import Policy


class Infeasible(Exception):
    """Says that a model has no best policy: it is not finite, or cannot be stabilised, or its cost has no minimum."""


def greedy(seat: Seat, step: Affine, state: Array, exploration: float = 0.0) -> Policy:
    """The seat's best admissible policy, if the state follows step under the seat's own action.

    It chooses among the policies that stabilise, and the policy carries the
    exploration. Where a bound binds, the best policy depends on the state and the
    exploration; that search needs one state and one action, and otherwise raises
    NotImplementedError. Raises Infeasible if there is no best policy.
    """
    problem = _Problem(seat, step)
    bounded = seat.max_gain > 0 or seat.max_offset > 0
    scalar = seat.states == seat.actions == 1
    with np.errstate(all="ignore"):  # what overflows is then found not to be finite
        try:
            rule = problem.optimum()
        except Infeasible:
            if not (bounded and scalar):
                raise
        else:
            policy = Policy(rule[:, 0], -rule[:, 1:], exploration)
            if _admits(seat, policy):
                return policy
        if not scalar:
            raise NotImplementedError("a bound binds, and greedy can then search only with one state and one action")
        search = _BoundedSearch(problem, seat, float(state[0]), step.covariance.item(), exploration)
        gain, offset = search.run()
    return Policy([offset], [[gain]], exploration)


def _admits(seat: Seat, policy: Policy) -> bool:
    return all(bound == 0 or np.linalg.norm(values, 2) <= bound
               for bound, values in ((seat.max_gain, policy.gain), (seat.max_offset, policy.offset)))


class _Problem:
    def __init__(self, seat: Seat, step: Affine) -> None:
        n, d = seat.states, seat.actions
        self.rho = seat.discount
        self.size = 1 + n
        following = np.hstack([shaped("the drift", step.drift, n, 1), shaped("the transition", step.transition, n, n),
                               shaped("the control", step.control, n, d)])
        if not (np.isfinite(following).all() and np.isfinite(step.covariance).all()):
            raise Infeasible("the model is not finite")
        tick = np.vstack([np.eye(1 + n + d), following])  # (1, x, u, x') in terms of (y, u)
        self.model: Array = np.vstack([tick[0], following])  # (A, B)
        self.cost: Array = np.zeros((1 + n + d, 1 + n + d))
        for coefficient, i, j in seat.cost.terms:
            self.cost += coefficient * np.outer(tick[i], tick[j])
        self.cost = (self.cost + self.cost.T) / 2

    def optimum(self) -> Array:
        """Hewer's policy iteration, which keeps to stabilising policies even if the cost is indefinite."""
        rule = self.stabilising()
        last_change = math.inf
        for _round in range(200):
            value = self.value(rule)
            if value is None:
                raise Infeasible("the cost has no minimum among the policies that stabilise")
            last = rule
            rule, _ = self.improve(self.cost, value)
            change = float(np.abs(rule - last).max() / (1 + np.abs(rule).max()))
            if change < 1e-13 or last_change <= change < 1e-8:  # converged, or down to rounding
                return rule
            last_change = change
        raise Infeasible("policy iteration does not settle")

    def stabilising(self) -> Array:
        """Doing nothing if that stabilises, and otherwise value iteration on the cost ‖x‖² + ‖u‖²."""
        rule: Array = np.zeros((len(self.cost) - self.size, self.size))
        value = np.eye(self.size)
        for _ in range(500):
            if self.value(rule) is not None:
                return rule
            rule, value = self.improve(np.eye(len(self.cost)), value)
        raise Infeasible("no policy stabilises the model")

    def improve(self, cost: Array, value: Array) -> tuple[Array, Array]:
        """The best rule, and its value, for one tick followed by the value yᵀPy."""
        total = cost + self.rho * self.model.T @ value @ self.model
        y = self.size
        if not (np.isfinite(total).all() and np.linalg.eigvalsh(total[y:, y:])[0] > 0):
            raise Infeasible("the cost has no minimum in the action")
        rule = -np.linalg.solve(total[y:, y:], total[y:, :y])
        return rule, total[:y, :y] + total[:y, y:] @ rule

    def value(self, rule: Array) -> Array | None:
        """Solves P = C_K + ρΦᵀPΦ by doubling, but for its constant. None if the rule does not stabilise."""
        played = np.vstack([np.eye(self.size), rule])
        loop: Array = math.sqrt(self.rho) * self.model @ played
        value: Array = played.T @ self.cost @ played
        for _ in range(40):
            value[0, 0] = 0  # no policy depends on it, and at discount 1 it is infinite
            remainder = np.abs(loop[1:, 1:]).max()
            if remainder <= 1e-17:
                return value
            if not remainder < 1e100:
                return None
            value = value + loop.T @ value @ loop
            loop = loop @ loop
        return None


class _BoundedSearch:
    """The search over admissible gains, each with its best offset, for one state and one action."""

    def __init__(self, problem: _Problem, seat: Seat, state: float, variance: float, exploration: float) -> None:
        self.problem = problem
        self.state = state
        self.drift, self.a, self.b = map(float, problem.model[1])
        self.noise = max(variance, 0) + (exploration * self.b)**2
        self.max_gain = seat.max_gain or 1e12
        self.max_offset = seat.max_offset or math.inf

    def run(self) -> tuple[float, float]:
        reach = 1 / math.sqrt(self.problem.rho)
        if self.b != 0:
            edges = sorted([(self.a - reach) / self.b, (self.a + reach) / self.b])
        else:
            edges = [-math.inf, math.inf] if abs(self.a) < reach else [0, 0]
        low = max(edges[0], -self.max_gain)
        high = min(edges[1], self.max_gain)
        if not low < high:
            raise Infeasible("no admissible policy stabilises the model")
        margin = 1e-7 * (high - low)
        for _ in range(7):  # each round narrows the range 64 times
            gains: Array = np.linspace(low, high, 129)
            offsets = self.best_offsets(gains)
            costs = np.nan_to_num(self.cost(gains, offsets), nan=math.inf, posinf=math.inf, neginf=-math.inf)
            best = int(costs.argmin())
            low = gains[max(best - 1, 0)]
            high = gains[min(best + 1, 128)]
        if not np.isfinite(costs[best]) or min(abs(gains[best] - edge) for edge in edges) < margin:
            raise Infeasible("the cost has no minimum among the admissible policies that stabilise")
        return float(gains[best]), float(offsets[best])

    def best_offsets(self, gains: Array) -> Array:
        """The cost is quadratic in the offset, so three values give it."""
        unit = 1 + abs(self.state)
        down, level, up = (self.cost(gains, np.full_like(gains, f)) for f in (-unit, 0, unit))
        curvature = up - 2 * level + down
        slope = (up - down) / 2
        offsets: Array = np.where(curvature > 0, -unit * slope / curvature, -np.copysign(math.inf, slope))
        return np.clip(offsets, -self.max_offset, self.max_offset)

    def cost(self, gains: Array, offsets: Array) -> Array:
        """(1 − ρ)J from the state, less a constant, by the discounted means of x and x²."""
        rho = self.problem.rho
        c = self.problem.cost
        start = self.state
        k = self.a - self.b * gains  # the closed loop is x' = push + k·x + noise
        push = self.drift + self.b * offsets
        x = ((1 - rho) * start + rho * push) / (1 - rho * k)
        xx = ((1 - rho) * start**2 + rho * (push**2 + 2 * push * k * x + self.noise)) / (1 - rho * k**2)
        u = offsets - gains * x
        ux = offsets * x - gains * xx
        uu = offsets * u - gains * ux
        cost = c[1, 1] * xx + c[2, 2] * uu + 2 * (c[0, 1] * x + c[0, 2] * u + c[1, 2] * ux)
        return np.where(rho * k**2 < 1, cost, math.inf)
