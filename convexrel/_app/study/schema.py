"""The keys of a study file and their types. Their values are checked by the library itself."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, ConfigDict, Discriminator, Field, Tag, field_validator

from convexrel._app.study.outputs import Output
from convexrel._app.study.set_tables import FieldTable, Intersection, Matrix, Numbers, Sets
from convexrel._app.study.validation import Table, described, table_with
from convexrel._errors import unknown_name

FORMAT_VERSION = 1
VERBS = {
    "index": "reliability_index",
    "probability": "failure_probability",
    "bounds": "response_bounds",
    "certify": "certify",
    "hybrid": "hybrid_reliability",
    "compare": "compare",
    "design": "optimize_design",
}

Targets = Annotated[
    float | list[float] | dict[str, float],
    described("a number, a list of numbers, or a table with a number for each kind of check"),
]


class Variable(Table):
    """An entry of [variables]."""

    center: float | None = None
    radius: float | None = None
    lower: float | None = None
    upper: float | None = None
    nominal: float | None = None
    fixed: bool | None = None
    distribution: str | None = None
    mean: float | None = None
    std: float | None = None
    cov: float | None = None
    parameters: dict[str, float] | None = None


class Correlation(Table):
    """A [[correlation]] between random variables."""

    names: list[str]
    value: Matrix


class Truss(Table):
    """The arguments of `Truss`, which names the node or bar of any mistake in them."""

    nodes: Any
    bars: Any
    area: Any = None
    modulus: Any = None
    supports: dict[str, Any] | None = None
    loads: Any = None
    load_cases: dict[str, Any] | None = None
    groups: dict[str, Any] | None = None
    density: Any = None
    gravity: Any = None
    expansion: Any = None
    temperature: Any = None
    lack_of_fit: Any = None
    settlements: dict[str, Any] | None = None
    displacement_limits: dict[str, Any] | None = None
    tension_limit: Any = None
    compression_limit: Any = None
    second_moment: Any = None
    effective_length_factor: Any = None
    combinations: dict[str, Any] | None = None
    properties: dict[str, Any] | None = None
    checks: dict[str, Any] | None = None
    springs: dict[str, Any] | None = None
    tension_only: list[Any] | None = None
    masses: dict[str, Any] | None = None
    frequency_limit: Any = None
    buckling_limit: Any = None
    modes: int | None = None
    responses: list[str] | None = None


class Frame(Truss):
    """The arguments of `Frame`."""

    hinges: Any = None
    bar_loads: Any = None
    minor_second_moment: Any = None
    torsion_constant: Any = None
    shear_modulus: Any = None
    orientation: Any = None


class External(Table):
    """The arguments of `ExternalModel`."""

    command: list[str]
    outputs: dict[str, Output]
    g: Annotated[str | dict[str, str], described("a formula or a table of formulas")]
    templates: dict[str, str] | None = None
    files: list[str] | None = None
    timeout: float | None = None
    retries: int | None = None
    workdir: str | None = None
    failed_call_is_failure: bool | None = None
    precision: float | None = None
    name: str | None = None


Component = Annotated["Model", table_with("g")]
Components = Annotated[
    Annotated[list[Component], Tag("")] | Annotated[dict[str, Component], Tag(" ")],
    Discriminator(lambda given: "" if isinstance(given, list) else " "),
]


class Model(Table):
    """[model], or a component of a system."""

    g: str | None = None
    python: str | None = None
    vectorized: bool | None = None
    gradient: str | None = None
    failed_call_is_failure: bool | None = None
    precision: float | None = None
    name: str | None = None
    external: External | None = None
    truss: Truss | None = None
    frame: Frame | None = None
    series: Components | None = None
    parallel: Components | None = None


class Choice(Table):
    """A method or an optimiser: its name, and any of its options."""

    model_config = ConfigDict(extra="allow")
    name: str


Named = Annotated[Choice, table_with("name")]


class DesignVariable(Table):
    """An entry of [design.variables]."""

    lower: float | None = None
    upper: float | None = None
    choice: Any = None
    columns: list[str] | dict[str, str] | None = None
    label: str | list[str] | None = None
    where: dict[str, Any] | None = None
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    start: Any = None


class Design(Table):
    """[design]."""

    variables: dict[str, DesignVariable]
    cost: str | None = None
    target: Targets | None = None
    constraints: list[str] | None = None


class Settings(Table):
    """[analysis]."""

    kind: str | None = None
    method: Named | None = None
    optimizer: Named | None = None
    tol: float | None = None
    target_cov: float | None = None
    scale: Numbers | None = None
    side: str | None = None
    max_seconds: float | None = None
    methods: list[Named] | None = None
    optimizers: list[Named] | None = None
    seeds: Annotated[int | list[int], described("a count or a list of seeds")] | None = None
    evaluations: int | None = None
    warm_start: bool | None = None
    success_tol: float | None = None
    reference: float | None = None
    prove: bool | None = None
    seed: int | None = None
    max_calls: float | None = None
    workers: int | None = None
    store: str | None = None
    require: float | None = None
    uniform: bool | None = None

    @field_validator("kind")
    @classmethod
    def _known_kind(cls, kind: str) -> str:
        if kind not in VERBS:
            raise unknown_name("analysis", kind, VERBS)
        return kind


def _constant(given: object) -> object:
    if isinstance(given, str | list):
        wanted = "a number, or a table such as { center = 10, radius = 1 }"
        raise ValueError(f"Expected {wanted}, not {given!r:.100}.")
    return {"center": given, "radius": 0} if type(given) in (int, float) else given


class StudyFile(Sets):
    """The whole file."""

    format_version: Literal[1] = 1
    title: str | None = None
    model: Model
    variables: dict[str, Annotated[Variable, BeforeValidator(_constant)]] = Field({})
    intersection: list[Intersection] = Field([])
    field: list[FieldTable] = Field([])
    correlation: list[Correlation] = Field([])
    design: Design | None = None
    analysis: Settings = Settings()
