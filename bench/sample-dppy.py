"""Times DPPy on one input of bench/sample-peers.R.

Usage: sample-dppy.py DPPY_FOLDER KIND FILE ROWS SIZE COUNT
FILE holds a column-major matrix of doubles, and SIZE is 0 for a random size. The last line printed
has the seconds to the first draw and the seconds for each of COUNT later draws or steps.
"""
import sys
import time

import numpy as np

folder, kind, path = sys.argv[1:4]
rows, size, count = map(int, sys.argv[4:7])
sys.path.insert(0, folder)
from dppy.finite_dpps import FiniteDPP  # noqa: E402

matrix = np.fromfile(path).reshape((rows, -1), order="F")
random = np.random.RandomState(1)


def on_demand(a, b=None):
    """The first column is the quality; the others are coordinates of lengthscale 1."""
    a = np.atleast_2d(a)
    b = a if b is None else np.atleast_2d(b)
    x, y = a[:, 1:], b[:, 1:]
    exponent = x @ y.T
    exponent -= (x * x).sum(1)[:, None] / 2
    exponent -= (y * y).sum(1)[None, :] / 2
    return a[:, :1] * np.exp(exponent) * b[:, 0]


def build():
    if kind == "features":
        return FiniteDPP("likelihood", L_gram_factor=matrix.T)
    if kind in ("vfx", "alpha"):
        return FiniteDPP("likelihood", L_eval_X_data=(on_demand, matrix))
    return FiniteDPP("likelihood", L=matrix)


def draw(dpp, times):
    if kind == "mcmc":
        dpp.sample_mcmc_k_dpp(size, nb_iter=times, random_state=random)
        return
    for _ in range(times):
        if kind in ("vfx", "alpha"):
            dpp.sample_exact(mode=kind, random_state=random, verbose=False)
        elif size > 0:
            dpp.sample_exact_k_dpp(size, random_state=random)
        else:
            dpp.sample_exact(random_state=random)


def median_seconds(run):
    """The median of three runs, or one run if that takes over three seconds."""
    times = []
    while len(times) < 3 and max(times, default=0) < 3:
        start = time.perf_counter()
        run()
        times.append(time.perf_counter() - start)
    return np.median(times)


first = median_seconds(lambda: draw(build(), 1))
later = float("nan")
if count > 0:
    prepared = build()
    draw(prepared, 1)
    later = median_seconds(lambda: draw(prepared, count)) / count
print(first, later)
