"""A JPEG in a PDF, byte for byte. reportlab would decode it to name it, and swell it with ASCII85."""

from hashlib import sha256
from io import BytesIO
from typing import Any, NamedTuple

from PIL import Image
from reportlab.pdfbase.pdfdoc import PDFImageXObject
from reportlab.pdfgen.canvas import Canvas

_COLOURS = {"RGB": "DeviceRGB", "L": "DeviceGray"}


class Jpeg(NamedTuple):
    data: bytes
    width_px: int
    height_px: int
    colours: str

    def fitted(self, width_pt: float, height_pt: float) -> tuple[float, float]:
        """The largest size of its shape that fits."""
        scale = min(width_pt / self.width_px, height_pt / self.height_px)
        return self.width_px * scale, self.height_px * scale


def jpeg_of(data: bytes | None) -> Jpeg | None:
    """None unless it begins as a JPEG that a PDF can hold."""
    try:
        with Image.open(BytesIO(data or b""), formats=["JPEG"]) as image:
            return Jpeg(data or b"", image.width, image.height, _COLOURS[image.mode])
    except OSError, KeyError, ValueError, Image.DecompressionBombError:
        return None


def draw_jpeg(canvas: Canvas, jpeg: Jpeg, x: float, y: float, width_pt: float, height_pt: float) -> None:
    """As large as fits, in the middle of the box."""
    name = f"jpeg{sha256(jpeg.data).hexdigest()[:32]}"
    if not canvas.hasForm(name):
        image: Any = PDFImageXObject(name)
        image.width, image.height, image.colorSpace = jpeg.width_px, jpeg.height_px, jpeg.colours
        image.bitsPerComponent, image.streamContent, image._filters = 8, jpeg.data, ("DCTDecode",)
        canvas._doc.addForm(name, image)  # type: ignore[attr-defined]
    width, height = jpeg.fitted(width_pt, height_pt)
    canvas.saveState()
    canvas.transform(width, 0, 0, height, x + (width_pt - width) / 2, y + (height_pt - height) / 2)
    canvas.doForm(name)
    canvas.restoreState()
