"""scripts/setup.sh, against stand-ins for apt, dpkg and the build tools."""
import os
import pathlib
import subprocess

import pytest

pytestmark = pytest.mark.pure

STAND_INS = {
    "apt-get": 'echo "$*" >>apt.log; case "$*" in *install*$CONFLICTING*) exit 100;; esac',
    "dpkg-query": 'for last; do :; done; for each in $INSTALLED; do\n'
                  'case $each in $last) echo installed;; esac; done',
    "ldconfig": 'echo "$LIBRARIES"',
    "meson": 'echo "$*" >>meson.log; mkdir -p build; touch build/build.ninja',
    "ninja": "",
    "sudo": 'exec "$@"'}


def with_stand_ins(anonpram, step, installed="", libraries="", conflicting="nothing-at-all"):
    for name, script in STAND_INS.items():
        pathlib.Path(name).write_text(f"#!/bin/sh\n{script}\n")
        os.chmod(name, 0o700)
    subprocess.run(["bash", "-euo", "pipefail", "-c", f'source "$0"; root=.; {step}',
                    anonpram.root / "scripts/setup.sh"], check=True,
                   env={"PATH": f"{os.getcwd()}:{os.environ['PATH']}", "INSTALLED": installed,
                        "LIBRARIES": libraries, "CONFLICTING": conflicting})


def installs(anonpram, **machine):
    with_stand_ins(anonpram, "install_for_building", **machine)
    return [line.split() for line in pathlib.Path("apt.log").read_text().splitlines()
            if " install " in line]


def test_apt_may_never_remove_a_package(anonpram):
    calls = installs(anonpram)
    assert "libomp5" in calls[-1] and all("--no-remove" in call for call in calls)


@pytest.mark.parametrize("present", [{"installed": "libomp5-19"},
                                     {"libraries": "\tlibiomp5.so (libc6,x86-64) => /opt/x"}])
def test_any_llvm_openmp_runtime_will_do(anonpram, present):
    calls = installs(anonpram, **present)
    assert "libck-dev" in calls[-1] and not any("libomp5" in call for call in calls)


def test_a_peer_that_conflicts_does_not_cost_the_others(anonpram):
    assert any("libck-dev" in call and "libomp5" not in call
               for call in installs(anonpram, conflicting="libomp5"))


@pytest.mark.parametrize("step", ["build_target anonpram", "configure build -Dtests=enabled"])
@pytest.mark.parametrize("package", ["valgrind", "relacy-dev", "libck-dev"])
def test_a_build_starts_afresh_once_an_optional_package_has_come(anonpram, step, package):
    for installed in ("", "jq", package, package):
        with_stand_ins(anonpram, step, installed)
    setups = pathlib.Path("meson.log").read_text().splitlines()
    assert ["--wipe" in setup for setup in setups] == [False, True]
