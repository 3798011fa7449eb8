"""Watches the calls of a function."""


def calls(monkeypatch, module, name):
    made, original = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given: made.append(given) or original(*given))
    return made
