"""A fractal renderer for GPUs and CPUs, whose counts, pictures and orbits are numpy arrays.

>>> import frond
>>> counts = frond.Scene("fern", size=(320, 240), samples=1e6).counts()
>>> int(counts.array.sum())
1000000
"""

from . import _native
from ._device import Adapter, Device, adapters, default_device
from ._errors import BlankWarning, DeviceError, FrondError, FrondWarning, InputError, OutputError
from ._results import Counts, Fate, Info, Measures, Orbit, Picture, Progress, Report, View
from ._scene import Scene, entries, presets

__version__: str = _native.VERSION

__all__ = [
    "Adapter",
    "BlankWarning",
    "Counts",
    "Device",
    "DeviceError",
    "Fate",
    "FrondError",
    "FrondWarning",
    "Info",
    "InputError",
    "Measures",
    "Orbit",
    "OutputError",
    "Picture",
    "Progress",
    "Report",
    "Scene",
    "View",
    "adapters",
    "default_device",
    "entries",
    "presets",
]
