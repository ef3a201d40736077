"""Scenes, and all that can be made of them."""

from __future__ import annotations

import operator
import os
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from typing import Any, Self, SupportsIndex, TypeAlias

from . import _native, _values
from ._device import Device, shared_device
from ._errors import InputError, warn
from ._results import Counts, Fate, Info, Measures, Orbit, Picture, Progress, Report, View

Path: TypeAlias = str | os.PathLike[str]
Keys: TypeAlias = Mapping[str, object]
OnProgress: TypeAlias = Callable[[Progress], object]

# The pixels along the longer side of a scene that a notebook shows.
PREVIEW_SIDE = 640

# A picture's own default, 50 for each cell, would make an orbit of gigabytes.
DEFAULT_STEPS = 1_000_000


class Scene:
    """A checked description of one picture. It never changes: `with_keys` makes another.

    `source` is a preset's name, or any file that the command opens, of which `entry` names one
    scene. `keys` and `short` are as for `with_keys`.

    The methods that take a `device` use `default_device()` without one, or the CPU for a small job.
    They call `progress` up to twenty times a second, and stop at Ctrl-C or at an exception from it.
    """

    def __init__(
        self, source: Path, keys: Keys | None = None, *, entry: str | None = None, **short: object
    ) -> None:
        self._native = _native.Scene.open(source, entry, _values.settings(keys, short))
        warn(self._native.warnings())

    @classmethod
    def from_text(
        cls,
        text: str,
        keys: Keys | None = None,
        *,
        file_name: Path = "",
        entry: str | None = None,
        **short: object,
    ) -> Self:
        """Reads TOML or another program's format, which a `file_name` helps to tell."""
        native = _native.Scene.from_text(text, file_name, entry, _values.settings(keys, short))
        warn(native.warnings())
        return cls._of(native)

    @classmethod
    def from_dict(cls, tables: Keys, **short: object) -> Self:
        """Builds a scene from its tables, as in `{"game": {"vertices": 5, "ratio": 0.6}}`."""
        text = _values.to_document(tables)
        return cls.from_text(text, None, file_name="scene.toml", entry=None, **short)

    @classmethod
    def _of(cls, native: _native.Scene) -> Self:
        scene = cls.__new__(cls)
        scene._native = native
        return scene

    def _derived(self, native: _native.Scene) -> Self:
        known = self._native.warnings()
        warn([warning for warning in native.warnings() if warning not in known])
        return self._of(native)

    def with_keys(self, keys: Keys | None = None, **short: object) -> Self:
        """A copy with some keys changed, as in `with_keys({"game.ratio": 2}, seed=7)`.

        The short keys are size, dpi, samples, seed, supersample, palette and background. None
        restores a default. A string may be an expression, and keeps its digits as a Decimal does.
        """
        return self._derived(self._native.with_all(_values.settings(keys, short)))

    def get(self, key: str) -> Any:  # noqa: ANN401
        """A dotted key's value as the scene gives it, or None if it is left to its default."""
        text = self._native.value(_values.SHORT_KEYS.get(key, key))
        return text and _values.from_document(f"value = {text}")["value"]

    def to_toml(self) -> str:
        """The scene as a file would have it."""
        return self._native.to_toml()

    def to_dict(self) -> dict[str, Any]:
        """The scene's tables. A number that a float would round is a Decimal."""
        return _values.from_document(self.to_toml())

    @property
    def name(self) -> str:
        """The name of the preset, or of the file without its extension."""
        return self._native.name()

    @property
    def kind(self) -> str:
        """The table that holds the figure, such as `ifs` or `julia`."""
        return self._native.kind()

    @property
    def size(self) -> tuple[int, int]:
        """The width and height in pixels."""
        return self._native.size()

    @property
    def dpi(self) -> float | None:
        """The pixels in an inch, if the scene says, or is sized for paper."""
        return self._native.dpi()

    @property
    def frames(self) -> int | None:
        """How many frames it has, if it is an animation."""
        return self._native.frames()

    @property
    def view(self) -> View | None:
        """The part of the plane that is shown, unless that is left to automatic framing."""
        view = self._native.view()
        if view is None:
            return None
        x, y = map(Decimal, view["center"])
        width, height = Decimal(view["width"]), Decimal(view["height"])
        corners = tuple(view["corners"])
        return View((x, y), width, height, view["rotate"], view["mirror"], corners, view["extent"])

    def at_frame(self, frame: int) -> Self:
        """An animation at one of its frames, counted from 1. Frames of `resolved()` hold steady."""
        return self._derived(self._native.at_frame(_counted("frame", frame)))

    def _on(self, device: Device | None) -> _native.Device:
        if device is None:
            device = shared_device("cpu" if self._native.is_small() else "auto")
        if not isinstance(device, Device):
            raise TypeError(
                f'a device is made with frond.Device("cpu") or the like, and is not {device!r}'
            )
        return device._native

    def resolved(self, device: Device | None = None, *, progress: OnProgress | None = None) -> Self:
        """A copy with its automatic view, exposure and limits written out."""
        native, said = _native.resolved(self._native, self._on(device), _listener(progress))
        warn(said)
        return self._derived(native)

    def counts(self, device: Device | None = None, *, progress: OnProgress | None = None) -> Counts:
        """Draws the raw numbers: hits, escape counts or coverage."""
        array, report = _native.counts(self._native, self._on(device), _listener(progress))
        return Counts(array=array, **_fields(report))

    def picture(
        self, device: Device | None = None, *, progress: OnProgress | None = None
    ) -> Picture:
        """Draws the coloured pixels."""
        array, report = _native.picture(self._native, self._on(device), _listener(progress))
        return Picture(array=array, **_fields(report))

    def save(
        self,
        *paths: Path,
        resume: bool = False,
        device: Device | None = None,
        progress: OnProgress | None = None,
    ) -> Report:
        """Draws once, into every file named: .png, .jpg, .webp, .tif, .exr, .svg, .npy or .npz.

        With `resume` it keeps a checkpoint, goes on from one, and leaves finished files alone.
        """
        if not paths:
            raise InputError('name a file to write, as in save("fern.png")')
        for movie in filter(_native.is_movie, paths):
            raise InputError(f"{movie} names a movie\nhelp: call save_movie()")
        report = _native.save(self._native, paths, resume, self._on(device), _listener(progress))
        return Report(**_fields(report))

    def save_movie(
        self,
        path: Path,
        *,
        resume: bool = False,
        device: Device | None = None,
        progress: OnProgress | None = None,
    ) -> None:
        """Draws every frame of an animation into an .mp4, a .webm or a .gif, through ffmpeg.

        With `resume` it draws only the frames that an earlier, stopped call has not finished.
        """
        if not _native.is_movie(path):
            raise InputError(f"{path} names no movie\nhelp: end the name with .mp4, .webm or .gif")
        warn(_native.save_movie(self._native, path, resume, self._on(device), _listener(progress)))

    def orbit(
        self, steps: float | None = None, *, choices: Iterable[SupportsIndex] | None = None
    ) -> Orbit:
        """The very orbit that an `[ifs]` or a `[game]` draws.

        It has so many `steps`, or else the scene's samples, or else a million. With `choices` it
        takes those maps, numbered from 1, instead of random ones.
        """
        if choices is not None and steps is not None:
            raise InputError("give either steps or choices: each choice is a step")
        if steps is None and self.get("samples") is None:
            steps = DEFAULT_STEPS
        scene = self if steps is None else self.with_keys(samples=steps)
        chosen = None if choices is None else [_counted("map", choice) for choice in choices]
        orbit = Orbit(*_native.orbit(scene._native, chosen))
        if orbit.overflow:
            message = f"the orbit leaves the range of f64 at step {orbit.overflow}, and ends there"
            warn([("overflow", message)])
        return orbit

    def fate(self, point: complex | str) -> Fate:
        """Follows one point of an escape-time scene. A string keeps all its digits."""
        text = point if isinstance(point, str) else f"{point.real} + ({point.imag})*i"
        return Fate(**_native.sequence(self._native, text))

    def info(self, device: Device | None = None, *, progress: OnProgress | None = None) -> Info:
        """The maps, growth, bounds and dimensions of an `[ifs]` or a `[game]`."""
        info, said = _native.info(self._native, self._on(device), _listener(progress))
        warn(said)
        return Info(**info)

    def measures(self) -> Measures:
        """The length or area of a figure that is built of lines or polygons."""
        return Measures(**_native.measures(self._native))

    def _repr_png_(self) -> bytes:
        scale = min(1, PREVIEW_SIDE / max(self.size))
        size = [max(1, round(side * scale)) for side in self.size]
        return self.with_keys(size=size).picture()._repr_png_()

    def __repr__(self) -> str:
        return f"<frond.Scene {self.name!r}: [{self.kind}], {self.size[0]}x{self.size[1]}>"

    def __eq__(self, other: object) -> bool:
        return self.to_toml() == other.to_toml() if isinstance(other, Scene) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.to_toml())

    def __getstate__(self) -> tuple[str, str]:
        return self.name, self.to_toml()

    def __setstate__(self, state: tuple[str, str]) -> None:
        name, text = state
        self._native = _native.Scene.from_text(text, f"{name}.toml", None, [])


def presets() -> list[str]:
    """The names of the scenes that frond comes with."""
    return _native.presets()


def entries(path: Path) -> list[str]:
    """The names of the scenes in a file."""
    return _native.entries(path)


def _listener(progress: OnProgress | None) -> Callable[..., object] | None:
    return None if progress is None else lambda *fields: progress(Progress(*fields))


def _fields(report: dict[str, Any]) -> dict[str, Any]:
    return {**report, "scene": Scene._of(report["scene"]), "warnings": warn(report["warnings"])}


def _counted(what: str, number: SupportsIndex) -> int:
    index = operator.index(number)
    if not 1 <= index < 2**32:
        raise InputError(f"there is no {what} {index}\nhelp: {what}s are numbered from 1")
    return index
