"""Turns the messages that agents and markets share into the SDK's types, and back."""

import struct
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._agent import Information, Seat
from .._form import EMPTY, Array, Form, Moments, as_rows, shaped
from .._market import NOISES, Affine, Benchmarks, Metric, Player, Spec
from .._policy import Curve, Policy
from . import plugin_pb2 as pb


def floats(data: bytes, *shape: int) -> Array:
    """A copy of a field, which a plugin may change."""
    values: Array = np.frombuffer(bytearray(data), "<f8")
    return values.reshape(shape) if shape else values


def integers(data: bytes, kind: str) -> list[int]:
    """A field of int32 (kind "i"), int64 ("q") or uint64 ("Q")."""
    return list(struct.unpack(f"<{len(data) // struct.calcsize(kind)}{kind}", data))


def spread(values: list[int], count: int) -> list[int]:
    """A field that may hold one entry for all."""
    return values * count if len(values) == 1 else values


def pack_integers(values: Sequence[int], kind: str) -> bytes:
    return struct.pack(f"<{len(values)}{kind}", *values)


def pack_floats(values: ArrayLike) -> bytes:
    return np.asarray(values, "<f8").tobytes()


def pack_moments(runs: Sequence[Moments], width: int) -> pb.Moments:
    return pb.Moments(width=width, counts=pack_integers([run.count for run in runs], "q"),
                      means=b"".join(pack_floats(run.mean) for run in runs if run.count > 0),
                      comoments=b"".join(pack_floats(run.comoment) for run in runs if run.count > 1))


class PolicyReader:
    """Unpacks policies, and remembers their curves for the next message."""

    def __init__(self) -> None:
        self.curves: list[Curve] = []

    def read(self, message: pb.Policies) -> list[Policy]:
        if not message.extends_curves:
            self.curves = []
        self.curves += [Curve(list(c.state), np.reshape(list(c.action), (len(c.state), -1))) for c in message.curves]
        numbers = floats(message.numbers)
        policies = []
        at = 0
        for gains, offsets, curve in struct.iter_unpack("<3i", message.shapes):
            policy = Policy(exploration=float(numbers[at]), curve=self.curves[curve] if curve >= 0 else None)
            at += 1 + gains + offsets
            policy.offset = numbers[at - offsets:at]
            if gains:
                policy.gain = numbers[at - offsets - gains:at - offsets].reshape(offsets, -1)
            policies.append(policy)
        return policies


def _unpack_form(message: pb.Form) -> Form:
    return Form(tuple(zip(message.coefficients, message.i, message.j)))


def _pack_form(form: Form) -> pb.Form:
    terms = form.terms
    return pb.Form(coefficients=[float(t[0]) for t in terms], i=[t[1] for t in terms], j=[t[2] for t in terms])


def _pack_list(name: str, values: ArrayLike, width: int) -> bytes:
    rows = as_rows(values)
    if rows.size and rows.shape[1:] != (width,):
        raise ValueError(f"wrong shape: {name} has the shape {rows.shape}; give rows of {width} numbers")
    return pack_floats(rows)


def _unpack_list(data: bytes, width: int) -> Array:
    return _shared(floats(data, -1, width)) if data else EMPTY


def _shared(values: Array) -> Array:
    """Makes an array read-only, since all the agents of a group are shown it."""
    values.flags.writeable = False
    return values


def _flat(values: ArrayLike) -> list[float]:
    return list(np.asarray(values, dtype=float).ravel().tolist())


def _pack_affine(affine: Affine, spec: Spec) -> pb.Affine:
    n = len(spec.start)
    return pb.Affine(
        drift=_flat(affine.drift),
        transition=_flat(shaped("the transition", affine.transition, n, n)),
        control=_flat(shaped("the control", affine.control, n, spec.layout.actions)),
        covariance=_flat(shaped("the covariance", affine.covariance, n, n)),
        loading=_flat(shaped("the loading", affine.loading, n, spec.shocks)) if affine.loading.size else ())


def _unpack_affine(message: pb.Affine, states: int) -> Affine:
    matrices = message.transition, message.control, message.covariance, message.loading
    affine = Affine(list(message.drift), *(np.reshape(list(values), (states, -1)) for values in matrices))
    for values in vars(affine).values():
        _shared(values)
    return affine


def _pack_player(player: Player) -> pb.Player:
    return pb.Player(actions=player.actions, cost=_pack_form(player.cost), max_gain=player.max_gain,
                     max_offset=player.max_offset,
                     action_list=_pack_list("an action_list", player.action_list, player.actions))


def _unpack_player(message: pb.Player) -> Player:
    return Player(message.actions, _unpack_form(message.cost), message.max_gain, message.max_offset,
                  _unpack_list(message.action_list, message.actions))


def pack_spec(spec: Spec) -> pb.Spec:
    if spec.noise not in NOISES:
        raise ValueError(f"the spec's noise is {spec.noise!r}; choose from {', '.join(NOISES)}")
    known = spec.benchmarks
    return pb.Spec(
        discount=spec.discount, start=map(float, spec.start), shocks=spec.shocks,
        players=map(_pack_player, spec.players),
        metrics=[pb.Metric(name=m.name, form=_pack_form(m.form), sampled=m.sampled, share=m.share)
                 for m in spec.metrics],
        affine=None if spec.affine is None else _pack_affine(spec.affine, spec), pooled=bool(spec.pooled),
        conditions=[pb.Condition(name=name, holds=bool(holds)) for name, holds in spec.conditions.items()],
        contraction=spec.contraction, noise=f"NOISE_{spec.noise.upper()}", own_costs=spec.own_costs,
        state_list=_pack_list("the state_list", spec.state_list, len(spec.start)), random_start=spec.random_start,
        benchmarks=None if known is None else pb.Benchmarks(nash=_flat(known.nash), cartel=_flat(known.cartel)))


def _unpack_spec(message: pb.Spec) -> Spec:
    states = len(message.start)
    known = Benchmarks(tuple(message.benchmarks.nash), tuple(message.benchmarks.cartel))
    return Spec(
        message.discount, tuple(message.start), message.shocks, tuple(map(_unpack_player, message.players)),
        metrics=tuple(Metric(m.name, _unpack_form(m.form), m.sampled, m.share) for m in message.metrics),
        affine=_unpack_affine(message.affine, states) if message.HasField("affine") else None, pooled=message.pooled,
        conditions={c.name: c.holds for c in message.conditions}, contraction=message.contraction,
        noise=NOISES[message.noise], state_list=_unpack_list(message.state_list, states),
        random_start=message.random_start, benchmarks=known if message.HasField("benchmarks") else None,
        own_costs=message.own_costs)


def unpack_seat(message: pb.Seat) -> Seat:
    return Seat(
        states=message.states, actions=message.actions, discount=message.discount, cost=_unpack_form(message.cost),
        hidden_cost=message.hidden_cost, max_gain=message.max_gain, max_offset=message.max_offset,
        information=Information(message.information), pooled=message.pooled, index=message.index,
        game=_unpack_spec(message.game) if message.HasField("game") else None,
        equilibria=tuple(PolicyReader().read(profile) for profile in message.equilibria),
        ticks=message.ticks, updates=message.updates, state_list=_unpack_list(message.state_list, message.states),
        action_list=_unpack_list(message.action_list, message.actions),
        mean_costs=_shared(np.array(message.mean_costs, dtype=float)))
