"""A scan that has been read, and the reader that has a worker process do all work on pictures."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from importlib.util import find_spec
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, NamedTuple

from musicxml_lsp.check.settings import Companion
from musicxml_lsp.worker import Worker, WorkFailed

from .printed import Placement, PrintedPage, PrintedSpot, ScanProblem, Sheet
from .written import WrittenScore

LIBRARIES = ("numpy", "PIL", "pypdfium2")
NOT_INSTALLED = "To show scans, install their libraries: pip install 'musicxml-lsp[scan]'"
MOST_BYTES, MOST_PAGES = 512 * 2**20, 200
_MOST_PAIRS = 25_000_000
_PATIENCE_SECONDS = 60

Box = tuple[float, float, float, float]
"""The left, top, right and bottom edge, as shares of a page or of a picture."""


class ScanPicture(NamedTuple):
    address: str
    """It starts with `data:`, and so holds the picture itself."""
    width: int
    height: int


class ScanReader:
    """Reads scans in a process of its own, since a damaged file can crash or hang the libraries. Any thread may use it.

    Each method raises ScanProblem.
    """

    def __init__(self) -> None:
        self._worker = Worker("The reader of scans", _PATIENCE_SECONDS, low_priority=True)
        self._page = lru_cache(maxsize=4 * MOST_PAGES)(self._read_page)
        self._count = lru_cache(maxsize=4 * MOST_PAGES)(self._count_pages)
        self.picture = lru_cache(maxsize=32)(self._picture)

    def close(self) -> None:
        self._worker.close()

    def sheets(self, files: Sequence[Companion]) -> list[Sheet]:
        """List the pages of some files, without reading them."""
        if not all(map(find_spec, LIBRARIES)):
            raise ScanProblem(NOT_INSTALLED)
        sheets: list[Sheet] = []
        for file in files:
            if len(sheets) + (count := self._count(file)) > MOST_PAGES:
                raise ScanProblem(
                    f"{name_of(files)} has more than the limit of {MOST_PAGES} pages. Save this piece's pages apart."
                )
            sheets += (Sheet(file.path, file.stamp, frame) for frame in range(count))
        return sheets

    def read(
        self, files: Sequence[Companion], report: Callable[[int, int], object] = lambda *_: None
    ) -> list[PrintedPage]:
        """Find the systems and measures. `report` is told how many pages are done, and of how many."""
        sheets, pages = self.sheets(files), list[PrintedPage]()
        for sheet in sheets:
            report(len(pages), len(sheets))
            if isinstance(page := self._page(sheet), str):
                raise ScanProblem(page)
            pages.append(page)
        return pages

    def place(
        self, score: WrittenScore, pages: Sequence[PrintedPage], pins: Mapping[int, PrintedSpot]
    ) -> list[Placement]:
        """Return the place of each measure, or none at all if the pages have no staves."""
        path = pages[0].sheet.path
        pairs = len(score.measures) * sum(len(system.measures) for page in pages for system in page.systems)
        if pairs > _MOST_PAIRS:
            raise ScanProblem(
                f"The score and {path.name} have too many measures to pair. Take one movement at a time."
            )
        found: list[Placement] = self._run(path, "placing:place", score, pages, pins) if pairs else []
        return found

    def _picture(self, sheet: Sheet, skew: float, box: Box) -> ScanPicture:
        return ScanPicture(*self._run(sheet.path, "pages:picture", sheet, skew, box))

    def _count_pages(self, file: Companion) -> int:
        name = file.path.name
        if not file.path.is_file():
            raise ScanProblem(f"The scan {file.path} {'is no file' if file.stamp else 'does not exist'}.")
        if file.stamp and file.stamp[0] > MOST_BYTES:
            raise ScanProblem(f"{name} is larger than the limit of {MOST_BYTES // 2**20} MiB.")
        if not (count := int(self._run(file.path, "pages:count_pages", file.path))):
            raise ScanProblem(f"{name} has no pages.")
        return count

    def _read_page(self, sheet: Sheet) -> PrintedPage | str:
        """A failure is returned, so that it is remembered and a page that hangs is waited for only once."""
        try:
            page: PrintedPage = self._run(sheet.path, "systems:read_page", sheet)
        except ScanProblem as problem:
            return str(problem)
        return page

    def _run(self, path: Path, function: str, *arguments: object) -> Any:
        try:
            answer = self._worker.run(partial(_call, function, *arguments))
        except WorkFailed as failure:
            raise ScanProblem(f"{path.name} cannot be read. {str(failure).splitlines()[-1]}") from failure
        if isinstance(answer, ScanProblem):
            raise answer
        return answer


def name_of(files: Sequence[Companion]) -> str:
    return files[0].path.name if len(files) == 1 else f"The scan that starts with {files[0].path.name}"


def _call(function: str, *arguments: object) -> object:
    """Run a function of this package in the worker. It goes by name, so that only the worker imports its libraries."""
    try:
        return resolve_name(f"{__package__}.{function}")(*arguments)
    except ScanProblem as problem:
        return problem
