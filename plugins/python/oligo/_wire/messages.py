"""Turns the messages that agents and markets share into the SDK's types, and back."""

import struct
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._agent import Information, Seat
from .._form import Array, Form, Moments, shaped
from .._market import Affine, Metric, Player, Spec
from .._policy import Curve, Policy
from . import plugin_pb2 as pb


def floats(data: bytes, *shape: int) -> Array:
    """A read-only view of a field."""
    values: Array = np.frombuffer(data, "<f8")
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
        numbers, at, policies = floats(message.numbers), 0, []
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


def pack_spec(spec: Spec) -> pb.Spec:
    affine = None
    if (a := spec.affine) is not None:
        n, d = len(spec.start), spec.layout.actions
        affine = pb.Affine(drift=a.drift.tolist(),
                           transition=shaped("the transition", a.transition, n, n).ravel().tolist(),
                           control=shaped("the control", a.control, n, d).ravel().tolist(),
                           covariance=shaped("the covariance", a.covariance, n, n).ravel().tolist())
    return pb.Spec(
        discount=spec.discount, start=map(float, spec.start), shocks=spec.shocks, affine=affine,
        pooled=bool(spec.pooled), contraction=spec.contraction,
        players=[pb.Player(actions=p.actions, cost=_pack_form(p.cost), max_gain=p.max_gain, max_offset=p.max_offset)
                 for p in spec.players],
        metrics=[pb.Metric(name=m.name, form=_pack_form(m.form), sampled=m.sampled) for m in spec.metrics],
        conditions=[pb.Condition(name=name, holds=bool(holds)) for name, holds in spec.conditions.items()])


def _unpack_spec(message: pb.Spec) -> Spec:
    affine = None
    if message.HasField("affine"):
        a, n = message.affine, len(message.start)
        matrices = (np.reshape(list(values), (n, -1)) for values in (a.transition, a.control, a.covariance))
        affine = Affine(list(a.drift), *matrices)
    return Spec(
        message.discount, tuple(message.start), message.shocks,
        tuple(Player(p.actions, _unpack_form(p.cost), p.max_gain, p.max_offset) for p in message.players),
        tuple(Metric(m.name, _unpack_form(m.form), m.sampled) for m in message.metrics),
        affine, message.pooled, {c.name: c.holds for c in message.conditions}, message.contraction)


def unpack_seat(message: pb.Seat) -> Seat:
    return Seat(
        states=message.states, actions=message.actions, discount=message.discount, cost=_unpack_form(message.cost),
        hidden_cost=message.hidden_cost, max_gain=message.max_gain, max_offset=message.max_offset,
        information=Information(message.information), pooled=message.pooled, index=message.index,
        game=_unpack_spec(message.game) if message.HasField("game") else None,
        equilibria=tuple(PolicyReader().read(profile) for profile in message.equilibria))
