"""What a market is, and how it describes itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ._form import Array, Form, Layout


@dataclass(frozen=True)
class Player:
    """One seat of a market."""

    actions: int
    """The size of the player's action."""
    cost: Form
    """The stage cost, laid out by Spec.layout."""
    max_gain: float = 0.0
    """Bounds the spectral norm of an admissible gain. 0 means no bound."""
    max_offset: float = 0.0
    """Bounds the length of an admissible offset. 0 means no bound."""


@dataclass(frozen=True)
class Metric:
    """A column of metrics.csv: the mean of a form or, if sampled, of what the market's sample method gives."""

    name: str
    form: Form = Form()
    sampled: bool = False


class Affine:
    """The step x' = drift + transition·x + control·u + ω, with ω ~ N(0, covariance)."""

    def __init__(self, drift: ArrayLike, transition: ArrayLike, control: ArrayLike, covariance: ArrayLike) -> None:
        self.drift: Array = np.array(drift, dtype=float).ravel()
        self.transition: Array = np.array(transition, dtype=float)
        self.control: Array = np.array(control, dtype=float)
        self.covariance: Array = np.array(covariance, dtype=float)


@dataclass(frozen=True)
class Spec:
    """A market's description of itself."""

    discount: float
    """In (0, 1]; 1 means the long-run average cost."""
    start: Sequence[float]
    """The state at tick 0."""
    shocks: int
    """How many standard normals a step takes."""
    players: Sequence[Player]
    metrics: Sequence[Metric] = ()
    affine: Affine | None = None
    """Set if the step is affine with Gaussian noise. Oligo then runs and solves the market by itself."""
    pooled: bool = False
    """Says that the step depends on the actions only through their sum."""
    conditions: Mapping[str, bool] = field(default_factory=dict)
    """Whether each sufficient condition holds for best responses to contract by the factor contraction."""
    contraction: float = 0.0

    @property
    def layout(self) -> Layout:
        return Layout(len(self.start), *(player.actions for player in self.players))


class Market(Protocol):
    """The rules of a game. It keeps nothing between calls: all that it remembers belongs in the state.

    A market with sampled metrics also has a method sample(z), which returns their
    values at the tick z, in order. NaN leaves the tick out of that metric's mean.
    """

    def spec(self) -> Spec:
        """Describes the game."""

    def step(self, state: Array, actions: Array, shocks: Array, /) -> ArrayLike:
        """The next state, given all the players' actions in seat order. The shocks are its one source of chance."""
