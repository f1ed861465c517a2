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

    class InBlocks(GaussianProcessRegression):
        """The same predictions, without a covariance matrix of the whole learning set."""

        def predict(self, points, return_std=False):
            whole = super().predict
            parts = [whole(points[i : i + 200], return_std) for i in range(0, len(points), 200)]
            return map(np.concatenate, zip(*parts, strict=True)) if return_std else np.vstack(parts)

    model = object.__new__(type("Model", (Piped, RunModel), {}))
    model.qoi_list = []
    normals = [Normal() for _ in range(dimension)]
    count = max(FIRST_DESIGN, 2 * dimension + 2)
    design = LatinHypercubeSampling(normals, count, random_state=seed).samples
    surrogate = InBlocks(
        kernel=RBF(),
        hyperparameters=[1.0] * (dimension + 1) + [1e-3],
        # With the default bounds and no nugget, its Cholesky factorisation fails on smooth cases.
        bounds=[[0.05, 50]] * (dimension + 1) + [[1e-4, 1e-2]],
        noise=True,
        regression_model=LinearRegression(),
        optimizer=MinimizeOptimizer(method="L-BFGS-B"),
        normalize=True,
        random_state=seed,
    )
    learning = AdaptiveKriging(
        normals, model, surrogate, UFunction(), design, MOST_CALLS, LEARNING_SET, random_state=seed
    )
    samples = np.random.default_rng(seed).standard_normal((SAMPLES, dimension))
    pf = np.mean(surrogate.predict(samples) <= 0)
    print(json.dumps({"pf": pf, "converged": len(learning.samples) < MOST_CALLS}))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(*map(int, sys.argv[1:]))
