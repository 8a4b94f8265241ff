"""A camera's or scanner's file as a small, upright JPEG that holds nothing but its pixels."""

import warnings
from io import BytesIO
from pathlib import Path

from PIL import Image, ImageCms, ImageOps, UnidentifiedImageError

from jiban.errors import InputError

LONG_SIDE_PX = 1600
MOST_JPEG_BYTES = 400_000
MOST_FILE_BYTES = 50 * 2**20
SUFFIXES = (".jpg", ".jpeg", ".jfif", ".png", ".webp", ".bmp", ".gif")
UNSUPPORTED_SUFFIXES = (".heic", ".heif", ".avif", ".tif", ".tiff", ".pdf")
"""Listed all the same, so that a person is told why and does not look for them in vain."""
_FORMATS = ("JPEG", "PNG", "WEBP", "BMP", "GIF")
"""Not TIFF, whose library prints its complaints over the screen."""
_MOST_DECODED_PX = 40_000_000
"""In memory at once. Most JPEGs are decoded at a fraction of their size, and so may have more."""
_MOST_PROGRESSIVE_PX = 64_000_000
_QUALITIES = (85, 75, 65, 50)
_HEIF_BRANDS = (b"heic", b"heix", b"hevc", b"hevx", b"heim", b"heis", b"mif1", b"msf1")
_ORIENTATION = 0x0112
_TURNS = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}

# Pillow would print these over the screen. Sizes are checked here, and camera data are thrown away.
warnings.filterwarnings("ignore", module=r"PIL\.")


def read_picture(path: Path) -> bytes:
    """``prepared``, from a file."""
    try:
        if path.exists() and not path.is_file():
            raise InputError("picture.not_a_picture", name=path.name)
        with path.open("rb") as file:
            data = file.read(MOST_FILE_BYTES + 1)
    except OSError as error:
        raise InputError("picture.unreadable", name=path.name, detail=error.strerror) from None
    return prepared(data, path.name)


def prepared(data: bytes, name: str) -> bytes:
    """Checked, upright, shrunk and on white. ``name`` is for the refusal."""
    if len(data) > MOST_FILE_BYTES:
        raise InputError("picture.large_file", name=name, limit=MOST_FILE_BYTES // 2**20)
    if data[4:8] == b"ftyp" and data[8:12] in _HEIF_BRANDS:
        raise InputError("picture.heic", name=name)
    if data.startswith(b"%PDF"):
        raise InputError("picture.pdf", name=name)
    try:
        with Image.open(BytesIO(data), formats=_FORMATS) as image:
            return _encoded(_upright(image, name))
    except InputError:
        raise
    except UnidentifiedImageError:
        is_begun = data.startswith((b"\xff\xd8\xff", b"\x89PNG"))
        raise InputError("picture.damaged" if is_begun else "picture.not_a_picture", name=name) from None
    except Image.DecompressionBombError, MemoryError:
        raise _too_many_pixels(name) from None
    except Exception as error:  # Pillow's readers raise almost any type on a damaged file.
        raise InputError("picture.damaged", name=name) from error


def _too_many_pixels(name: str) -> InputError:
    return InputError("picture.many_pixels", name=name, side=LONG_SIDE_PX * 3)


def _upright(image: Image.Image, name: str) -> Image.Image:
    width, height = image.size
    if image.info.get("progressive") and width * height > _MOST_PROGRESSIVE_PX:
        raise _too_many_pixels(name)  # Its decoder holds the whole, whatever size is asked for.
    scale = min(1.0, LONG_SIDE_PX / max(width, height))
    image.draft(None, (max(1, round(width * scale)), max(1, round(height * scale))))
    if image.width * image.height > _MOST_DECODED_PX:
        raise _too_many_pixels(name)
    image.load()
    turn, profile = _turn_of(image), image.info.get("icc_profile")
    small = _on_white(image)
    small.thumbnail((LONG_SIDE_PX, LONG_SIDE_PX), Image.Resampling.LANCZOS)
    small = _in_srgb(small, profile)
    return small if turn is None else small.transpose(turn)


def _turn_of(image: Image.Image) -> Image.Transpose | None:
    try:
        return _TURNS.get(image.getexif().get(_ORIENTATION, 1))
    except Exception:  # Damaged camera data do not spoil a picture.
        return None


def _on_white(image: Image.Image) -> Image.Image:
    if image.mode.startswith("I"):  # A scanner's 16-bit grey, which a plain conversion would clip to white.
        return image.convert("I").point(lambda value: value / 256).convert("RGB")
    if not image.has_transparency_data:
        return image if image.mode in ("RGB", "CMYK") else image.convert("RGB")
    layer = image if image.mode == "RGBA" else image.convert("RGBA")
    white = Image.new("RGB", image.size, "white")
    white.paste(layer, mask=layer)
    return white


def _in_srgb(image: Image.Image, profile: bytes | None) -> Image.Image:
    """The profile is dropped with the rest, and a phone's wider colours would then look dull."""
    try:
        if profile:
            source, target = ImageCms.ImageCmsProfile(BytesIO(profile)), ImageCms.createProfile("sRGB")
            return ImageCms.profileToProfile(image, source, target, outputMode="RGB") or image
    except ImageCms.PyCMSError, OSError, TypeError, ValueError:
        pass
    return image.convert("RGB")


def _encoded(image: Image.Image) -> bytes:
    # A new image from the pixels alone: Pillow would carry a comment or XMP over.
    bare = Image.frombytes("RGB", image.size, image.tobytes())
    while True:
        for quality in _QUALITIES:
            output = BytesIO()
            bare.save(output, "JPEG", quality=quality, optimize=True)
            if output.tell() <= MOST_JPEG_BYTES:
                return output.getvalue()
        bare = ImageOps.contain(bare, (max(bare.size) * 4 // 5,) * 2)
