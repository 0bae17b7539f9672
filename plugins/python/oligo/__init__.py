"""Write agents and markets for Oligo.

At each tick every player m picks an action u_m from the common state x, and the
market moves to x'. A tick is the vector z = (1, x, u_1 ... u_M, x'), whose
positions a Layout names. Players minimise the discounted sum of a stage cost,
a quadratic Form in z; a profit is a negative cost. Indices count from 0.
"""

from . import _needs, learn  # noqa: F401
from ._agent import FOREVER, Agent, Decision, Information, Observation, Seat
from ._form import ONE, Array, Form, Layout, Moments
from ._market import Affine, Market, Metric, Player, Spec
from ._params import Refusal, param
from ._plugin import Plugin, define_agent, define_market
from ._policy import Curve, Policy
from ._script import Script
from ._wire.serve import serve

__all__ = [
    "FOREVER", "ONE", "Affine", "Agent", "Array", "Curve", "Decision", "Form", "Information", "Layout", "Market",
    "Metric", "Moments", "Observation", "Player", "Plugin", "Policy", "Refusal", "Script", "Seat", "Spec",
    "define_agent", "define_market", "learn", "param", "serve",
]
