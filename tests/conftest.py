import csv
import io
import json
import os
import pathlib
import re
import subprocess

import pytest

ROOT = pathlib.Path(__file__).resolve().parent.parent
BUILD = pathlib.Path(os.environ.get("ANONPRAM_BUILD", ROOT / "build"))
LOAD_WARNING = re.compile(r"^(anonpram: warning|Beware): (other load is|a hypervisor) .*\n",
                          re.MULTILINE)


def pytest_configure(config):
    config.addinivalue_line("markers", "pure: involves no threads, signals, time or memory layout, "
                            "so scripts/check-flaky does not repeat it")


def pytest_collection_modifyitems(items):
    """pytest would skip a test whose list of cases is empty, as when a glob finds no file."""
    for item in items:
        for mark in item.iter_markers("skip"):
            if mark.kwargs.get("reason", "").startswith("got empty parameter set"):
                raise pytest.UsageError(f"{item.nodeid} has no cases")


def refuse_constant(name):
    raise AssertionError(f"{name} is not JSON")


class Command:
    """The built command. A string of arguments is split at spaces; further ones are kept whole."""

    path = str(BUILD / "anonpram")
    root = ROOT
    build = BUILD

    def skip_unless_built_with(self, feature):
        if not json.loads((BUILD / "tests/features.json").read_text())[feature]:
            pytest.skip(f"built without {feature}")

    def words(self, arguments, *more):
        return [self.path, *arguments.split(), *map(str, more)]

    def __call__(self, arguments, *more, status=0, before=(), env=None, keeps_load=False,
                 **options):
        options.setdefault("stdout", subprocess.PIPE)
        done = subprocess.run([*before, *self.words(arguments, *more)], stderr=subprocess.PIPE,
                              text=True, timeout=240, env={**os.environ, **(env or {})}, **options)
        assert status is None or done.returncode == status, done.stderr
        # Other tests run at the same time, so whether this warning comes is a matter of chance.
        if not keeps_load:
            done.stderr = LOAD_WARNING.sub("", done.stderr)
            done.stdout = done.stdout and LOAD_WARNING.sub("", done.stdout)
        return done

    def json(self, arguments, *more, **options):
        return json.loads(self(arguments, *more, "--format", "json", **options).stdout,
                          parse_constant=refuse_constant)

    def csv(self, arguments, *more, **options):
        text = self(arguments, *more, "--format", "csv", **options).stdout
        rows = list(csv.DictReader(io.StringIO(text)))
        assert rows, "no rows, so a loop over them or a comparison of them would check nothing"
        return rows


@pytest.fixture(params=["mark", "utf-16", "utf-16-be", "crlf", "jq", "reals"])
def resave(request):
    """Writes a JSON file again, as an editor, a shell or jq would."""
    def rewrite(name):
        path = pathlib.Path(name)
        text = path.read_text()
        if request.param == "jq":
            text = subprocess.check_output(
                ["jq", "--sort-keys", "if .trials then .trials |= sort_by(-.seed) else . end"],
                input=text, text=True)
        if request.param == "reals":
            text = json.dumps(json.loads(text, parse_int=float))
        text = text.replace("\n", "\r\n")
        encodings = {"mark": "utf-8-sig", "crlf": "utf-8", "jq": "utf-8", "reals": "utf-8"}
        path.write_bytes(text.encode(encodings.get(request.param, request.param)))
    return rewrite


@pytest.fixture(scope="session")
def anonpram():
    return Command()


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


TEMPLATE = """#include <anonpram/algorithm.h>
#include <stdlib.h>
{outside}
static uint64_t run(pram_processor *self, const pram_parameters *given)
{{
    const pram_address Pad = pram_reserve(self, "Pad", 1);
    const pram_address Counter = pram_reserve(self, "Counter", 1);
    const uint64_t label = pram_random(self, UINT64_MAX);
    {body}
}}
const pram_algorithm anonpram_algorithm = {{.size = sizeof(pram_algorithm), .name = "{name}",
    .run = run, {fields}}};
"""
# In the template, the body begins on line 9.
SOUND = """for (;;) {
        if (pram_claim(self, Pad, label)) return pram_increment(self, Counter);
        pram_pause(self, 2);
    }"""


@pytest.fixture
def write():
    def write_file(first="", body=SOUND, outside="", fields=".las_vegas = true", name="mine",
                   file="mine.c"):
        pathlib.Path(file).write_text(
            TEMPLATE.format(outside=outside, body=first + body, fields=fields, name=name))
    return write_file


@pytest.fixture
def barrier_file(anonpram):
    """Writes the example barrier, with one piece of its text replaced."""
    def write_file(before="", after="", file="mine.c"):
        text = (anonpram.root / "docs/examples/my_barrier.c").read_text()
        assert before in text
        pathlib.Path(file).write_text(text.replace(before, after))
    return write_file


@pytest.fixture
def time_barrier(anonpram):
    def run(file="mine.c", **options):
        return anonpram(f"bench barrier --with {file} -n 2 --min-time 0.001 --repetitions 1 "
                        "--filter /mine/threads:2$ --format json", **options)
    return run
