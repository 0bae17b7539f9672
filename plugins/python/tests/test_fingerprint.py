import sqlite3

import pytest

from oligo._fingerprint import fingerprint

CELL = """
import functools
from dataclasses import dataclass
import numpy as np
import oligo

WEIGHTS = np.array([1.0, 2.0])
UNUSED = 1

@functools.cache
def helper(x):
    return x + 3

@dataclass
class Params:
    step: float = oligo.param(4.0, help="a step")

class Base:
    scale = 5

class Agent(Base):
    def __init__(self, seat, params):
        super().__init__()

    @property
    def shift(self):
        return 6

    def act(self, state, played, cost, bonus=7):
        return sum(helper(w) for w in WEIGHTS) - self.shift

PLUGIN = oligo.define_agent("mine", "An agent", Params, Agent)
"""


def after_running(cell: str) -> str:
    namespace = {"__name__": "__main__"}
    exec(cell, namespace)
    return fingerprint(namespace["PLUGIN"])


def test_the_same_code_has_the_same_fingerprint() -> None:
    assert after_running(CELL) == after_running("\n\n" + CELL.replace("UNUSED = 1", "UNUSED = 2"))


@pytest.mark.parametrize("old", ["2.0", "3", "4.0", "5", "6", "7"])
def test_any_number_that_the_agent_can_reach_changes_it(old: str) -> None:
    assert after_running(CELL) != after_running(CELL.replace(old, "9"))


def test_what_cannot_be_read_never_matches() -> None:
    database = sqlite3.connect(":memory:")
    assert fingerprint(lambda: database) != fingerprint(lambda: database)
    database.close()
