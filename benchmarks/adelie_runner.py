"""Run by the Python of adelie's own environment, as it needs an older NumPy: adelie_runner.py IN.npz OUT.npz"""

import sys
import time

import adelie
import numpy as np

given = np.load(sys.argv[1])
X = np.asfortranarray(given["X"])
y = given["y"]
group_size = int(given["size"])
lambdas = given["lambdas"]

started = time.perf_counter()
state = adelie.grpnet(
    X,
    adelie.glm.gaussian(y),
    groups=np.arange(0, X.shape[1], group_size),
    lmda_path=lambdas / len(y),  # adelie's loss is a mean over samples
    intercept=False,
    early_exit=False,
    tol=float(given["tol"]),
    max_iters=10**8,
    progress_bar=False,
)
seconds = time.perf_counter() - started
np.savez(sys.argv[2], seconds=seconds, coefs=state.betas.toarray())
