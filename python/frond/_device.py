"""What to draw on."""

import os
import sys
from typing import Literal, NamedTuple

from . import _native
from ._errors import warn


class Device:
    """An open GPU or CPU. It keeps its threads and compiled shaders from one render to the next.

    `auto` takes a hardware GPU or else the CPU, and goes on elsewhere if that GPU fails. `gpu`
    takes any adapter, a software one too. `adapter` is a number from `adapters()`, `tile_rows` the
    most rows to draw at once, and `cache` a folder in which long reference orbits are kept.
    """

    def __init__(
        self,
        backend: Literal["auto", "gpu", "cpu"] = "auto",
        *,
        adapter: int | None = None,
        threads: int | None = None,
        tile_rows: int | None = None,
        cache: str | os.PathLike[str] | None = None,
    ) -> None:
        if backend != "cpu":
            _quieten_mesa()
        self._native = _native.Device(backend, adapter, threads, tile_rows, cache)
        warn(self._native.warnings())

    @property
    def name(self) -> str:
        """The adapter's name, or the CPU's threads and vector instructions."""
        return self._native.name()

    @property
    def backend(self) -> Literal["gpu", "cpu"]:
        """The kind that was opened."""
        return "gpu" if self._native.is_gpu() else "cpu"

    def __repr__(self) -> str:
        return f"<frond.Device {self.name}>"


class Adapter(NamedTuple):
    """A GPU, or a driver that stands in for one."""

    number: int
    name: str
    kind: str
    """`discrete`, `integrated`, `virtual`, `software` or `other`."""
    api: str


def adapters() -> list[Adapter]:
    """Every adapter that can run compute shaders, the fastest kind first."""
    _quieten_mesa()
    return [Adapter(*adapter) for adapter in _native.adapters()]


# By process, since a forked child has none of its parent's threads.
_defaults: dict[tuple[int, str], Device] = {}


def default_device() -> Device:
    """The device of a call that names none, unless its job is small enough for the CPU.

    It is opened once, with the backend `auto`.
    """
    return shared_device("auto")


def shared_device(backend: Literal["auto", "cpu"]) -> Device:
    """The device with this backend that all calls of a process share."""
    key = (os.getpid(), backend)
    return _defaults.get(key) or _defaults.setdefault(key, Device(backend))


def _quieten_mesa() -> None:
    # Without a display, Mesa's layer that sorts adapters prints an error. frond sorts them itself.
    reasons_to_keep = ("XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT", "DRI_PRIME")
    if sys.platform == "linux" and not any(name in os.environ for name in reasons_to_keep):
        os.environ.setdefault("NODEVICE_SELECT", "1")
