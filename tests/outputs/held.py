import os
from pathlib import Path


def hold(monkeypatch, path):
    """Refuse to rename a file or to replace it, as Windows does while a program has it open."""
    replace = os.replace

    def refusing(source, target):
        if path in (Path(source), Path(target)):
            raise PermissionError(13, "The process cannot access the file", str(source))
        return replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)
