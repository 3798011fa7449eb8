import json

import pytest
from click.testing import CliRunner

from musicxml_lsp import SettingsError, check_path, check_paths
from musicxml_lsp.cli.main import commands
from musicxml_lsp.collection.settings_file import project_of
from tests.scores import score

TEXT = score("d4 1/4 C5:5:quarter +C5:4:quarter gD5::eighth")
MISMATCH, DUPLICATE, GRACE = "duration-mismatch", "chord-duplicate", "grace-at-measure-end"


@pytest.fixture
def project(tmp_path):
    def write(settings, *scores, text=TEXT):
        (tmp_path / "musicxml-lsp.toml").write_bytes(
            settings if isinstance(settings, bytes) else settings.encode()
        )
        for name in scores or ("songs/a.xml",):
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def check(*arguments):
    return CliRunner().invoke(commands, ["check", "--format", "json", "--jobs", "1", *map(str, arguments)])


@pytest.mark.parametrize(
    ("settings", "flags", "expected"),
    [
        ("", [], [MISMATCH, DUPLICATE]),
        (f'select = ["{DUPLICATE}"]', [], [DUPLICATE]),
        (f'extend-select = ["{GRACE}"]\nignore = ["{MISMATCH}"]', [], [DUPLICATE, GRACE]),
        (f'ignore = ["{MISMATCH}"]', ["--select", f"{MISMATCH},{GRACE}"], [MISMATCH, GRACE]),
        (f'select = ["{DUPLICATE}"]', ["--extend-select", GRACE, "--ignore", DUPLICATE], [GRACE]),
        (f'\ufeffignore = ["{MISMATCH}"]\r\n', [], [DUPLICATE]),
        (f'ignore = ["{MISMATCH}"]'.encode("utf-16"), [], [DUPLICATE]),
    ],
)
def test_the_file_picks_the_rules_and_flags_come_on_top(project, settings, flags, expected):
    (file,) = json.loads(check(project(settings), *flags).stdout)["files"]
    assert [finding["rule"] for finding in file["findings"]] == expected


def test_severity_decides_the_exit_status(project):
    assert check(project(f'[severity]\n{MISMATCH} = "info"\n{DUPLICATE} = "info"')).exit_code == 0


def test_the_nearest_file_decides_alone(project):
    path = project(f'ignore = ["{MISMATCH}"]')
    path.with_name("musicxml-lsp.toml").write_text(f'ignore = ["{DUPLICATE}"]')
    assert [finding.rule for finding in check_path(path)] == [MISMATCH]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [("", 0), ('min-rest = "16th"', 1), ('min-rest = "16th"\nstrict-moves = true', 3)],
)
def test_the_settings_for_moves(project, settings, expected):
    # Each odd move is a 32nd. The first two cancel.
    path = project(settings, text=score("d8 2/4 C5:8:quarter <1 >1 C5:8:quarter <16 v2 >1 C4:1:32nd"))
    assert [finding.rule for finding in check_path(path)] == ["move-suspicious"] * expected


@pytest.mark.parametrize(
    ("pattern", "left"),
    [
        ("drafts", ["a.xml"]),
        ("old/*.xml", ["a.xml", "b.xml"]),
        ("b.*", ["a.xml", "c.xml"]),
        ("**/a.xml", ["b.xml", "c.xml"]),
    ],
)
def test_exclude(project, tmp_path, pattern, left):
    project(f'exclude = ["{pattern}"]', "a.xml", "drafts/b.xml", "old/drafts/c.xml")
    assert [result.path.rpartition("/")[2] for result in check_paths([tmp_path])] == left


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("strict_moves = true", '"strict_moves" is no setting. The nearest is "strict-moves".'),
        ('ignore = ["tie-unpared"]', '"tie-unpared" is no rule. The nearest is "tie-unpaired".'),
        ('[severity]\ntie-unpared = "info"', 'The nearest is "tie-unpaired".'),
        ('[severity]\ntie-unpaired = "warn"', 'The nearest is "warning".'),
        ('min-rest = "32th"', "is no note value for min-rest"),
        ('select = "tie-unpaired"', "select must be a list"),
        ("select = [", "musicxml-lsp.toml: "),
    ],
)
def test_wrong_settings_name_their_cause(project, settings, message):
    done = check(path := project(settings))
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
    with pytest.raises(SettingsError):
        check_path(path)


def test_a_misspelt_rule_in_a_flag(project):
    done = check(project(""), "--ignore", "chord-duplicat")
    assert (done.exit_code, 'The nearest is "chord-duplicate"' in done.stderr) == (2, True)


def test_picking_rules_does_not_hide_a_file_that_cannot_be_read(project):
    assert [f.rule for f in check_path(project("", text=""), select=[DUPLICATE])] == ["unreadable-file"]


def test_letter_case_and_surrounding_spaces_do_not_count_in_values(tmp_path):
    lines = 'ignore = ["{}"]\nmin-rest = "{}"\nexclude = ["{}"]\n[severity]\n{} = "{}"\n'
    projects = []
    for values in (
        ("schema", "64th", "drafts", "tie-unpaired", "info"),
        (" Schema", "64TH ", " drafts ", "Tie-Unpaired", " INFO "),
    ):
        (tmp_path / "musicxml-lsp.toml").write_text(lines.format(*values))
        projects.append(project_of(tmp_path / "song.xml"))
    assert projects[0] == projects[1]


def test_the_nearest_name_is_found_whatever_the_letter_case(tmp_path):
    (tmp_path / "musicxml-lsp.toml").write_text('[severity]\nschema = "INFOS"')
    with pytest.raises(SettingsError, match='The nearest is "info"'):
        project_of(tmp_path / "song.xml")
