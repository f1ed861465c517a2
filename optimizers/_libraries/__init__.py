"""The optimisers of other libraries, named as "library:algorithm". Each is imported on use."""

from optimizers._libraries.base import LibraryAlgorithm
from optimizers._libraries.mealpy import Mealpy
from optimizers._libraries.nevergrad import Nevergrad
from optimizers._libraries.pymoo import Pymoo
from optimizers._libraries.scipy import Scipy

LIBRARIES: dict[str, type[LibraryAlgorithm]] = {
    kind.library: kind for kind in (Mealpy, Scipy, Pymoo, Nevergrad)
}
