"""-o writes through to what its name leads to, and loses nothing."""
import os
import pathlib
import resource
import shutil
import subprocess

import pytest

RUN = "run common-unbounded-lv -n 2 --format csv"
HEADING = "algorithm,n,"
as_root = pytest.mark.skipif(os.geteuid() != 0, reason="needs root")


def text(name):
    return pathlib.Path(name).read_text()


def old_file(name, contents="earlier\n"):
    pathlib.Path(name).write_text(contents)


@pytest.mark.parametrize("name, redirection", [
    ("/dev/stdout", ">>log"), ("/dev/stderr", "2>>log"), ("/dev/fd/7", "7>>log"),
    ("/proc/self/fd/7", "7>>log"), ("log", "2>>log"), ("log", "7>>log"), ("soft", "7>>log"),
    ("hard", "7>>log"), ("to-descriptor", "7>>log")])
def test_a_descriptor_opened_for_appending_is_appended_to(anonpram, name, redirection):
    old_file("log")
    os.symlink("log", "soft")
    os.link("log", "hard")
    os.symlink("/dev/fd/7", "to-descriptor")
    anonpram(f"{RUN} -o {name}", before=["sh", "-c", f'"$@" {redirection}', "sh"])
    assert text("log").startswith("earlier\n" + HEADING)


def test_a_descriptor_goes_on_from_where_it_stands(anonpram):
    anonpram(f"{RUN} -o /dev/fd/7",
             before=["sh", "-c", '{ echo first >&7; "$@"; echo last >&7; } 7>log', "sh"])
    assert text("log").startswith("first\n" + HEADING) and text("log").endswith("\nlast\n")


def test_another_processs_descriptor_is_appended_to(anonpram):
    old_file("log")
    with open("log", "a") as log:
        anonpram(f"{RUN} -o /proc/{os.getpid()}/fd/{log.fileno()}")
    assert text("log").startswith("earlier\n" + HEADING)


def test_links_to_a_file_not_yet_made_stay_links(anonpram):
    os.mkdir("a")
    os.symlink("a/second", "first")
    os.symlink("../target", "a/second")
    anonpram(f"{RUN} -o first")
    assert os.path.islink("first") and os.path.islink("a/second")
    assert text("target").startswith(HEADING)
    os.symlink("circle", "circle")
    assert "symbolic links" in anonpram(f"{RUN} -o circle", status=1).stderr


@pytest.mark.parametrize("contents", ["short", "long" * 1000])
def test_a_hard_link_sees_the_new_text(anonpram, contents):
    old_file("a", contents)
    os.link("a", "b")
    anonpram(f"{RUN} --trials 3 -o a")
    assert text("b").startswith(HEADING) and len(text("b").splitlines()) == 4


@pytest.mark.parametrize("contents", ["short", "long" * 1000])
def test_a_failure_leaves_a_linked_file_whole(anonpram, contents):
    old_file("a", contents)
    os.link("a", "b")
    anonpram(f"{RUN} -o a", status=1,
             preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50, 50)))
    assert text("a") == contents and sorted(os.listdir()) == ["a", "b"]


@as_root
@pytest.mark.parametrize("before", [[], ["setpriv", "--bounding-set=-chown"]])
def test_the_owner_group_and_mode_stay(anonpram, before):
    old_file("a")
    os.chown("a", 65534, 65533)
    os.chmod("a", 0o640)
    anonpram(f"{RUN} -o a", before=before)
    about = os.stat("a")
    assert (about.st_uid, about.st_gid, about.st_mode & 0o7777) == (65534, 65533, 0o640)
    assert text("a").startswith(HEADING) and os.listdir() == ["a"]


def test_extended_attributes_stay(anonpram):
    old_file("a")
    try:
        os.setxattr("a", "user.origin", b"here")
    except OSError:
        pytest.skip("this file system has no extended attributes")
    anonpram(f"{RUN} -o a")
    assert os.getxattr("a", "user.origin") == b"here" and text("a").startswith(HEADING)


def test_a_file_mounted_by_itself_is_written(anonpram):
    if not shutil.which("unshare") or subprocess.run(["unshare", "-m", "true"]).returncode:
        pytest.skip("may not mount")
    old_file("outside")
    old_file("inside")
    anonpram(f"{RUN} -o inside",
             before=["unshare", "-m", "sh", "-c", 'mount --bind outside inside && "$@"', "sh"])
    assert text("outside").startswith(HEADING)


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_a_trace_may_not_reach_the_results_by_a_link(anonpram, link):
    old_file("a")
    link("a", "b")
    assert "both go" in anonpram(f"{RUN} -o a --trace b", status=2).stderr
