"""The pictures of the gallery, each as its name and its Axes. draw.py saves them."""

import matplotlib.pyplot as plt
import numpy as np

import convexrel as cr

BLUE, PALE = "#0072b2", "#dcebf4"


def pictures():
    """Those that no tutorial draws."""
    yield "kinds_of_set", kinds_of_set()
    for group in sets, indices, structures, designs, comparisons:
        for name, axes in group():
            yield f"plot_{name}", axes


def kinds_of_set():
    """One figure with the outline of each kind."""
    xy, causes = ["x", "y"], np.array([[0.5, 0], [0.3, 0.4], [-0.2, 0.6]])
    box = cr.Interval(xy, 0, 1)
    corners = [[-1, -0.6], [0.4, -1], [1, 0.2], [0.2, 1], [-0.7, 0.6]]
    kinds = {
        "Interval": box,
        "Interval, lopsided": cr.Interval(xy, lower=[-0.3, -0.5], upper=[1, 1], nominal=[0, 0]),
        "Interval with a budget": cr.Interval(xy, 0, 1, budget=1.4),
        "Ellipsoid": cr.Ellipsoid(xy, 0, 1, correlation=0.6),
        "Parallelepiped": cr.Parallelepiped(xy, 0, 1, correlation=0.4),
        "Superellipsoid": cr.Superellipsoid(xy, 0, 1, exponent=4),
        "Polytope": cr.Polytope(xy, vertices=corners, nominal=[0, 0]),
        "Intersection": cr.Intersection(box, cr.Ellipsoid(xy, 0, 1.3, correlation=0.6)),
        "CustomSet": cr.CustomSet(
            xy, nominal=[0, 0], extreme=lambda direction: np.sign(causes @ direction) @ causes
        ),
    }
    _, grid = plt.subplots(2, 5, figsize=(9, 4), layout="constrained")
    angles = np.linspace(0, 2 * np.pi, 360, endpoint=False) + 1e-3
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    for ax, (title, each) in zip(grid.flat, kinds.items(), strict=False):
        outline = each.to_physical(each.extreme(directions))
        ax.fill(*outline.T, facecolor=PALE, edgecolor=BLUE)
        ax.plot(*each.center, "k+")
        ax.set_title(title, fontsize="medium")
    last, places = grid.flat[-1], np.linspace(-1, 1, 60)
    field = cr.Field([f"q{i}" for i in range(60)], places, 0, 1, correlation_length=0.6)
    last.fill_between(places, field.lower, field.upper, color=PALE)
    last.plot(places, field.sample(4).T, color=BLUE, linewidth=1)
    last.set_title("Field (four samples)", fontsize="medium")
    for ax in grid.flat:
        ax.set(xlim=(-1.1, 1.1), ylim=(-1.1, 1.1), aspect="equal")
        ax.set_axis_off()
    return last


def sets():
    """Plots of a set."""
    places = np.linspace(0, 10, 60)
    load = cr.Field([f"q{i}" for i in range(60)], places, 10, 4, correlation_length=2)
    yield "field", cr.plot.field(load, cr.reliability_index(lambda q: 14 - q[20:40].mean(), load))


def indices():
    """Plots of an index, and of the way to it."""
    problem = cr.published.get("convex-1")
    g, inputs = problem.g, problem.inputs
    result = cr.reliability_index(g, inputs, method="bucher")
    yield "surfaces", cr.plot.surfaces(result, inputs, g)
    yield "convergence", cr.plot.convergence(result)
    bounds = cr.response_bounds(g, inputs, scale=np.linspace(0.25, 3, 12).tolist())
    yield "robustness", cr.plot.robustness(bounds, inputs)

    problem = cr.published.get("ten-bar")
    result = cr.reliability_index(problem.g, problem.inputs)
    yield "sensitivities", cr.plot.sensitivities(result)
    yield "truss", cr.plot.truss(result, problem.inputs, problem.g)

    problem = cr.published.get("shrinking-2")
    learned = cr.failure_probability(problem.g, problem.inputs, method="kriging")
    yield "kriging", cr.plot.kriging(learned, problem.inputs)


def structures():
    """Plots of a solved frame."""
    portal = cr.Frame(
        nodes={"a": (0, 0), "b": (0, 4), "c": (6, 4), "d": (6, 0)},
        bars={"left": ("a", "b"), "beam": ("b", "c"), "right": ("d", "c")},
        supports={"a": "fixed", "d": "fixed"},
        area=5.4e-3,
        modulus=210e9,
        second_moment=8.4e-5,
        density=7850,
        loads={"b": (30e3, 0)},
        bar_loads={"beam": (0, -25e3)},
    )
    yield "diagram", cr.plot.diagram(portal, {}, "moment")
    yield "mode_shape", cr.plot.mode_shape(portal, {}, "frequency")


def designs():
    """Plots of a design."""
    truss = cr.Truss(
        nodes={"top": (0, 3000), "foot": (0, 0), "tip": (4000, 3000)},
        bars={"tie": ("top", "tip"), "strut": ("foot", "tip")},
        supports={"top": "xy", "foot": "xy"},
        loads={"tip": (0, "-P")},
        area={"tie": "A1", "strut": "A2"},
        modulus=205e3,
        density=7.85e-6,
        tension_limit="fy",
        compression_limit="0.6*fy",
    )
    inputs = cr.Interval(["P", "fy"], center=[40e3, 275], radius=[6e3, 20])
    areas = dict.fromkeys(["A1", "A2"], (100, 2000))
    sized = cr.optimize_design(truss.weight, truss, inputs, areas, target=1.2)
    yield "design_history", cr.plot.design_history(sized)
    yield "sized_truss", cr.plot.sized_truss(sized, inputs, truss)
    curve = cr.optimize_design(truss.weight, truss, inputs, areas, target=[0.5, 1, 2, 3, 4])
    yield "cost_curve", cr.plot.cost_curve(curve)


def comparisons():
    """Plots of a comparison of optimisers."""
    table = cr.compare("ten-bar", optimizers=["goa", "goa-greedy", "de"], seeds=6, evaluations=3000)
    yield "optimizers", cr.plot.optimizers(table)
    yield "boxplot", cr.plot.boxplot(table)
    yield "comparison", cr.plot.comparison(table)
