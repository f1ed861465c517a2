"""The constants of the design search, each with its reason.

Steps are logarithms: 0.7 doubles a size.
"""

# Worst cases
IDLE_STEPS = 2  # an inactive worst case remains a constraint for this many steps
# An earlier worst case is kept beside a new one if their distance, relative to the set, exceeds
# this.
ANOTHER_SIDE = 0.5
SAME_POINT = 0.1  # the distance within which two worst cases are one
# Worst cases are found to this share of tol, which leaves room for the error of the design itself.
WORST_CASE_TOL = 0.3
WELL_PREDICTED = 0.3  # the share of a fall in g by which a linearisation may be wrong
MOST_ASSESSMENTS = 6  # the most rounds of worst cases at one design; a linear check needs two
# A check's worst case is searched for if a design with this share less material would violate it.
CRITICAL = 0.05
STRICTLY_SAFE = 1e-7  # the least margin of a check, as a relative change of the sizes
# Round-off may give this violation to a catalogue entry that meets a check exactly.
ON_THE_LIMIT = 1e-12

# Slopes
DIFFERENCE_STEP = 1e-3  # long enough for a solver's seven digits
# The most sets of catalogue entries tried for the slopes, if the model gives no value at some.
SECANT_TRIES = 3
# The least relative error of a secant. It comes from rounding, however near the other entry is.
LEAST_SECANT_ERROR = 0.03
# An entry is used for the slopes only if it adds a new direction of at least this share of its
# error.
LEAST_SHOWN = 0.1

# Continuous steps
# Reciprocal variables predict a redundant structure well up to about this step.
FIRST_MOVE_LIMIT = 0.7
GREATEST_MOVE_LIMIT = 1.5  # a longer step may reach sizes at which the model fails
LEAST_MOVE_LIMIT = 1e-5  # a shorter step changes the cost by less than the tolerance
SHORT_MOVE_LIMIT = 0.01  # steps this short suggest that the variables are badly scaled
MOST_ITERATIONS = 150  # smooth problems need under 30; a check with kinks needs the rest
COST_TOL = 0.1  # a step must promise a relative saving of this share of tol
# Over a step shorter than this, the change of the slopes tells of curvature and of kinks.
NEARBY = 0.3
KINK = 0.2  # a relative change of slope above this marks a kink
KINK_STEP = 1e-6  # short enough not to straddle a kink

# Catalogues
PATIENCE = 4  # the search ends after this many linearisations in a row without a gain
# The most beam searches on one linearisation. Each uses the trials of the one before.
MOST_BEAM_SEARCHES = 6
MOST_TRIALS = 30  # the most choices of one beam search that are tried with the model
LEAST_EXPECTED_SAVING = 1e-4  # a design that promises a smaller relative saving is not worth a call
# Removing a violation from a nearly safe design is assumed to cost at most this multiple of it.
REPAIR_PRICE = 2.0
# At least this many calls may be spent on changing single entries. A long search allows more.
SINGLE_CHANGE_CALLS = 500

# Starts, named optimisers and the final check
# Where calls are costly, a target is taken to be out of reach after this many starts.
STARTS_FOR_SAFETY = 3
# The most starts where calls are free. They suffice for a minimum that one start in five reaches.
MOST_STARTS = 30
WORK_OF_STARTS = 600  # no further start begins after this many linearisations
WORK_FOR_SAFETY = 3000  # the same limit while no safe design is known
WORK_OF_SELECTION = 20  # one beam search takes as long as this many linearisations
# The most times that a target out of reach is lowered. Each time is a Newton step on the index.
MOST_SHRINKINGS = 6
MOST_OPTIMIZER_STEPS = 15  # each run of a named optimiser adds the worst cases of the last design
PENALTY = 10.0  # the relative cost of a violation that doubling the sizes would remove
# Each verification adds a worst case that was missed. One or two are usual.
MOST_VERIFICATIONS = 10
FAR_ABOVE = 1.25  # if the index exceeds this multiple of the target, the result must give a reason
ACTIVE = 0.01  # a check is active within this share of the target
