import pytest
from click.testing import CliRunner

from musicxml_lsp.cli.main import commands
from tests.scores import score


@pytest.mark.parametrize(("checked", "target"), [("a.xml", "a.xml"), ("a.xml", "b.musicxml")])
def test_a_report_never_overwrites_a_score(tmp_path, checked, target):
    text = score("d4 C5:4:quarter")
    for name in (checked, target):
        (tmp_path / name).write_text(text)
    done = CliRunner().invoke(
        commands, ["check", "--output", str(tmp_path / target), str(tmp_path / checked)]
    )
    assert (done.exit_code, (tmp_path / target).read_text()) == (2, text)


@pytest.mark.parametrize(
    ("target", "options"),
    [
        ("a.pdf", []),
        ("a.png", ["--scan", "{stem}.png"]),
        ("a.png", ["--scan", "."]),
        ("b.mid", ["--reference", "b.mid"]),
    ],
)
def test_a_report_never_overwrites_a_scan_or_a_reference(tmp_path, monkeypatch, target, options):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.xml").write_text(score("d4 C5:4:quarter"))
    (tmp_path / target).write_text("precious")
    done = CliRunner().invoke(commands, ["check", "a.xml", "--output", target, *options])
    assert (done.exit_code, (tmp_path / target).read_text()) == (2, "precious")
    assert "would overwrite" in done.stderr
