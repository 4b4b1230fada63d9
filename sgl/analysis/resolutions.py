"""The resolution to advise when there are too many cells."""

RESOLUTIONS = (0.1, 0.25, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10, 15, 20, 30)
COARSEST_RESOLUTION = 60
HEADROOM = 1.1  # a coarser grid has a few more cells than its area says, along its edges


def resolution_with_cells_of(square_degrees: float) -> float:
    """The finest of the usual ones whose cells are at least so large."""
    return next((step for step in RESOLUTIONS if step**2 >= HEADROOM * square_degrees), COARSEST_RESOLUTION)
