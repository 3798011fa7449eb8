"""Opens PDFs and images, and draws their pages in grey."""

import warnings
from base64 import b64encode
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import lru_cache
from io import BytesIO
from pathlib import Path

import pypdfium2
from PIL import Image, ImageOps, UnidentifiedImageError

from .printed import ScanProblem, Sheet

MOST_PIXELS = 150_000_000
_LONG_SIDE = 3000
_FORMATS = ("PNG", "JPEG", "TIFF", "WEBP", "BMP", "GIF", "PPM", "JPEG2000")
_PICTURE_WIDTH, _GREYS = 1800, 8
_LOCKED = (pypdfium2.raw.FPDF_ERR_PASSWORD, pypdfium2.raw.FPDF_ERR_SECURITY)


def count_pages(path: Path) -> int:
    with _explaining(path):
        if _is_pdf(path):
            with closing(pypdfium2.PdfDocument(path)) as document:
                return len(document)
        with _image(path) as image:
            # The further frames of other formats are thumbnails or an animation.
            return int(getattr(image, "n_frames", 1)) if image.format == "TIFF" else 1


@lru_cache(maxsize=6)
def drawn(sheet: Sheet) -> Image.Image:
    """Return a page in grey, upright, and no larger than is needed to read it."""
    with _explaining(sheet.path):
        if _is_pdf(sheet.path):
            with closing(pypdfium2.PdfDocument(sheet.path)) as document:
                page = document[sheet.frame]
                bitmap = page.render(scale=_LONG_SIDE / max(page.get_size()), grayscale=True)
                grey: Image.Image = bitmap.to_pil().copy()
                return grey
        with _image(sheet.path) as image:
            image.seek(sheet.frame)
            if image.width * image.height > MOST_PIXELS:
                raise Image.DecompressionBombError
            grey = _in_grey(ImageOps.exif_transpose(image))
        grey.thumbnail((_LONG_SIDE, _LONG_SIDE), Image.Resampling.BOX)
        return grey


def levelled(page: Image.Image, skew: float) -> Image.Image:
    return page.rotate(skew, Image.Resampling.BILINEAR, fillcolor=255) if skew else page


def picture(sheet: Sheet, skew: float, box: tuple[float, float, float, float]) -> tuple[str, int, int]:
    """Return a part of a levelled page as a `data:` address, with its width and its height."""
    page = levelled(drawn(sheet), skew)
    left, top, right, bottom = (round(share * size) for share, size in zip(box, page.size * 2, strict=True))
    part = page.crop((left, top, max(right, left + 1), max(bottom, top + 1)))
    part.thumbnail((_PICTURE_WIDTH, _LONG_SIDE), Image.Resampling.HAMMING)
    # A few greys keep the edges smooth, and make the file a third as large.
    part = ImageOps.autocontrast(part).point(lambda grey: round(grey * (_GREYS - 1) / 255))
    part.putpalette([255 * grey // (_GREYS - 1) for grey in range(_GREYS) for _ in "RGB"])
    part.save(saved := BytesIO(), "PNG", bits=4)
    return f"data:image/png;base64,{b64encode(saved.getvalue()).decode()}", *part.size


def _is_pdf(path: Path) -> bool:
    with path.open("rb") as file:
        return b"%PDF-" in file.read(1024)


def _image(path: Path) -> Image.Image:
    # Pillow warns at a size that is below our own limit.
    with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
        return Image.open(path, formats=_FORMATS)


def _in_grey(image: Image.Image) -> Image.Image:
    if image.mode.startswith("I"):
        # Pillow would clip the greys of a 16-bit image, and not scale them.
        return image.convert("I").point(lambda grey: grey / 257).convert("L")
    if not image.has_transparency_data:
        return image.convert("L")
    paper = Image.new("RGBA", image.size, "white")
    return Image.alpha_composite(paper, image.convert("RGBA")).convert("L")


@contextmanager
def _explaining(path: Path) -> Iterator[None]:
    try:
        yield
    except pypdfium2.PdfiumError as error:
        if error.err_code in _LOCKED:
            raise ScanProblem(f"{path.name} is locked with a password. Save a copy without one.") from error
        raise ScanProblem(f"{path.name} is damaged, and cannot be read as a PDF.") from error
    except Image.DecompressionBombError as error:
        raise ScanProblem(f"{path.name} has more than the limit of {MOST_PIXELS:,} pixels.") from error
    except UnidentifiedImageError as error:
        raise ScanProblem(f"{path.name} is damaged, or is neither a PDF nor an image.") from error
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        cause = getattr(error, "strerror", None)
        raise ScanProblem(f"{path.name} cannot be read: {cause or 'it is damaged or cut short'}.") from error
