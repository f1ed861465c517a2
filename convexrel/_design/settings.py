"""The constants of the design search. Steps are logarithms: 0.7 doubles a size."""

FIRST_MOVE_LIMIT = 0.7
GREATEST_MOVE_LIMIT = 1.5
LEAST_MOVE_LIMIT = 1e-5
MOST_ITERATIONS = 150
COST_TOL = 0.1  # of tol: the least relative saving that is worth a step
DIFFERENCE_STEP = 1e-3  # long enough for a solver's seven digits
NEARBY = 0.3  # a step over which slopes say something of curvature and of kinks
KINK = 0.2  # a relative change of slope that marks one
KINK_STEP = 1e-6  # short enough not to straddle a kink
STRICTLY_SAFE = 1e-7  # the least margin of a check, as a relative change of the sizes

IDLE_STEPS = 2  # for which a worst case is kept after it has ceased to bind
ANOTHER_SIDE = 0.5  # a distance, relative to the set, at which worst cases are kept side by side
SAME_POINT = 0.1
WORST_CASE_TOL = 0.3  # of tol
WELL_PREDICTED = 0.3  # the share of a fall in g by which a linearisation may be wrong

MOST_VERIFICATIONS = 10
MOST_ASSESSMENTS = 6
MOST_SHRINKINGS = 6
CRITICAL = 0.05
STARTS_FOR_SAFETY = 3
WORK_OF_SELECTION = 20
MOST_STARTS = 30
WORK_OF_STARTS = 600  # linearisations, after which no further start begins
ACTIVE = 0.01  # a check is active within this share of the target

PATIENCE = 12  # designs from catalogues in a row that bring no gain
WORTH_TRYING = 0.03  # the predicted violation up to which such a design is tried
MOST_OPTIMIZER_STEPS = 15
PENALTY = 10.0  # the relative cost of a violation that doubling the sizes would remove
