"""Imports that need a temporary folder, when it has no room."""

import resource
import shutil
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest
from importing import gis_file, line, refusal, save


@contextmanager
def no_room():
    """No file may grow past a few bytes."""
    tempfile.gettempdir()
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (16, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def geodatabase():
    return gis_file("r.gdb", line(0, 0, 9, 0), driver="OpenFileGDB")


def kml():
    return save("r.kml", '<kml xmlns="http://www.opengis.net/kml/2.2"></kml>')


def oddly_named():
    return Path(gis_file("r.gpkg", line(0, 0, 9, 0))).rename("new!.gpkg")


def archive():
    return Path(shutil.make_archive("r", "zip", base_dir=gis_file("r.gpkg", line(0, 0, 9, 0))))


@pytest.mark.parametrize("make", [geodatabase, kml, oddly_named, archive])
def test_a_full_temporary_folder_is_named(make, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # Python would keep a .pyc that was cut short
    source = make()
    with no_room():
        message = refusal(source)
    assert f"temporary folder {tempfile.gettempdir()}: file too large; make room" in message


@pytest.mark.parametrize("make", [geodatabase, archive])
def test_a_temporary_folder_that_cannot_be_made_is_named(make, monkeypatch):
    source = make()
    monkeypatch.setattr(tempfile, "tempdir", "absent")
    assert "needs a temporary folder" in refusal(source)
