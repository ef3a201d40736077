"""What drawing and studying a scene give."""

from __future__ import annotations

from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native
from ._errors import FrondWarning

if TYPE_CHECKING:
    from ._scene import Scene

Extent: TypeAlias = tuple[float, float, float, float]
"""x at the left and right, then y at the bottom and top, as matplotlib takes them."""


class Progress(NamedTuple):
    """How far one stage of the work has come."""

    stage: Literal["planning", "drawing", "encoding"]
    done: int
    total: int
    unit: str


@dataclass(frozen=True)
class View:
    """The part of the plane that a picture shows. Its decimals hold a zoom of any depth."""

    center: tuple[Decimal, Decimal]
    width: Decimal
    height: Decimal
    rotate: float
    """Degrees by which the picture's axes are turned in the plane, anticlockwise."""
    mirror: bool
    corners: tuple[tuple[float, float], ...]
    """The top left, top right, bottom right and bottom left."""
    extent: Extent | None
    """None if the rows do not run along x, or floats cannot tell the pixels apart."""


@dataclass(frozen=True, eq=False)
class Report:
    """What became of a render."""

    scene: Scene
    """With its automatic view and limits written out."""
    samples: int | None
    """The steps that were drawn, for a scene that has an orbit."""
    hits: int | None
    """How many of those fell in view."""
    iterations: int | None
    """The iteration limit, for a scene of escape times."""
    warnings: tuple[FrondWarning, ...]

    @property
    def view(self) -> View:
        """The part of the plane that is shown."""
        view = self.scene.view
        assert view, "a scene that was drawn is framed"
        return view

    @property
    def extent(self) -> Extent | None:
        """For `imshow`. None for a turned view or a deep zoom, which `view` describes."""
        return self.view.extent


@dataclass(frozen=True, eq=False)
class _Drawn(Report):
    array: NDArray[Any] = field(repr=False)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.array, dtype) if copy else np.asarray(self.array, dtype)


class Counts(_Drawn):
    """The raw numbers of a render, as an `.npy` has them.

    `array` has the shape (height, width) times `render.supersample`, top row first. It holds uint64
    hits, int64 escape counts with -1 where the point stayed, or float32 coverage.
    """


class Picture(_Drawn):
    """sRGB with straight alpha: `array` is uint8, of shape (height, width, 4), top row first."""

    def _repr_png_(self) -> bytes:
        height, width, _ = self.array.shape
        return _native.encode_png(self.array.tobytes(), width, height)


@dataclass(frozen=True, eq=False)
class Orbit:
    """The points after steps 1 to N of a chaos game."""

    points: NDArray[np.float64]
    """Of shape (N, 2)."""
    maps: NDArray[np.int64]
    """The map or vertex of each step, numbered from 1."""
    overflow: int | None
    """The step that left the range of floats, if the orbit ended there."""

    @property
    def x(self) -> NDArray[np.float64]:
        return self.points[:, 0]

    @property
    def y(self) -> NDArray[np.float64]:
        return self.points[:, 1]

    @property
    def extent(self) -> Extent | None:
        """The least box round the points, if there are any."""
        if not len(self.points):
            return None
        return float(self.x.min()), float(self.x.max()), float(self.y.min()), float(self.y.max())


@dataclass(frozen=True, eq=False)
class Fate:
    """What becomes of one point of an escape-time scene."""

    points: NDArray[np.complex128]
    """The first points of its sequence, from z_0."""
    fate: Literal["escapes", "fixed-point", "cycle", "undecided"]
    escape_count: int | None
    period: int | None


@dataclass(frozen=True, eq=False)
class Info:
    """The analysis of an `[ifs]` or a `[game]`, as `frond info` gives it."""

    coefficients: NDArray[np.float64]
    """A row for each map: a to f, in x' = a x + b y + e and y' = c x + d y + f."""
    weights: NDArray[np.float64]
    norms: NDArray[np.float64]
    lyapunov: float
    regime: Literal["contractive", "contractive-on-average", "critical", "divergent"]
    extent: Extent
    similarity_dimension: float | None
    box_dimension: float
    box_dimension_error: float
    box_dimension_converged: bool


@dataclass(frozen=True)
class Measures:
    """The pieces of a stage, a line figure or a subdivision, with overlaps counted again."""

    segments: int
    length: float
    polygons: float
    area: float
    extent: Extent
    similarity_dimension: float | None
    hausdorff_distances: list[float]
    """From each stage to the next."""
