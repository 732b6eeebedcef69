import sys

import pytest


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty current folder, on a system whose encoding is UTF-8."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr("locale.getpreferredencoding", lambda *_: "utf-8")
