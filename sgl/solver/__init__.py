"""The Sparse-Group Lasso on arrays. Nothing here knows about climate.

"Equation (n)" refers to docs/method.md. Theorems, propositions and algorithms are those of Ndiaye et al. (2016).

Start at `path`, which checks its `inputs` and hands a `problem` to one of two solvers:

    bcd             the paper's coordinate descent
    working_set     the default. It chooses columns, and `inner` solves on them by `newton` or `anderson`

Both stop on the duality gap in `problem`, and discard columns by the tests in `screening`.
"""
