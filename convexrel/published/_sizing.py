"""The classical trusses of least weight."""

import json
from importlib import resources
from typing import Any

from convexrel._models.structure.truss import Truss
from convexrel.published._problem import SizingProblem

_SECOND_HAND = "The data and the printed weight were read in later papers, not in the source."
_RECALLED = (
    "Some data, and any printed weight, were recalled and not read in the source. Cite the best "
    "weight as computed."
)


def read_problems() -> dict[str, SizingProblem]:
    """The problems of the data file. Several of them share one geometry, listed under "frames"."""
    data = json.loads((resources.files(__package__) / "_sizing.json").read_text("utf-8"))
    return {
        name: _problem(name, data["frames"][entry["frame"]] | entry)
        for name, entry in data["problems"].items()
    }


def _problem(name: str, data: dict[str, Any]) -> SizingProblem:
    arguments = _arguments(data)
    areas = list(arguments["area"].values())
    return SizingProblem(
        name=name,
        source=data["source"],
        units="in, kip, ksi, lb",
        truss=Truss(**arguments),
        arguments=arguments,
        design=dict.fromkeys(areas, tuple(data["area_bounds"])),
        best_weight=data["best_weight"],
        best_areas=dict(zip(areas, data["best_areas"], strict=True)),
        printed_weight=data["printed_weight"],
        note=_SECOND_HAND if data["seen"] else _RECALLED,
    )


def _arguments(data: dict[str, Any]) -> dict[str, Any]:
    groups = {f"G{number}": bars for number, bars in enumerate(data["groups"], 1)}
    arguments = {key: data[key] for key in ("modulus", "density", "tension_limit")} | {
        "nodes": dict(enumerate(data["nodes"], 1)),
        "bars": dict(enumerate(data["bars"], 1)),
        "groups": groups,
        "area": {group: f"A{number}" for number, group in enumerate(groups, 1)},
        "supports": dict.fromkeys(data["supports"], "xyz"[: len(data["nodes"][0])]),
        "load_cases": {
            f"LC{number}": {node: load["force"] for load in case for node in load["nodes"]}
            for number, case in enumerate(data["load_cases"], 1)
        },
        "compression_limit": data["compression_limit"],
    }
    if isinstance(limits := data["compression_limit"], list):
        arguments["compression_limit"] = dict(zip(groups, limits, strict=True))
    if coefficient := data.get("buckling_coefficient"):  # k in the critical stress k E A / L²
        arguments["second_moment"] = f"{coefficient}*bar_area^2/pi^2"
    if limit := data.get("displacement_limit"):
        by_axis = dict.fromkeys(limit["axes"], limit["value"])
        arguments["displacement_limits"] = dict.fromkeys(limit["nodes"], by_axis)
    return arguments
