"""The constants that several parts of the search share. The others stand beside their use.

Values of a mode are relative: it is 1 at the nominal point, and 0 at the level to be beaten.
Lengths are relative to the size of the set.
"""

import math
from dataclasses import dataclass

DEFAULT_TOL = 1e-4
ROUND_OFF = 1e-13
# The most numbers in one batch of points. This keeps memory linear in their dimension.
MOST_NUMBERS = 2**20
# The most numbers kept from one test of many checks. This keeps memory linear in the checks.
MOST_KEPT = 2**24
FILLING = 150  # random points for each variable


@dataclass(frozen=True)
class Effort:
    """How far a multi-start goes.

    Attributes:
        tests_checks: Whether the checks that do not govern are tested at their worst points.
        samples: The base number of random points in the first round. Later rounds have half.
        samples_per_variable: How many more for each variable.
        patience: The search ends after this many starts in a row without a gain, if g has shown
            only one smooth mode.
        most_patience: The upper limit of that number, however many modes g has shown.
        solved: With up to so many checks or modes, each is solved, not only the governing one.
        is_global: Whether to start also from low points that the known tangent planes explain.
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
        """The number of random points that test which outputs are monotone.

        With few variables, fewer points are enough to fill the set.
        """
        return min(self.points(dimension, width), FILLING * dimension)


LOCAL = Effort(False, 0, 0, 0, 0, 0)
ONE_CHECK = Effort(True, 0, 0, 0, 0, 0)  # for the index of a check that does not govern
ONE_FREE_CHECK = Effort(True, 24, 0, 1, 4, 0, numbers=2**12)  # the same, if calls cost nothing
AUTO = Effort(True, 1, 1, 1, 8, 5)
GLOBAL = Effort(True, 20, 2, 8, 24, math.inf, is_global=True)
FREE = Effort(True, 600, 0, 4, 12, 64, is_global=True, numbers=2**16)  # calls cost nothing

# What counts as equal
# Two minima count as one if their distance is below this share of the size.
SAME_POINT = 0.1
# Two indices count as equal if their relative difference is below this.
TIE = 3e-4
# A size below this share of an index is smaller by more than the error of that index.
CLEARLY_NEARER = 0.98
# A predicted relative fall below this is not worth a call of its own.
NEGLIGIBLE = 0.01

# How much error is allowed for in a linear prediction
SAFETY_FACTOR = 2.0  # a mode may fall by this many times what its tangent plane predicts
# The same factor for a descent. It is larger, since later steps add to the predicted one.
DESCENT_FACTOR = 3.0
# A mode within this share of the critical one may still govern. The change of a slope over the set
# seldom hides more.
NEARLY_CRITICAL = 0.08

# How far the search goes
# If the start is nearly flat, the predicted root is far away. The search then goes no farther than
# this size at first.
FIRST_REACH = 30.0
HORIZON = 1e9  # an index beyond this is reported as no failure found
# With more variables than this, random points lie far apart even if they are not selected for it.
FEW_VARIABLES = 12
# The most modes that are examined together. This bounds the library's own time.
MOST_WATCHED = 64
# The most worst cases of the fixed sets. A box needs two or three, and an ellipsoid a few more.
MOST_CASES = 20
