"""Published figures beside ours. ``python -m tests.calc.published`` prints the validation page's tables."""

import csv
import json

import numpy as np

from jiban.calc import aij, jra
from jiban.calc.settlement import ishihara_yoshimine_cm, volumetric_strain_pct
from jiban.model import Interval, Layer, Sample, Sounding, WaterReading
from tests.calc.ground import given_n, verdict
from tests.support import shared

# NILIM's 2012 grid-wall report. Its stresses came from a response analysis.
FIGURE_9_1_FL = [
    *(1.01, 0.85, 0.76, 0.71, 0.67, 0.64, 0.62, 0.61, 0.60),
    *(0.60, 0.59, 0.59, 0.59, 0.59, 0.58, 0.58, 0.57, 0.57),
]
FIGURE_9_1_DCY_CM = 14.3
# Its supplement 2, table 1.1(3), untreated, Fc 0: settlement in cm by N and the sand's depth.
SETTLEMENT_CM = {
    **{(3, 5): 19.4, (3, 10): 46.4, (3, 15): 75.5, (3, 20): 103.8},
    **{(5, 5): 15.2, (5, 10): 37.9, (5, 15): 63.5, (5, 20): 90.8},
}
WAVES = {"a": (200, 9.0), "b": (350, 7.3)}


def nilim(n, fc_pct, bottom_m, water_m=1.0, wave="a"):
    amax_gal, magnitude = WAVES[wave]
    ground = given_n(n, bottom_m, 0.5, water_m)
    return verdict(ground, amax_gal, magnitude=magnitude, fc_pct=fc_pct, unit_weight_kn_m3=17.64)


def rows(name):
    with shared(f"reference/{name}").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def figure_9_1(below_m):
    """FL at ``below_m`` under each printed depth, 1.5 to 10 m. The figure does not say where it takes FL."""
    middles_m = [half / 2 + below_m for half in range(3, 21)]
    slices = tuple(Interval(z - 0.25, z + 0.25, n=5) for z in middles_m)
    ground = Sounding("P", "n", slices, water=WaterReading(1))
    return [each.fl for each in verdict(ground, magnitude=9, fc_pct=20, unit_weight_kn_m3=17.64).slices]


def dcy_ratios():
    """Ours over the published Dcy, where that is 5 cm or more."""
    return np.array(
        [
            nilim(*(float(row[key]) for key in ("n", "fc", "sand_bottom_m", "water_m")), row["wave"]).dcy_cm
            / float(row["dcy_cm"])
            for row in rows("nilim_untreated_dcy.csv")
            if float(row["dcy_cm"]) >= 5
        ]
    )


def settlements_cm():
    return {case: ishihara_yoshimine_cm(nilim(case[0], 0, case[1]).slices) for case in SETTLEMENT_CM}


def chart_differences_pct():
    return np.array(
        [
            volumetric_strain_pct(float(row["FL"]), float(row["Dr_pct"])) - float(row["ev_pct"])
            for row in rows("ishihara_yoshimine_chart.csv")
        ]
    )


def aij_example():
    """The example's data, and our slices at its depths."""
    case = json.loads(shared("reference/aij2019_example1.json").read_text(encoding="utf-8"))
    tops_m = [0, *(bottom_m for bottom_m, _ in case["layers_bottom_m_gamma"])]
    sounding = Sounding(
        "example",
        "n",
        tuple(Interval(z - 0.5, z + 0.5, n=n) for z, n in zip(case["depth_m"], case["N"], strict=True)),
        tuple(Sample(z, fc) for z, fc in zip(case["depth_m"], case["Fc"], strict=True)),
        tuple(
            Layer(top_m, *each[:1], "", each[1])
            for top_m, each in zip(tops_m, case["layers_bottom_m_gamma"], strict=False)
        ),
        WaterReading(case["water_m"]),
    )
    found = verdict(sounding, case["amax_m_s2"] * 100, magnitude=case["M"], method="aij2019")
    return case, {round(each.depth_m): each for each in found.slices if each.fl and each.depth_m < 11.5}


def jra_rows():
    """(theirs, ours) for N1, Na, RL, L and FL, which their program caps at 3."""
    for row in rows("jra_wgeo_rows.csv"):
        value = {key: np.array(float(text)) for key, text in row.items()}
        method = "jra2017" if row["edition"] == "2017" else "jra2012"
        n1 = jra.normalised_n(value["N"], value["sigma_eff_for_N1"])
        na = jra.corrected_n(n1, value["Fc"], np.array(np.nan), method)
        rl = jra.triaxial_resistance(na, method)
        ratio = jra.seismic_factor(value["khg"] * 1000) * aij.stress_reduction(value["depth_m"])
        ratio = ratio * value["sigma_v"] / value["sigma_eff_for_L"]
        fl = min(jra.motion_factor(rl, 1) * rl / ratio, 3)
        yield [float(row[key]) for key in ("N1", "Na", "RL", "L", "FL_capped")], [n1, na, rl, ratio, fl]


def main():
    print(
        "Figure 9.1: depth, published FL, then ours in the slice above, at the depth, and in the slice below"
    )
    for index, (theirs, *ours) in enumerate(
        zip(FIGURE_9_1_FL, *map(figure_9_1, (-0.25, 0, 0.25)), strict=True)
    ):
        cells = " | ".join(f"{fl:.2f} ({fl - theirs:+.2f})" for fl in ours)
        print(f"| {1.5 + index / 2:.1f} | {theirs:.2f} | {cells} |")
    print(f"Dcy: {FIGURE_9_1_DCY_CM} published, {nilim(5, 20, 10).dcy_cm:.1f} ours")
    print("Settlement: N, depth, published, ours, difference")
    for case, ours in settlements_cm().items():
        theirs = SETTLEMENT_CM[case]
        print(f"| {case[0]} | {case[1]} | {theirs} | {ours:.1f} | {ours / theirs - 1:+.1%} |")
    ratios = dcy_ratios()
    print(f"Dcy ratios: {ratios.size}; within 20 %: {(abs(ratios - 1) <= 0.2).sum()}")
    print(f"  under 1: {(ratios < 1).sum()}; least, median, most: {np.percentile(ratios, [0, 50, 100])}")
    differences = chart_differences_pct()
    print(f"Chart: {differences.size} points; most under: {differences.min():.2f}")
    print(f"  size at 50, 90 and 100 %: {np.percentile(abs(differences), [50, 90, 100]).round(2)}")
    case, slices = aij_example()
    for depth, each in slices.items():
        theirs = case["published_gamma_cy_pct"].get(str(depth))
        print(f"AIJ {depth} m: FL {each.fl:.2f}, γcy {each.gamma_cy_pct:.2f}, published {theirs}")
    largest = max(np.abs(np.divide(ours, theirs) - 1).max() for theirs, ours in jra_rows())
    print(f"JRA: largest relative difference {largest:.1e}")


if __name__ == "__main__":
    main()
