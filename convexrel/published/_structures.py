"""The two trusses that several papers share."""

from collections.abc import Mapping, Sequence

from convexrel._models.structure.model import Value
from convexrel._models.structure.truss import Truss


def ten_bar(
    bay: Value,
    areas: Sequence[Value],
    modulus: Value,
    loads: Mapping[int, Sequence[Value]],
    limit: float,
) -> Truss:
    """Two square bays that stand out from a wall, with a limit on the sag of the lower tip."""
    tip = f"2*{bay}" if isinstance(bay, str) else 2 * bay
    joins = [(5, 3), (3, 1), (6, 4), (4, 2), (3, 4), (1, 2), (5, 4), (6, 3), (3, 2), (4, 1)]
    return Truss(
        {1: (tip, bay), 2: (tip, 0), 3: (bay, bay), 4: (bay, 0), 5: (0, bay), 6: (0, 0)},
        dict(enumerate(joins, 1)),
        area=areas,
        modulus=modulus,
        supports={5: "xy", 6: "xy"},
        loads=loads,
        displacement_limits={2: {"-y": limit}},
    )


def girder(
    height: float,
    chords: tuple[Value, Value],
    diagonals: tuple[Value, Value],
    loads: Sequence[str],
    limit: float,
) -> Truss:
    """A simply supported Warren girder of 23 bars, with a limit on the sag at mid-span.

    The chords and the diagonals each have a (modulus, area). The six loads act down on the top.
    """
    # The nodes zigzag from left to right: the even ones are at the bottom.
    nodes = [(node * height, node % 2 * height) for node in range(13)]
    joins = [(node, node + step) for step in (2, 1) for node in range(13 - step)]
    moduli, areas = zip(*[chords] * 11, *[diagonals] * 12, strict=True)
    return Truss(
        nodes,
        dict(enumerate(joins, 1)),
        area=areas,
        modulus=moduli,
        supports={0: "xy", 12: "y"},
        loads={2 * panel + 1: (0, f"-{load}") for panel, load in enumerate(loads)},
        displacement_limits={6: {"-y": limit}},
    )
