"""A firm's habits in the columns of its table, and the slips that its people make there."""

import math
from dataclasses import dataclass

UP, LEFT = "<merged with the cell above>", "<merged with the cell to the left>"
HIDDEN = "<in a hidden row>"
SLIP_ROW = 7


@dataclass
class Column:
    role: str
    name: str
    symbol: str
    unit: str
    cells: list[str]


def metres(cm):
    return f"{cm / 100:.2f}"


def columns_of(hole, chance, is_xlsx):
    """The same state of ``chance`` gives the same form for any hole."""
    steps = hole.steps
    groups = [_depths(steps, chance)]
    groups += _screw(steps, chance, is_xlsx) if hole.test == "sws" else _ram(steps, chance)
    lengths = [step.bottom_cm - step.top_cm for step in steps]
    name, unit = chance.choice(["貫入量", "貫入長", "1回の貫入量"]), chance.choice(["cm", "cm", "m", ""])
    extras = [
        [Column("length", name, "L", unit, [metres(cm) if unit == "m" else str(cm) for cm in lengths])],
        [Column("height", "標高", "", "m", [metres(512 - step.bottom_cm) for step in steps])],
        [Column("qa", "許容支持力", "qa", "kN/m2", [f"{30 + 2.4 * step.count:.1f}" for step in steps])],
        [Column("remark", chance.choice(["記事", "備考", "音・感触", "貫入状況"]), "", "", _remarks(steps))],
        _soils(steps, chance, is_xlsx),
    ]
    groups += [each for each in extras if chance.random() < 0.5]
    if chance.random() < 0.4:
        chance.shuffle(groups)
    if chance.random() < 0.2:
        groups.insert(0, [Column("row", "No.", "", "", [str(row + 1) for row in range(len(steps))])])
    if chance.random() < 0.25:
        groups.append(_chart(hole, chance))
    return [column for group in groups for column in group]


def _depths(steps, chance):
    name = chance.choice(["貫入深さ", "貫入深度", "深度", "深さ", "測定深度", "Depth"])
    unit, write = chance.choice(
        [
            *[("m", metres)] * 4,
            ("", metres),
            ("cm", str),
            ("mm", lambda cm: str(10 * cm)),
            ("", lambda cm: f"GL-{metres(cm)}"),
            ("", lambda cm: f"{metres(cm)}m"),
            ("GL-m", metres),
            ("m", lambda cm: metres(-cm)),
        ]
    )
    tops, bottoms = [write(step.top_cm) for step in steps], [write(step.bottom_cm) for step in steps]
    tilde = chance.choice(["～", "～", " ~ ", "-"] if "-" not in bottoms[0] else ["～"])
    upper, lower = chance.choice(
        [("上端深度", "下端深度"), ("開始深度", "終了深度"), ("深度(自)", "深度(至)")]
    )
    ranges = [f"{top}{tilde}{bottom}" for top, bottom in zip(tops, bottoms, strict=True)]
    return chance.choice(
        [
            *[[Column("depth", name, "D", unit, bottoms)]] * 5,
            [Column("depth", name, "", unit, ranges)],
            [Column("top", upper, "", unit, tops), Column("depth", lower, "", unit, bottoms)],
            [
                Column("top", name, "", unit, tops),
                Column("tilde", LEFT, "", "", ["～"] * len(steps)),
                Column("depth", LEFT, "", "", bottoms),
            ],
        ]
    )


def _screw(steps, chance, is_xlsx):
    unit, write = chance.choice(
        [
            *[("kN", metres)] * 3,
            ("KN", metres),
            ("kgf", str),
            ("kg", str),
            ("N", lambda kgf: str(10 * kgf)),
            ("", metres),
            ("", lambda kgf: f"{kgf}kg"),
        ]
    )
    loads = _repeats([write(step.load_kgf) for step in steps], chance.choice(["", "", "〃", UP * is_xlsx]))
    groups = [[Column("load", chance.choice(["荷重", "載荷荷重", "おもり", "Load"]), "Wsw", unit, loads)]]
    none = chance.choice(["0", "0", "", "-", "―", "自沈", "ストン", "ゆっくり自沈", "(自沈)"])
    noted = chance.choice(["{}", "{}", "{}", "{} ジャリ", "{}(ガリガリ)", "{}回", "{}※"])
    turns = [noted.format(step.count) if step.count == 12 else str(step.count or none) for step in steps]
    name, unit = (
        chance.choice(["半回転数", "半回転数", "測定半回転数", "Half turns"]),
        chance.choice(["", "回"]),
    )
    rates = [100 * step.count / (step.bottom_cm - step.top_cm) for step in steps]
    per_metre = chance.choice(
        [
            ("1m当たりの半回転数", "Nsw", ""),
            ("1mあたり半回転数", "Nsw", "回"),
            ("貫入量1m当りの半回転数", "", ""),
            ("半回転数", "Nsw", "回/m"),
            ("半回転数(Nsw)", "", ""),
            ("半回転数(1m当たり)", "", ""),
            ("Nsw", "", ""),
        ]
    )
    counts = [Column("count", name, "Na", unit, turns)]
    nsw = [Column("nsw", *per_metre, [f"{rate:.0f}" if rate else none for rate in rates])]
    groups += chance.choice([[counts], [counts, nsw], [counts, nsw], [nsw]])
    if chance.random() < 0.4:
        groups.append([Column("n", "換算N値", "", "", list(map(_inada, steps, rates, strict=False)))])
    return groups


def _inada(step, nsw):
    """N as Inada (1960) gives it, cut and not rounded, as reports do."""
    per_kgf, per_turn = (0.02, 0.067) if step.soil == "砂質土" else (0.03, 0.05)
    return f"{math.floor(10 * (per_kgf * step.load_kgf + per_turn * nsw)) / 10:.1f}"


def _ram(steps, chance):
    none = chance.choice(["0", "自沈"])
    name, unit = (
        chance.choice(["打撃回数", "測定打撃回数", "打撃数", "Blows"]),
        chance.choice(["", "回", "回/20cm"]),
    )
    blows = Column("count", name, "Ndm", unit, [str(step.count or none) for step in steps])
    unit, times = chance.choice([("N・m", 1), ("Nm", 1), ("N･m", 1), ("kN・m", 0.001), ("N・cm", 100)])
    blank = chance.choice(["", "", "-"])
    torques = [blank if step.torque_nm is None else f"{step.torque_nm * times:g}" for step in steps]
    return [
        [blows],
        [Column("torque", chance.choice(["トルク", "回転トルク", "Torque"]), "Mv", unit, torques)],
    ]


def _remarks(steps):
    return ["スルスル" if not step.count else "シャリシャリ" * (step.count > 15) for step in steps]


def _soils(steps, chance, is_xlsx):
    names = [step.soil for step in steps]
    tick, title = chance.choice("○●✓レ"), chance.choice(["推定土質", "土質名", "土質", "土質区分", "Soil"])
    mark = chance.choice(["", "〃", "同上", "↓", None, UP * is_xlsx])
    if chance.random() < 0.15:
        return [
            Column("soil", soil, "", "", [tick * (name == soil) for name in names])
            for soil in ("砂質土", "粘性土")
        ]
    return [Column("soil", title, "", "", _repeats(names, mark))]


def _repeats(texts, mark):
    """With ``mark`` for a text that is the same as the one above. None leaves the cell blank."""
    if mark == "":
        return texts
    return [mark or "" if row and text == texts[row - 1] else text for row, text in enumerate(texts)]


def _chart(hole, chance):
    mark = chance.choice(["", "■", "|"])
    bars = [mark * (step.count // 3) for step in hole.steps]
    if hole.test == "srs":
        return [Column("chart", chance.choice(["打撃回数", "グラフ"]), "", "", bars)]
    return [
        Column("chart", "柱状図", "", "", [""] * len(bars)),
        Column("chart", "荷重", "Wsw", "kN", [""] * len(bars)),
        Column("chart", "1m当たりの半回転数", "Nsw", "", bars),
    ]


def make_slip(slip, columns):
    """Spoils the columns in place, and says whether this form has room for that slip."""
    by_role = {column.role: column for column in columns}
    count = by_role.get("count") or by_role["nsw"]
    needs = {
        "count against Nsw": {"count", "nsw"},
        "count against N": {"n"},
        "length against depths": {"length"},
        "struck row": {"load"},
        "unknown unit": {"load"},
        "unknown torque heading": {"torque"},
    }
    if not needs.get(slip, set()) <= by_role.keys():
        return False
    typed = {
        "count against Nsw": "19",
        "count against N": "90" if count.role == "count" else "360",
        "void marker": "-9999",
        "letter in a count": "l2",
        "struck row": "打撃貫入",
        "lower limit": "50以上" if count.role == "count" else "200以上",
        "unsaved formula": "=3*3",
        "hidden row": count.cells[SLIP_ROW] + HIDDEN,
    }
    if slip in typed:
        count.cells[SLIP_ROW] = typed[slip]
    elif slip == "length against depths":
        by_role["length"].cells[SLIP_ROW] = "0.50" if by_role["length"].unit == "m" else "50"
    elif slip == "no depth":
        for role in by_role.keys() & {"top", "depth"}:
            by_role[role].cells[SLIP_ROW] = ""
    elif slip == "unknown unit":
        by_role["load"].unit = "lbf"
    elif slip == "unknown torque heading":
        by_role["torque"].name = "トルク(ロッド抵抗分)"
    elif slip == "unknown count heading":
        for role in by_role.keys() & {"count", "nsw"}:
            by_role[role].name = "累計" + by_role[role].name
    return True
