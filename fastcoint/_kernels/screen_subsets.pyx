"""A screen's bookkeeping: standard series, lists of subsets, shared rows and counts of evidence."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from fastcoint._kernels.linalg cimport long_dot

cdef enum:
    MAX_SIZE = 32


cdef void _standardise(const double* x, Py_ssize_t stride, Py_ssize_t length, double mean,
                       double scale, double* y, double* f) noexcept nogil:
    cdef Py_ssize_t t
    cdef double level, change
    for t in range(length):
        y[t] = x[t * stride]
    for t in range(length - 1):
        change = (y[t + 1] - y[t]) * scale
        f[t] = change if change == change else 0
    f[length - 1] = 0
    for t in range(length):
        level = (y[t] - mean) * scale
        y[t] = level if level == level else 0


def standardise(const double[:, ::1] values, const int64_t[::1] cuts, const double[::1] means,
                const double[::1] scales, const double[:, ::1] weights, Py_ssize_t start,
                Py_ssize_t end, double[:, :, ::1] data, double[:, :, ::1] marks):
    """Fill the `data` of `screen_sums` for series start..end-1 of `values`, rows x series.

    marks[i, c] receives sums over the rows before cuts[c]: of y times each of the first three rows
    of `weights`, of y^2, of f^2, and of f times the fourth. The cuts run from 0 to the end.
    """
    cdef Py_ssize_t c, i, q, t
    cdef double* y
    cdef double* f
    cdef const double* right
    with nogil:
        for i in range(start, end):
            y, f = &data[0, i, 0], &data[1, i, 0]
            _standardise(&values[0, i], values.shape[1], values.shape[0], means[i], scales[i], y, f)
            for c in range(1, cuts.shape[0]):
                t = cuts[c - 1]
                for q in range(6):
                    right = &weights[min(q, 3), t]
                    if q == 3 or q == 4:
                        right = (y if q == 3 else f) + t
                    marks[i, c, q] = marks[i, c - 1, q] + long_dot(
                        cuts[c] - t, (y if q < 4 else f) + t, right)


def describe(const double[:, ::1] values, double[:, ::1] out):
    """Fill four rows: each series' count of values, their mean, their lowest and their highest."""
    cdef Py_ssize_t i, t, n = values.shape[1]
    cdef double* count = &out[0, 0]
    cdef double* mean = &out[1, 0]
    cdef double* low = &out[2, 0]
    cdef double* high = &out[3, 0]
    cdef const double* x
    with nogil:
        for i in range(n):
            count[i], mean[i], low[i], high[i] = 0, 0, INFINITY, -INFINITY
        for t in range(values.shape[0]):
            x = &values[t, 0]
            for i in range(n):
                count[i] += 1.0 if x[i] == x[i] else 0.0
            for i in range(n):
                mean[i] += x[i] if x[i] == x[i] else 0.0
            for i in range(n):
                low[i] = x[i] if x[i] < low[i] else low[i]
            for i in range(n):
                high[i] = x[i] if x[i] > high[i] else high[i]
        for i in range(n):
            mean[i] /= max(count[i], 1)


def combinations(const int32_t[::1] pool, const int64_t[:, ::1] blocks, int32_t[:, ::1] out):
    """Fill `out` with the increasing choices of one entry of `pool` from each range in `blocks`.

    Ranges are equal or disjoint, and in order.
    """
    cdef Py_ssize_t a, j, done = 0, moved = 0, k = blocks.shape[0]
    cdef int64_t at[MAX_SIZE]
    cdef int32_t row[MAX_SIZE]
    cdef bint inside
    if not 0 < k == out.shape[1] <= MAX_SIZE:
        raise ValueError("the ranges do not match the subsets")
    at[0] = blocks[0, 0]
    with nogil:
        while done < out.shape[0] and at[0] < blocks[0, 1]:
            inside = True
            for a in range(moved + 1, k):
                at[a] = max(blocks[a, 0], at[a - 1] + 1)
            for a in range(k):
                inside = inside and at[a] < blocks[a, 1]
                row[a] = pool[at[a]] if inside else 0
            for j in range(at[k - 1], min(blocks[k - 1, 1], at[k - 1] + out.shape[0] - done)):
                if inside:
                    out[done, 0], out[done, k - 1] = row[0], pool[j]
                    if k == 3:
                        out[done, 1] = row[1]
                    else:
                        for a in range(1, k - 1):
                            out[done, a] = row[a]
                    done += 1
            moved = max(k - 2, 0)
            while moved > 0 and at[moved] + 1 >= blocks[moved, 1]:
                moved -= 1
            at[moved] += 1


def overlaps(const int32_t[:, ::1] runs, const int64_t[::1] starts, const int32_t[:, ::1] subsets,
             const int32_t[::1] most, int32_t[:, ::1] spans):
    """Fill `spans` with (first, stop, most[stop - first]) of each subset's longest common run.

    Series i has the runs starts[i]..starts[i+1]-1, in time order. A tie goes to the later run.
    """
    cdef Py_ssize_t a, s, ending, k = subsets.shape[1]
    cdef int64_t at[MAX_SIZE]
    cdef int32_t first, stop, best_first, best_stop
    cdef bint live
    if not 0 < k <= MAX_SIZE or spans.shape[0] != subsets.shape[0] or spans.shape[1] != 3:
        raise ValueError("the spans do not match the subsets")
    with nogil:
        for s in range(subsets.shape[0]):
            best_first, best_stop, live = 0, 0, True
            for a in range(k):
                at[a] = starts[subsets[s, a]]
                live &= at[a] < starts[subsets[s, a] + 1]
            while live:
                first, stop, ending = runs[at[0], 0], runs[at[0], 1], 0
                for a in range(1, k):
                    first = max(first, runs[at[a], 0])
                    ending = a if runs[at[a], 1] < stop else ending
                    stop = min(stop, runs[at[a], 1])
                if stop - first >= best_stop - best_first:
                    best_first, best_stop = first, stop
                at[ending] += 1
                live = at[ending] < starts[subsets[s, ending] + 1]
            spans[s, 0], spans[s, 1] = best_first, best_stop
            spans[s, 2] = most[best_stop - best_first]


def count_keys(const double[::1] keys, const double[::1] positions, double scale, double shift,
               double[:, ::1] bins):
    """Add each key to bin positions * scale + shift, a row of (count, largest key).

    Returns the range of bins that were used.
    """
    cdef Py_ssize_t s, at, last = bins.shape[0] - 1, low = bins.shape[0], high = -1
    cdef double place, before
    with nogil:
        for s in range(keys.shape[0]):
            place = positions[s] * scale + shift
            at = (<Py_ssize_t>place if place < last else last) if place > 0 else 0
            before = bins[at, 1] if bins[at, 0] > 0 else keys[s]
            bins[at, 0] += 1
            bins[at, 1] = keys[s] if keys[s] > before else before
            low, high = min(low, at), max(high, at)
    return low, high + 1
