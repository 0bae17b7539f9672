"""A market's states and a seat's actions as Gymnasium's spaces. Every array here has a row a game."""

from __future__ import annotations

from typing import Any

import numpy as np
from gymnasium import Space
from gymnasium.spaces import Box, Discrete
from numpy.typing import ArrayLike, NDArray

from ._binary import BadInput
from ._form import Array, as_rows

Bounds = tuple[ArrayLike, ArrayLike]
_UNBOUNDED = (-np.inf, np.inf)


def _box(name: str, bounds: Bounds, size: int) -> Box:
    try:
        low, high = (np.broadcast_to(np.asarray(bound, dtype=float), size) for bound in bounds)
    except (TypeError, ValueError):
        raise BadInput(f"{name} is {bounds!r}; give (low, high), each one number or {size}") from None
    if not (low <= high).all():
        raise BadInput(f"{name} is {bounds!r}; give (low, high), with low at most high")
    return Box(low, high, dtype=np.float64)


class Observations:
    def __init__(self, size: int, listed: list[list[float]] | None, bounds: Bounds | None, numbers: bool) -> None:
        if numbers and (not listed or bounds is not None):
            raise BadInput("state_numbers needs a market that lists its states, and no state_bounds")
        self._clips = bounds is not None
        if bounds is None and listed:
            bounds = np.min(listed, axis=0), np.max(listed, axis=0)
        self.size = size
        self._box = _box("state_bounds", _UNBOUNDED if bounds is None else bounds, size)
        self._numbers = {tuple(state): number for number, state in enumerate(listed or ())} if numbers else {}
        self.space: Space[Any] = Discrete(len(self._numbers)) if numbers else self._box

    def encode(self, states: Array) -> NDArray[Any]:
        if self._numbers:
            return np.array([self._numbers[tuple(state)] for state in states.tolist()], np.int64)
        if not self._clips:
            return states.copy()
        clipped: Array = np.minimum(np.maximum(states, self._box.low), self._box.high)
        return clipped


class Actions:
    def __init__(self, size: int, listed: list[list[float]] | None, bounds: Bounds | None) -> None:
        if listed and bounds is not None:
            raise BadInput("this market lists the seat's actions; leave out action_bounds")
        self.size = size
        self.listed = as_rows(listed or [])
        self._box = _box("action_bounds", _UNBOUNDED if bounds is None else bounds, size)
        self.space: Space[Any] = Discrete(len(listed)) if listed else self._box

    def decode(self, actions: Any, ignored: NDArray[np.bool_]) -> Array:
        """The market's own actions. Whatever stands in the ignored rows passes."""
        given = np.asarray(actions)
        count = len(ignored)
        width = 1 if len(self.listed) else self.size
        if given.size != count * width or (width > 1 and given.shape != (count, width)):
            raise ValueError(f"wrong shape: give each of {count} environments one action of {self.space}")
        if not len(self.listed):
            values = np.where(ignored[:, None], 0.0, given.reshape(count, width).astype(float))
            if not np.isfinite(values).all():
                raise ValueError("an action is not finite")
            clipped: Array = np.minimum(np.maximum(values, self._box.low), self._box.high)
            return clipped
        numbers = np.where(ignored, 0, given.ravel()) if np.count_nonzero(ignored) else given.ravel()
        if numbers.dtype.kind not in "iu" or numbers.min() < 0 or numbers.max() >= len(self.listed):
            raise ValueError(f"an action is not in {self.space}; give a whole number from 0 to {len(self.listed) - 1}")
        rows: Array = self.listed.take(numbers, axis=0)
        return rows
