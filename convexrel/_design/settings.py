"""The constants of the design search, each with its reason.

Steps are logarithms: 0.7 doubles a size.
"""

# Worst cases
IDLE_STEPS = 2  # for which a worst case is kept after it has ceased to bind
ANOTHER_SIDE = 0.5  # a distance, relative to the set, at which worst cases are kept side by side
SAME_POINT = 0.1  # the distance within which two worst cases are one
WORST_CASE_TOL = 0.3  # of tol, so that the design's own error fits beside it
WELL_PREDICTED = 0.3  # the share of a fall in g by which a linearisation may be wrong
MOST_ASSESSMENTS = 6  # rounds of worst cases at one design; a linear check needs two
CRITICAL = 0.05  # a check that 5% less material would violate gets its worst case searched
STRICTLY_SAFE = 1e-7  # the least margin of a check, as a relative change of the sizes
ON_THE_LIMIT = 1e-12  # the violation that round-off gives an entry which just meets a check

# Slopes
DIFFERENCE_STEP = 1e-3  # long enough for a solver's seven digits
SECANT_TRIES = 3  # sets of entries for the slopes, if the model gives no value at some
LEAST_SECANT_ERROR = 0.03  # relative; it comes from rounding, however near the entry is
LEAST_SHOWN = 0.1  # of its error: the least that an entry must show of a new direction

# Continuous steps
FIRST_MOVE_LIMIT = 0.7  # reciprocals predict a redundant structure well up to about here
GREATEST_MOVE_LIMIT = 1.5  # a longer step may reach sizes at which the model fails
LEAST_MOVE_LIMIT = 1e-5  # a shorter one changes the cost by less than the tolerance
SHORT_MOVE_LIMIT = 0.01  # steps this short suggest that the variables are badly scaled
MOST_ITERATIONS = 150  # smooth problems need under 30; a check with kinks needs the rest
COST_TOL = 0.1  # of tol: the least relative saving that is worth a step
NEARBY = 0.3  # a step over which slopes say something of curvature and of kinks
KINK = 0.2  # a relative change of slope that marks one
KINK_STEP = 1e-6  # short enough not to straddle a kink

# Catalogues
PATIENCE = 4  # linearisations in a row that bring no gain
MOST_BEAM_SEARCHES = 6  # on one linearisation, each of which knows the trials of the last
MOST_TRIALS = 30  # of the choices of one beam search
LEAST_EXPECTED_SAVING = 1e-4  # relative; a design that promises less is not worth a call
REPAIR_PRICE = 2.0  # the relative cost of removing a violation, at most, if a design is nearly safe
SINGLE_CHANGE_CALLS = 500  # the least that may go to single changes; a long search allows more

# Starts, named optimisers and the final check
STARTS_FOR_SAFETY = 3  # where calls cost, before a target is taken to be out of reach
MOST_STARTS = 30  # where they are free; enough for a minimum that one start in five reaches
WORK_OF_STARTS = 600  # linearisations, after which no further start begins
WORK_FOR_SAFETY = 3000  # the same, while no safe design is known
WORK_OF_SELECTION = 20  # linearisations that take as long as one beam search
MOST_SHRINKINGS = 6  # of a target that is out of reach; each is a Newton step on the index
MOST_OPTIMIZER_STEPS = 15  # each adds the worst cases of the last design
PENALTY = 10.0  # the relative cost of a violation that doubling the sizes would remove
MOST_VERIFICATIONS = 10  # each adds a worst case that was missed, and one or two is usual
FAR_ABOVE = 1.25  # times the target: an index for which the result must give a reason
ACTIVE = 0.01  # a check is active within this share of the target
