"""The problem on a working set, by the proximal-point method with semismooth Newton steps (Zhang, Zhang, Sun and Toh).

A round solves equation (17) by the steps of equation (20), until equation (21) holds. The next round is centred on its
answer, with a larger σ, and so is nearer to the original problem.
"""

from dataclasses import dataclass

import numpy as np

from sgl.solver.arrays import Floats, Indices, compiled
from sgl.solver.problem import Subproblem, certify
from sgl.solver.proximal import Round
from sgl.solver.system import Step, System

# σ in the units of `_sigma_unit`. A small σ makes a round easy, and a large one makes the rounds few.
FIRST_SIGMA = 2.5
SIGMA_GROWTH = 50.0
# A round may leave this many times its squared distance as error. The next one starts from there, and mends it.
ROUND_SLACK = 100.0
# Beyond this the proximal term is lost in float64.
MAX_SIGMA = 1e16
# When rounding error stops a round, later ones keep σ this many times smaller.
SIGMA_RETREAT = 10
# Once σ can grow no more, this many steps without a smaller gap mean that the tolerance is out of reach.
PATIENCE = 40


@dataclass
class _Sigma:
    """The step sizes from round to round: `level` times each group's `unit`."""

    unit: Floats
    level: float = FIRST_SIGMA
    ceiling: float = MAX_SIGMA

    @property
    def per_group(self) -> Floats:
        return self.level * self.unit

    @property
    def can_grow(self) -> bool:
        return self.level < self.ceiling

    def advance(self) -> None:
        self.level = min(self.level * SIGMA_GROWTH, self.ceiling)

    def lower_ceiling(self) -> None:
        self.ceiling = max(self.level / SIGMA_RETREAT, FIRST_SIGMA)


@dataclass
class _Best:
    """The coefficients with the least gap so far, and the step that found them."""

    beta: Floats | None = None
    gap: float = np.inf
    found_at: int = 0


def newton_solve(
    part: Subproblem, system: System, lam: float, centre: Floats, max_gap: float, max_steps: int
) -> tuple[Floats, int]:
    """Coefficients whose gap on `part` is at most `max_gap`, or else the best found, and the steps taken."""
    sigma = _Sigma(_sigma_unit(part, lam, centre))
    current = Round(part, lam, centre, sigma.per_group)
    b = current.primal(system.correlations)
    best = _Best()
    round_over = False
    steps = 0

    while steps < max_steps:
        if steps - best.found_at >= PATIENCE and not sigma.can_grow:
            break
        steps += 1

        # Choose a step and its length.
        length = 1.0
        stalled = False
        searched = None
        if round_over:
            sigma.advance()
            previous = current
            current = Round(part, lam, b, sigma.per_group)
            step = _opening_step(system, previous, current)
        else:
            step = system.step(b, current.jacobian(b))
            slope = step.slope_at(0.0, b)
            stalled = slope >= 0  # in exact arithmetic a Newton step always descends
            if slope < 0:
                length, searched = current.line_search(system.correlations, step, slope)
        system.move(step, length)
        b = current.primal(system.correlations) if searched is None else searched

        # Only after a full step is u the residual of known coefficients, so that their gap comes cheaply.
        if length == 1.0:
            gap = _gap_after_full_step(part, system, lam, step.beta, max_gap)
            if gap < best.gap:
                best = _Best(step.beta, gap, found_at=steps)
            if gap <= max_gap:
                break

        mismatch = system.mismatch(b)
        if mismatch <= ROUND_SLACK * current.squared_distance(b):  # equation (21)
            round_over = True
        elif stalled or mismatch <= current.rounding(system.correlations, b):
            # This σ magnifies rounding error too much for the round ever to end.
            round_over = True
            sigma.lower_ceiling()
        else:
            round_over = False

    if best.beta is None:
        return b, steps
    return best.beta, steps


def _opening_step(system: System, previous: Round, current: Round) -> Step:
    """The first step of a round that is centred on the answer of the `previous` one.

    The prox at the new σ would magnify the drift and lose the support. So b is extrapolated on the old support.
    """
    b = current.centre.copy()
    drift = previous.drift(b)
    jacobian = current.jacobian(b)
    b[jacobian.support] += jacobian.times(drift[jacobian.support])
    return system.step(b, jacobian)


def _gap_after_full_step(part: Subproblem, system: System, lam: float, beta: Floats, max_gap: float) -> float:
    """The gap of `beta` on `part`. It is exact if it is at most `max_gap`."""
    l2 = part.whole.l2
    # The equations are solved inexactly, so u is only close to the residual of `beta`.
    estimate = certify(part.penalty, lam, l2, beta, system.correlations, system.squared_residual).gap
    if estimate > max_gap:
        return estimate
    correlations, squared_residual = system.evaluate(beta)
    return certify(part.penalty, lam, l2, beta, correlations, squared_residual).gap


def _sigma_unit(part: Subproblem, lam: float, centre: Floats) -> Floats:
    """max|β|/λ on a standardised design. It follows each group's scale, so units do not change the steps."""
    unit = np.empty(part.penalty.n_groups)
    _fill_sigma_unit(part.penalty.bounds, part.column_norms, centre, lam, unit)
    return unit


@compiled
def _fill_sigma_unit(bounds: Indices, norms: Floats, centre: Floats, lam: float, out: Floats) -> None:
    strongest_effect = 0.0
    standardised_unit = 1.0
    for g in range(len(out)):
        scale = 0.0  # the group's largest column norm
        effect = 0.0  # its largest ‖β_j X_j‖
        for j in range(bounds[g], bounds[g + 1]):
            scale = max(scale, norms[j])
            effect = max(effect, abs(centre[j]) * norms[j])
        if effect > strongest_effect:
            strongest_effect = effect
            standardised_unit = max(effect * scale / lam, 1.0)
        out[g] = scale * scale if scale > 0.0 else 1.0
    for g in range(len(out)):
        out[g] = standardised_unit / out[g]
