"""Plots of sets and results. Each draws on `ax`, or on a new figure, and returns the Axes."""

from convexrel.plot._comparisons import boxplot, comparison, optimizers, profile
from convexrel.plot._diagrams import diagram, mode_shape, schedule
from convexrel.plot._kriging import kriging
from convexrel.plot._limit_states import limit_state, surfaces
from convexrel.plot._measurements import measurements
from convexrel.plot._ranks import critical_difference
from convexrel.plot._results import convergence, robustness, sensitivities
from convexrel.plot._sets import field, sets
from convexrel.plot._sizing import cost_curve, design_history, sized_truss
from convexrel.plot._structures import truss

__all__ = [
    "boxplot",
    "comparison",
    "convergence",
    "cost_curve",
    "critical_difference",
    "design_history",
    "diagram",
    "field",
    "kriging",
    "limit_state",
    "measurements",
    "mode_shape",
    "optimizers",
    "profile",
    "robustness",
    "schedule",
    "sensitivities",
    "sets",
    "sized_truss",
    "surfaces",
    "truss",
]
