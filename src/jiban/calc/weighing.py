"""Fc from weighings, after JIS A 1223 (unconfirmed against the standard)."""


def fines_content_pct(mass_g: float, water_content_pct: float, retained_dry_g: float) -> float:
    """Fc = 100 (ms − m0) / ms, with ms = m / (1 + w / 100) and m0 the dry mass left on the 75 µm sieve.

    Raises ValueError for weighings that cannot be, such as more left on the sieve than there was soil.
    """
    if not (mass_g > 0 and water_content_pct >= 0):
        raise ValueError("the mass must be positive and the water content at least 0")
    dry_g = mass_g / (1 + water_content_pct / 100)
    if not 0 <= retained_dry_g <= dry_g:
        raise ValueError("the retained mass must be from 0 to the sample's dry mass")
    return 100 * (dry_g - retained_dry_g) / dry_g
