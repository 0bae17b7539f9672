import unittest

import oligo
from agent import PLUGIN


class AgentTest(unittest.TestCase):
    def test_it_finds_the_least_cost(self) -> None:
        u = oligo.Layout(1, 1).action(0)
        seat = oligo.Seat(cost=oligo.Form().plus(1, u, u).plus(-40, oligo.ONE, u))  # u² − 40u is least at 20
        script = oligo.Script(PLUGIN, seat, {"hold": 1})
        actions = [script.act(0)[0] for _ in range(30)]
        self.assertEqual(set(actions[20:]), {19, 20, 21})
