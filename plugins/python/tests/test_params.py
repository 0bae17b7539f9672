from dataclasses import dataclass
from typing import Any

import pytest

import oligo


@dataclass
class Rival:
    weight: float = oligo.param(help="a weight")


@dataclass
class Params:
    rate: float = oligo.param(0.5, above=0, max=1, help="a rate")
    points: int = oligo.param(3, help="a count")
    rule: str = oligo.param("greedy", oneof=("greedy", "random"), help="a rule")
    matrix: list[list[float]] | None = oligo.param(None, help="a matrix")
    rivals: list[Rival] = oligo.param([], help="some tables")


PLUGIN = oligo.define_market("test", "Gives back its parameters", Params, lambda params: params)


def test_values_take_their_declared_types() -> None:
    params = PLUGIN.market({"rate": 1, "points": 4.0, "matrix": 2, "rivals": [{"weight": 3}]})
    assert params == Params(rate=1.0, points=4, matrix=[[2.0]], rivals=[Rival(weight=3.0)])
    assert (type(params.rate), type(params.points)) == (float, int)


@pytest.mark.parametrize("values, message", [
    ({"rates": 1}, 'rates: no key "rates"; did you mean "rate"?'),
    ({"rate": 0}, "rate: 0 is out of range; give a number above 0 and at most 1"),
    ({"rate": True}, "rate: a number is needed, not true"),
    ({"points": 2.5}, "points: 2.5 is not a whole number"),
    ({"rule": "best"}, 'rule: no choice "best"; choose from greedy, random'),
    ({"matrix": [[1, "x"]]}, 'matrix.1.2: a number is needed, not "x"'),
    ({"rivals": [{}]}, "rivals.1.weight: missing; add it as a number (a weight)"),
])
def test_a_refusal_names_the_key_and_the_fix(values: dict[str, Any], message: str) -> None:
    with pytest.raises(oligo.Refusal) as refusal:
        PLUGIN.market(values)
    assert str(refusal.value) == message


def test_the_description_lists_nested_keys() -> None:
    assert [(p.name, p.default, p.required) for p in PLUGIN.params] == [
        ("rate", 0.5, False), ("points", 3, False), ("rule", "greedy", False), ("matrix", None, False),
        ("rivals", None, False), ("rivals.*.weight", None, True)]
