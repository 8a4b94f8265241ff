"""Which cells of NILIM's table 9.1 may be fitted on, and which are held out.

A cell is one of the report's finite-element runs, at one water level, with each Fc that the table has for
it. The order is that of a hash, so nobody chose it, and no run is on both sides under either wave.
Cells 150 to 260 and seeds 11 to 14 were in view when the motion was chosen, so they count as neither.
"""

from hashlib import sha256
from itertools import product

from jiban.analysis import published
from jiban.analysis.published import Model
from jiban.formats.cases.nilim_tables import nilim_tables

FITTED, FITTED_SEEDS = slice(0, 150), (1, 5, 6, 7, 8)
HELD_OUT = [(slice(260 + 100 * at, 360 + 100 * at), range(1801 + 4 * at, 1805 + 4 * at)) for at in range(4)]
"""Sets of 100 cells, each with four seeds of its own, since a seed moves every cell the same way."""


def cells(wave, part):
    """(model, water level) of each. Where our copy has lost every Fc at one level, the other is taken."""
    tables, found = nilim_tables(), []
    runs = product(
        published.STRENGTHS_N_MM2, published.CELLS_M, published.VS_BY_N_M_S, published.SAND_BOTTOMS_M
    )
    hashed = sorted((sha256(repr(run).encode()).digest(), run) for run in runs)
    for digest, (strength, cell, n, bottom_m) in hashed[part]:
        model = Model(wave, strength, *cell, n, bottom_m)
        for water_m in (1, 2) if digest[-1] % 2 else (2, 1):
            if any((model, water_m, fc_pct) in tables.dcy for fc_pct in published.FINES_PCT):
                found.append((model, water_m))
                break
    return found
