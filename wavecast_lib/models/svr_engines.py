"""Two ways to fit a support vector regression: exactly, and by a fast low-rank approximation.

An engine takes standardised inputs `x`, a target `y` and a gamma, and does the work that every C
shares. It returns a machine, which fits them for any C.
"""

from collections.abc import Callable

import numpy as np
from scipy import linalg
from scipy.spatial.distance import cdist

from wavecast_lib.errors import WavecastError
from wavecast_lib.models.standardise import Predictor

EPSILON = 0.1  # LIBSVM's default, here in standard deviations of the target
MAX_RANK = 200
MOST_STORED = 2000  # rows whose whole kernel matrix is kept in memory

Machine = Callable[[float], Predictor]


def _kernel(a: np.ndarray, b: np.ndarray, gamma: float) -> np.ndarray:
    """The RBF kernel from each row of `a` to each row of `b`."""
    return np.exp(-gamma * cdist(a, b, "sqeuclidean"))


def _kernel_to(centres: np.ndarray, gamma: float) -> Callable[[np.ndarray], np.ndarray]:
    """A function from rows to their kernel with `centres`.

    It remembers its last answer, since a search asks about the same rows for every C.
    """
    last = np.empty(0), np.empty(0)

    def nearness(new: np.ndarray) -> np.ndarray:
        nonlocal last
        if new.shape[1:] != centres.shape[1:]:
            raise WavecastError(f"Give rows of {centres.shape[1]} inputs, as in the fit.")
        rows, values = last
        if not np.array_equal(new, rows):
            values = _kernel(centres, new, gamma)
            last = new, values
        return values

    return nearness


def exact(x: np.ndarray, y: np.ndarray, gamma: float) -> Machine:
    """The machine of scikit-learn, which is LIBSVM's."""
    from sklearn import config_context  # slow to import
    from sklearn.svm import SVR

    if len(x) > MOST_STORED:
        return lambda c: SVR(C=c, gamma=gamma, epsilon=EPSILON).fit(x, y).predict
    matrix = _kernel(x, x, gamma)  # LIBSVM would work it out again for every C
    nearness = _kernel_to(x, gamma)

    def machine(c: float) -> Predictor:
        with config_context(skip_parameter_validation=c > 0):
            fit = SVR(C=c, kernel="precomputed", epsilon=EPSILON).fit(matrix, y)
        return lambda new: fit.dual_coef_[0] @ nearness(new)[fit.support_] + fit.intercept_[0]

    return machine


def _features(x: np.ndarray, gamma: float) -> tuple[np.ndarray, list[int]]:
    """Rows F with F'F close to the kernel matrix (pivoted Cholesky), then ones; and the pivots.

    Each pivot is the point that is worst represented so far, so floods get their own.
    """
    rows = np.empty((MAX_RANK + 1, len(x)))
    unexplained = np.ones(len(x))
    pivots = []
    for k in range(MAX_RANK):
        pivot = int(unexplained.argmax())
        if not unexplained[pivot] > 1e-4:
            break
        row = _kernel(x[[pivot]], x, gamma)[0] - rows[:k, pivot] @ rows[:k]
        rows[k] = row / np.sqrt(unexplained[pivot])
        unexplained -= rows[k] ** 2
        pivots.append(pivot)
    rows[len(pivots)] = 1  # for the intercept
    return rows[: len(pivots) + 1], pivots


class LowRank:
    """The fast machine: a linear regression on at most 200 features that stand in for the kernel.

    Its weights `w` are kept between calls, so each C starts from the solution for the last.
    """

    def __init__(self, x: np.ndarray, y: np.ndarray, gamma: float) -> None:
        features, pivots = _features(x, gamma)
        self.y = y
        self.nearness = _kernel_to(x[pivots], gamma)
        self.triangle = features[:-1, pivots]
        penalty = np.eye(len(features))
        penalty[-1, -1] = 0  # the intercept has none
        # The rows are too alike for single precision, so mix them into nearly orthogonal ones.
        cholesky = np.linalg.cholesky(features @ features.T + 1e-4 * penalty)
        self.mix, _ = linalg.lapack.dtrtri(cholesky, lower=True)  # its inverse
        self.design = linalg.blas.dtrmm(  # mix @ features, in place
            1, self.mix, features.T, side=1, lower=True, trans_a=True, overwrite_b=True
        ).T
        self.single_design = self.design.astype(np.float32)
        self.penalty = self.mix[:, :-1] @ self.mix[:, :-1].T
        self.w = np.zeros(len(features))

    def _solve(self, c: float) -> None:
        """Reweighted least squares: the loss is (|error - epsilon| + |error + epsilon|) / 2 - epsilon.

        The costly product is in single precision. It only shapes a step, so its rounding is a
        small share of that step, and the next step makes it good.
        """
        ridge = 2 / c * self.penalty
        errors = self.y - self.w @ self.design
        shrink = ridge @ self.w
        best = np.inf
        for _ in range(200):
            if self.w.any():
                over, under = errors - EPSILON, errors + EPSILON
                above, below = 1 / np.abs([over, under]).clip(1e-3)  # each point's two weights
                pull = above * over + below * under
                weighted = self.single_design * np.sqrt(above + below).astype(np.float32)
                gram = weighted @ weighted.T + ridge
            else:  # start as if every error were 2 epsilon, so that all points weigh the same
                weight = 1 / EPSILON + 1 / (3 * EPSILON)
                pull = weight * (errors - 2 * EPSILON) + 2
                gram = weight * (np.eye(len(ridge)) - 1e-4 * self.penalty) + ridge
            gradient = self.design @ pull - shrink
            _, step, failed = linalg.lapack.dposv(gram.T, gradient, lower=True)  # solve by Cholesky
            if failed:
                step = np.linalg.lstsq(gram, gradient)[0]
            self.w = self.w + step
            errors = self.y - self.w @ self.design
            shrink = ridge @ self.w
            loss = self.w @ shrink / 4 + np.maximum(np.abs(errors) - EPSILON, 0).sum()
            if best - loss <= 1e-4 * loss:
                break
            best = loss

    def __call__(self, c: float) -> Predictor:
        """Fit with the cost `c`."""
        self._solve(c)
        w = self.w @ self.mix
        weights = linalg.solve_triangular(self.triangle, w[:-1])
        return lambda new: weights @ self.nearness(new) + w[-1]


ENGINES: dict[str, Callable[..., Machine]] = {"exact": exact, "fast": LowRank}
