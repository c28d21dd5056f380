"""Signals, stops, process groups and the terminal are as they would be without us."""
import os
import pathlib
import pty
import signal
import subprocess

import pytest
from support.processes import processes_here, wait_until

# The first becomes the program, and the second is its parent.
both = pytest.mark.parametrize("command", ["exec --pin cores", "profile"])


def state_of(pid):
    return pathlib.Path(f"/proc/{pid}/stat").read_text().rsplit(") ", 1)[1][0]


def start(anonpram, command, script):
    call = subprocess.Popen(anonpram.words(f"{command} -- sh -c", f"echo $$; {script}"),
                            stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                            stderr=subprocess.DEVNULL)
    return call, int(call.stdout.readline())


@both
def test_it_dies_of_the_programs_signal(anonpram, command):
    anonpram(f"{command} -- sh -c", "kill -USR1 $$", status=-signal.SIGUSR1)


@both
@pytest.mark.parametrize("send", [os.kill, os.killpg])
@pytest.mark.parametrize("first", ["", "setpgid(0, 0);"])
def test_a_signal_reaches_the_program_once(anonpram, build, command, send, first):
    program = build("""volatile sig_atomic_t got; void count(int n) { got += n == SIGINT; }
        int main(void) { %s signal(SIGINT, count); puts("ready"); fflush(stdout);
        while (!got) usleep(1000);
        usleep(100000); return got; }""" % first)
    with subprocess.Popen(anonpram.words(f"{command} -- {program}"), stdout=subprocess.PIPE,
                          stderr=subprocess.DEVNULL, start_new_session=True) as call:
        call.stdout.readline()
        send(call.pid, signal.SIGINT)
        assert call.wait(60) == 1


@both
@pytest.mark.parametrize("continued", ["command", "program"])
def test_it_stops_and_goes_on_with_the_program(anonpram, command, continued):
    call, program = start(anonpram, command, "kill -STOP $$; exit 5")
    with call:
        wait_until(lambda: state_of(call.pid) == "T")
        os.kill(call.pid if continued == "command" else program, signal.SIGCONT)
        assert call.wait(60) == 5


@both
def test_nothing_outlives_a_killed_command(anonpram, command):
    call, _ = start(anonpram, command, "exec sleep 600")
    with call:
        call.kill()
    wait_until(lambda: not processes_here())


@both
def test_a_program_that_makes_its_own_group_keeps_the_terminal(anonpram, command):
    job = " ".join(anonpram.words(f"{command} -- timeout 60 sh -c 'head -1 >line'"))
    shell, terminal = pty.fork()
    if shell == 0:
        os.execvp("bash", ["bash", "-c", f"set -m; {job} 2>/dev/null; head -1 >next"])
    os.write(terminal, b"first\nsecond\n")
    assert os.waitpid(shell, 0)[1] == 0
    os.close(terminal)
    assert [pathlib.Path(name).read_text() for name in ("line", "next")] == ["first\n", "second\n"]


def test_under_exec_the_program_has_our_id_and_no_child_or_descriptor_of_ours(anonpram, build):
    program = build("""#include <fcntl.h>
        int main(void) { sigset_t pending; sigpending(&pending); int open_ones = 0;
        for (int i = 3; i < 100; i++) open_ones += fcntl(i, F_GETFD) >= 0;
        printf("%d %d %d %d", getpid(), waitpid(-1, NULL, WNOHANG | __WALL), open_ones,
               sigismember(&pending, SIGCHLD)); }""")
    with subprocess.Popen(
            anonpram.words("exec --pin cores --barrier default --", program), text=True,
            preexec_fn=lambda: signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGCHLD]),
            stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as call:
        assert call.stdout.read() == f"{call.pid} -1 0 0"


def test_under_exec_a_reader_sees_the_end_when_the_program_closes_its_output(anonpram):
    call, _ = start(anonpram, "exec --pin cores", "exec >&-; read line")
    with call:
        assert call.stdout.read() == b"" and call.poll() is None


@pytest.mark.parametrize("program", [["sh", "-c", "echo out"], ["echo", "out"]])
def test_the_summary_follows_the_output_and_is_written_before_exec_ends(anonpram, program):
    with open("said", "w") as said:
        subprocess.check_call(anonpram.words("exec --barrier default --", *program), stdout=said,
                              stderr=said)
        assert pathlib.Path("said").read_text().startswith("out\nanonpram: Our barrier had no")


def test_an_ignored_signal_stays_ignored(anonpram):
    anonpram("exec --pin cores -- sh -c", "kill -HUP $$", before=["nohup"],
             stdin=subprocess.DEVNULL)
