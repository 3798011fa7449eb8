"""Finds the measures of a file's findings in its scan, for the HTML page."""

from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path

from musicxml_lsp.check.settings import Companion, Settings
from musicxml_lsp.collection.checking import Checked
from musicxml_lsp.collection.documents.opening import open_document
from musicxml_lsp.collection.job import Job
from musicxml_lsp.collection.scans import scan_of
from musicxml_lsp.scan.printed import Certainty, ScanProblem
from musicxml_lsp.scan.scan import Box, ScanReader
from musicxml_lsp.scan.views import view_of, within
from musicxml_lsp.scan.written import WrittenScore, written
from musicxml_lsp.source.disk.files import load
from musicxml_lsp.source.limits import Unreadable


class Scans:
    """The scans of one run. What is wrong with one goes to `warn`, once, and the check goes on."""

    def __init__(self, work: Sequence[Job], named: Sequence[str], warn: Callable[[str], None]) -> None:
        self._data = {job.path: job.data for job in work}
        self._named, self._warn = named, warn
        self._reader, self._said = ScanReader(), set[str]()

    def close(self) -> None:
        self._reader.close()

    def try_opening(self, score: Path) -> None:
        """Say what is wrong with a scan, for a report that cannot show it."""
        try:
            self._reader.sheets(scan_of(score, self._named))
        except ScanProblem as problem:
            self._say(problem)

    def figures(self, checked: Checked) -> dict[str, object] | None:
        """Return the scan's `pictures` and the `views` of them by finding, or else its `problem`."""
        path, findings = Path(checked.result.path), checked.result.findings
        # An opus has no parts of its own.
        is_wanted = checked.parts and any(each.measure_index is not None for each in findings)
        if not (files := scan_of(path, self._named)):
            return None
        try:
            if is_wanted:
                return self._figures(checked, files, _written(path, self._data.get(path)))
            self._reader.sheets(files)
        except (ScanProblem, Unreadable) as problem:
            self._say(problem)
            return {"problem": str(problem)}
        return None

    def _say(self, problem: Exception) -> None:
        if str(problem) not in self._said:
            self._said.add(str(problem))
            self._warn(str(problem))

    def _figures(
        self, checked: Checked, files: Sequence[Companion], score: WrittenScore
    ) -> dict[str, object]:
        pages = self._reader.read(files)
        placements = dict(enumerate(self._reader.place(score, pages, {})))
        parts = {part: at for at, (part, _) in enumerate(checked.parts[: len(score.staves)])}
        known: dict[tuple[int, Box], int] = {}
        pictures: list[dict[str, object]] = []
        views: dict[int, dict[str, object]] = {}
        for at, finding in enumerate(checked.result.findings):
            if finding.measure_index is None:
                continue
            placement = placements.get(finding.measure_index)
            view = view_of(pages, placement, score, parts.get(finding.part))
            views[at] = view._asdict() | {"measure": finding.measure_index, "picture": None}
            if placement is None or placement.certainty is Certainty.NOTHING:
                continue
            if (view.page, view.box) not in known:
                known[view.page, view.box], page = len(pictures), pages[view.page]
                is_system = placement.certainty is not Certainty.PAGE
                measures = page.systems[placement.spot.system].measures if is_system else ()
                boxes = [within(view.box, (each.left, 0, each.right, 1)) for each in measures]
                picture = self._reader.picture(page.sheet, page.skew, view.box)
                pictures.append(picture._asdict() | {"measures": boxes})
            views[at]["picture"] = known[view.page, view.box]
        return {"pictures": pictures, "views": views}


def _written(path: Path, data: bytes | None) -> WrittenScore:
    """The findings may have come from the cache or from another process, so the score is read anew."""
    file = load(path, data)
    with closing(open_document(path.name, file.text, Settings(frozenset()), file.form)) as document:
        document.findings(with_related=False)
        return written(document.score)
