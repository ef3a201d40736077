import io
import math
import warnings

import numpy as np
import pytest
from PIL import Image

import frond


def test_an_orbit_is_that_of_a_plain_loop():
    vertices = np.array([[0, 0], [1, 0], [0.3, 1]])
    game = {"vertices": vertices, "ratio": 0.6, "start": [0.2, 0.1]}
    orbit = frond.Scene.from_dict({"game": game}).orbit(300_000)
    assert orbit.points.shape == (300_000, 2)
    assert np.allclose(np.bincount(orbit.maps) / 300_000, [0, 1 / 3, 1 / 3, 1 / 3], atol=0.005)
    before = np.vstack([game["start"], orbit.points[:-1]])
    assert np.allclose(orbit.points, before + 0.6 * (vertices[orbit.maps - 1] - before))
    assert np.allclose(orbit.extent, [0, 1, 0, 1], atol=1e-3)


def test_counts_are_the_histogram_of_the_orbit_over_their_extent(fern, device):
    counts, orbit = fern.with_keys(supersample=2).counts(device), fern.orbit()
    left, right, bottom, top = counts.extent
    truth, *_ = np.histogram2d(orbit.y, orbit.x, (64, 96), [(bottom, top), (left, right)])
    assert counts.array.dtype == np.uint64
    assert counts.array.sum() == counts.hits == counts.samples == 10_000
    assert np.abs(truth[::-1] - counts).sum() <= 10


def test_escape_counts_are_those_of_a_plain_loop(device):
    counts = frond.Scene("mandelbrot", {"mandelbrot.iterations": 30}, size=(40, 30)).counts(device)
    left, right, bottom, top = counts.extent
    x, y = np.linspace(left, right, 81)[1::2], np.linspace(top, bottom, 61)[1::2]
    c = x + 1j * y[:, None]
    z, truth = np.zeros_like(c), np.full(c.shape, -1)
    for step in range(1, 31):
        z = np.where(truth < 0, z * z + c, z)
        truth[(truth < 0) & (abs(z) > 2)] = step
    assert (counts.array.dtype, counts.iterations) == (np.int64, 30)
    assert np.mean(counts.array == truth) > 0.995


def test_coverage_adds_up_to_the_area():
    stage = frond.Scene("carpet", {"stages.count": 2}, size=90)
    counts = stage.counts()
    cell = float(counts.view.height) / 90
    assert counts.array.dtype == np.float32
    assert stage.measures().area == pytest.approx((8 / 9) ** 2)
    assert counts.array.sum() * cell**2 == pytest.approx((8 / 9) ** 2, rel=0.05)


def test_a_turned_view_has_corners_but_no_extent(fern):
    counts = fern.with_keys({"view": {"center": (0, 5), "height": 20, "rotate": 90}}).counts()
    assert counts.extent is None
    assert counts.view.corners == ((-10, -10), (-10, 20), (10, 20), (10, -10))


def test_a_picture_is_the_saved_one_and_shows_in_a_notebook(fern, device, tmp_path):
    scene = fern.with_keys(background="transparent")
    picture = scene.picture(device)
    assert (picture.array.shape, picture.array.dtype) == ((32, 48, 4), np.uint8)
    scene.save(tmp_path / "a.png", str(tmp_path / "a.npy"), device=device)
    assert np.array_equal(Image.open(tmp_path / "a.png"), picture)
    assert np.array_equal(Image.open(io.BytesIO(picture._repr_png_())), picture)
    assert np.array_equal(np.load(tmp_path / "a.npy"), scene.counts(device))
    assert frond.Scene(tmp_path / "a.png") == picture.scene


def test_a_notebook_shows_a_large_scene_small(fern):
    shown = Image.open(io.BytesIO(fern.with_keys(size=(6400, 800))._repr_png_()))
    assert shown.size == (640, 80)


@pytest.mark.parametrize("name", ["a.png", "a.jpg", "a.tif"])
def test_another_reader_finds_the_resolution(fern, name, tmp_path):
    fern.with_keys(size="2x1in", dpi=50).save(tmp_path / name)
    picture = Image.open(tmp_path / name)
    picture.load()
    assert picture.size == (100, 50)
    assert picture.info["dpi"] == pytest.approx((50, 50), abs=0.02)


def test_a_movie_has_the_frames_of_the_resolved_scene(tmp_path):
    wind = frond.Scene("fern-wind", {"animation.frames": 3}, size=32, samples=1e4)
    wind.save_movie(tmp_path / "a.gif")
    assert [path.name for path in tmp_path.iterdir()] == ["a.gif"]
    movie = Image.open(tmp_path / "a.gif")
    assert (movie.n_frames, movie.info["loop"]) == (wind.frames, 0)
    movie.seek(1)
    frames = [wind.resolved().at_frame(frame).picture().array.astype(int) for frame in (1, 2, 3)]
    assert np.argmin([abs(frame - movie.convert("RGBA")).sum() for frame in frames]) == 1


def test_known_answers():
    info = frond.Scene("sierpinski", samples=1e4).info()
    assert (info.regime, info.coefficients.shape) == ("contractive", (3, 6))
    assert info.similarity_dimension == pytest.approx(math.log2(3))
    assert info.lyapunov == pytest.approx(math.log(0.5))
    mandelbrot = frond.Scene("mandelbrot")
    cycle, gone = mandelbrot.fate(-1j), mandelbrot.fate("1/2")
    assert (cycle.fate, cycle.period) == ("cycle", 2)
    assert cycle.points[:4].tolist() == [0, -1j, -1 - 1j, 1j]
    assert (gone.fate, gone.escape_count) == ("escapes", 5)


def test_every_blank_picture_is_a_warning_at_the_callers_line(fern, tmp_path):
    away = fern.with_keys({"view.center": (100, 100), "view.height": 1})
    for draw in (away.counts, away.picture, lambda: away.save(tmp_path / "a.png")):
        with pytest.warns(frond.BlankWarning) as caught:
            report = draw()
        assert caught[0].filename == __file__
        assert report.warnings[0].kind == "blank"
    with warnings.catch_warnings(action="error"), pytest.raises(frond.BlankWarning):
        away.counts()


def test_an_orbit_that_overflows_says_so():
    with pytest.warns(frond.FrondWarning, match="range of f64"):
        orbit = frond.Scene.from_dict({"game": {"ratio": 1e10}}).orbit(100)
    assert len(orbit.points) == orbit.overflow - 1 < 40
