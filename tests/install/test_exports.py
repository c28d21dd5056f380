"""What users link against, read and complete."""
import re
import subprocess

import pytest

pytestmark = pytest.mark.pure


@pytest.mark.parametrize("library, option", [("libanonpram.so", "-D"), ("libanonpram.a", "-g")])
def test_the_headers_functions_are_exported_and_nothing_else(anonpram, library, option):
    headers = "".join(path.read_text() for path in anonpram.root.glob("include/anonpram/*.h"))
    declared = set(re.findall(r"^PRAM_API [^;]*?\b(pram_\w+)\(", headers, re.MULTILINE))
    listing = subprocess.check_output(
        ["nm", option, "--defined-only", anonpram.build / "src" / library], text=True)
    exported = set(re.findall(r"^\w+ [^A] (\w+)", listing, re.MULTILINE))
    assert exported == declared and len(declared) > 15
    manual = (anonpram.root / "docs/man/anonpram.3").read_text()
    assert declared - set(re.findall(r"pram_\w+", manual)) == set()


def test_the_man_page_has_every_command_and_option(anonpram):
    manual = (anonpram.root / "docs/man/anonpram.1").read_text().replace("\\-", "-")
    commands = re.findall(r"^  (\w+)  +[A-Z]", anonpram("--help").stdout, re.MULTILINE)
    assert "run" in commands
    for command in commands:
        assert f'.SS "{command}' in manual
        options = re.findall(r"^  (-[-\w]+)", anonpram(f"{command} --help").stdout, re.MULTILINE)
        assert options, command
        for option in options:
            assert re.search(rf'^\.BI? "?{option}(?![-\w])', manual, re.MULTILINE), option


@pytest.mark.parametrize("typed, offered", [
    ("be", "bench"), ("run common-u", "common-unbounded-lv common-unbounded-mc"),
    ("run all --tri", "--trials"), ("run all --pin co", "cores compact"),
    ("bench ba", "barrier"), ("run all --arbiter m", "min max"), ("bench pr", "program"),
    ("pro", "profile"), ("exec --barrier d", "default"), ("show --su", "--summary"),
    ("compare --th", "--threshold"), ("profile -- sort --p", "")])
def test_bash_completion(anonpram, typed, offered):
    script = ('source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _anonpram; '
              'echo "${COMPREPLY[*]}"')
    assert subprocess.check_output(
        ["bash", "-c", script, anonpram.root / "src/commands/completion.bash",
         *anonpram.words(typed)],
        text=True).strip() == offered
