"""Times one pass of the DR-DoubleGreedy of bianan/optimal-dr-submodular-max.

Usage: submod-peer.py CHECKOUT MODELS.csv...
Prints the seconds and the ELBO for the first fold of each file.
"""
import sys
import time
from types import SimpleNamespace

import numpy as np

sys.dont_write_bytecode = True
sys.path.insert(0, sys.argv[1])
if not hasattr(np, "asscalar"):  # removed in NumPy 1.23
    np.asscalar = lambda a: a.item()
from functions import utils  # noqa: E402

for path in sys.argv[2:]:
    rows = np.loadtxt(path, delimiter=",", skiprows=1)
    rows = rows[rows[:, 0] == 1]
    u, weights = rows[:, 2], rows[:, 3:]
    n, dims = weights.shape
    start = time.perf_counter()
    model = SimpleNamespace(
        n=n, D=dims, u_prime=u - weights.sum(axis=1), Y=np.sort(weights, axis=0),
        I=np.argsort(weights, axis=0), lb=np.zeros((n, 1)), ub=np.ones((n, 1)))
    result = utils.solver_dr_double_greedy(
        utils.flid_elbo, None, utils.flid_multilinear_gradi, model, 0, co_order=[range(n)])
    print(time.perf_counter() - start, np.ravel(result[1])[0])
