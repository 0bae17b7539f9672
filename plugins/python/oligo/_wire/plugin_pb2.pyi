from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
INFORMATION_AGGREGATE: Information
INFORMATION_FULL: Information
INFORMATION_PRIVATE: Information
KIND_AGENT: Kind
KIND_MARKET: Kind
KIND_UNSPECIFIED: Kind

class Affine(_message.Message):
    __slots__ = ["control", "covariance", "drift", "transition"]
    CONTROL_FIELD_NUMBER: _ClassVar[int]
    COVARIANCE_FIELD_NUMBER: _ClassVar[int]
    DRIFT_FIELD_NUMBER: _ClassVar[int]
    TRANSITION_FIELD_NUMBER: _ClassVar[int]
    control: _containers.RepeatedScalarFieldContainer[float]
    covariance: _containers.RepeatedScalarFieldContainer[float]
    drift: _containers.RepeatedScalarFieldContainer[float]
    transition: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, drift: _Optional[_Iterable[float]] = ..., transition: _Optional[_Iterable[float]] = ..., control: _Optional[_Iterable[float]] = ..., covariance: _Optional[_Iterable[float]] = ...) -> None: ...

class Condition(_message.Message):
    __slots__ = ["holds", "name"]
    HOLDS_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    holds: bool
    name: str
    def __init__(self, name: _Optional[str] = ..., holds: bool = ...) -> None: ...

class Curve(_message.Message):
    __slots__ = ["action", "state"]
    ACTION_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    action: _containers.RepeatedScalarFieldContainer[float]
    state: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, state: _Optional[_Iterable[float]] = ..., action: _Optional[_Iterable[float]] = ...) -> None: ...

class Decisions(_message.Message):
    __slots__ = ["diagnostic_keys", "diagnostic_names", "diagnostic_values", "holds", "policies"]
    DIAGNOSTIC_KEYS_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTIC_NAMES_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTIC_VALUES_FIELD_NUMBER: _ClassVar[int]
    HOLDS_FIELD_NUMBER: _ClassVar[int]
    POLICIES_FIELD_NUMBER: _ClassVar[int]
    diagnostic_keys: bytes
    diagnostic_names: _containers.RepeatedScalarFieldContainer[str]
    diagnostic_values: bytes
    holds: bytes
    policies: Policies
    def __init__(self, policies: _Optional[_Union[Policies, _Mapping]] = ..., holds: _Optional[bytes] = ..., diagnostic_names: _Optional[_Iterable[str]] = ..., diagnostic_keys: _Optional[bytes] = ..., diagnostic_values: _Optional[bytes] = ...) -> None: ...

class Description(_message.Message):
    __slots__ = ["example_json", "files", "kind", "name", "needs", "params", "summary"]
    EXAMPLE_JSON_FIELD_NUMBER: _ClassVar[int]
    FILES_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    NEEDS_FIELD_NUMBER: _ClassVar[int]
    PARAMS_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    example_json: str
    files: _containers.RepeatedScalarFieldContainer[str]
    kind: Kind
    name: str
    needs: Information
    params: _containers.RepeatedCompositeFieldContainer[Param]
    summary: str
    def __init__(self, kind: _Optional[_Union[Kind, str]] = ..., name: _Optional[str] = ..., summary: _Optional[str] = ..., needs: _Optional[_Union[Information, str]] = ..., params: _Optional[_Iterable[_Union[Param, _Mapping]]] = ..., example_json: _Optional[str] = ..., files: _Optional[_Iterable[str]] = ...) -> None: ...

class Empty(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class Failure(_message.Message):
    __slots__ = ["cause", "stack"]
    CAUSE_FIELD_NUMBER: _ClassVar[int]
    STACK_FIELD_NUMBER: _ClassVar[int]
    cause: str
    stack: str
    def __init__(self, cause: _Optional[str] = ..., stack: _Optional[str] = ...) -> None: ...

class Form(_message.Message):
    __slots__ = ["coefficients", "i", "j"]
    COEFFICIENTS_FIELD_NUMBER: _ClassVar[int]
    I_FIELD_NUMBER: _ClassVar[int]
    J_FIELD_NUMBER: _ClassVar[int]
    coefficients: _containers.RepeatedScalarFieldContainer[float]
    i: _containers.RepeatedScalarFieldContainer[int]
    j: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, coefficients: _Optional[_Iterable[float]] = ..., i: _Optional[_Iterable[int]] = ..., j: _Optional[_Iterable[int]] = ...) -> None: ...

class Metric(_message.Message):
    __slots__ = ["form", "name", "sampled"]
    FORM_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    SAMPLED_FIELD_NUMBER: _ClassVar[int]
    form: Form
    name: str
    sampled: bool
    def __init__(self, name: _Optional[str] = ..., form: _Optional[_Union[Form, _Mapping]] = ..., sampled: bool = ...) -> None: ...

class Moments(_message.Message):
    __slots__ = ["comoments", "counts", "means", "width"]
    COMOMENTS_FIELD_NUMBER: _ClassVar[int]
    COUNTS_FIELD_NUMBER: _ClassVar[int]
    MEANS_FIELD_NUMBER: _ClassVar[int]
    WIDTH_FIELD_NUMBER: _ClassVar[int]
    comoments: bytes
    counts: bytes
    means: bytes
    width: int
    def __init__(self, width: _Optional[int] = ..., counts: _Optional[bytes] = ..., means: _Optional[bytes] = ..., comoments: _Optional[bytes] = ...) -> None: ...

class Observations(_message.Message):
    __slots__ = ["agents", "costs", "policies", "seen", "states", "ticks"]
    AGENTS_FIELD_NUMBER: _ClassVar[int]
    COSTS_FIELD_NUMBER: _ClassVar[int]
    POLICIES_FIELD_NUMBER: _ClassVar[int]
    SEEN_FIELD_NUMBER: _ClassVar[int]
    STATES_FIELD_NUMBER: _ClassVar[int]
    TICKS_FIELD_NUMBER: _ClassVar[int]
    agents: bytes
    costs: bytes
    policies: Policies
    seen: Moments
    states: bytes
    ticks: bytes
    def __init__(self, agents: _Optional[bytes] = ..., ticks: _Optional[bytes] = ..., states: _Optional[bytes] = ..., seen: _Optional[_Union[Moments, _Mapping]] = ..., costs: _Optional[bytes] = ..., policies: _Optional[_Union[Policies, _Mapping]] = ...) -> None: ...

class OpenAgents(_message.Message):
    __slots__ = ["params_json", "seat", "seeds"]
    PARAMS_JSON_FIELD_NUMBER: _ClassVar[int]
    SEAT_FIELD_NUMBER: _ClassVar[int]
    SEEDS_FIELD_NUMBER: _ClassVar[int]
    params_json: str
    seat: Seat
    seeds: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, seat: _Optional[_Union[Seat, _Mapping]] = ..., params_json: _Optional[str] = ..., seeds: _Optional[_Iterable[int]] = ...) -> None: ...

class OpenMarket(_message.Message):
    __slots__ = ["params_json"]
    PARAMS_JSON_FIELD_NUMBER: _ClassVar[int]
    params_json: str
    def __init__(self, params_json: _Optional[str] = ...) -> None: ...

class Param(_message.Message):
    __slots__ = ["default_json", "help", "name", "required", "type"]
    DEFAULT_JSON_FIELD_NUMBER: _ClassVar[int]
    HELP_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    REQUIRED_FIELD_NUMBER: _ClassVar[int]
    TYPE_FIELD_NUMBER: _ClassVar[int]
    default_json: str
    help: str
    name: str
    required: bool
    type: str
    def __init__(self, name: _Optional[str] = ..., type: _Optional[str] = ..., help: _Optional[str] = ..., default_json: _Optional[str] = ..., required: bool = ...) -> None: ...

class Paths(_message.Message):
    __slots__ = ["exploded", "moments", "samples", "states", "twin_samples", "twin_states"]
    EXPLODED_FIELD_NUMBER: _ClassVar[int]
    MOMENTS_FIELD_NUMBER: _ClassVar[int]
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    STATES_FIELD_NUMBER: _ClassVar[int]
    TWIN_SAMPLES_FIELD_NUMBER: _ClassVar[int]
    TWIN_STATES_FIELD_NUMBER: _ClassVar[int]
    exploded: bytes
    moments: Moments
    samples: bytes
    states: bytes
    twin_samples: bytes
    twin_states: bytes
    def __init__(self, exploded: _Optional[bytes] = ..., states: _Optional[bytes] = ..., moments: _Optional[_Union[Moments, _Mapping]] = ..., samples: _Optional[bytes] = ..., twin_states: _Optional[bytes] = ..., twin_samples: _Optional[bytes] = ...) -> None: ...

class Player(_message.Message):
    __slots__ = ["actions", "cost", "max_gain", "max_offset"]
    ACTIONS_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    MAX_GAIN_FIELD_NUMBER: _ClassVar[int]
    MAX_OFFSET_FIELD_NUMBER: _ClassVar[int]
    actions: int
    cost: Form
    max_gain: float
    max_offset: float
    def __init__(self, actions: _Optional[int] = ..., cost: _Optional[_Union[Form, _Mapping]] = ..., max_gain: _Optional[float] = ..., max_offset: _Optional[float] = ...) -> None: ...

class Policies(_message.Message):
    __slots__ = ["curves", "extends_curves", "numbers", "shapes"]
    CURVES_FIELD_NUMBER: _ClassVar[int]
    EXTENDS_CURVES_FIELD_NUMBER: _ClassVar[int]
    NUMBERS_FIELD_NUMBER: _ClassVar[int]
    SHAPES_FIELD_NUMBER: _ClassVar[int]
    curves: _containers.RepeatedCompositeFieldContainer[Curve]
    extends_curves: bool
    numbers: bytes
    shapes: bytes
    def __init__(self, shapes: _Optional[bytes] = ..., numbers: _Optional[bytes] = ..., curves: _Optional[_Iterable[_Union[Curve, _Mapping]]] = ..., extends_curves: bool = ...) -> None: ...

class Refusal(_message.Message):
    __slots__ = ["key", "reason"]
    KEY_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    key: str
    reason: str
    def __init__(self, key: _Optional[str] = ..., reason: _Optional[str] = ...) -> None: ...

class Reply(_message.Message):
    __slots__ = ["decisions", "description", "done", "failure", "paths", "refusal", "rows", "spec"]
    DECISIONS_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    DONE_FIELD_NUMBER: _ClassVar[int]
    FAILURE_FIELD_NUMBER: _ClassVar[int]
    PATHS_FIELD_NUMBER: _ClassVar[int]
    REFUSAL_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    SPEC_FIELD_NUMBER: _ClassVar[int]
    decisions: Decisions
    description: Description
    done: Empty
    failure: Failure
    paths: Paths
    refusal: Refusal
    rows: Rows
    spec: Spec
    def __init__(self, failure: _Optional[_Union[Failure, _Mapping]] = ..., refusal: _Optional[_Union[Refusal, _Mapping]] = ..., done: _Optional[_Union[Empty, _Mapping]] = ..., description: _Optional[_Union[Description, _Mapping]] = ..., decisions: _Optional[_Union[Decisions, _Mapping]] = ..., spec: _Optional[_Union[Spec, _Mapping]] = ..., rows: _Optional[_Union[Rows, _Mapping]] = ..., paths: _Optional[_Union[Paths, _Mapping]] = ...) -> None: ...

class Request(_message.Message):
    __slots__ = ["advance", "close", "decide", "describe", "id", "open_agents", "open_market", "sample", "step"]
    ADVANCE_FIELD_NUMBER: _ClassVar[int]
    CLOSE_FIELD_NUMBER: _ClassVar[int]
    DECIDE_FIELD_NUMBER: _ClassVar[int]
    DESCRIBE_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    OPEN_AGENTS_FIELD_NUMBER: _ClassVar[int]
    OPEN_MARKET_FIELD_NUMBER: _ClassVar[int]
    SAMPLE_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    advance: Stretches
    close: Empty
    decide: Observations
    describe: Empty
    id: int
    open_agents: OpenAgents
    open_market: OpenMarket
    sample: Rows
    step: Steps
    def __init__(self, id: _Optional[int] = ..., describe: _Optional[_Union[Empty, _Mapping]] = ..., open_agents: _Optional[_Union[OpenAgents, _Mapping]] = ..., decide: _Optional[_Union[Observations, _Mapping]] = ..., open_market: _Optional[_Union[OpenMarket, _Mapping]] = ..., step: _Optional[_Union[Steps, _Mapping]] = ..., sample: _Optional[_Union[Rows, _Mapping]] = ..., advance: _Optional[_Union[Stretches, _Mapping]] = ..., close: _Optional[_Union[Empty, _Mapping]] = ...) -> None: ...

class Rows(_message.Message):
    __slots__ = ["numbers"]
    NUMBERS_FIELD_NUMBER: _ClassVar[int]
    numbers: bytes
    def __init__(self, numbers: _Optional[bytes] = ...) -> None: ...

class Seat(_message.Message):
    __slots__ = ["actions", "cost", "discount", "equilibria", "game", "hidden_cost", "index", "information", "max_gain", "max_offset", "pooled", "states"]
    ACTIONS_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    DISCOUNT_FIELD_NUMBER: _ClassVar[int]
    EQUILIBRIA_FIELD_NUMBER: _ClassVar[int]
    GAME_FIELD_NUMBER: _ClassVar[int]
    HIDDEN_COST_FIELD_NUMBER: _ClassVar[int]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    INFORMATION_FIELD_NUMBER: _ClassVar[int]
    MAX_GAIN_FIELD_NUMBER: _ClassVar[int]
    MAX_OFFSET_FIELD_NUMBER: _ClassVar[int]
    POOLED_FIELD_NUMBER: _ClassVar[int]
    STATES_FIELD_NUMBER: _ClassVar[int]
    actions: int
    cost: Form
    discount: float
    equilibria: _containers.RepeatedCompositeFieldContainer[Policies]
    game: Spec
    hidden_cost: bool
    index: int
    information: Information
    max_gain: float
    max_offset: float
    pooled: bool
    states: int
    def __init__(self, information: _Optional[_Union[Information, str]] = ..., states: _Optional[int] = ..., actions: _Optional[int] = ..., discount: _Optional[float] = ..., max_gain: _Optional[float] = ..., max_offset: _Optional[float] = ..., cost: _Optional[_Union[Form, _Mapping]] = ..., hidden_cost: bool = ..., pooled: bool = ..., game: _Optional[_Union[Spec, _Mapping]] = ..., index: _Optional[int] = ..., equilibria: _Optional[_Iterable[_Union[Policies, _Mapping]]] = ...) -> None: ...

class Spec(_message.Message):
    __slots__ = ["affine", "conditions", "contraction", "discount", "metrics", "players", "pooled", "shocks", "start"]
    AFFINE_FIELD_NUMBER: _ClassVar[int]
    CONDITIONS_FIELD_NUMBER: _ClassVar[int]
    CONTRACTION_FIELD_NUMBER: _ClassVar[int]
    DISCOUNT_FIELD_NUMBER: _ClassVar[int]
    METRICS_FIELD_NUMBER: _ClassVar[int]
    PLAYERS_FIELD_NUMBER: _ClassVar[int]
    POOLED_FIELD_NUMBER: _ClassVar[int]
    SHOCKS_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    affine: Affine
    conditions: _containers.RepeatedCompositeFieldContainer[Condition]
    contraction: float
    discount: float
    metrics: _containers.RepeatedCompositeFieldContainer[Metric]
    players: _containers.RepeatedCompositeFieldContainer[Player]
    pooled: bool
    shocks: int
    start: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, discount: _Optional[float] = ..., start: _Optional[_Iterable[float]] = ..., shocks: _Optional[int] = ..., players: _Optional[_Iterable[_Union[Player, _Mapping]]] = ..., metrics: _Optional[_Iterable[_Union[Metric, _Mapping]]] = ..., affine: _Optional[_Union[Affine, _Mapping]] = ..., pooled: bool = ..., conditions: _Optional[_Iterable[_Union[Condition, _Mapping]]] = ..., contraction: _Optional[float] = ...) -> None: ...

class Steps(_message.Message):
    __slots__ = ["actions", "shocks", "states"]
    ACTIONS_FIELD_NUMBER: _ClassVar[int]
    SHOCKS_FIELD_NUMBER: _ClassVar[int]
    STATES_FIELD_NUMBER: _ClassVar[int]
    actions: bytes
    shocks: bytes
    states: bytes
    def __init__(self, states: _Optional[bytes] = ..., actions: _Optional[bytes] = ..., shocks: _Optional[bytes] = ...) -> None: ...

class Stretches(_message.Message):
    __slots__ = ["firsts", "limits", "policies", "run_ups", "sample_counts", "samples", "seeds", "states", "ticks", "twin_states"]
    FIRSTS_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    POLICIES_FIELD_NUMBER: _ClassVar[int]
    RUN_UPS_FIELD_NUMBER: _ClassVar[int]
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    SAMPLE_COUNTS_FIELD_NUMBER: _ClassVar[int]
    SEEDS_FIELD_NUMBER: _ClassVar[int]
    STATES_FIELD_NUMBER: _ClassVar[int]
    TICKS_FIELD_NUMBER: _ClassVar[int]
    TWIN_STATES_FIELD_NUMBER: _ClassVar[int]
    firsts: bytes
    limits: bytes
    policies: Policies
    run_ups: bytes
    sample_counts: bytes
    samples: bytes
    seeds: bytes
    states: bytes
    ticks: bytes
    twin_states: bytes
    def __init__(self, seeds: _Optional[bytes] = ..., firsts: _Optional[bytes] = ..., ticks: _Optional[bytes] = ..., limits: _Optional[bytes] = ..., states: _Optional[bytes] = ..., sample_counts: _Optional[bytes] = ..., samples: _Optional[bytes] = ..., run_ups: _Optional[bytes] = ..., twin_states: _Optional[bytes] = ..., policies: _Optional[_Union[Policies, _Mapping]] = ...) -> None: ...

class Kind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Information(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
