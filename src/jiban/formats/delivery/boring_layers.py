"""The logged layers of a boring. Each gives only its bottom."""

from jiban.formats.delivery.document import Document, depth_m
from jiban.formats.findings import Findings
from jiban.model import Layer, Message

# A layer's element and the one that names its soil, in 2.10, 3.00 and 4.00. Converted logs mix them.
LAYER_TAGS = {
    "土質岩種区分": "土質岩種区分1",
    "岩石土区分": "岩石土名",
    "工学的地質区分名現場土質名": "工学的地質区分名現場土質名",
}


def layers_in(document: Document, findings: Findings) -> list[Layer]:
    """Ground that the log gives to two soils has no name, and so counts as clean sand of unknown Fc."""
    soils: dict[float, str] = {}
    for tag in LAYER_TAGS:
        above_m, is_shared = 0.0, False
        for element in document.root.iter(tag):
            fields = document.fields_of(element)
            soil, bottom_m = _soil(fields), depth_m(fields.get("下端深度", ""))
            if not bottom_m:
                if soil:
                    values = {"line": document.line(element), "soil": soil[:40]}
                    findings.leave_out(document.place(element), Message("delivery.layer_unplaced", values))
                    is_shared = True
                continue
            if bottom_m < above_m:
                why = Message("delivery.layer_order", {"line": document.line(element)})
                findings.doubt("samples", why, 0.0, above_m)
            if soils.get(bottom_m, soil) != soil:
                values = {"depth_m": bottom_m, "soil": soil[:40]}
                findings.leave_out(document.place(element), Message("delivery.layer_twice", values))
                is_shared = True
            soils[bottom_m] = "" if is_shared else soil
            above_m, is_shared = bottom_m, False
    bottoms = sorted(soils)
    return [
        Layer(top_m, bottom_m, soils[bottom_m])
        for top_m, bottom_m in zip([0.0, *bottoms], bottoms, strict=False)
    ]


def _soil(fields: dict[str, str]) -> str:
    """2.10 has a second name, for the other soil of alternating beds."""
    first = next((fields[key] for key in LAYER_TAGS.values() if key in fields), "")
    second = fields.get("土質岩種区分2", "")
    if first and second not in ("", first) and "互層" not in first:
        return f"{first}・{second.removesuffix('互層')}互層"
    return first or second
