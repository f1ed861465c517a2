"""The tuning constants of the search, each with its reason.

Values of a mode are relative: it is 1 at the nominal point, and 0 at the level to be beaten.
Lengths are relative to the size of the set.
"""

import math
from dataclasses import dataclass

DEFAULT_TOL = 1e-4
ROUND_OFF = 1e-13
MOST_NUMBERS = 2**20  # in one batch of points, which keeps memory linear in their dimension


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
        lists_checks: Whether to find the index of each check by itself.
        numbers: The most numbers in a round of points, or in the slopes kept at one point.
    """

    tests_checks: bool
    samples: int
    samples_per_variable: int
    patience: int
    most_patience: int
    solved: float
    is_global: bool = False
    lists_checks: bool = True
    numbers: int = MOST_NUMBERS


LOCAL = Effort(False, 0, 0, 0, 0, 0)
ONE_CHECK = Effort(True, 0, 0, 0, 0, 0)  # for the index of a check that does not govern
AUTO = Effort(True, 1, 1, 1, 8, 5)
GLOBAL = Effort(True, 20, 2, 8, 24, math.inf, is_global=True)
FREE = Effort(True, 600, 0, 4, 12, 64, is_global=True, numbers=2**16)  # calls cost nothing

# Known modes (multistart.py, nearest_failure.py)
OPTIMISM = 2.0  # a mode may fall by this many times what its linearisation predicts
PERSISTENCE = 3.0  # the same for a descent, whose later steps add to the one that it predicts
NEARLY_CRITICAL = 0.08  # slopes that turn over the set seldom hide more than this
TELLING_DESCENTS = 6  # after so many, their own gains say more than that figure
NEGLIGIBLE = 0.01  # a predicted fall that is not worth a call of its own
SAME_POINT = 0.1  # the distance within which two minima are one
TIE = 3e-4  # indices this close are equal, to the default tolerance
IN_DOUBT = 1.1  # a descent that stalled within this multiple of the index may end nearer
FINER = 1e-3  # the tolerance inside the set, where no bound steadies the differences
STEEPEST = 0.5  # a greater change over a length of √tol marks a pole
MOST_CASES = 20  # of the fixed sets; vertices take two or three, and ellipsoids a few more
FREE_TOL = 1e-8  # of a bound, where calls are free

# Hidden modes (hidden_modes.py, trial_points.py)
SURPRISE = 0.05  # a value this far below every tangent plane suggests another mode
SURPRISE_WEIGHT = 2.0  # a random point shows only a part of the fall of a hidden mode
SUSPECT = 0.5  # while g seems smooth, a surprise must promise half the fall to the level
IRREGULAR = 0.15  # a misfit of the trapezoidal rule that a gentle bend does not give
PATIENCE_PER_MODE = 2  # more rounds for each mode, kink or jump that has appeared
PARENTS = 6  # the lowest points, beside which half of a later round is drawn
WEAK_SLOPE = 0.1  # of the steepest: a variable that another mode may well depend on
FEW_VARIABLES = 12  # with more, random points are far apart without being picked so
FEW_VARIABLES_INSIDE = 3  # with more, a few points inside the set would show nothing
MOST_AXES = 50  # with more weak variables, a switch in one of them is not looked for
POOL = 16  # random points from which each one is picked
NEIGHBOURS = 4  # that a start of the global search must lie below
MOST_WATCHED = 64  # modes, and
MOST_SUSPECTS = 50  # points, that are examined in a round, which bounds the library's own time
WAY_POINTS = 65  # at which a plane is read along a path, in steps of about NEGLIGIBLE
CLEARLY_NEARER = 0.98  # a size that is beyond the error of any index

# The first root (start.py, ray.py)
FIRST_REACH = 30.0  # a far guess from a nearly flat start is approached by stages
LEAST_FALL = 0.3  # of the predicted fall, for a guess to be followed
FLAT_REACH = 3.0  # where to look first if g has no slope; most indices are below it
FARTHEST_SAMPLED = 1e4  # beyond this size only a falling g is followed
HORIZON = 1e9  # an index beyond this is reported as no failure found
BEYOND_INDEX = 5.0  # a check that holds up to so many times the index is listed as infinite
ROUGH_ROOT = 0.01  # the relative error of a root from which a descent starts
MOST_RAY_CALLS = 80  # enough to bisect from the horizon to round-off
WAVE = 0.05  # a rise along a ray that is no mere noise

# The local solver (descent.py, local_model.py, planes.py, discontinuity.py)
MOST_ITERATIONS = 60  # a smooth problem needs under ten; kinks and poles need the rest
USUAL_ITERATIONS = 4  # a mode that needs more bends enough to hide another minimum
RESTARTS = 3  # of a descent, since the planes of a kink may be wrong
MOST_FRUITLESS = 6  # iterations without gain, plus one for each side that a kink may have
MOST_TRIES = 6  # steps from one gradient
GROWTH = 3.0  # of the trust region, over a step that was accepted
WORTH_RETRYING = 4  # variables; with fewer, a new gradient costs little more than another step
SOFTENING = 16.0  # by which a curvature learnt far away is divided before it is trusted
MOST_SHRINKAGE = 10.0  # of a step after one refusal, since a steep wall says little of here
PRESSING = 0.25  # of the mean fall: an interval that gives more seldom changes its bound
FASTEST_CONVERGENCE = 1 / 40  # the least share of a step's gain that is taken to be left
MOST_DENSE = 60  # variables; beyond this only the diagonal of the curvature is kept
WELL_POSED = 0.2  # the least cosine at which the update of rank one is safe
SHARP = 1.5  # a curvature, relative to slope / length, that may really be a kink
ROUNDED = 0.2  # of their fall: tangents meet 0 below a kink, and 0.5 below a parabola
MOST_CONCAVE = 0.92  # of the set's own curvature; more gives the model false roots far away
LEAST_JUMP = 0.01  # a smaller discontinuity moves the index by less than 1%
SIDEWAYS = 0.01  # how far apart a discontinuity is located, to give its direction
STEEPEST_EDGE = 8.0  # its greatest slope against the way on which it was met
POLISH_TOL = 1e-9  # where calls are free: an error ε in the size leaves √ε in the point
SADDLE_STEP = 0.3  # long enough for a concave bend to show above the tolerance

# Differences (gradient.py)
SHORTEST_STEP = 1e-8  # the root of round-off
LONGEST_STEP = 0.25  # a longer one measures another part of the set
ACROSS_ROUNDING = 50  # by which a step that changed nothing is lengthened

# The verdict (conclusion.py)
BESIDE = 0.02  # how near to a design point g must have been called
MOST_OPEN = 0.02  # the accuracy, which is three times the error, beyond which 1% is not assured

# The hybrid analysis (_extremes/inner.py, _extremes/outer.py)
SAME_MODE = 0.95  # the cosine between the design points of one mode
MOST_FOLLOWED = 4  # modes from one point of the set to the next; a full search finds others
STEADY = 0.15  # the share by which the bend of one mode may change from a neighbour
AS_INFINITE = 1e9  # stands for a β of inf, which has no differences
ALIGNED = 0.999  # the cosine between a design point and the gradient there, away from a kink
KINK = 0.1  # the share by which the slopes on the two sides of a smooth point may differ
LEAST_STEP = 2e-3  # long enough to straddle a kink that the inner search has found
