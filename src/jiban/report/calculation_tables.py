"""A point's calculation tables, with enough digits to redo any row by hand, and the further methods."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from reportlab.platypus import Flowable

from jiban.calc import aij, jra
from jiban.calc.bearing import bearing_capacity
from jiban.calc.beta import beta_by_layer
from jiban.calc.conditions import Conditions
from jiban.calc.settlement import (
    ishihara_yoshimine_cm,
    regressions,
    relative_density_pct,
    volumetric_strain_pct,
)
from jiban.calc.slices import Slice
from jiban.calc.verdict import Assessment, Verdict
from jiban.i18n import t
from jiban.report.drawing.blocks import SMALL_PT, Text, metres, number, small, subheading, table
from jiban.results.comparison import water_assumed

QUAKES_A_TABLE = 2
_TABLE_PT = 6.3
_ROW_PT = _TABLE_PT * 1.55
_ACROSS = 3


def working(point: Assessment, name: str) -> Iterator[Flowable]:
    conditions = point.conditions
    for index, group in enumerate(_groups(point.verdicts)):
        first = group[0]
        key = "working.title_assumed" if water_assumed(first) else "working.title"
        title = t(key, point=name, amax=_gals(group), water=first.water_m)
        yield from subheading(title, min(80 + _ROW_PT * len(first.slices), 250))
        if first.provisional:
            yield small(t("working.estimate"))
        yield _slice_table(group, conditions.is_aij)
        if not index:
            yield small(
                f"{t('working.key')} {t('working.key_aij' if conditions.is_aij else 'working.key_jra')}"
            )
            yield from _worked_row(first, conditions)


def _groups(verdicts: Sequence[Verdict]) -> Iterator[list[Verdict]]:
    """Earthquakes share a table where they share a water level, and so their slices."""
    for _, run in groupby(verdicts, lambda verdict: verdict.water_m):
        alike = list(run)
        yield from (alike[at : at + QUAKES_A_TABLE] for at in range(0, len(alike), QUAKES_A_TABLE))


def _gals(group: Sequence[Verdict]) -> str:
    return ", ".join(f"{verdict.amax_gal:g}" for verdict in group)


def _slice_table(group: list[Verdict], is_aij: bool) -> Flowable:
    header = [
        t("working.top"),
        t("working.bottom"),
        "z\nm",
        "N",
        "Fc\n%",
        t("working.fc_from"),
        "σ\nkPa",
        "σ′\nkPa",
    ]
    header += ["N1", "ΔNf", "Na", "R"] if is_aij else ["D50\nmm", "N1", "Na", "RL", "cw", "R"]
    shared = len(header)
    each_quake = ["L", "FL", "ΔPL", "γcy", "ΔDcy"] if is_aij else ["L", "FL", "ΔPL"]
    header += (f"{symbol}\n{verdict.amax_gal:g}" for verdict in group for symbol in each_quake)
    rows, marked = [], []
    for index, across in enumerate(zip(*(verdict.slices for verdict in group), strict=True)):
        row = _ground_cells(across[0], is_aij)
        for each in across:
            if each.liquefies:
                marked.append((index, len(row), len(row) + len(each_quake) - 1))
            row += _quake_cells(each)[: len(each_quake)]
        rows.append(row)
    total = [t("working.sum"), *[""] * (shared - 1)]
    for verdict in group:
        total += ["", "", number(verdict.pl), "", number(verdict.dcy_cm)][: len(each_quake)]
    return table(header, [*rows, total], size=_TABLE_PT, marked_cells=marked)


def _ground_cells(each: Slice, is_aij: bool) -> list[str]:
    origin = (
        metres(each.sample_depth_m) if each.fc_source == "sample" else t(f"working.from_{each.fc_source}")
    )
    cells = [metres(each.top_m), metres(each.bottom_m), number(each.depth_m, 3), _figure(each.n, 2)]
    cells += ["?" * each.doubtful + number(each.fc_pct, 1), origin]
    cells += [_figure(each.total_stress_kpa, 2), _figure(each.effective_stress_kpa, 2)]
    if is_aij:
        return [
            *cells,
            *(_figure(value, 2) for value in (each.n1, each.delta_nf, each.na)),
            _figure(each.r, 3),
        ]
    cells += [_figure(each.d50_mm, 3), _figure(each.n1, 2), _figure(each.na, 2)]
    return [*cells, *(_figure(value, 3) for value in (each.rl, each.cw, each.r))]


def _quake_cells(each: Slice) -> list[str]:
    if each.status != "assessed":
        return ["", t(f"working.status_{each.status}"), "", "", ""]
    parts = (each.pl_part, each.gamma_cy_pct, each.dcy_part_cm) if each.liquefies else (None,) * 3
    return [_figure(each.stress_ratio, 3), _figure(each.fl, 3), *map(_figure, parts, (3, 2, 3), strict=False)]


def _figure(value: float | None, places: int) -> str:
    """At most four digits, so that dense ground, where R has no bound, fits its column."""
    if value is None:
        return ""
    return ">999" if value > 999 else number(value, min(places, 4 - len(f"{abs(value):.0f}")))


def _worked_row(verdict: Verdict, conditions: Conditions) -> Iterator[Flowable]:
    """The slice that adds most to PL, or else the nearest to liquefying, with its numbers put in."""
    assessed = [each for each in verdict.slices if each.fl is not None]
    if not assessed:
        return
    row = max(assessed, key=lambda each: (each.pl_part, -(each.fl or 0.0)))
    z, thick = f"{row.depth_m:.3f}", metres(row.bottom_m - row.top_m)
    n, total, effective, n1, na = map(
        number, (row.n, row.total_stress_kpa, row.effective_stress_kpa, row.n1, row.na)
    )
    r, load, fl = number(row.r, 4), number(row.stress_ratio, 4), number(row.fl, 3)
    lines = [f"σ′ = {total} − 9.8 × ({z} − {metres(verdict.water_m)}) = {effective}"]
    if conditions.is_aij:
        shaking = f"0.1 × ({conditions.magnitude:g} − 1) × {verdict.amax_gal:g} / {aij.GRAVITY_GAL:g}"
        lines += (
            f"N1 = {n} × √({aij.REFERENCE_STRESS_KPA[conditions.method]:g} / {effective}) = {n1};  "
            f"Na = {n1} + {number(row.delta_nf)} = {na}",
            f"R = 0.45 × 0.57 × [16 √{na} / 100 + (16 √{na} / 80)^14] = {r}",
        )
    else:
        shaking = f"{jra.seismic_factor(verdict.amax_gal):g}"
        lines += (
            f"N1 = 170 × {n} / ({effective} + 70) = {n1};  Na = {na}",
            f"R = cw RL = {number(row.cw, 3)} × {number(row.rl, 4)} = {r}",
        )
    lines.append(
        f"L = {shaking} × {total} / {effective} × (1 − 0.015 × {z}) = {load};  FL = {r} / {load} = {fl}"
    )
    if row.liquefies:
        lines.append(f"ΔPL = (1 − {fl}) × (10 − 0.5 × {z}) × {thick} = {number(row.pl_part, 3)}")
    if row.liquefies and conditions.is_aij:
        lines[-1] += f";  ΔDcy = {number(row.gamma_cy_pct)} % × {thick} m = {number(row.dcy_part_cm, 3)} cm"
    title = t("working.worked", top=metres(row.top_m), bottom=metres(row.bottom_m), amax=verdict.amax_gal)
    yield table([title], [["\n".join(lines)]], "l")


def further_methods(point: Assessment, name: str) -> Iterator[Flowable]:
    yield from subheading(t("working.further", point=name), 110)
    if point.verdicts[0].provisional:
        yield small(t("working.further_estimate"))
    yield from _bearing(point)
    header = ["gal", t("working.settlement"), "H2 (m)", t("working.mean_n"), "H0 (m)", t("working.h1_below")]
    rows = [
        (
            f"{each.amax_gal:g}",
            number(ishihara_yoshimine_cm(each.slices)),
            *map(number, regressions(each) or [None] * 6),
        )
        for each in point.verdicts
    ]
    yield table([*header, "S (5.4.3)", "S (5.4.4)"], rows)
    yield small(t("working.regressions", note=t("verdict.regression_note")))
    for group in _groups(point.verdicts):
        if point.conditions.is_aij:
            yield from subheading(t("working.beta", point=name, amax=_gals(group)))
            yield _beta_table(group)
        if strains := list(_strain_rows(group)):
            yield from subheading(t("working.strains", point=name, amax=_gals(group)))
            header = ["z\nm", "Δz\nm", "Dr\n%", *(f"εv %\n{each.amax_gal:g}" for each in group)]
            down = -(-len(strains) // _ACROSS)
            strains += [[""] * len(header)] * (down * _ACROSS - len(strains))
            folded = [[cell for part in strains[row::down] for cell in part] for row in range(down)]
            yield table(header * _ACROSS, folded, size=_TABLE_PT, ruled_every=len(header))


def _beta_table(group: list[Verdict]) -> Flowable:
    header = [t("pointsheet.top"), t("pointsheet.bottom"), t("pointsheet.soil")]
    header += (
        f"{symbol}\n{each.amax_gal:g} gal"
        for each in group
        for symbol in (t("working.least_na"), "z (m)", "β")
    )
    rows = []
    for across in zip(*(beta_by_layer(verdict.slices) for verdict in group), strict=True):
        layer = across[0]
        figures = (
            cell for each in across for cell in (number(each.na), number(each.depth_m, 3), number(each.beta))
        )
        rows.append(
            (metres(layer.top_m), metres(layer.bottom_m), layer.soil or t("figure.unlogged"), *figures)
        )
    return table(header, rows, "rrl")


def _strain_rows(group: list[Verdict]) -> Iterator[list[str]]:
    for across in zip(*(verdict.slices for verdict in group), strict=True):
        first = across[0]
        if first.fl is not None:
            dr_pct = relative_density_pct(first.n, first.effective_stress_kpa)
            strains = [volumetric_strain_pct(each.fl or 0.0, dr_pct) for each in across]
            if any(strains):
                span = (number(first.depth_m, 3), metres(first.bottom_m - first.top_m))
                yield [*span, number(dr_pct, 1), *map(number, strains)]


def _bearing(point: Assessment) -> Iterator[Flowable]:
    bearing = bearing_capacity(point.converted, point.conditions.footing_m)
    if bearing is None:
        return
    if bearing.mean_nsw is None:
        yield Text(t("assess.bearing_unknown", footing=bearing.footing_m), SMALL_PT)
    else:
        header = [t(f"working.bearing_{name}") for name in ("footing", "wsw", "nsw", "notification", "aij")]
        capacities = (bearing.qa_notification_kn_m2, bearing.qa_aij_kn_m2)
        means = (number(bearing.mean_wsw_kn, 3), number(bearing.mean_nsw))
        yield table(header, [(metres(bearing.footing_m), *means, *(number(each, 1) for each in capacities))])
    due = {True: "due", False: "not_due", None: "unknown"}[bearing.settlement_check]
    yield Text(t(f"assess.sinking_{due}"), 8.5, after=6)
