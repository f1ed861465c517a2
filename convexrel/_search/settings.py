"""The constants that several parts of the search share. The others stand beside their use.

Values of a mode are relative: it is 1 at the nominal point, and 0 at the level to be beaten.
Lengths are relative to the size of the set.
"""

import math
from dataclasses import dataclass

DEFAULT_TOL = 1e-4
ROUND_OFF = 1e-13
MOST_NUMBERS = 2**20  # in one batch of points, which keeps memory linear in their dimension
MOST_KEPT = 2**24  # numbers from one test of many checks, which keeps memory linear in the checks
FILLING = 150  # random points for each variable


@dataclass(frozen=True)
class Effort:
    """How far a multi-start goes.

    Attributes:
        tests_checks: Whether the checks that do not govern are tested at their worst points.
        samples: The random points of the first round, for no variable. Later rounds have half.
        samples_per_variable: How many more for each variable.
        patience: The fruitless starts in a row that end it, if g has shown one smooth mode.
        most_patience: The same, however many modes it has shown.
        solved: With up to so many checks or modes, each is solved, not only the governing one.
        is_global: Whether to start from low points that are no surprise, too.
        numbers: The most numbers in a round of points, or in the slopes kept at one point.
    """

    tests_checks: bool
    samples: int
    samples_per_variable: int
    patience: int
    most_patience: int
    solved: float
    is_global: bool = False
    numbers: int = MOST_NUMBERS

    def points(self, dimension: int, width: int) -> int:
        """The random points of a first round, for a model with so many variables and numbers."""
        most = max(self.numbers // (dimension + width), 2)
        return min(self.samples + self.samples_per_variable * dimension, most)

    def shared_points(self, dimension: int, width: int) -> int:
        """Those that show which outputs are monotone. In few variables, fewer fill the set."""
        return min(self.points(dimension, width), FILLING * dimension)


LOCAL = Effort(False, 0, 0, 0, 0, 0)
ONE_CHECK = Effort(True, 0, 0, 0, 0, 0)  # for the index of a check that does not govern
ONE_FREE_CHECK = Effort(True, 24, 0, 1, 4, 0, numbers=2**12)  # the same, if calls cost nothing
AUTO = Effort(True, 1, 1, 1, 8, 5)
GLOBAL = Effort(True, 20, 2, 8, 24, math.inf, is_global=True)
FREE = Effort(True, 600, 0, 4, 12, 64, is_global=True, numbers=2**16)  # calls cost nothing

# What counts as equal
SAME_POINT = 0.1  # the distance within which two minima are one
TIE = 3e-4  # indices this close are equal, to the default tolerance
CLEARLY_NEARER = 0.98  # a size that is beyond the error of any index
NEGLIGIBLE = 0.01  # a predicted fall that is not worth a call of its own

# How far a linear prediction is doubted
SAFETY_FACTOR = 2.0  # a mode may fall by this many times what its tangent plane predicts
DESCENT_FACTOR = 3.0  # the same for a descent, whose later steps add to the one that it predicts
NEARLY_CRITICAL = 0.08  # slopes that turn over the set seldom hide more than this

# How far the search goes
FIRST_REACH = 30.0  # a far guess from a nearly flat start is approached by stages
HORIZON = 1e9  # an index beyond this is reported as no failure found
FEW_VARIABLES = 12  # with more, random points are far apart without being picked so
MOST_WATCHED = 64  # modes that are examined together, which bounds the library's own time
MOST_CASES = 20  # of the fixed sets; vertices take two or three, and ellipsoids a few more
