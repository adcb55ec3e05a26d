"""Compiled conditional least squares for ARMA models with any subset of lags. Start at `fit`.

The same names are used throughout:

    x      the series, whose mean is 0
    terms  the model's lags: 3 means the AR term at lag 3, and -3 the MA term
    beta   a coefficient for each term
    e      the shocks, which are the errors one step ahead
    burn   the first step that is fitted; earlier shocks are taken as 0

Every sum has a fixed order, since a search among nearly equal models can turn on the last bit.
An index is wrapped in `np.uint64` where that spares a hot loop the check for a negative one.
"""

import numpy as np

from wavecast_lib.speed import compiled

RADIUS = 0.999  # the largest inverse root allowed: stationary and invertible, with a margin


@compiled
def dot(a: np.ndarray, b: np.ndarray) -> float:
    """The dot product, in four running sums, which the processor works on at once."""
    s0 = s1 = s2 = s3 = 0.0
    whole = len(b) // 4
    for i in range(whole):
        s0 += a[4 * i] * b[4 * i]
        s1 += a[4 * i + 1] * b[4 * i + 1]
        s2 += a[4 * i + 2] * b[4 * i + 2]
        s3 += a[4 * i + 3] * b[4 * i + 3]
    for i in range(4 * whole, len(b)):
        s0 += a[i] * b[i]
    return (s0 + s1) + (s2 + s3)


@compiled
def subtract(target: np.ndarray, factor: float, source: np.ndarray) -> None:
    """Subtract `factor * source` from `target`, in place. `source` may be the longer."""
    for t in range(len(target)):
        target[t] -= factor * source[t]


@compiled
def _ma_part(terms: np.ndarray, beta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The MA terms' lags and coefficients."""
    ma = terms < 0
    return -terms[ma], beta[ma]


@compiled
def shocks(x: np.ndarray, terms: np.ndarray, beta: np.ndarray, burn: int) -> np.ndarray:
    """The model's errors one step ahead: the series, less its AR terms and then its MA terms."""
    e = x.copy()
    e[:burn] = 0
    for i in range(len(terms)):
        if terms[i] > 0:
            subtract(e[burn:], beta[i], x[burn - terms[i] :])
    lags, theta = _ma_part(terms, beta)
    if not len(lags):
        return e
    # For lag 1, the last shock is still at hand, which is quicker than reading it back.
    has_lag_1 = lags[0] == 1
    first_other = 1 if has_lag_1 else 0
    shock = 0.0
    for t in range(burn, len(x)):
        shock = e[np.uint64(t)] - theta[0] * shock if has_lag_1 else e[np.uint64(t)]
        for j in range(first_other, len(lags)):
            if lags[j] <= t:
                shock -= theta[j] * e[np.uint64(t - lags[j])]
        e[np.uint64(t)] = shock
    return e


@compiled
def _undo_ma(rows: np.ndarray, lags: np.ndarray, theta: np.ndarray, first: int) -> None:
    """Divide each row by the MA polynomial, in place. Row by row, each step would wait on the last.

    The rows are zero before step `first`, which is no less than any lag.
    """
    for t in range(first, rows.shape[1]):
        for row in range(len(rows)):
            value = rows[row, np.uint64(t)]
            for j in range(len(lags)):
                value -= theta[j] * rows[row, np.uint64(t - lags[j])]
            rows[row, np.uint64(t)] = value


@compiled
def _delay(source: np.ndarray, lag: int, first: int, row: np.ndarray) -> None:
    """Fill a row with zeros, and from step `first` with `source` as it was `lag` steps before."""
    row[:first] = 0
    for t in range(len(row) - first):
        row[np.uint64(first + t)] = source[np.uint64(first + t - lag)]


@compiled
def slopes(
    x: np.ndarray, e: np.ndarray, wanted: np.ndarray, terms: np.ndarray, beta: np.ndarray, burn: int
) -> np.ndarray:
    """How fast the shocks fall as the coefficient of each `wanted` term rises, a row each.

    That is the series (for an AR term) or the shocks (for an MA term), delayed by the term's lag
    and divided by the MA polynomial.
    """
    lags, theta = _ma_part(terms, beta)
    rows = np.empty((len(wanted), len(x)))
    if not len(lags):
        for i, term in enumerate(wanted):
            _delay(x if term > 0 else e, abs(term), max(burn, abs(term)), rows[i])
        return rows
    # The MA terms' rows are all one row, delayed. That is row 0 here, and the AR terms' follow it.
    pad = max(0, lags.max() - burn)  # zeros in front, so that no lag reaches before the start
    divided = np.empty((len(wanted) + 1, pad + len(x)))
    filled = 0
    _delay(e, pad, pad + burn, divided[filled])
    for term in wanted:
        if term > 0:
            filled += 1
            _delay(x, pad + term, pad + max(burn, term), divided[filled])
    _undo_ma(divided[: filled + 1], lags, theta, pad + burn)
    ar_row = 0
    for i, term in enumerate(wanted):
        ar_row += term > 0
        lag = max(-term, 0)  # an AR term's row is delayed already
        _delay(divided[ar_row if term > 0 else 0], lag - pad, lag, rows[i])
    return rows


@compiled
def _gram(rows: np.ndarray) -> np.ndarray:
    """The dot product of each row with each."""
    gram = np.empty((len(rows), len(rows)))
    for i in range(len(rows)):
        for j in range(i + 1):
            gram[i, j] = gram[j, i] = dot(rows[i], rows[j])
    return gram


@compiled
def _eliminate(gram: np.ndarray, damping: float) -> np.ndarray:
    """Gaussian elimination, with the diagonal raised by the share `damping`. Factors go below it."""
    a = gram.copy()
    for i in range(len(a)):
        a[i, i] += damping * gram[i, i] + 1e-300
        for j in range(i + 1, len(a)):
            factor = a[j, i] = a[j, i] / a[i, i]
            for k in range(i + 1, len(a)):
                a[j, k] -= factor * a[i, k]
    return a


@compiled
def _solve(a: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The solution for one right-hand side, from the result of `_eliminate`."""
    b = right.copy()
    for i in range(len(b)):
        for j in range(i):
            b[i] -= a[i, j] * b[j]
    for i in range(len(b) - 1, -1, -1):
        for j in range(i + 1, len(b)):
            b[i] -= a[i, j] * b[j]
        b[i] /= a[i, i]
    return b


@compiled
def _stable(terms: np.ndarray, beta: np.ndarray, side: int) -> bool:
    """Whether the inverse roots of the AR (side 1) or MA (side -1) polynomial are within RADIUS."""
    degree = 0
    size = 0.0
    for i in range(len(terms)):
        if side * terms[i] > 0:
            degree = max(degree, side * terms[i])
            size += abs(beta[i])
    if size < 0.99 * RADIUS**degree:  # too small to add up to a root
        return True
    a = np.zeros(1 + degree)
    for i in range(len(terms)):
        lag = side * terms[i]
        if lag > 0:
            a[lag] = side * beta[i] / RADIUS**lag
    # Levinson's steps, reversed, give the partial autocorrelations. All must be inside (-1, 1).
    for k in range(degree, 0, -1):
        partial = a[k]
        if not abs(partial) < 1:
            return False
        if partial == 0:
            continue
        rest = 1 - partial**2
        for j in range(1, k // 2 + 1):
            near, far = np.uint64(j), np.uint64(k - j)
            low, high = a[near], a[far]
            a[near] = (low + partial * high) / rest
            a[far] = (high + partial * low) / rest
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
    """The coefficients with the least sum of squared shocks, and those shocks.

    It takes Levenberg-Marquardt steps from `start`, and damps a step more until it gains.
    """
    beta = start.copy()
    _pull_inside(terms, beta)
    e = shocks(x, terms, beta, burn)
    if not len(terms):
        return beta, e
    loss = dot(e, e)
    damping = 1e-9
    for _ in range(100):
        rows = slopes(x, e, terms, terms, beta, burn)
        gram = _gram(rows)
        gradient = np.array([dot(row, e) for row in rows])
        while True:
            trial = beta + _solve(_eliminate(gram, damping), gradient)
            _pull_inside(terms, trial)
            trial_e = shocks(x, terms, trial, burn)
            trial_loss = dot(trial_e, trial_e)
            gain = loss - trial_loss
            if gain > 0:
                break
            if damping > 100:
                return beta, e
            damping = max(10 * damping, np.sqrt(damping) / 30)
        beta, e, loss = trial, trial_e, trial_loss
        damping = max(damping / 10, 1e-13)
        if gain * len(x) < 0.002 * loss:  # the log-likelihood rose by under 0.001
            break
    return beta, e


@compiled
def fit_afresh(x: np.ndarray, terms: np.ndarray, burn: int) -> tuple[np.ndarray, np.ndarray]:
    """Fit the AR terms alone, which is a linear problem, and then all terms from there."""
    ar = terms > 0
    start = np.zeros(len(terms))
    start[ar], _ = fit(x, terms[ar], start[ar], burn)
    return fit(x, terms, start, burn)


@compiled
def standard_errors(
    x: np.ndarray, e: np.ndarray, terms: np.ndarray, beta: np.ndarray, burn: int
) -> np.ndarray:
    """The coefficients' standard errors."""
    a = _eliminate(_gram(slopes(x, e, terms, terms, beta, burn)), 1e-14)
    variance = dot(e, e) / (len(x) - burn - len(terms))
    errors = np.empty(len(terms))
    for i, unit in enumerate(np.eye(len(terms))):
        errors[i] = np.sqrt(abs(_solve(a, variance * unit)[i]))
    return errors


@compiled
def aic(e: np.ndarray, n_terms: int, burn: int) -> float:
    """Akaike's criterion, comparable between models with one `burn`. The mean and variance count too."""
    n = len(e) - burn
    return n * (np.log(2 * np.pi * dot(e, e) / n) + 1) + 2 * (n_terms + 2)


@compiled
def forecast(
    x: np.ndarray, e: np.ndarray, terms: np.ndarray, beta: np.ndarray, horizon: int
) -> np.ndarray:
    """The next `horizon` values of the series, with future shocks taken as 0."""
    ahead = np.zeros(horizon)
    for h in range(horizon):
        for i, term in enumerate(terms):
            back = h - abs(term)  # a negative one counts from the end of the past
            if back < 0:
                ahead[h] += beta[i] * (x[back] if term > 0 else e[back])
            elif term > 0:
                ahead[h] += beta[i] * ahead[back]
    return ahead


@compiled
def forecast_orders(x: np.ndarray, orders: np.ndarray, horizon: int) -> np.ndarray:
    """A row of forecasts for each (p, q)."""
    rows = np.empty((len(orders), horizon))
    for row, (p, q) in enumerate(orders):
        terms = np.append(np.arange(1, p + 1), -np.arange(1, q + 1))
        beta, e = fit_afresh(x, terms, p)
        rows[row] = forecast(x, e, terms, beta, horizon)
    return rows
