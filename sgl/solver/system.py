"""What Newton's method asks of either form of its equations."""

from typing import NamedTuple, Protocol

from sgl.solver.arrays import Floats
from sgl.solver.jacobian import Jacobian


class Step(NamedTuple):
    """A change d in the residual u."""

    change: Floats  # d in the system's own coordinates: d itself, or the Δ of equation (22)
    correlations: Floats  # Aᵀd
    slope: float  # ⟨d, u − y⟩
    curvature: float  # ‖d‖²
    beta: Floats  # the coefficients whose residual is u + d

    def slope_at(self, length: float, b: Floats) -> float:
        """⟨d, ∇φ⟩ at u + length·d, where the coefficients are `b`. See equation (18)."""
        return self.slope + length * self.curvature + float(self.correlations.dot(b))


class System(Protocol):
    """The residual u on a working set A, in whichever form makes Newton's equations smaller."""

    correlations: Floats  # Aᵀu
    squared_residual: float  # ‖u‖²

    def step(self, b: Floats, jacobian: Jacobian) -> Step:
        """Solve equation (20), (I + A·σJ·Aᵀ) d = y − Ab − u."""

    def move(self, step: Step, length: float) -> None:
        """u += length · d."""

    def mismatch(self, b: Floats) -> float:
        """‖∇φ‖² = ‖y − Ab − u‖²."""

    def evaluate(self, beta: Floats) -> tuple[Floats, float]:
        """Aᵀρ and ‖ρ‖² for the residual of `beta`."""
