import numba
import numpy as np
import pytest
from longhaul.solver.runtime.vectors import WIDTH, aligned_zeros, filled, greater, lesser, load, store, total


def every_step(numbers, at, results):
    one, other = load(numbers, at), load(numbers, np.uint32(1))
    store(results, 1, (one + other) * filled(3) - one / other)
    store(results, 1 + WIDTH, lesser(one, other))
    store(results, 1 + 2 * WIDTH, greater(one, filled(0.5)))
    return total(one)


def test_compiled_vectors_agree_with_plain_python_at_any_alignment():
    numbers, compiled = np.random.default_rng(0).normal(size=2 * WIDTH).astype(np.float32), numba.njit(every_step)
    for at in range(WIDTH + 1):
        plain, fast = np.full((2, 3 * WIDTH + 2), 7, np.float32)
        assert compiled(numbers, at, fast) == pytest.approx(every_step(numbers, at, plain), abs=1e-5)
        assert fast == pytest.approx(plain, rel=1e-6)
        assert (fast[0], fast[-1]) == (7, 7)


@pytest.mark.parametrize("count", [1, WIDTH, 1001])
def test_aligned_zeros_begin_on_a_cache_line(count):
    zeros = aligned_zeros(count)
    assert (zeros.ctypes.data % 64, zeros.dtype, zeros.tolist()) == (0, np.float32, [0] * count)
