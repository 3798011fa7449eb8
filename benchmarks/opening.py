"""Whether each file that `fix --unsafe` changes still opens in lxml and in Verovio.

python -m benchmarks.opening FOLDER [--jobs N] [-- MORE FLAGS FOR fix]

It works on a copy. The status is 1 if a file that opened before does not open afterwards.
"""

import argparse
import io
import shutil
import subprocess
import sys
import tempfile
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from lxml import etree

_PATIENCE_SECONDS = 300
# Verovio is native code that can crash, so each file gets a process.
_VEROVIO = """
import sys, verovio
verovio.enableLog(verovio.LOG_OFF)
toolkit = verovio.toolkit()
toolkit.setOptions({"breaks": "none", "expandNever": True})
sys.exit(not (toolkit.loadFile(sys.argv[1]) and toolkit.getPageCount()))
"""


def opens_in_lxml(path: Path) -> bool:
    """An archive is read as the standard says, and not by our own reader."""
    data = path.read_bytes()
    try:
        if data.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(data), metadata_encoding="utf-8") as archive:
                container = etree.fromstring(archive.read("META-INF/container.xml"))
                data = archive.read(container.xpath("string(//*[local-name()='rootfile']/@full-path)"))
        etree.fromstring(data)
    except (etree.XMLSyntaxError, zipfile.BadZipFile, KeyError, UnicodeError):
        return False
    return True


def opens_in_verovio(path: Path) -> bool:
    try:
        done = subprocess.run(
            [sys.executable, "-c", _VEROVIO, path], capture_output=True, timeout=_PATIENCE_SECONDS
        )
    except subprocess.TimeoutExpired:
        return False
    return done.returncode == 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--jobs", type=int, default=1)
    own, _, flags = "\0".join(sys.argv[1:]).partition("\0--\0")
    arguments = parser.parse_args(own.split("\0"))
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(arguments.jobs) as pool:
        old, new = arguments.folder, Path(scratch, "scores")
        names = sorted(path.relative_to(old) for path in old.rglob("*") if path.is_file())
        for name in names:
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(old / name, new / name)
        fix = [sys.executable, "-m", "musicxml_lsp", "fix", "--unsafe", "--jobs", str(arguments.jobs)]
        done = subprocess.run([*fix, *filter(None, flags.split("\0")), new], capture_output=True, text=True)
        if done.returncode not in (0, 1):
            sys.exit(done.stderr)
        changed = [name for name in names if (old / name).read_bytes() != (new / name).read_bytes()]
        print(f"fix --unsafe changed {len(changed):,} files.", flush=True)
        spoilt = []
        for program, opens in (("lxml", opens_in_lxml), ("Verovio", opens_in_verovio)):
            opened = pool.map(opens, [new / name for name in changed])
            refused = [name for name, fine in zip(changed, opened, strict=True) if not fine]
            lost = [name for name in refused if opens(old / name)]
            print(
                f"{program}: {len(changed) - len(refused):,} open, {len(refused) - len(lost):,} did not open "
                f"before either, {len(lost):,} no longer open.",
                flush=True,
            )
            spoilt += [f"{name} no longer opens in {program}." for name in lost]
    sys.exit("\n".join(spoilt) or 0)


if __name__ == "__main__":
    main()
