import os
import subprocess
import sys
import tomllib
from importlib.metadata import version
from pathlib import Path

KERNEL = "from longhaul.solver.runtime.compiled import compiled\n{uses}\n@compiled\ndef {name}():\n    return {value}\n"
CALL = "from kernels.outer import outer; print(outer(), len(outer.stats.cache_hits))"


def test_the_cache_follows_a_kernel_in_another_file(tmp_path):
    (package := tmp_path / "kernels").mkdir()
    (package / "outer.py").write_text(KERNEL.format(uses="from .inner import inner", name="outer", value="inner()"))

    def result_and_hits(value):
        (package / "inner.py").write_text(KERNEL.format(uses="", name="inner", value=value))
        return subprocess.check_output([sys.executable, "-B", "-c", CALL], cwd=tmp_path, text=True).split()

    assert [result_and_hits(value) for value in (1, 1, 2)] == [["1", "0"], ["1", "1"], ["2", "0"]]


DAMAGE = {
    "empty": lambda content, other: b"",
    "truncated": lambda content, other: content[: len(content) // 2],
    "zeroed": lambda content, other: bytes(len(content)),
    "extended": lambda content, other: content + b"\n",
    "replaced": lambda content, other: other,
    "flipped": lambda content, other: content[:600] + bytes(255 - byte for byte in content[600:700]) + content[700:],
}
CALL_ALL = f"""
import kernels
from longhaul.solver.runtime.rehearsal import rehearse
called = [getattr(kernels, name) for name in {["intact", *DAMAGE]}]
print(*sorted(name for _, name, _ in rehearse(called)))
assert [kernel() for kernel in called] == list(range(len(called)))
"""


def test_a_damaged_file_is_compiled_again(tmp_path):
    sources = [KERNEL.format(uses="", name=name, value=value) for value, name in enumerate(["intact", *DAMAGE])]
    (tmp_path / "kernels.py").write_text("".join(sources))

    def compiled_anew():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", CALL_ALL]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    compiled_anew()
    files = {file.name.split(".")[1]: file for file in (tmp_path / "cache").rglob("*.*")}
    assert files.keys() == {"intact", *DAMAGE}  # Numba keeps no index of its own, which could be damaged too
    for name, damage in DAMAGE.items():
        files[name].write_bytes(damage(files[name].read_bytes(), files["intact"].read_bytes()))
    assert compiled_anew() == sorted(DAMAGE)
    assert compiled_anew() == []


def test_numba_is_pinned_to_the_series_that_these_tests_ran_with():
    project = tomllib.loads((Path(__file__).parents[3] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    major, minor = map(int, version("numba").split(".")[:2])
    assert any(each.startswith("numba") and each.endswith(f"<{major}.{minor + 1}") for each in project["dependencies"])


SUMS = """
import numpy as np
from longhaul.solver.runtime.compiled import compiled

@compiled
def square(value):
    return value * value

@compiled
def first_square(values):
    return square(values[0])

@compiled
def double(value):
    return 2 * value

def exercise():
    assert double(first_square(np.array([3.0]))) == 18
"""
REHEARSE = """
from longhaul.solver.runtime.rehearsal import compile_side_by_side, rehearse
import sums
wanted = rehearse([sums.exercise])
assert not sums.double.signatures
compile_side_by_side(wanted)
print(*(name for _, name, _ in wanted), rehearse([sums.exercise]), len(sums.double.signatures))
"""


def test_a_rehearsal_lists_the_kernels_to_compile_and_the_next_finds_them(tmp_path):
    (tmp_path / "sums.py").write_text(SUMS)
    paths = os.pathsep.join([str(tmp_path), *filter(None, [os.environ.get("PYTHONPATH")])])
    told = subprocess.check_output([sys.executable, "-c", REHEARSE], env=os.environ | {"PYTHONPATH": paths}, text=True)
    assert told.split() == ["first_square", "double", "[]", "1"]
