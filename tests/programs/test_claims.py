"""Each claim about a program, held against that program. It reads all its files in one go, since it is slow to start."""

import pytest

from benchmarks.programs.running import is_installed
from benchmarks.programs.verdicts import misreadings
from musicxml_lsp import repair_text
from musicxml_lsp.rules.targets import Program
from tests.programs.samples import READ_ALIKE, SAMPLES


@pytest.mark.parametrize("program", Program)
def test_a_program_misreads_what_we_say_and_reads_the_fixed_files_rightly(program, tmp_path):
    if not is_installed(program):
        pytest.skip(f"{program.release} is not installed")
    # musicxml2ly starts anew for each file, so it gets only its own cases, and the fixed ones of the others.
    is_slow = program is Program.LILYPOND
    files = {name: each.text for name, each in SAMPLES.items() if program in each.victims or not is_slow}
    files |= {} if is_slow else READ_ALIKE
    for name, sample in SAMPLES.items():
        if sample.has_fix:
            files[f"{name}, fixed"] = repair_text(sample.text, unsafe=True, targets=["all"]).text
    verdicts = misreadings([text.encode() for text in files.values()], tmp_path, [program])
    misread = {name: faults[program] for name, faults in zip(files, verdicts, strict=True) if faults}
    assert misread.keys() == {name for name, sample in SAMPLES.items() if program in sample.victims}, misread
