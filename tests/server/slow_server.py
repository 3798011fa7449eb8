"""The real server, whose check never gets past a measure that holds the word Endless."""

from musicxml_lsp.check.measures.checked_score import CheckedScore
from musicxml_lsp.server import app

if __name__ == "__main__":
    check = CheckedScore._check_row
    CheckedScore._check_row = lambda score, slot, most: (
        slot if "Endless" in score.source.text.chunks[slot.chunk] else check(score, slot, most)
    )
    app.run()
