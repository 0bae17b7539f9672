"""Ticks: their layout, quadratic forms in them, and their sums."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

ONE = 0
"""The position of the constant 1 in a tick, and in every view of one."""

EMPTY: Array = np.frombuffer(b"")


class Layout:
    """The positions in a tick z = (1, x, u_1 ... u_M, x'), given the state's size and each player's action's."""

    def __init__(self, states: int, *actions: int) -> None:
        self._starts = list(accumulate(actions, initial=1 + states))
        self.actions = sum(actions)
        self.size = 1 + 2 * states + self.actions

    def state(self, i: int = 0) -> int:
        return 1 + i

    def action(self, player: int, i: int = 0) -> int:
        return self._starts[player] + i

    def next(self, i: int = 0) -> int:
        return self._starts[-1] + i


@dataclass(slots=True)
class Moments:
    """Sums up a run of ticks. Least squares and the mean of any Form follow from it exactly.

    mean      An entry a position, starting with the constant 1. Empty if count is 0.
    comoment  The matrix Σ(z − mean)(z − mean)ᵀ. Empty if count is below 2.
    """

    count: int
    mean: Array
    comoment: Array

    @staticmethod
    def of(ticks: Array) -> Moments:
        """Sums up a matrix with a row a tick."""
        if len(ticks) < 2:
            return Moments(len(ticks), np.array(ticks, dtype=float).ravel(), EMPTY)
        mean = ticks.mean(axis=0)
        centred = ticks - mean
        return Moments(len(ticks), mean, centred.T @ centred)

    @property
    def covariance(self) -> Array:
        """The covariance matrix of the ticks, with divisor count."""
        if self.count < 2:
            return np.zeros((len(self.mean), len(self.mean)))
        return self.comoment / self.count

    def __add__(self, other: Moments) -> Moments:
        """The ticks of both, by the update of Chan, Golub and LeVeque."""
        if self.count == 0 or other.count == 0:
            return other if other.count else self
        count = self.count + other.count
        gap = other.mean - self.mean
        comoment = np.outer(gap, gap) * (self.count * other.count / count)
        for part in self, other:
            if part.count > 1:
                comoment += part.comoment
        return Moments(count, self.mean + gap * (other.count / count), comoment)


@dataclass(frozen=True)
class Form:
    """A quadratic form in a tick: the sum of its terms (coefficient, i, j). None hides a factor of two."""

    terms: tuple[tuple[float, int, int], ...] = ()

    def plus(self, coefficient: float, i: int, j: int) -> Form:
        """The form with coefficient·z[i]·z[j] added. A term with ONE is linear."""
        return Form(self.terms + ((coefficient, i, j),)) if coefficient else self

    def at(self, z: Array) -> float:
        """The value at one tick."""
        return float(sum(c * z[i] * z[j] for c, i, j in self.terms))

    def mean(self, ticks: Moments) -> float:
        """The mean over a run of ticks."""
        covariance = ticks.covariance
        return self.at(ticks.mean) + float(sum(c * covariance[i, j] for c, i, j in self.terms))


def shaped(name: str, values: Array, rows: int, columns: int) -> Array:
    """Gives values as a matrix. Only a single row or column may come flat, so that no transpose can pass."""
    if values.shape == (rows, columns):
        return values
    if values.ndim < 2 and min(rows, columns) == 1 and values.size == rows * columns:
        return values.reshape(rows, columns)
    raise ValueError(f"wrong shape: {name} has the shape {values.shape}; give {rows}×{columns}")


def as_rows(values: ArrayLike) -> Array:
    """A list of states or of actions as a matrix with a row each. An entry of one number may come bare."""
    rows: Array = np.array(values, dtype=float, ndmin=1)
    return rows[:, None] if rows.ndim == 1 else rows


def nearest(rows: Array, point: Array) -> int:
    """The number of the row nearest to a point, the first among equals."""
    return int(np.square(rows - point).sum(axis=1).argmin())
