"""Support vector regression with the RBF kernel: exact, and a fast low-rank form.

Both minimise |w|^2 / 2 + C * sum(max(|error| - epsilon, 0)), on standardised inputs and target.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import linalg
from scipy.spatial.distance import cdist

from wavecast_lib.arrays import unit_free
from wavecast_lib.errors import unknown

EPSILON = 0.1  # LIBSVM's default, here in standard deviations of the target
MAX_RANK = 200
COARSE = list(product([-3.0, 0.0, 3.0, 6.0], [-7.0, -4.0, -1.0]))  # log2 of C and of gamma
FINE = list(product([-1.5, 0.0, 1.5], repeat=2))  # round the best of those

Predictor = Callable[[np.ndarray], np.ndarray]
Machine = Callable[[float], Predictor]  # from C, for inputs, a target and a gamma


def _exact(x: np.ndarray, y: np.ndarray, gamma: float) -> Machine:
    from sklearn.svm import SVR

    return lambda c: SVR(C=c, gamma=gamma, epsilon=EPSILON).fit(x, y).predict


def _kernel(a: np.ndarray, b: np.ndarray, gamma: float) -> np.ndarray:
    return np.exp(-gamma * cdist(a, b, "sqeuclidean"))


def _features(x: np.ndarray, gamma: float) -> tuple[np.ndarray, list[int]]:
    """Rows F with F'F close to the kernel matrix (pivoted Cholesky), and the pivots.

    Each pivot is the point that is worst represented so far, so floods get their own.
    """
    rows, left = np.empty((MAX_RANK, len(x))), np.ones(len(x))
    pivots: list[int] = []
    while len(pivots) < MAX_RANK and left.max() > 1e-4:
        k, pivot = len(pivots), int(left.argmax())
        row = _kernel(x[pivot : pivot + 1], x, gamma)[0] - rows[:k, pivot] @ rows[:k]
        rows[k] = row / np.sqrt(left[pivot])
        left -= rows[k] ** 2
        pivots.append(pivot)
    return rows[: len(pivots)], pivots


def _solve(design: np.ndarray, y: np.ndarray, c: float, fitted: np.ndarray) -> np.ndarray:
    """Reweighted least squares: the loss is (|error - epsilon| + |error + epsilon|) / 2 - epsilon."""
    penalty = np.r_[np.ones(len(design) - 1), 0]  # the last row is the intercept's
    best = np.inf
    for _ in range(200):
        above, below = (
            1 / np.maximum(np.abs(y - fitted - edge), 1e-3) for edge in (EPSILON, -EPSILON)
        )
        weighted = design * np.sqrt(above + below)
        right = design @ (above * (y - EPSILON) + below * (y + EPSILON))
        w = np.linalg.solve(weighted @ weighted.T + np.diag(2 * penalty / c), right)
        fitted = w @ design
        loss = penalty @ w**2 / 2 + c * np.maximum(np.abs(y - fitted) - EPSILON, 0).sum()
        if best - loss <= 1e-4 * loss:
            break
        best = loss
    return w


def _low_rank(x: np.ndarray, y: np.ndarray, gamma: float) -> Machine:
    rows, pivots = _features(x, gamma)
    design, fitted = np.vstack([rows, np.ones(len(x))]), y - 2 * EPSILON

    def machine(c: float) -> Predictor:
        w = _solve(design, y, c, fitted)
        fitted[:] = w @ design  # the next C starts from here
        weights = linalg.solve_triangular(rows[:, pivots], w[:-1])
        return lambda new: _kernel(new, x[pivots], gamma) @ weights + w[-1]

    return machine


ENGINES = {"exact": _exact, "fast": _low_rank}


def _machines(inputs: np.ndarray, target: np.ndarray, gamma: float, engine: str) -> Machine:
    """An engine's machine, taking and giving values in their own units."""
    if engine not in ENGINES:
        raise unknown("engine", engine, ENGINES)
    centre, spread = inputs.mean(axis=0), np.where(np.ptp(inputs, axis=0), inputs.std(axis=0), 1)
    mean, scale = target.mean(), target.std() or 1
    machine = ENGINES[engine](
        unit_free(inputs - centre, spread), unit_free(target - mean, scale), gamma
    )

    def in_units(c: float) -> Predictor:
        predict = machine(c)
        return lambda new: mean + scale * predict(unit_free(new - centre, spread))

    return in_units


def fit_svr(
    inputs: np.ndarray, target: np.ndarray, c: float, gamma: float, engine: str = "exact"
) -> Predictor:
    """A function from rows of inputs to forecasts. `engine` is "exact" (scikit-learn) or "fast"."""
    return _machines(inputs, target, gamma, engine)(c)


@dataclass(frozen=True)
class Tuning:
    """The best C and gamma, their forecasts of the validation rows, and every RMSE tried."""

    c: float
    gamma: float
    forecasts: np.ndarray
    rmse: dict[tuple[float, float], float]


def tune_svr(
    inputs: np.ndarray, target: np.ndarray, n_fit: int, engine: str = "exact", stride: int = 1
) -> Tuning:
    """A coarse grid and then a fine one, fitted on the first `n_fit` rows and judged on the rest.

    With a `stride`, only every so-manyth row is fitted, and counts for that many.
    """
    x, y = inputs[:n_fit:stride], target[:n_fit:stride]
    machines: dict[float, Machine] = {}
    forecasts: dict[tuple[float, float], np.ndarray] = {}

    def error(point: tuple[float, float]) -> float:
        c, gamma = point
        if gamma not in machines:
            machines[gamma] = _machines(x, y, 2**gamma, engine)
        if point not in forecasts:
            forecasts[point] = machines[gamma](2**c * stride)(inputs[n_fit:])
        return float(np.sqrt(np.mean((forecasts[point] - target[n_fit:]) ** 2)))

    c, gamma = min(COARSE, key=error)
    c, gamma = min(((c + up, gamma + along) for up, along in FINE), key=error)
    return Tuning(2**c, 2**gamma, forecasts[c, gamma], {point: error(point) for point in forecasts})
