"""The totals of a run."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import PurePath

from musicxml_lsp.collection.checking import Checked

FolderRow = dict[str, str | float | None]


@dataclass(slots=True)
class Tally:
    files: int = 0
    failures: int = 0
    severities: Counter[str] = field(default_factory=Counter)
    findings_by_rule: Counter[str] = field(default_factory=Counter)
    files_by_rule: Counter[str] = field(default_factory=Counter)
    by_folder: dict[str, Counter[str]] = field(default_factory=dict)
    with_findings: set[str] = field(default_factory=set)
    """The paths of the files that have any."""

    def add(self, checked: Checked) -> None:
        findings = checked.result.findings
        self.files += 1
        if findings:
            self.with_findings.add(checked.result.path)
        self.failures += checked.failed
        self.severities.update(finding.severity for finding in findings)
        self.findings_by_rule.update(finding.rule for finding in findings)
        self.files_by_rule.update({finding.rule for finding in findings})
        folder = self.by_folder.setdefault(str(PurePath(checked.result.path).parent), Counter())
        folder.update(files=1, measures=checked.measures, findings=len(findings))

    @property
    def exit_status(self) -> int:
        return 2 if self.failures else 1 if self.severities["error"] or self.severities["warning"] else 0

    def statistics(self) -> list[dict[str, str | int]]:
        """A row for each rule that found something, the most frequent first."""
        rules = sorted(self.findings_by_rule.items(), key=lambda entry: (-entry[1], entry[0]))
        return [{"rule": rule, "findings": found, "files": self.files_by_rule[rule]} for rule, found in rules]

    def folders(self) -> list[FolderRow]:
        """Give a row for each folder that holds scores itself, in the order of their names."""
        return [
            {
                "folder": folder,
                "files": row["files"],
                "measures": row["measures"],
                "findings": row["findings"],
                "findings_per_100_measures": round(100 * row["findings"] / row["measures"], 1)
                if row["measures"]
                else None,
            }
            for folder, row in sorted(self.by_folder.items())
        ]
