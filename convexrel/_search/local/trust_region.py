"""Whether to take a step, and how long the next may be (Nocedal & Wright, algorithm 4.1)."""

import math
from dataclasses import dataclass

POOR_RATIO, GOOD_RATIO = 0.25, 0.75  # ratios of the actual gain to the predicted one
EXPANSION = 3.0
# The radius shrinks to no less than this share of a step, since a steep rise far away says little
# about the mode here.
LEAST_CONTRACTION = 0.1


@dataclass
class TrustRegion:
    """The ratio test. Any gain is accepted, since its call has already been made.

    Attributes:
        radius: The distance up to which the model is trusted.
        refusals: The steps in a row that were no better.
    """

    radius: float = math.inf
    refusals: int = 0

    def accepts(self, length: float, predicted: float, actual: float) -> bool:
        """Judge a step by its gains, of which the actual one is NaN if the call failed."""
        ratio = actual / predicted
        if math.isnan(ratio):
            self.radius = length / 2
        elif ratio < POOR_RATIO:  # to the minimum of the parabola through the two values
            self.radius = length * max(1 / (2 - ratio), LEAST_CONTRACTION)
        elif ratio > GOOD_RATIO:
            self.radius = max(self.radius, EXPANSION * length)
        self.refusals = 0 if ratio > 0 else self.refusals + 1
        return not self.refusals
