"""The real server, with faults planted in the engine. A word in the score sets each one off."""

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.checked_score import CheckedScore
from musicxml_lsp.server import app
from musicxml_lsp.server.features import hover


def plant(owner, name, word, text):
    original = getattr(owner, name)

    def faulty(*arguments):
        if word in text(*arguments):
            print("Noise on standard output", flush=True)
            raise ZeroDivisionError(word)
        return original(*arguments)

    setattr(owner, name, faulty)


if __name__ == "__main__":
    plant(Document, "__init__", "FailOpen", lambda _, text, *settings: text)
    plant(Document, "edit", "FailEdit", lambda _, edit: edit.text)
    plant(Document, "content", "FailRead", lambda document, slot: document.text.chunks[slot.chunk])
    plant(
        CheckedScore, "_check_across", "FailAcross", lambda score, slot: score.source.text.chunks[slot.chunk]
    )
    plant(hover, "_finding_sections", "FailHover", lambda _, buffer, *rest: str(buffer.document.text))
    app.run()
