"""The library, built as usual, in programs that are built with sanitizers, coverage or C++."""
import functools
import os
import pathlib
import shutil
import subprocess

import pytest

HERE = pathlib.Path(__file__).parent
each_compiler = pytest.mark.parametrize("compiler", ["gcc", "clang"])
each_engine = pytest.mark.parametrize("engine", ["threads", "fibers"])


@pytest.fixture(scope="module")
def built(anonpram, tmp_path_factory):
    @functools.lru_cache(maxsize=None)
    def build(compiler, source, flags):
        if not shutil.which(compiler):
            pytest.skip(f"needs {compiler}")
        folder = tmp_path_factory.mktemp("built")
        runtime = [flag for flag in flags.split() if flag.startswith(("-fsanitize", "--coverage"))]
        if compiler.startswith("clang") and subprocess.run(
                [compiler, *runtime, "-xc", "-"], input=b"int main() {}", cwd=folder).returncode:
            pytest.skip("needs clang's runtime libraries")
        library = anonpram.build / "src"
        subprocess.run([compiler, "-O1", "-g", *flags.split(), HERE / source, "-pthread",
                        f"-I{anonpram.root}/include", f"-L{library}", f"-Wl,-rpath,{library}",
                        "-lanonpram", "-o", folder / "program"], check=True, cwd=folder)
        return folder / "program"
    return build


def run(*words, **env):
    """Older sanitizers cannot start under the widest randomisation of addresses."""
    fixed = ["setarch", "--addr-no-randomize"]
    if subprocess.run([*fixed, "true"], capture_output=True).returncode:
        fixed = []
    return subprocess.run([*fixed, "env", *(f"{name}={value}" for name, value in env.items()),
                           *map(str, words)], capture_output=True, text=True, timeout=240)


def expect_silence(done):
    assert done.returncode == 0 and not done.stderr, done.stderr


@each_compiler
@pytest.mark.parametrize("sanitizer", ["address,undefined", "thread"])
@pytest.mark.parametrize("engine, n", [("threads", 8), ("threads", 30), ("fibers", 8),
                                       ("fibers", 2000)])
def test_a_sound_program_gets_no_report(built, compiler, sanitizer, engine, n):
    program = built(compiler, "sanitized.c", f"-fsanitize={sanitizer}")
    expect_silence(run(program, "sound", engine, n, ASAN_OPTIONS="detect_stack_use_after_return=0"))


@each_compiler
@each_engine
def test_nor_with_fake_stacks(built, compiler, engine):
    program = built(compiler, "sanitized.c", "-fsanitize=address,undefined")
    options = "detect_stack_use_after_return=1"
    expect_silence(run(program, "sound", engine, 30, ASAN_OPTIONS=options))


@each_engine
@pytest.mark.parametrize("sanitizer, runtime", [("address", "asan"), ("thread", "tsan")])
def test_nor_with_the_runtime_preloaded(built, engine, sanitizer, runtime):
    shared = built("gcc", "sanitized.c", f"-fsanitize={sanitizer} -shared -fPIC")
    subprocess.run(["gcc", shared, "-o", "host"], check=True)
    path = subprocess.check_output(["gcc", f"-print-file-name=lib{runtime}.so"], text=True).strip()
    expect_silence(run(os.path.abspath("host"), "sound", engine, 30, LD_PRELOAD=path))


@each_compiler
@each_engine
@pytest.mark.parametrize("sanitizer, fault, report, function", [
    ("address,undefined", "stack", "stack-buffer-overflow", "misbehave"),
    ("address,undefined", "heap", "heap-buffer-overflow", "misbehave"),
    ("address,undefined", "leak", "detected memory leaks", "misbehave"),
    ("address,undefined", "sum", "signed integer overflow", "sanitized.c"),
    ("thread", "race", "data race", "counted")])
def test_a_real_fault_is_reported(built, compiler, engine, sanitizer, fault, report, function):
    said = run(built(compiler, "sanitized.c", f"-fsanitize={sanitizer}"), fault, engine, 4).stderr
    # Without its symbolizer, clang's runtime names only the program.
    assert report in said and (function in said or "program+0x" in said), said


@each_compiler
def test_a_report_from_a_fiber_shows_none_of_the_other_fibers_calls(built, compiler):
    said = run(built(compiler, "sanitized.c", "-fsanitize=thread"), "race", "fibers", 60).stderr
    assert "data race" in said and "#10 " not in said, said


@pytest.mark.parametrize("compiler", ["g++", "clang++"])
@pytest.mark.parametrize("flags", ["", "-O0 --coverage", "-fsanitize=address,undefined",
                                   "-fsanitize=thread"])
def test_cxx_constants_streams_and_runtimes_pass_the_checker(built, compiler, flags):
    done = run(built(compiler, "statics.cpp", f"-std=c++17 {flags}".strip()))
    assert (done.returncode, done.stdout) == (0, "") and set(done.stderr.split()) == {"one2"}


@pytest.mark.parametrize("compiler", ["g++", "clang++"])
@pytest.mark.parametrize("name", [
    "grows", "namesake", "in_lambda2", "with_tag", "in_namespace", "in_anonymous", "in_file",
    "is_inline", "in_class", "is_template", "in_method"])
def test_a_cxx_variable_that_changes_is_named_as_in_the_source(built, compiler, name):
    assert f"variable '{name}' changed" in run(built(compiler, "statics.cpp", "-std=c++17"),
                                               name).stdout
