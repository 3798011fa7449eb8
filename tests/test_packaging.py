import json
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

from musicxml_lsp.version import VERSION

ROOT = Path(__file__).parents[1]


def test_one_version_serves_the_package_the_extension_and_the_changelog():
    assert (
        json.loads((ROOT / "vscode-client" / "package.json").read_text(encoding="utf-8"))["version"]
        == VERSION
    )
    assert f"\n## {VERSION}\n" in (ROOT / "CHANGELOG.md").read_text(encoding="utf-8")
    printed = subprocess.check_output([sys.executable, "-m", "musicxml_lsp", "--version"], text=True)
    assert printed == f"musicxml-lsp {VERSION}\n"


def test_the_wheel_built_from_the_source_archive_holds_every_file_of_the_package(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "build", "--outdir", tmp_path, ROOT], check=True, capture_output=True
    )
    files = {
        path.relative_to(ROOT).as_posix()
        for path in (ROOT / "musicxml_lsp").rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    with zipfile.ZipFile(next(tmp_path.glob(f"*-{VERSION}-*.whl"))) as wheel:
        assert "musicxml_lsp/py.typed" in files <= set(wheel.namelist())
    with tarfile.open(next(tmp_path.glob("*.tar.gz"))) as archive:
        assert not [name for name in archive.getnames() if "node_modules" in name or "/.venv" in name]
