"""One round of the proximal-point method: equation (17), seen through its dual φ in the residual u."""

from sgl.solver.arrays import Floats
from sgl.solver.jacobian import Jacobian
from sgl.solver.problem import Subproblem
from sgl.solver.system import Step

# The line search stops once no more than this share of φ's slope is left.
SLOPE_LEFT = 0.3
# Only rounding error keeps a line search going this long.
MAX_TRIALS = 30
# A trial keeps this share of the bracket between itself and either end, so that the bracket always shrinks.
BRACKET_MARGIN = 0.1
# The relative error of a computed correlation: a few units in the last place.
ROUNDING = 1e-15


class Round:
    """One proximal problem. `sigma` has a value for each group."""

    def __init__(self, part: Subproblem, lam: float, centre: Floats, sigma: Floats) -> None:
        self.penalty = part.penalty
        self.l2 = part.whole.l2
        self.column_norms = part.column_norms
        self.lam = lam
        self.centre = centre
        self.along = sigma / (1 + self.l2 * sigma) if self.l2 else sigma
        self.column_sigma = sigma.repeat(part.penalty.sizes)
        self.prox_steps = lam * sigma

    def primal(self, correlations: Floats) -> Floats:
        """b(u) from Aᵀu: equation (18)."""
        b = self.penalty.prox(self.centre + self.column_sigma * correlations, self.prox_steps)
        if self.l2:
            b /= 1 + self.l2 * self.column_sigma
        return b

    def jacobian(self, b: Floats) -> Jacobian:
        """The derivative of `primal`: equation (19)."""
        return Jacobian(self.penalty, b, self.lam, self.along)

    def drift(self, b: Floats) -> Floats:
        """By how much Aᵀu misses the original problem's optimality condition at b."""
        return (b - self.centre) / self.column_sigma

    def squared_distance(self, b: Floats) -> float:
        """How far b is from the centre: the right side of equation (21)."""
        return float(self.drift(b).dot(b - self.centre))

    def rounding(self, correlations: Floats, b: Floats) -> float:
        """How much of ‖∇φ‖² can be rounding error, which σ magnifies."""
        errors = ROUNDING * self.column_sigma * correlations * self.column_norms
        on_support = errors[b != 0]
        return float(on_support.dot(on_support))

    def line_search(self, correlations: Floats, step: Step, first_slope: float) -> tuple[float, Floats]:
        """A length of at most 1 at which little of φ's slope is left, and b there.

        `first_slope` is negative, at length 0. Slopes keep their digits where differences of φ would not.
        """
        tolerance = -SLOPE_LEFT * first_slope
        # φ is convex, so its least value lies between a length where it falls and one where it rises.
        short = 0.0
        short_slope = first_slope
        long = 1.0
        long_slope = 0.0

        length = 1.0
        for _ in range(MAX_TRIALS):
            b = self.primal(correlations + length * step.correlations)
            slope = step.slope_at(length, b)
            if slope > tolerance:
                long = length
                long_slope = slope
            elif slope < -tolerance and length < 1.0:
                short = length
                short_slope = slope
            else:
                return length, b
            share = short_slope / (short_slope - long_slope)  # where the slope would vanish if it were linear
            share = min(max(share, BRACKET_MARGIN), 1 - BRACKET_MARGIN)
            length = short + (long - short) * share
        return length, self.primal(correlations + length * step.correlations)
