"""The port method: equivalent N and acceleration, zones from the user's curves, and a quay's coefficients."""

from dataclasses import dataclass
from math import inf, log, sqrt

import numpy as np

from jiban.analysis.ground import Ground
from jiban.analysis.motion import Motion
from jiban.calc.aij import GRAVITY_GAL

ZONES = ("I", "II", "III", "IV")
BOUNDARIES = ("i_ii", "ii_iii", "iii_iv")
_STANDARD_STEP_S = 0.01
_MIXING_FACTOR = 0.64
_IMPROVED_GROUND_FACTOR = 0.65
_REFERENCE_CM = 10.0


@dataclass(frozen=True)
class Boundary:
    """The N65 up to which an acceleration falls in the worse of two zones."""

    acc_gal: tuple[float, ...]
    n65: tuple[float, ...]

    def exceeded(self, n65: float, acc_gal: float) -> bool | None:
        """None where the answer would need the curve beyond its ends."""
        limit = float(np.interp(acc_gal, self.acc_gal, self.n65))
        if n65 > limit:
            return True if acc_gal <= self.acc_gal[-1] else None
        return False if acc_gal >= self.acc_gal[0] else None

    def crosses(self, safer: Boundary) -> bool:
        low, high = max(self.acc_gal[0], safer.acc_gal[0]), min(self.acc_gal[-1], safer.acc_gal[-1])
        shared = [acc for acc in (*self.acc_gal, *safer.acc_gal) if low <= acc <= high]
        return bool(
            (np.interp(shared, self.acc_gal, self.n65) > np.interp(shared, safer.acc_gal, safer.n65)).any()
        )


@dataclass(frozen=True)
class Quay:
    """A gravity quay on deep-mixed ground. The periods default to Σ 4H/Vs of the case's ground."""

    height_m: float
    allowed_cm: float = 10.0
    back_period_s: float | None = None
    under_period_s: float | None = None


@dataclass(frozen=True)
class Port:
    boundaries: tuple[Boundary, ...]
    quay: Quay | None


@dataclass(frozen=True)
class Equivalent:
    n65: float | None
    n65_corrected: float | None
    acc_eq_gal: float
    zone: str | None


@dataclass(frozen=True)
class Coefficients:
    back_period_s: float
    under_period_s: float
    b_unbounded: float
    b: float
    filtered_peak_gal: float
    root_sum_square_gal: float
    p: float
    corrected_peak_gal: float
    kh1: float
    kh2: float
    kh3: float


def equivalent_n(n: float, effective_kpa: float) -> float:
    """N65 = [N − 0.019 (σ′v − 65)] / [0.0041 (σ′v − 65) + 1], never below 0."""
    return max((n - 0.019 * (effective_kpa - 65)) / (0.0041 * (effective_kpa - 65) + 1), 0.0)


def equivalent_acc_gal(tau_kpa: float, effective_kpa: float) -> float:
    """αeq = 0.7 (τmax / σ′v) g."""
    return 0.7 * tau_kpa / effective_kpa * GRAVITY_GAL


def corrected_n(n: float, n65: float, fc_pct: float | None, ip: float | None) -> float:
    """The correction for fines. What is not measured takes the lesser of its possible effects."""
    if fc_pct is None:
        return n65
    by_fines = n65 / float(np.interp(fc_pct, (5, 15), (1.0, 0.5)))
    if fc_pct < 15 or (ip is not None and ip < 10):
        return by_fines
    return min(by_fines, n + 8) if ip is None else n + 8 + 0.4 * (ip - 10)


def equivalent(
    n: float | None,
    fc_pct: float | None,
    ip: float | None,
    effective_kpa: float,
    tau_kpa: float,
    boundaries: tuple[Boundary, ...],
) -> Equivalent:
    acc_gal = equivalent_acc_gal(tau_kpa, effective_kpa)
    if n is None:
        return Equivalent(None, None, acc_gal, None)
    n65 = equivalent_n(n, effective_kpa)
    corrected = corrected_n(n, n65, fc_pct, ip)
    zone = _zone(corrected, acc_gal, boundaries)
    if zone in ("III", "IV") and (fc_pct or 0) >= 15 and 10 <= (inf if ip is None else ip) < 20:
        zone = "IV" if _zone(n65 / 0.5, acc_gal, boundaries) == "IV" else "III"
    return Equivalent(n65, corrected, acc_gal, zone)


def _zone(n65: float, acc_gal: float, boundaries: tuple[Boundary, ...]) -> str | None:
    sides = [True, *(boundary.exceeded(n65, acc_gal) for boundary in boundaries), False]
    for zone, beyond_last, beyond_next in zip(ZONES if boundaries else (), sides, sides[1:], strict=False):
        if beyond_last and beyond_next is False:
            return zone
    return None


def filter_height(height_m: float, back_period_s: float, under_period_s: float) -> tuple[float, float]:
    """b, before and after its bounds."""
    b = 1.05 * height_m / 15 - 0.88 * back_period_s / 0.8 + 0.96 * under_period_s / 0.4 - 0.23
    return b, max(min(b, 0.04 * height_m + 0.44), 0.04 * height_m + 0.08, 0.28)


def filtered(surface: Motion, b: float) -> Motion:
    """a(f) = b up to 1 Hz, then b / (1 − x² + 6.8 x i) with x = 0.34 (f − 1)."""
    x = 0.34 * np.maximum(surface.frequency_hz - 1, 0.0)
    return Motion(
        surface.name, surface.step_s, np.fft.irfft(surface.spectrum_gal * b / (1 - x**2 + 6.8j * x))
    )


def duration_factor(root_sum_square_gal: float, peak_gal: float) -> float:
    """p = 0.36 ln(S / αf) − 0.29, at most 1."""
    return min(max(0.36 * log(root_sum_square_gal / peak_gal) - 0.29, 0.0), 1.0)


def seismic_coefficients(corrected_peak_gal: float, allowed_cm: float) -> tuple[float, float, float]:
    """kh1 for the quay, kh2 for the improved ground, and kh3 for earth pressure."""
    slope = 1.78 * (allowed_cm / _REFERENCE_CM) ** -0.55 * corrected_peak_gal / GRAVITY_GAL
    kh1 = _MIXING_FACTOR * slope + 0.04
    return kh1, _IMPROVED_GROUND_FACTOR * kh1, slope + 0.04


def coefficients(quay: Quay, ground: Ground, surface: Motion) -> Coefficients:
    back_s = quay.back_period_s or ground.period_s()
    under_s = ground.period_s(quay.height_m) if quay.under_period_s is None else quay.under_period_s
    unbounded, b = filter_height(quay.height_m, back_s, under_s)
    motion = filtered(surface, b)
    # A sum over samples grows with their number, so it is put on the worked example's time step.
    total_gal = sqrt(float(motion.acc_gal @ motion.acc_gal) * motion.step_s / _STANDARD_STEP_S)
    p = duration_factor(total_gal, motion.peak_gal)
    peak_gal = p * motion.peak_gal
    kh = seismic_coefficients(peak_gal, quay.allowed_cm)
    return Coefficients(back_s, under_s, unbounded, b, motion.peak_gal, total_gal, p, peak_gal, *kh)
