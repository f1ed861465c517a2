"""The report of a comparison of methods and optimisers."""

from collections.abc import Iterator
from functools import partial

from convexrel import plot
from convexrel._app.report.figures import Plot
from convexrel._app.report.kinds.base import Inputs, Presenter, Subject
from convexrel._app.report.tables import Table
from convexrel._app.report.wording import Verdict
from convexrel._results.comparison import Comparison


class ComparisonPresenter(Presenter[Comparison]):
    """Gives the spread of the runs, and the tests of their differences."""

    def verdict(self, inputs: Inputs, has_checks: bool) -> Verdict:
        result = self.result
        runs = [run for row in result.rows for run in row.runs]
        indices = [run.index for run in runs if run.converged]
        headline = f"Methods compared: {len(indices)} of {len(runs)} runs converged"
        meaning = "No run established an index."
        if indices:
            meaning = (
                f"Their indices range from {min(indices):.6g} to {max(indices):.6g}. Where they "
                "differ, assume the one nearest to zero: the others may have missed its design "
                "point."
            )
        claim = (
            "none on the safety of the structure. Methods that agree may all have missed the same "
            "design point."
        )
        return Verdict("neutral" if result.converged else "doubt", headline, meaning, claim)

    def tables(self, subject: Subject) -> Iterator[Table]:
        result = self.result
        summary = result._shown("summary")
        own = {"best", "mean", "median", "worst", "std", "error", "success", "rank"}
        names = {"problem", "method", "optimizer"}
        parts = {  # as one table, they would not fit a page
            "Methods and optimisers": summary.only(lambda key, _: key not in own),
            "Their own results, before refining": summary.only(lambda key, _: key in own | names),
            "Tests of their errors": result._shown("tests"),
        }
        for at, (title, table) in enumerate(parts.items()):
            headings, *rows = table.cells()
            if rows:
                note = "" if at else result._conditions()
                yield Table(title, headings, rows, note, text_columns=len(names & set(headings)))

    def plots(self, subject: Subject) -> Iterator[Plot]:
        result, height = self.result, 1.4 + 0.6 * len(self.result.rows)
        yield Plot(partial(plot.comparison, result), "The index of every run.", height)
        if any(row.evaluations > 0 for row in result.rows):
            yield Plot(partial(plot.boxplot, result), "The error of each run's own result.", height)
            yield Plot(partial(plot.optimizers, result), "The convergence of each optimiser.")

    def design_values(self, inputs: object) -> dict[str, float]:
        """If designs were compared, the model is shown with that of the first run."""
        return getattr(self.result.rows[0].runs[0], "design", {})
