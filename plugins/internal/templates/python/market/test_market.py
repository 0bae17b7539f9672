import unittest

import numpy as np

from market import Fishery


class MarketTest(unittest.TestCase):
    def test_the_stock_grows_back_less_the_catch(self) -> None:
        stock = Fishery(growth=0.5).step(np.array([60.0]), np.array([3.0, 4.0]), np.zeros(1))
        self.assertEqual(stock.tolist(), [60 + 20 - 7])
