"""UQpy's AK-MCS in standard coordinates, run by kriging.py in an environment of its own.

UQpy needs numpy 1. This process writes each point as a line of JSON, and reads g there.
"""

import json
import sys
import warnings

FIRST_DESIGN, LEARNING_SET, MOST_CALLS, SAMPLES = 12, 10_000, 150, 500_000


class Piped:
    """What AdaptiveKriging uses of a RunModel, without its folder for each run."""

    def run(self, samples, append_samples=True):
        for point in samples:
            print(json.dumps(point.tolist()), flush=True)
            self.qoi_list.append(float(input()))


def main(dimension, seed):
    import numpy as np
    from UQpy import (
        AdaptiveKriging,
        GaussianProcessRegression,
        LatinHypercubeSampling,
        LinearRegression,
        Normal,
        RunModel,
        UFunction,
    )
    from UQpy.utilities.kernels.euclidean_kernels.RBF import RBF
    from UQpy.utilities.MinimizeOptimizer import MinimizeOptimizer

    model = object.__new__(type("Model", (Piped, RunModel), {}))
    model.qoi_list = []
    normals = [Normal() for _ in range(dimension)]
    count = max(FIRST_DESIGN, 2 * dimension + 2)
    design = LatinHypercubeSampling(normals, count, random_state=seed).samples
    surrogate = GaussianProcessRegression(
        kernel=RBF(),
        hyperparameters=[1.0] * (dimension + 1),
        regression_model=LinearRegression(),
        optimizer=MinimizeOptimizer(method="L-BFGS-B"),
        normalize=True,
        random_state=seed,
    )
    learning = AdaptiveKriging(
        normals, model, surrogate, UFunction(), design, MOST_CALLS, LEARNING_SET, random_state=seed
    )
    blocks = np.random.default_rng(seed).standard_normal((1000, SAMPLES // 1000, dimension))
    pf = np.mean([surrogate.predict(block) <= 0 for block in blocks])
    print(json.dumps({"pf": pf, "converged": len(learning.samples) < MOST_CALLS}))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(*map(int, sys.argv[1:]))
