"""One presenter for each kind of result. The rest of the report never asks which kind it has."""

from typing import Any

from convexrel._app.report.kinds.base import Presenter
from convexrel._app.report.kinds.bounds import BoundsPresenter
from convexrel._app.report.kinds.certificate import CertificatePresenter
from convexrel._app.report.kinds.comparison import ComparisonPresenter
from convexrel._app.report.kinds.design import DesignPresenter
from convexrel._app.report.kinds.hybrid import HybridPresenter
from convexrel._app.report.kinds.index import IndexPresenter
from convexrel._app.report.kinds.probability import ProbabilityPresenter
from convexrel._app.report.kinds.schedule import SchedulePresenter
from convexrel._results.base import Result
from convexrel._results.bounds import BoundsResult
from convexrel._results.certificate import Certificate
from convexrel._results.comparison import Comparison
from convexrel._results.design import DesignResult
from convexrel._results.hybrid import HybridResult
from convexrel._results.index import IndexResult
from convexrel._results.probability import ProbabilityResult
from convexrel._results.schedule import MemberSchedule

_PRESENTERS: dict[type[Result], type[Presenter[Any]]] = {
    BoundsResult: BoundsPresenter,
    Certificate: CertificatePresenter,
    Comparison: ComparisonPresenter,
    DesignResult: DesignPresenter,
    HybridResult: HybridPresenter,
    IndexResult: IndexPresenter,
    MemberSchedule: SchedulePresenter,
    ProbabilityResult: ProbabilityPresenter,
}


def presenter_of(result: Result) -> Presenter[Any]:
    """The presenter that supplies the report's parts for this result."""
    for kind, presenter in _PRESENTERS.items():
        if isinstance(result, kind):
            return presenter(result)
    raise TypeError(f"There is no report of a {type(result).__name__}.")
