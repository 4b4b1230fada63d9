"""Run by the Python of adelie's own environment, as it needs an older NumPy: adelie_runner.py IN.npz OUT.npz"""

import sys
import time

import adelie
import numpy as np

given = np.load(sys.argv[1])
X, y, size, lambdas = np.asfortranarray(given["X"]), given["y"], int(given["size"]), given["lambdas"]
started = time.perf_counter()
state = adelie.grpnet(
    X,
    adelie.glm.gaussian(y),
    groups=np.arange(0, X.shape[1], size),
    lmda_path=lambdas / len(y),
    intercept=False,
    early_exit=False,
    tol=float(given["tol"]),
    max_iters=10**8,
    progress_bar=False,
)
np.savez(sys.argv[2], seconds=time.perf_counter() - started, coefs=state.betas.toarray())
