"""What show, compare and merge print for saved results, to the byte.

After a change that is meant to alter that, renew the files in golden/ and read their diff:

    ANONPRAM_RENEW_GOLDEN=1 /usr/bin/python3 -m pytest tests/results/test_golden.py
"""
import os
import pathlib

import pytest

pytestmark = pytest.mark.pure

HERE = pathlib.Path(__file__).resolve().parent
SAVED = HERE / "saved"
LATEST = "schema-1-with-comparisons"
FORMATS = ("table", "markdown", "csv", "json")
CALLS = [
    *((path.parent.name, f"show {path.name}") for path in sorted(SAVED.glob("*/*.json"))),
    (LATEST, "show --all claims.json"),
    (LATEST, "compare run.json run-later.json --fail-if-slower"),
    (LATEST, "compare bench.json bench-later.json"),
    (LATEST, "compare bench-pinnings.json bench-pinnings.json --fail-if-slower"),
    (LATEST, "compare ../schema-1/bench.json ../schema-1-with-bounds/bench.json"),
    (LATEST, "compare ../schema-1/run.json run.json"),
    (LATEST, "merge shard-2.json shard-1.json"),
    (LATEST, "show topo.json check.json run.json"),
    (LATEST, "compare run.json bench.json"),
    (LATEST, "compare claims.json claims.json"),
    (LATEST, "compare check.json list.json"),
    (LATEST, "merge bench.json")]


def name_of(folder, call):
    words = (word.removesuffix(".json").strip("-./").replace("/", "-") for word in call.split())
    return f"{folder}/{'_'.join(words)}.txt"


@pytest.mark.parametrize("folder, call", CALLS, ids=[name_of(*each) for each in CALLS])
def test_it_prints_what_it_did(anonpram, folder, call):
    printed = ""
    for form in FORMATS:
        done = anonpram(f"{call} --format {form}", cwd=SAVED / folder, status=None, keeps_load=True)
        printed += (f"==== {form}: status {done.returncode}\n{done.stdout}"
                    f"==== {form}: standard error\n{done.stderr}")
    result = pathlib.Path("result.csv").resolve()
    done = anonpram(call, "-o", result, cwd=SAVED / folder, status=None, keeps_load=True)
    printed += f"==== with -o: status {done.returncode}\n{done.stdout}{done.stderr}"
    golden = HERE / "golden" / name_of(folder, call)
    if os.environ.get("ANONPRAM_RENEW_GOLDEN"):
        golden.parent.mkdir(parents=True, exist_ok=True)
        golden.write_text(printed)
    assert printed == golden.read_text()
