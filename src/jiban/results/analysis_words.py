"""Results in words and tables, the same in the terminal and on a sheet."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import ceil, floor
from typing import TYPE_CHECKING, NamedTuple

from jiban.analysis import spectra
from jiban.analysis.fl_from_stresses import Liquefaction, simplified
from jiban.analysis.ground import Ground
from jiban.analysis.motion import Motion
from jiban.analysis.published import Published
from jiban.analysis.response import Response
from jiban.analysis.wall import Wall, WallCheck
from jiban.analysis.waves import Column, Shaking
from jiban.i18n import say, t
from jiban.model import Message

if TYPE_CHECKING:
    # It brings scipy, which the one-dimensional response does without.
    from jiban.analysis.gridwall import Screening, Sweep, Treated

Facts = list[tuple[str, str]]
_STRAINED = {
    "shaking.beyond_curves",
    "gridwall.soil_strain",
    "gridwall.wall_strain",
    "effective.large_strain",
}
_LARGEST_FL = 99.0
_PERIODS_SHOWN = slice(None, None, 5)
_FREQUENCY_BANDS_HZ = (0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0)


class Table(NamedTuple):
    header: list[str]
    rows: list[list[str]]


def cautions(reasons: Sequence[Message], *warnings: Iterable[Message]) -> list[str]:
    """What makes a result provisional comes first."""
    lines = [t("shaking.provisional_because", reason=reason) for reason in reasons]
    lines += (say(each) for group in warnings for each in group if each not in reasons)
    return list(dict.fromkeys(lines))


def mark(reasons: Sequence[Message], *warnings: Iterable[Message]) -> str:
    """The words that keep a result from reading as settled, if any are due."""
    keys = {each.key for group in warnings for each in group}
    due = (
        (t("shaking.mark"), reasons),
        (t("shaking.mark_unconverged"), "shaking.unconverged" in keys),
        (t("effective.mark_not_fitted"), "effective.not_fitted" in keys),
        (t("shaking.mark_strained"), keys & _STRAINED),
    )
    return ", ".join(word for word, is_due in due if is_due)


def marked(text: str, word: str) -> str:
    return t("shaking.marked", text=text, mark=word) if word else text


def conditions(ground: Ground, motion: Motion, scale: float, shaking: Shaking) -> Facts:
    source = (
        t("shaking.from_case") if ground.point is None else t("shaking.from_sounding", point=ground.point)
    )
    name = motion.name
    if motion.seed is not None:
        name = t("shaking.matched" if motion.matched else "shaking.synthetic", seed=motion.seed)
    entry = t("shaking.input_within" if shaking.within else "shaking.input_outcrop")
    peak_gal = motion.peak_gal * scale
    return [
        (
            t("shaking.ground"),
            t("shaking.ground_is", source=source, water=ground.water_m, base=ground.depth_m),
        ),
        (t("shaking.motion"), t("shaking.motion_is", name=name, magnitude=shaking.magnitude)),
        (t("shaking.input"), f"{peak_gal:.1f} gal, {entry}"),
    ]


def response_facts(response: Response) -> Facts:
    word = mark(response.ground.reasons, response.warnings)
    return [
        *conditions(response.ground, response.column.motion, response.column.scale, response.case.shaking),
        (t("shaking.surface_peak"), marked(f"{response.surface.peak_gal:.1f} gal", word)),
        (t("shaking.liquefaction"), marked(_indices(response.liquefaction), word)),
        _simplified(response.column, response.case.shaking, word),
        (t("shaking.iterations"), str(response.column.convergence.iterations)),
    ]


def points_table(response: Response) -> Table:
    header = [t("shaking.depth"), "σ'v kPa", "αmax gal", "γmax %", "τmax kPa", "FL"]
    if response.case.port:
        header += ("N", "N65", t("shaking.n65_corrected"), "αeq gal", t("shaking.zone"))
    rows = []
    for point in response.points:
        row = [f"{point.depth_m:.2f}", f"{point.effective_stress_kpa:.1f}", f"{point.acc_max_gal:.1f}"]
        row += (f"{point.strain_max_pct:.3f}", f"{point.tau_max_kpa:.2f}", fl_text(point.fl))
        if port := point.equivalent:
            row += (_number(point.n, 1), _number(port.n65, 2), _number(port.n65_corrected, 2))
            row += (f"{port.acc_eq_gal:.1f}", port.zone or "-")
        rows.append(row)
    return Table(header, rows)


def spectrum_table(response: Response) -> Table:
    columns = (each[_PERIODS_SHOWN] for each in (spectra.PERIODS_S, *response.spectra_gal))
    return Table(
        [t("shaking.period"), f"{t('shaking.input')} gal", f"{t('shaking.surface')} gal"],
        [
            [f"{period:.2f}", f"{given:.1f}", f"{top:.1f}"]
            for period, given, top in zip(*columns, strict=True)
        ],
    )


def fourier_table(response: Response) -> Table:
    """The root mean square in each band, since single amplitudes are too ragged to list."""
    frequency_hz, given = spectra.fourier_gal_s(response.input)
    both = (given, spectra.fourier_gal_s(response.surface)[1])
    rows = []
    for low, high in pairwise(_FREQUENCY_BANDS_HZ):
        if (band := (frequency_hz >= low) & (frequency_hz < high)).any():
            rows.append([f"{low:g}-{high:g}", *(f"{(each[band] ** 2).mean() ** 0.5:.1f}" for each in both)])
    return Table(
        [t("shaking.frequency"), f"{t('shaking.input')} gal s", f"{t('shaking.surface')} gal s"], rows
    )


def quay_facts(response: Response) -> Facts:
    if (quay := response.quay) is None:
        return []
    word = mark(response.ground.reasons, response.warnings)
    return [
        ("Tb, Tu", f"{quay.back_period_s:.3f} s, {quay.under_period_s:.3f} s"),
        ("b", t("shaking.b_is", b=quay.b, unbounded=quay.b_unbounded)),
        ("αf, S", f"{quay.filtered_peak_gal:.1f} gal, {quay.root_sum_square_gal:.1f} gal"),
        ("p, αc", f"{quay.p:.3f}, {quay.corrected_peak_gal:.1f} gal"),
        (t("shaking.kh1"), marked(f"{quay.kh1:.3f}", word)),
        (t("shaking.kh2"), marked(f"{quay.kh2:.3f}", word)),
        (t("shaking.kh3"), marked(f"{quay.kh3:.3f}", word)),
    ]


def cell_facts(screening: Screening, treated: Treated) -> Facts:
    wall, check = treated.wall, treated.check
    word = mark(treated.reasons, screening.warnings, treated.warnings)
    way = t("gridwall.both_ways") if treated.both_ways else t("gridwall.one_way", width=wall.width_m)
    after = [(t("gridwall.treated"), _indices(treated.liquefaction))]
    if treated.published.dcy:
        after.append((t("gridwall.governing"), t("gridwall.governing_is", dcy=_tenths(treated.dcy_cm))))
    return [
        *conditions(
            screening.ground, screening.column.motion, screening.column.scale, screening.case.shaking
        ),
        (t("gridwall.surface_peak"), f"{screening.column.surface().peak_gal:.1f} gal"),
        (t("gridwall.cell"), t("gridwall.cell_is", width=wall.width_m, length=wall.length_m, way=way)),
        (t("gridwall.wall"), wall_text(wall)),
        (t("gridwall.shear"), marked(shear_text(check), word)),
        _simplified(screening.column, screening.case.shaking, word),
        (t("gridwall.untreated"), marked(_indices(screening.untreated), word)),
        (t("gridwall.calibration"), t("gridwall.calibration_is", factor=screening.calibration)),
        *_published(treated.published),
        *(
            (label, marked(text if treated.sound else t("gridwall.void", text=text), word))
            for label, text in after
        ),
    ]


def wall_text(wall: Wall) -> str:
    size = {"thickness": wall.thickness_m, "top": wall.top_m, "bottom": wall.bottom_m}
    return t("gridwall.wall_is", strength=wall.strength_n_mm2, **size)


def shear_text(check: WallCheck) -> str:
    key = "gridwall.shear_within" if check.sound else "gridwall.shear_over"
    return t(key, tau=check.tau_max_kpa, allowable=check.allowable_kpa, depth=check.depth_m)


def _published(published: Published) -> Facts:
    if published.differs:
        parts = t("gridwall.and").join(t(f"gridwall.part_{part}") for part in published.differs)
        return [(t("gridwall.table_dcy"), t("gridwall.not_in_table", parts=parts))]
    of_dcy = of_shear = t("gridwall.lost")
    if dcy := published.dcy:
        key = "gridwall.table_dcy_placed" if dcy.by_position else "gridwall.table_dcy_is"
        of_dcy = t(key, dcy=dcy.cm, wave=published.wave)
    if shear := published.shear:
        key = "gridwall.table_shear_within" if shear.usage <= 1 else "gridwall.table_shear_over"
        of_shear = t(key, tau=shear.tau_kpa, allowable=shear.allowable_kpa)
    return [(t("gridwall.table_shear"), of_shear), (t("gridwall.table_dcy"), of_dcy)]


def cell_table(screening: Screening, treated: Treated) -> Table:
    header = [t("shaking.depth"), "N", "Fc %", f"FL {t('gridwall.untreated')}", f"FL {t('gridwall.treated')}"]
    rows = []
    for at, soil in enumerate(screening.slices.strata[: screening.shown]):
        fc = "? " * (soil.fc_pct is not None and not soil.fc_measured) + _number(soil.fc_pct, 0)
        fls = (fl_text(each.fl[at]) for each in (screening.untreated, treated.liquefaction))
        rows.append([f"{soil.top_m:.2f}-{soil.bottom_m:.2f}", _number(soil.n, 1), fc, *fls])
    return Table(header, rows)


def sweep_title(screening: Screening) -> str:
    length_m = screening.case.sweep_length_m
    return t("gridwall.sweep_widths", length=length_m) if length_m else t("gridwall.sweep")


def sweep_table(screening: Screening, sweep: Sweep) -> Table:
    header = [t("gridwall.spacing"), "Dcy cm", t("gridwall.published_cm"), "PL"]
    header += (t("gridwall.usage"), t("gridwall.outcome"))
    rows = []
    for cell in sweep.cells:
        if not cell.converged:
            outcome = t("shaking.mark_unconverged")
        elif not cell.sound:
            outcome = t("gridwall.wall_fails")
        elif not sweep.meets(cell):
            outcome = t("gridwall.misses")
        else:
            outcome = marked(t("gridwall.meets"), mark(cell.reasons, screening.warnings, cell.warnings))
        found, usage = cell.liquefaction, f"{ceil(cell.usage * 100) / 100:.2f}"
        dcy = (_tenths(found.dcy_cm), _tenths(cell.published.dcy.cm) if cell.published.dcy else "-")
        rows.append([f"{cell.wall.width_m:g}", *dcy, _tenths(found.pl), usage, outcome])
    return Table(header, rows)


def sweep_line(screening: Screening, sweep: Sweep) -> str:
    if (widest := sweep.widest) is None:
        line = t("gridwall.none_meets", target=sweep.target_dcy_cm)
    else:
        key = "gridwall.widest_tried" if widest is sweep.cells[-1] else "gridwall.widest"
        line = t(key, target=sweep.target_dcy_cm, spacing=widest.wall.width_m)
        if failing_m := sweep.narrower_failing_m:
            line = t(
                "gridwall.narrower_fail", line=line, spacings=", ".join(f"{each:g}" for each in failing_m)
            )
    reasons, warnings = (widest.reasons, widest.warnings) if widest else (screening.reasons, ())
    return marked(line, mark(reasons, screening.warnings, warnings))


def sweep_cautions(screening: Screening, sweep: Sweep) -> list[str]:
    """What stands behind the mark of each spacing that meets the target, if the others do not share it."""
    shared = cautions(screening.reasons, screening.warnings)
    spacings: dict[str, list[str]] = {}
    for cell in filter(sweep.meets, sweep.cells):
        for line in cautions(cell.reasons, cell.warnings):
            spacings.setdefault(line, []).append(f"{cell.wall.width_m:g}")
    return [f"{', '.join(where)} m: {line}" for line, where in spacings.items() if line not in shared]


def fl_text(fl: float | None) -> str:
    """Rounded down, so that 0.996 cannot show as 1.00. A cross marks liquefaction."""
    if fl is None:
        return "-"
    return f">{_LARGEST_FL:g}" if fl > _LARGEST_FL else "× " * (fl <= 1) + f"{floor(fl * 100) / 100:.2f}"


def _simplified(column: Column, shaking: Shaking, word: str) -> tuple[str, str]:
    text = t("shaking.simplified_is", text=_indices(simplified(column, shaking.magnitude)))
    return t("shaking.simplified"), marked(text, word)


def _indices(found: Liquefaction) -> str:
    return (
        f"Dcy {_tenths(found.dcy_cm)} cm, PL {_tenths(found.pl)}"
        if found.assessed
        else t("shaking.not_assessed")
    )


def _tenths(value: float) -> str:
    """Rounded up, so that a value over its target cannot show as meeting it."""
    return f"{ceil(round(value * 10, 9)) / 10:.1f}"


def _number(value: float | None, places: int) -> str:
    return "-" if value is None else f"{value:.{places}f}"
