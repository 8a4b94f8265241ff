"""Results as plain data for ``--json``, unrounded. The keys are a promise: add to them, never rename."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from jiban.analysis import spectra
from jiban.analysis.fl_from_stresses import Liquefaction, simplified
from jiban.analysis.ground import Ground
from jiban.analysis.motion import Motion
from jiban.analysis.response import PointResult, Response
from jiban.analysis.waves import Column, Shaking
from jiban.calc.arrays import Floats
from jiban.i18n import say, t
from jiban.model import Message

if TYPE_CHECKING:
    # It brings scipy, which the one-dimensional response does without.
    from jiban.analysis.gridwall import Screening, Sweep, Treated

Data = dict[str, Any]
_Columns = Mapping[str, Floats | Sequence[float | None]]


def response_data(response: Response) -> Data:
    column, slices = response.column, response.column.slices
    frequency_hz, input_gal_s = spectra.fourier_gal_s(response.input)
    profile: _Columns = {
        "top_m": slices.edges_m[:-1],
        "bottom_m": slices.edges_m[1:],
        "vs_m_s": slices.vs_m_s,
        "g_ratio": column.g_ratio,
        "damping_pct": 100 * column.damping,
        "acc_max_gal": response.acc_gal,
        "strain_max_pct": 100 * response.strain,
        "tau_max_kpa": response.tau_kpa,
        "fl": response.liquefaction.fl,
    }
    return {
        **_shared(column, response.case.shaking, response.warnings),
        "converged": column.convergence.converged,
        **_indices(response.liquefaction),
        "points": list(map(_point, response.points)),
        "slices": _rows(profile, len(slices.strata)),
        "quay": asdict(response.quay) if response.quay else None,
        "response_spectrum": {
            "damping_pct": 100 * spectra.DAMPING,
            "period_s": spectra.PERIODS_S.tolist(),
            "input_gal": response.spectra_gal[0].tolist(),
            "surface_gal": response.spectra_gal[1].tolist(),
        },
        "fourier_spectrum": {
            "frequency_hz": frequency_hz.tolist(),
            "input_gal_s": input_gal_s.tolist(),
            "surface_gal_s": spectra.fourier_gal_s(response.surface)[1].tolist(),
        },
        "surface_motion": {"step_s": response.surface.step_s, "acc_gal": response.surface.acc_gal.tolist()},
    }


def gridwall_data(screening: Screening, treated: Treated, sweep: Sweep | None) -> Data:
    columns: _Columns = {
        "top_m": screening.slices.edges_m[:-1],
        "bottom_m": screening.slices.edges_m[1:],
        "fl_untreated": screening.untreated.fl,
        "fl_treated": treated.liquefaction.fl,
        "tau_untreated_kpa": screening.tau_kpa,
        "tau_treated_kpa": treated.tau_kpa,
    }
    return {
        "notice": t("gridwall.screening"),
        **_shared(screening.column, screening.case.shaking, (*screening.warnings, *treated.warnings)),
        "converged": treated.converged,
        **_indices(screening.untreated, "_untreated"),
        **_cell(treated),
        "calibration": screening.calibration,
        "slices": _rows(columns, screening.shown),
        "sweep": _sweep(screening, sweep) if sweep else None,
    }


def _shared(column: Column, shaking: Shaking, warnings: Iterable[Message]) -> Data:
    return {
        **inputs_data(column.slices.ground, column.motion, column.scale, shaking, warnings),
        "surface_pga_gal": column.surface().peak_gal,
        **_indices(simplified(column, shaking.magnitude), "_simplified"),
    }


def inputs_data(
    ground: Ground, motion: Motion, scale: float, shaking: Shaking, warnings: Iterable[Message]
) -> Data:
    return {
        **reasons_data(ground.reasons),
        "warnings": list(dict.fromkeys(map(say, warnings))),
        "point": ground.point,
        "water_m": ground.water_m,
        "motion": {
            "file": motion.name or None,
            "synthetic": motion.seed is not None,
            "matched": motion.matched,
            "seed": motion.seed,
            "input": "within" if shaking.within else "outcrop",
            "peak_gal": motion.peak_gal * scale,
            "magnitude": shaking.magnitude,
        },
    }


def reasons_data(reasons: Sequence[Message]) -> Data:
    return {"provisional": bool(reasons), "reasons": list(map(say, reasons))}


def _indices(found: Liquefaction, suffix: str = "") -> Data:
    """Null where no slice was assessed, which is not the same as none liquefying."""
    values = {f"pl{suffix}": found.pl, f"dcy{suffix}_cm": found.dcy_cm}
    return values if found.assessed else dict.fromkeys(values)


def _point(point: PointResult) -> Data:
    data = asdict(point)
    equivalent = data.pop("equivalent") or {}
    return data | equivalent


def _cell(treated: Treated) -> Data:
    published = treated.published
    return {
        **reasons_data(treated.reasons),
        **_indices(treated.liquefaction, "_treated"),
        "dcy_published_cm": published.dcy.cm if published.dcy else None,
        "dcy_governing_cm": treated.dcy_cm,
        "published": {
            "wave": published.wave,
            "differs": list(published.differs),
            "placed_by_position": published.dcy.by_position if published.dcy else None,
            "tau_max_kpa": published.shear.tau_kpa if published.shear else None,
            "allowable_kpa": published.shear.allowable_kpa if published.shear else None,
        },
        "wall": _wall(treated),
    }


def _wall(treated: Treated) -> Data:
    check = treated.check
    return asdict(treated.wall) | {
        "shaken_both_ways": treated.both_ways,
        "tau_max_kpa": check.tau_max_kpa,
        "allowable_kpa": check.allowable_kpa,
        "checked_at_m": check.depth_m,
        "sound": treated.sound,
    }


def _sweep(screening: Screening, sweep: Sweep) -> Data:
    return {
        **reasons_data(sweep.widest.reasons if sweep.widest else screening.reasons),
        "target_dcy_cm": sweep.target_dcy_cm,
        "widest_m": sweep.widest.wall.width_m if sweep.widest else None,
        "narrower_failing_m": sweep.narrower_failing_m,
        "cells": [
            {
                "spacing_m": cell.wall.width_m,
                **_cell(cell),
                "converged": cell.converged,
                "meets": sweep.meets(cell),
                "warnings": list(map(say, cell.warnings)),
            }
            for cell in sweep.cells
        ],
    }


def _rows(columns: _Columns, count: int) -> list[Data]:
    return [
        {key: None if (value := values[at]) is None else float(value) for key, values in columns.items()}
        for at in range(count)
    ]
