"""A compiled sifter. With mirrored ends it gives the components of PyEMD's default settings."""

import numpy as np

from wavecast_lib.speed import compiled


@compiled
def extrema(x: np.ndarray) -> np.ndarray:
    """Positions of the maxima and minima, which alternate. A plateau counts at its middle."""
    found, count = np.empty(len(x), np.int64), 0
    # Two habits of PyEMD's with a plateau at the start: it wraps round for the slope before the
    # first value, and it passes over a plateau that begins at the second.
    direction, since = x[-1] - x[-2] if x[0] == x[1] else 0.0, 0
    for t in range(1, len(x)):
        slope = x[t] - x[t - 1]
        if slope != 0:
            # Always written and seldom kept: a processor cannot guess where a noisy series turns.
            found[np.uint64(count)] = t - 1 if since == t - 1 else int(np.rint((since + t - 1) / 2))
            count += (slope * direction < 0) & ((since != 1) | (t <= 2))
            direction, since = slope, t
    return found[:count]


@compiled
def _crossings(x: np.ndarray) -> int:
    count = int(x[0] == 0)
    for t in range(1, len(x)):
        count += (x[t] * x[t - 1] < 0) | ((x[t] == 0) & (x[t - 1] != 0))
    return count


@compiled
def _left_knots(x: np.ndarray, turns: np.ndarray, wave: bool) -> tuple[np.ndarray, np.ndarray]:
    """Knots before the first extremum, outermost first: their times, and whose height they take.

    Row 0 is for the envelope through the first extremum, and row 1 for the other. A source of
    -1 is no knot. A start that lies outside both extrema becomes an extremum itself.
    """
    first, second = turns[0], turns[1]
    outside = (x[0] - x[second]) * (x[first] - x[second]) <= 0
    times, sources = np.zeros((2, 5), np.int64), np.full((2, 5), -1)
    if wave:  # repeat the two outermost extrema, a period apart
        period = 2 * first if outside else second - first + max(second - first, 2 * first)
        for k in range(4):
            sources[0, k], sources[1, k] = first, 0 if outside else second
            times[0, k], times[1, k] = first - (4 - k) * period, sources[1, k] - (4 - k) * period
        sources[1, 4] = 0 if outside else -1
        return times, sources
    own, other = turns[0::2], turns[1::2]
    for skip in (0 if outside else 1, 0):  # mirror at the first extremum, or else at the start
        axis = skip * first
        for k in range(2):
            sources[0, 1 - k] = own[k + skip] if k + skip < len(own) else -1
            sources[1, 1 - k] = other[k] if k < len(other) else -1
        if outside:
            sources[1, 0], sources[1, 1] = second, 0
        if 2 * axis <= min(max(sources[0, 0], sources[0, 1]), max(sources[1, 0], sources[1, 1])):
            break
    for row in range(2):
        for k in range(2):
            times[row, k] = 2 * axis - sources[row, k]
    return times, sources


@compiled
def _add_spline(times: np.ndarray, heights: np.ndarray, total: np.ndarray) -> None:
    """Add the cubic spline through the knots to `total`: not-a-knot, or natural through three."""
    m = len(times)
    work = np.empty((6, m))
    step, slope, below, middle = work[0, :-1], work[1, :-1], work[2], work[3]
    above, tangent = work[4], work[5]
    for i in range(m - 1):
        step[i] = times[i + 1] - times[i]
        slope[i] = (heights[i + 1] - heights[i]) / step[i]
    above[0], middle[0], middle[-1], below[-1] = 1, 2, 2, 1
    tangent[0], tangent[-1] = 3 * slope[0], 3 * slope[-1]
    for i in range(1, m - 1):
        below[i], middle[i], above[i] = step[i], 2 * (step[i - 1] + step[i]), step[i - 1]
        tangent[i] = 3 * (step[i] * slope[i - 1] + step[i - 1] * slope[i])
    if m > 3:
        for end, inner in ((0, 1), (-1, -2)):
            span = step[end] + step[inner]
            middle[end], above[end], below[end] = step[inner], span, span
            near = (step[end] + 2 * span) * step[inner] * slope[end]
            tangent[end] = (near + step[end] ** 2 * slope[inner]) / span
    pivot, right = middle[0], tangent[0]
    for i in range(1, m):  # the tridiagonal system, down and up again
        factor = below[i] / pivot
        pivot, right = middle[i] - factor * above[i - 1], tangent[i] - factor * right
        middle[i], tangent[i] = pivot, right
    after = right / pivot
    for i in range(m - 2, -1, -1):  # each piece is drawn as soon as both its tangents are known
        k = np.uint64(i)  # unsigned, so that it is not checked for counting from the end
        here = (tangent[k] - above[k] * after) / middle[k]
        bend = (here + after - 2 * slope[k]) / step[k]
        square, cube = (slope[k] - here) / step[k] - bend, bend / step[k]
        start, height, after = times[k], heights[k], here
        for t in range(max(start, 0), min(times[i + 1] + (i == m - 2), len(total))):
            u = t - start
            total[np.uint64(t)] += height + u * (here + u * (square + u * cube))


@compiled
def _envelopes(x: np.ndarray, turns: np.ndarray, wave: bool) -> tuple[np.ndarray, bool]:
    """The sum of the two envelopes, and whether all maxima are above zero and all minima below."""
    last, total, straddles = len(x) - 1, np.zeros(len(x)), True
    left_times, left = _left_knots(x, turns, wave)
    right_times, right = _left_knots(x[::-1].copy(), last - turns[:-7:-1], wave)
    times, heights = np.empty(len(turns) + 10, np.int64), np.empty(len(turns) + 10)
    for row in range(2):
        m, back = 0, (len(turns) - 1 - row) % 2
        for k in range(5):
            if left[row, k] >= 0:
                times[m], heights[m] = left_times[row, k], x[left[row, k]]
                m += 1
        for turn in turns[row::2]:
            times[m], heights[m] = turn, x[turn]
            m += 1
        for k in range(4, -1, -1):
            if right[back, k] >= 0:
                times[m], heights[m] = last - right_times[back, k], x[last - right[back, k]]
                m += 1
        _add_spline(times[:m], heights[:m], total)
        for height in heights[:m]:
            straddles &= height * (x[turns[row]] - x[turns[1 - row]]) >= 0
    return total, straddles


@compiled
def _sift_one(imf: np.ndarray, wave: bool, thorough: bool, tolerance: float) -> bool:
    """Subtract the envelopes' mean until `imf` is an IMF. False if too few extrema are left."""
    turns = extrema(imf)
    for _ in range(20 if thorough else 999):
        if len(turns) <= 2:
            return False
        total, straddles = _envelopes(imf, turns, wave)
        if not (straddles or thorough):  # no IMF, so spare the other tests; floods do this often
            for t in range(len(imf)):
                imf[t] -= total[t] / 2
            turns = extrema(imf)
            continue
        low, high = imf[0], imf[0]
        largest = change = relative = before = after = 0.0
        for t in range(len(imf)):
            mean = total[t] / 2
            low, high = min(low, imf[t]), max(high, imf[t])
            before += imf[t] ** 2
            imf[t] -= mean
            after += imf[t] ** 2
            change += mean**2
            relative += (mean / imf[t]) ** 2
            largest = max(largest, abs(mean))
        turns = extrema(imf)
        # PyEMD's tests
        settled = change < 0.001 * (high - low) or relative < 0.2 or change < 0.2 * before
        is_imf = after >= 1e-10 and abs(len(turns) - _crossings(imf)) < 2
        if largest < tolerance if thorough else settled and is_imf:
            break
    return True


@compiled
def sift(x: np.ndarray, most: int, wave: bool, thorough: bool) -> np.ndarray:
    """Up to `most` IMFs of a series whose standard deviation is 1."""
    imfs, residue = np.empty((most, len(x))), x.copy()
    for count in range(most):
        imf = residue.copy()
        if not _sift_one(imf, wave, thorough, 0.01):
            return imfs[:count]
        size, low, high = 0.0, np.inf, -np.inf
        for t in range(len(x)):
            imfs[count, t] = imf[t]
            residue[t] -= imf[t]
            size += abs(residue[t])
            low, high = min(low, residue[t]), max(high, residue[t])
        if high - low < 0.001 or size < 0.005 or count + 1 == most:
            return imfs[: count + (len(extrema(imf)) > 2)]
    return imfs


@compiled
def mean_imfs(copies: np.ndarray, n_imfs: int, wave: bool) -> np.ndarray:
    """The mean of each IMF over the rows of `copies`."""
    mean = np.zeros((n_imfs, copies.shape[1]))
    for copy in copies:
        imfs = sift(copy, n_imfs, wave, np.bool_(False))
        for k in range(len(imfs)):
            for t in range(len(copy)):
                mean[k, t] += imfs[k, t] / len(copies)
    return mean
