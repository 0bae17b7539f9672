import dataclasses

import numpy as np
import pytest

import oligo
from oligo._stretch import Exploded, Runner, Stretch


class Market:
    def spec(self) -> oligo.Spec:
        return oligo.Spec(0.9, [0], 1, [oligo.Player(1, oligo.Form())] * 2)

    def step(self, state: oligo.Array, actions: oligo.Array, shocks: oligo.Array) -> oligo.Array:
        return state / 2 + actions[0] - actions[1] + shocks


RUNNER = Runner(Market(), Market().spec())
PROFILE = [oligo.Policy(3, gain=0.1, exploration=2), oligo.Policy(curve=oligo.Curve([0, 10], [1, 2]))]
STRETCH = Stretch(seed=2**64 - 1, first=500, ticks=1200, limit=1e9, state=np.array([4.0]), policies=PROFILE,
                  samples=range(500, 1700))


def test_the_ticks_follow_the_policies_and_the_step() -> None:
    path = RUNNER.run(STRETCH)
    ticks = np.array(path.samples)
    _, x, own, rival, following = ticks.T
    assert [*x, *path.state] == [4, *following]
    assert rival == pytest.approx(1 + x / 10)
    # Five standard errors: a scale that is wrong by a fifth would show.
    draws = np.cov([(own - 3 + x / 10) / 2, following - x / 2 - own + rival])
    assert draws == pytest.approx(np.eye(2), abs=0.2)
    assert path.moments.covariance == pytest.approx(np.cov(ticks.T, bias=True))


def test_draws_do_not_depend_on_where_stretches_are_cut() -> None:
    head = RUNNER.run(dataclasses.replace(STRETCH, ticks=77))
    tail = RUNNER.run(dataclasses.replace(STRETCH, first=577, ticks=1123, state=head.state))
    assert np.array_equal(head.samples + tail.samples, RUNNER.run(STRETCH).samples)


def test_a_twin_shares_the_shocks_and_does_not_explore() -> None:
    calm = [oligo.Policy(3, gain=0.1), PROFILE[1]]
    sparse = dataclasses.replace(STRETCH, samples=[500, 510, 1024, 1600])
    path = RUNNER.run(dataclasses.replace(sparse, twin=calm, twin_state=STRETCH.state, run_up=30))
    alone = RUNNER.run(dataclasses.replace(sparse, policies=calm))
    assert np.array(path.twin_samples) == pytest.approx(np.array(alone.samples))
    assert path.twin_state == pytest.approx(alone.state)


def test_an_explosion_is_an_outcome_and_nan_a_fault() -> None:
    with pytest.raises(Exploded) as ending:
        RUNNER.run(dataclasses.replace(STRETCH, policies=[oligo.Policy(0, gain=-999.5), oligo.Policy(0)]))
    assert ending.value.tick == 502  # 4e3, 4e6, 4e9
    with pytest.raises(ValueError, match="tick 500: .* NaN"):
        RUNNER.run(dataclasses.replace(STRETCH, state=np.array([np.nan])))


@pytest.mark.parametrize("noise, kurtosis", [("normal", 3), ("uniform", 1.8), ("sign", 1), ("laplace", 6)])
def test_shocks_have_the_specs_noise(noise: str, kurtosis: float) -> None:
    # The bounds are five standard errors for the Laplace distribution, and keep the four apart.
    shocks = RUNNER.draw(noise, seed=1, role=0, tick=0, count=500, width=400)
    assert (shocks.mean(), shocks.var()) == pytest.approx((0, 1), abs=0.025)
    assert np.mean(shocks**4) == pytest.approx(kurtosis, rel=0.1)
