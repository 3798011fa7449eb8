"""What `check_score` says about clean files after partitura has loaded them, beyond what `check` says."""

import argparse
import io
import warnings
from collections import Counter
from contextlib import redirect_stdout
from pathlib import Path

import partitura

from benchmarks.common import print_table, scores_in
from musicxml_lsp import check_path, check_score

_LOADERS = {".krn": partitura.load_kern, ".mei": partitura.load_mei}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--held-out", action="store_true", help="only every third file of each folder")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    rows = []
    for folder in arguments.folders:
        paths, counts = sorted(scores_in(folder), key=Path.as_posix), Counter[str]()
        for path in paths[2::3] if arguments.held_out else paths:
            own = check_path(path)
            if any(finding.severity != "info" for finding in own):
                continue
            try:
                with redirect_stdout(io.StringIO()):
                    score = _LOADERS.get(path.suffix.lower(), partitura.load_musicxml)(str(path))
            except Exception:
                counts["refused"] += 1
                continue
            known = {(finding.rule, finding.measure) for finding in own}
            more = [finding for finding in check_score(score) if (finding.rule, finding.measure) not in known]
            counts.update(loaded=1, flagged=int(bool(more)), findings=len(more))
            for finding in more[:1]:
                print(f"{path.name}: {len(more)}, such as measure {finding.measure}: {finding.message}")
        rows.append((folder.name, *(counts[key] for key in ("refused", "loaded", "flagged", "findings"))))
    print_table(("Folder", "Refused by partitura", "Loaded", "With findings", "Findings"), rows)


if __name__ == "__main__":
    main()
