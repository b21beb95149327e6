"""Compiled kernels on disk: beside their source, or in the user's cache folder if the install is read-only.

This is Numba's cache, with four changes.
- Numba watches only a kernel's own file, though it builds in the kernels and constants of others.
- Its index of numbered files can hand out the wrong code when two processes compile at once.
- It loads all of its compiler before it reads the cache, which takes longer than everything else in a small run.
- It runs whatever machine code a file holds, so a damaged file crashes the process. Ours begin with a checksum.

Numba has no public way to make them, so `pyproject.toml` pins it to the series that this was tested with.
"""

import hashlib
import os
import pickle
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime.nrt import rtsys
from numba.core.serialize import dumps

RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]+) import", re.MULTILINE)
CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(FunctionCache):
    def __init__(self, kernel: Callable[..., Any]) -> None:
        super().__init__(kernel)
        source = _digest_with_imports(Path(kernel.__code__.co_filename))
        name = re.sub(r"-\d+\.", ".", self._impl.filename_base)  # without its line, so that old versions can be found
        self._cache_file = _Files(Path(self.cache_path), name, _digest(numba.__version__, source))

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)  # all that compiled code needs
        return self._load_overload(sig, target_context)

    def holds(self, signature: Any, target_context: Any) -> bool:
        return self._cache_file.intact(self._index_key(signature, target_context.codegen())) is not None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):  # a full disk costs the next run its time, and this one nothing
            super().save_overload(sig, data)


class _Files:
    """A file for each version of a kernel and each signature, named by their digests and written whole."""

    def __init__(self, folder: Path, name: str, version: str) -> None:
        self._folder, self._name, self._version = folder, name, version

    def intact(self, key: Any) -> bytes | None:
        """None if the file is missing or damaged. The kernel is then compiled, and its file replaced."""
        try:
            stored = self.file_of(key).read_bytes()
        except OSError:
            return None
        checksum, content = stored[:CHECKSUM_BYTES], stored[CHECKSUM_BYTES:]
        return content if checksum == self._checksum(key, content) else None

    def load(self, key: Any) -> Any:
        if (content := self.intact(key)) is None:
            return None
        stored_key, code = pickle.loads(content)
        return code if stored_key == key else None

    def save(self, key: Any, code: Any) -> None:
        partial = self.file_of(key).with_suffix(f".{os.getpid()}.partial")
        try:
            content = dumps((key, code))
            partial.write_bytes(self._checksum(key, content) + content)
            partial.replace(self.file_of(key))
        finally:
            partial.unlink(missing_ok=True)
        for file in self._folder.glob(f"{self._name}.*.nbc"):
            if self._version not in file.name:
                file.unlink(missing_ok=True)

    def _checksum(self, key: Any, content: bytes) -> bytes:
        """Of the name too, as a file may hold another's bytes."""
        return hashlib.sha256(self.file_of(key).name.encode() + content).digest()

    def file_of(self, key: Any) -> Path:
        signature, *rest = key
        return self._folder / f"{self._name}.{self._version}.{_digest(*map(str, [*signature, *rest]))}.nbc"


def _digest(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()[:16]


@cache
def _digest_with_imports(module: Path) -> str:
    if module.parent == Path(__file__).parent and module.stem != "compiled":  # no kernel builds these in
        return ""
    source = module.read_text(encoding="utf-8")
    imported = (
        module.parents[len(dots) - 1].joinpath(*name.split(".")).with_suffix(".py")
        for dots, name in RELATIVE_IMPORT.findall(source)
    )
    return _digest(source, *(_digest_with_imports(file) for file in imported if file.is_file()))
