import dataclasses

import numpy as np
import pytest

import oligo
from oligo import learn

# Firm 1 of the duopoly of Chu, Gao and Zhang (arXiv:2608.08268), whose rival plays q = 0.6520·p − 15.6836.
FIRM = oligo.Seat(discount=0.8, cost=oligo.Form().plus(-1, 3, 2).plus(20, oligo.ONE, 2).plus(0.5, 2, 2))
FACED = oligo.Affine(12 + 0.06 * 15.6836, 0.8 - 0.06 * 0.6520, -0.06, 1)
PRICE = np.array([48.0])


def some_ticks(count: int) -> oligo.Array:
    return np.hstack([np.ones((count, 1)), 5 + np.random.default_rng(1).normal(size=(count, 5))])


def test_moments_add_up_as_their_ticks_do() -> None:
    ticks = some_ticks(30)
    total = sum(map(oligo.Moments.of, (ticks[:1], ticks[1:2], ticks[2:9], ticks[9:])), oligo.Moments.of(ticks[:0]))
    assert total.count == 30
    assert total.covariance == pytest.approx(np.cov(ticks.T, bias=True))
    assert FIRM.cost.mean(total) == pytest.approx(np.mean([FIRM.cost.at(z) for z in ticks]))


def test_ridge_is_the_textbook_formula() -> None:
    ticks = some_ticks(30)
    w, y = ticks[:, :4], ticks[:, 4:]
    theta = np.linalg.solve(2 * np.eye(4) + w.T @ w, w.T @ y)
    fit = learn.ridge(oligo.Moments.of(ticks), [1, 2, 3], [4, 5], penalty=2)
    assert np.column_stack([fit.intercept, fit.slopes]) == pytest.approx(theta.T)
    assert fit.covariance == pytest.approx((y - w @ theta).T @ (y - w @ theta) / 30)


def test_greedy_answers_the_published_equilibrium_with_itself() -> None:
    policy = learn.greedy(FIRM, FACED, PRICE)
    assert (policy.gain.item(), policy.offset.item()) == pytest.approx((-0.6520, -7.0131), abs=2e-4)


def test_greedy_agrees_with_riccati_iteration_where_every_size_differs() -> None:
    rng = np.random.default_rng(2)
    a, b, value = rng.normal(size=(3, 3)), rng.normal(size=(3, 2)), np.eye(3)
    for _ in range(1000):
        gain = np.linalg.solve(np.eye(2) + 0.9 * b.T @ value @ b, 0.9 * b.T @ value @ a)
        value = np.eye(3) + gain.T @ gain + 0.9 * (a - b @ gain).T @ value @ (a - b @ gain)
    seat = oligo.Seat(states=3, actions=2, discount=0.9, cost=oligo.Form(tuple((1, i, i) for i in range(1, 6))))
    assert learn.greedy(seat, oligo.Affine(np.zeros(3), a, b, np.eye(3)), np.ones(3)).gain == pytest.approx(gain)


def test_greedy_under_a_bound_beats_its_admissible_neighbours() -> None:
    def cost(gain: float, offset: float) -> float:
        """Follows the price's mean and variance tick by tick."""
        total, mean, variance, loop = 0.0, 48.0, 0.0, FACED.transition.item() + 0.06 * gain
        for t in range(200):
            output, following = offset - gain * mean, FACED.drift.item() - 0.06 * offset + loop * mean
            total += 0.8**t * ((20 + output / 2 - following) * output + (gain * loop + gain**2 / 2) * variance)
            mean, variance = following, loop**2 * variance + 1
        return total

    policy = learn.greedy(dataclasses.replace(FIRM, max_gain=0.3), FACED, PRICE)
    gain, offset = policy.gain.item(), policy.offset.item()
    assert gain == pytest.approx(-0.3)
    assert cost(gain, offset) < min(cost(gain, offset + 0.01), cost(gain, offset - 0.01),
                                    cost(gain + 0.01, offset + 0.48))


def test_greedy_refuses_a_cost_with_no_minimum() -> None:
    with pytest.raises(learn.Infeasible):
        learn.greedy(FIRM, oligo.Affine(12, 0.8, 2, 1), PRICE)  # more output would raise the price


def test_epochs_grow_and_exploration_falls() -> None:
    schedule = learn.Schedule(epoch_growth=2, epoch_scale=10, epoch_floor=1, epoch_jitter=0)
    assert schedule.epoch(3, np.random.default_rng(1)) == (81, pytest.approx(2 / 3))
    assert schedule.epoch(5000, np.random.default_rng(1))[0] < oligo.FOREVER
