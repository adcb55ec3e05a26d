"""Compiled conditional least squares for ARMA models with any subset of lags.

A model is an array of `terms`, in which 3 means the AR term at lag 3 and -3 the MA term, and an
array of their coefficients. The series has mean 0. Shocks before step `burn` are taken as 0.
"""

import numpy as np

from wavecast_lib.speed import compiled

RADIUS = 0.999  # the largest inverse root allowed: stationary and invertible, with a margin


@compiled
def dot(a: np.ndarray, b: np.ndarray) -> float:
    """In four running sums, which the processor can work on at once."""
    s0 = s1 = s2 = s3 = 0.0
    whole = len(a) // 4
    for i in range(whole):
        s0 += a[4 * i] * b[4 * i]
        s1 += a[4 * i + 1] * b[4 * i + 1]
        s2 += a[4 * i + 2] * b[4 * i + 2]
        s3 += a[4 * i + 3] * b[4 * i + 3]
    for i in range(4 * whole, len(a)):
        s0 += a[i] * b[i]
    return (s0 + s1) + (s2 + s3)


@compiled
def subtract(target: np.ndarray, factor: float, source: np.ndarray) -> None:
    for t in range(len(target)):
        target[t] -= factor * source[t]


@compiled
def _undo_ma(rows: np.ndarray, terms: np.ndarray, beta: np.ndarray, burn: int) -> None:
    """Divide each row by the MA polynomial, in place. Row by row, each step would wait on the last."""
    lags, theta = -terms[terms < 0], beta[terms < 0]
    for t in range(burn, rows.shape[1] if len(lags) else 0):
        for row in range(len(rows)):
            value = rows[row, np.uint64(t)]
            for j in range(len(lags)):
                if lags[j] <= t:
                    value -= theta[j] * rows[row, np.uint64(t - lags[j])]
            rows[row, np.uint64(t)] = value


@compiled
def shocks(x: np.ndarray, terms: np.ndarray, beta: np.ndarray, burn: int) -> np.ndarray:
    e = np.zeros((1, len(x)))
    subtract(e[0, burn:], -1.0, x[burn:])
    for i in range(len(terms)):
        if terms[i] > 0:
            subtract(e[0, burn:], beta[i], x[burn - terms[i] :])
    _undo_ma(e, terms, beta, burn)
    return e[0]


@compiled
def slopes(
    x: np.ndarray, e: np.ndarray, wanted: np.ndarray, terms: np.ndarray, beta: np.ndarray, burn: int
) -> np.ndarray:
    """How fast the shocks fall as the coefficient of each `wanted` term rises, a row each."""
    rows = np.zeros((len(wanted), len(x)))
    for i, term in enumerate(wanted):
        first = max(burn, abs(term))
        subtract(rows[i, first:], -1.0, (x if term > 0 else e)[first - abs(term) :])
    _undo_ma(rows, terms, beta, burn)
    return rows


@compiled
def _gram(rows: np.ndarray) -> np.ndarray:
    gram = np.empty((len(rows), len(rows)))
    for i in range(len(rows)):
        for j in range(i + 1):
            gram[i, j] = gram[j, i] = dot(rows[i], rows[j])
    return gram


@compiled
def _solve(gram: np.ndarray, right: np.ndarray, damping: float) -> np.ndarray:
    """Gaussian elimination, with the diagonal raised by the share `damping`."""
    a, b = gram.copy(), right.copy()
    for i in range(len(b)):
        a[i, i] += damping * gram[i, i] + 1e-300
        for j in range(i + 1, len(b)):
            factor = a[j, i] / a[i, i]
            b[j] -= factor * b[i]
            for k in range(i, len(b)):
                a[j, k] -= factor * a[i, k]
    for i in range(len(b) - 1, -1, -1):
        for j in range(i + 1, len(b)):
            b[i] -= a[i, j] * b[j]
        b[i] /= a[i, i]
    return b


@compiled
def _stable(terms: np.ndarray, beta: np.ndarray, side: int) -> bool:
    """Are the AR (side 1) or MA (side -1) inverse roots within RADIUS? Levinson's steps, reversed."""
    a = np.zeros(1 + max(0, (side * terms).max()))
    for i in range(len(terms)):
        if side * terms[i] > 0:
            a[side * terms[i]] = side * beta[i] / RADIUS ** (side * terms[i])
    for k in range(len(a) - 1, 0, -1):
        if not abs(a[k]) < 1:
            return False
        for j in range(1, k // 2 + 1):
            low, high = a[j], a[k - j]
            a[j], a[k - j] = (
                (low + a[k] * high) / (1 - a[k] ** 2),
                (high + a[k] * low) / (1 - a[k] ** 2),
            )
    return True


@compiled
def _pull_inside(terms: np.ndarray, beta: np.ndarray) -> None:
    """Shrink a polynomial's inverse roots, all by one factor, until they are allowed."""
    for side in (1, -1):
        shrink = 1e-4
        while not _stable(terms, beta, side):
            for i in range(len(terms)):
                if side * terms[i] > 0:
                    beta[i] = beta[i] * (1 - shrink) ** abs(terms[i]) if np.isfinite(beta[i]) else 0
            shrink = min(2 * shrink, 0.5)


@compiled
def fit(
    x: np.ndarray, terms: np.ndarray, start: np.ndarray, burn: int
) -> tuple[np.ndarray, np.ndarray]:
    """The coefficients and shocks, by Levenberg-Marquardt from `start`."""
    beta = start.copy()
    if len(terms):
        _pull_inside(terms, beta)
    e = shocks(x, terms, beta, burn)
    loss, damping = dot(e, e), 1e-9
    for _ in range(100 if len(terms) else 0):
        rows = slopes(x, e, terms, terms, beta, burn)
        gram, gradient = _gram(rows), np.array([dot(row, e) for row in rows])
        while True:
            trial = beta + _solve(gram, gradient, damping)
            _pull_inside(terms, trial)
            trial_e = shocks(x, terms, trial, burn)
            gain = loss - dot(trial_e, trial_e)
            if gain > 0:
                break
            if damping > 100:
                return beta, e
            damping = max(10 * damping, np.sqrt(damping) / 30)
        beta, e, loss, damping = trial, trial_e, dot(trial_e, trial_e), max(damping / 10, 1e-13)
        if gain * len(x) < 0.002 * loss:  # the log-likelihood rose by under 0.001
            break
    return beta, e


@compiled
def fit_afresh(x: np.ndarray, terms: np.ndarray, burn: int) -> tuple[np.ndarray, np.ndarray]:
    """Fit the AR terms alone, which is a linear problem, and then all terms from there."""
    ar, start = np.flatnonzero(terms > 0), np.zeros(len(terms))
    for i, value in enumerate(fit(x, terms[ar], start[ar], burn)[0]):
        start[ar[i]] = value
    return fit(x, terms, start, burn)


@compiled
def standard_errors(x: np.ndarray, terms: np.ndarray, beta: np.ndarray, burn: int) -> np.ndarray:
    e = shocks(x, terms, beta, burn)
    gram, errors = _gram(slopes(x, e, terms, terms, beta, burn)), np.zeros(len(terms))
    for i in range(len(terms)):
        unit = np.zeros(len(terms))
        unit[i] = dot(e, e) / (len(x) - burn - len(terms))
        errors[i] = np.sqrt(abs(_solve(gram, unit, 1e-14)[i]))
    return errors


@compiled
def aic(e: np.ndarray, n_terms: int, burn: int) -> float:
    """Comparable between models with the same `burn`. The mean and the variance count too."""
    n = len(e) - burn
    return n * (np.log(2 * np.pi * dot(e, e) / n) + 1) + 2 * (n_terms + 2)


@compiled
def forecast(
    x: np.ndarray, e: np.ndarray, terms: np.ndarray, beta: np.ndarray, horizon: int
) -> np.ndarray:
    ahead = np.zeros(horizon)
    for h in range(horizon):
        for i in range(len(terms)):
            back = h - abs(terms[i])
            if back < 0:
                ahead[h] += beta[i] * (x[back] if terms[i] > 0 else e[back])
            elif terms[i] > 0:
                ahead[h] += beta[i] * ahead[back]
    return ahead


@compiled
def forecast_orders(x: np.ndarray, orders: np.ndarray, horizon: int) -> np.ndarray:
    """A row of forecasts for each (p, q)."""
    rows = np.empty((len(orders), horizon))
    for row in range(len(orders)):
        p, q = orders[row, 0], orders[row, 1]
        terms = np.array([k + 1 if k < p else p - k - 1 for k in range(p + q)])
        beta, e = fit_afresh(x, terms, p)
        for h, value in enumerate(forecast(x, e, terms, beta, horizon)):
            rows[row, h] = value
    return rows
