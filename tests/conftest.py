import csv
import io
import json
import os
import pathlib
import subprocess

import pytest

ROOT = pathlib.Path(__file__).resolve().parent.parent
BUILD = pathlib.Path(os.environ.get("ANONPRAM_BUILD", ROOT / "build"))


def refuse_constant(name):
    raise AssertionError(f"{name} is not JSON")


class Command:
    """The built command. A string of arguments is split at spaces; further ones are kept whole."""

    path = str(BUILD / "anonpram")
    root = ROOT
    build = BUILD

    def words(self, arguments, *more):
        return [self.path, *arguments.split(), *map(str, more)]

    def __call__(self, arguments, *more, status=0, before=(), env=None, **options):
        options.setdefault("stdout", subprocess.PIPE)
        done = subprocess.run([*before, *self.words(arguments, *more)], stderr=subprocess.PIPE,
                              text=True, timeout=240, env={**os.environ, **(env or {})}, **options)
        assert status is None or done.returncode == status, done.stderr
        return done

    def json(self, arguments, *more, **options):
        return json.loads(self(arguments, *more, "--format", "json", **options).stdout,
                          parse_constant=refuse_constant)

    def csv(self, arguments, *more, **options):
        text = self(arguments, *more, "--format", "csv", **options).stdout
        return list(csv.DictReader(io.StringIO(text)))


@pytest.fixture(scope="session")
def anonpram():
    return Command()


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
