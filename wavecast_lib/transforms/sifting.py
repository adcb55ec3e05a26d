"""The compiled sifter behind `emd`. With mirrored ends it gives PyEMD's default components.

To sift is to draw one spline through the maxima and one through the minima, subtract the mean of
these envelopes, and repeat until an intrinsic mode function (IMF) is left. Read upwards from
`sift`. Throughout, `turns` are the positions of the extrema, and `wave` says that the ends are
extended by repeating the outermost wave, and not by a mirror. One IMF takes at most `sifts`.

An index is wrapped in `np.uint64` where that spares a hot loop the check for a negative one.
"""

import numpy as np

from wavecast_lib.speed import compiled

MOST_SIFTS = 999  # for one IMF, as in PyEMD
THOROUGH_TOLERANCE = 0.01  # R's EMD package stops when the envelopes' mean stays below this

Knots = tuple[np.ndarray, np.ndarray]  # their times, and the positions whose heights they take


@compiled
def extrema(x: np.ndarray) -> np.ndarray:
    """Positions of the maxima and minima, which alternate. A plateau counts at its middle."""
    found = np.empty(len(x), np.int64)
    count = 0
    # Two habits of PyEMD's with a plateau at the start: it wraps round for the slope before the
    # first value, and it passes over a plateau that begins at the second.
    last_slope = x[-1] - x[-2] if len(x) > 1 and x[0] == x[1] else 0.0
    level_since = 0
    for t in range(1, len(x)):
        slope = x[t] - x[t - 1]
        if slope != 0:
            middle = t - 1 if level_since == t - 1 else int(np.rint((level_since + t - 1) / 2))
            is_turn = (slope * last_slope < 0) & ((level_since != 1) | (t <= 2))
            # Always written and seldom kept: a processor cannot guess where a noisy series turns.
            found[np.uint64(count)] = middle
            count += is_turn
            last_slope = slope
            level_since = t
    return found[:count]


@compiled
def _zero_crossings(x: np.ndarray) -> int:
    """How often the series crosses zero or comes to rest on it."""
    count = int(x[0] == 0)
    for t in range(1, len(x)):
        count += (x[t] * x[t - 1] < 0) | ((x[t] == 0) & (x[t - 1] != 0))
    return count


@compiled
def _repeat_wave(turns: np.ndarray, envelope: int, start_turns: bool) -> Knots:
    """The knots of `_left_knots` that repeat an envelope's outermost extremum, a period apart."""
    first, second = turns[0], turns[1]
    period = 2 * first if start_turns else second - first + max(second - first, 2 * first)
    if start_turns and envelope == 1:  # the start is that extremum, and is a knot itself
        return period * np.arange(-4, 1), np.full(5, 0)
    return turns[envelope] + period * np.arange(-4, 0), np.full(4, turns[envelope])


@compiled
def _mirror(turns: np.ndarray, envelope: int, start_turns: bool) -> Knots:
    """The knots of `_left_knots` that reflect two of an envelope's extrema.

    The mirror stands at the first extremum if the images then reach the start, or else at the start.
    """
    at_extremum = not start_turns and 2 * turns[0] <= turns[:5][-2]
    axis = turns[0] if at_extremum else 0
    own = turns[envelope::2]
    if at_extremum and envelope == 0:
        own = own[1:]  # an extremum on the mirror has no image
    if start_turns and envelope == 1:
        own = np.array([0, turns[1]])
    sources = own[1::-1].copy()
    return 2 * axis - sources, sources


@compiled
def _left_knots(x: np.ndarray, turns: np.ndarray, envelope: int, wave: bool) -> Knots:
    """The knots that carry an envelope to beyond the series' start, the outermost first.

    Envelope 0 is that through the first extremum, and 1 the other.
    """
    first, second = x[turns[0]], x[turns[1]]
    start_turns = (x[0] - second) * (first - second) <= 0  # beyond both, it is an extremum itself
    if wave:
        return _repeat_wave(turns, envelope, start_turns)
    return _mirror(turns, envelope, start_turns)


@compiled
def _add_spline(times: np.ndarray, heights: np.ndarray, total: np.ndarray) -> None:
    """Add the cubic spline through the knots to `total`: not-a-knot, or natural through three."""
    m = len(times)
    step = (times[1:] - times[:-1]).astype(np.float64)
    slope = (heights[1:] - heights[:-1]) / step

    # The tangents at the knots solve a system with three diagonals, and this right-hand side.
    below, middle, above, right = np.empty((4, m))
    for i in range(1, m - 1):
        below[i] = step[i]
        middle[i] = 2 * (step[i - 1] + step[i])
        above[i] = step[i - 1]
        right[i] = 3 * (step[i] * slope[i - 1] + step[i - 1] * slope[i])
    for end, inner in ((0, 1), (-1, -2)):
        if m > 3:  # not-a-knot
            span = step[end] + step[inner]
            middle[end] = step[inner]
            above[end] = below[end] = span
            near = (step[end] + 2 * span) * step[inner] * slope[end]
            right[end] = (near + step[end] ** 2 * slope[inner]) / span
        else:  # natural
            middle[end] = 2
            above[end] = below[end] = 1
            right[end] = 3 * slope[end]

    # Eliminate downwards.
    pivot, carried = middle[0], right[0]
    for i in range(1, m):
        factor = below[i] / pivot
        pivot = middle[i] - factor * above[i - 1]
        carried = right[i] - factor * carried
        middle[i], right[i] = pivot, carried

    # Substitute upwards, and draw each piece as soon as both its tangents are known.
    next_tangent = carried / pivot
    for i in range(m - 2, -1, -1):
        k = np.uint64(i)
        tangent = (right[k] - above[k] * next_tangent) / middle[k]
        bend = (tangent + next_tangent - 2 * slope[k]) / step[k]
        square = (slope[k] - tangent) / step[k] - bend
        cube = bend / step[k]
        start, height = times[k], heights[k]
        stop = times[i + 1] + (i == m - 2)  # the last piece includes its last knot
        for t in range(max(start, 0), min(stop, len(total))):
            u = t - start
            total[np.uint64(t)] += height + u * (tangent + u * (square + u * cube))
        next_tangent = tangent


@compiled
def _envelopes(x: np.ndarray, turns: np.ndarray, wave: bool) -> tuple[np.ndarray, bool]:
    """The sum of the two envelopes, and whether all maxima are above zero and all minima below."""
    last = len(x) - 1
    # The right end is the left end of the reversed series. It uses the last five extrema at most.
    last_turns = last - turns[:-6:-1]
    total = np.zeros(len(x))
    straddles = True
    for envelope in range(2):
        from_right = (len(turns) - 1 - envelope) % 2  # the same envelope's number from that end
        left_times, left = _left_knots(x, turns, envelope, wave)
        right_times, right = _left_knots(x[::-1], last_turns, from_right, wave)
        own = turns[envelope::2]
        times = np.concatenate((left_times, own, last - right_times[::-1]))
        heights = x[np.concatenate((left, own, last - right[::-1]))]
        _add_spline(times, heights, total)
        side = x[turns[envelope]] - x[turns[1 - envelope]]  # positive for the upper envelope
        for height in heights:
            straddles &= height * side >= 0
    return total, straddles


@compiled
def _is_settled(before: np.ndarray, mean: np.ndarray, after: np.ndarray) -> bool:
    """Whether taking the envelopes' mean away changed little, by any of PyEMD's three tests."""
    change = np.sum(mean**2)
    return np.sum(after**2) >= 1e-10 and (
        change < 0.2 * np.sum(before**2)
        or change < 0.001 * np.ptp(before)
        or np.sum((mean / after) ** 2) < 0.2
    )


@compiled
def _sift_one(imf: np.ndarray, wave: bool, thorough: bool, sifts: int) -> bool:
    """Subtract the envelopes' mean from `imf` until it is an IMF. False if too few extrema are left."""
    turns = extrema(imf)
    for _ in range(20 if thorough else sifts):
        if len(turns) <= 2:
            return False
        total, straddles = _envelopes(imf, turns, wave)
        mean = total / 2
        before = imf.copy()
        imf -= mean
        turns = extrema(imf)
        if thorough:
            done = np.abs(mean).max() < THOROUGH_TOLERANCE
        else:
            settled = straddles and _is_settled(before, mean, imf)
            done = settled and abs(len(turns) - _zero_crossings(imf)) < 2
        if done:
            break
    return True


@compiled
def sift(x: np.ndarray, most: int, wave: bool, thorough: bool, sifts: int) -> np.ndarray:
    """Up to `most` IMFs, a row each, of a series whose standard deviation is 1."""
    imfs = np.empty((most, len(x)))
    residue = x.copy()
    for count in range(most):
        imf = residue.copy()
        if not _sift_one(imf, wave, thorough, sifts):
            return imfs[:count]
        imfs[count] = imf
        residue -= imf
        if np.ptp(residue) < 0.001 or np.abs(residue).sum() < 0.005 or count + 1 == most:
            is_trend = len(extrema(imf)) <= 2  # which stays in the residue
            return imfs[:count] if is_trend else imfs[: count + 1]
    return imfs


@compiled
def mean_imfs(copies: np.ndarray, n_imfs: int, wave: bool, sifts: int) -> np.ndarray:
    """Sift each row of `copies`, and average each IMF over them."""
    mean = np.zeros((n_imfs, copies.shape[1]))
    for copy in copies:
        # A bare False would compile `sift` again.
        imfs = sift(copy, n_imfs, wave, np.bool_(False), sifts)
        mean[: len(imfs)] += imfs / len(copies)
    return mean
