"""Full-width text: numbers typed with the Japanese IME on, and the columns that text takes."""

import re
from unicodedata import east_asian_width

from jiban.errors import InputError

# Narrower than NFKC, which would turn 10² into 102 and ① into 1.
_HALF_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans(
    "。｡、､ー−–‐‑ｰ\u3000\xa0", "..,,------  "
)
_NUMBER = re.compile(r"[+-]?(\d{1,15}(\.\d{0,25})?|\.\d{1,25})", re.ASCII)
_BELOW_GROUND = re.compile(r"G\.?L\.? *([+-]?) *(.*)", re.IGNORECASE)


def half_width(typed: str) -> str:
    """A typed number in ASCII. Not for words: it turns the long-vowel mark into a minus sign."""
    return typed.translate(_HALF_WIDTH).strip()


def display_width(text: str) -> int:
    return sum(2 if east_asian_width(char) in "WF" else 1 for char in text)


def parse_number(typed: str, low: float | None = None, high: float | None = None) -> float:
    """A decimal number, within ``low`` and ``high`` if both are given. A comma is ambiguous and refused."""
    plain = half_width(typed)
    if not _NUMBER.fullmatch(plain):
        if not plain:
            raise InputError("text.empty")
        comma = "," in plain and _NUMBER.fullmatch(plain.replace(",", ""))
        raise InputError("text.comma" if comma else "text.not_a_number", typed=typed[:40])
    value = float(plain) + 0.0  # Adding zero turns -0.0 into 0.0.
    if low is not None and high is not None and not low <= value <= high:
        raise InputError("text.out_of_range", value=value, low=low, high=high)
    return value


def parse_depth_m(typed: str, high_m: float = 100.0) -> float:
    """A depth below ground: ``1.25``, ``1.25 m`` or ``GL-1.25``. A bare ``-1.25`` is ambiguous."""
    plain = half_width(typed).removesuffix("m").removesuffix("M").strip()
    marked = _BELOW_GROUND.fullmatch(plain)
    value = parse_number(marked[2] if marked else plain)
    if value < 0 or (marked and value and marked[1] != "-"):
        raise InputError("text.depth_sign", typed=typed[:40], depth=abs(value))
    if value > high_m:
        raise InputError("text.out_of_range", value=value, low=0, high=high_m)
    return value
