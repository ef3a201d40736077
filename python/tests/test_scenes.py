import pickle
import tomllib
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import frond

ROOT = Path(__file__).parents[2]


def test_the_version_is_the_crates():
    crate = tomllib.loads((ROOT / "Cargo.toml").read_text())
    assert frond.__version__ == crate["package"]["version"]
    assert (Path(frond.__file__).parent / "py.typed").exists()


def test_every_preset_goes_through_a_dict_and_a_pickle():
    assert len(frond.presets()) == len(list((ROOT / "presets").glob("*.toml")))
    for name in frond.presets():
        scene = frond.Scene(name)
        again = pickle.loads(pickle.dumps(scene))
        assert (again, again.name) == (scene, name)
        assert frond.Scene.from_dict(scene.to_dict()).kind == scene.kind


def test_a_file_a_text_and_a_dict_give_one_scene(tmp_path):
    text = "[game]\nvertices = 5\nratio = 0.6\n"
    (tmp_path / "five.toml").write_text(text)
    from_file = frond.Scene(tmp_path / "five.toml")
    assert (from_file.name, from_file.kind) == ("five", "game")
    assert from_file == frond.Scene.from_text(text)
    assert from_file == frond.Scene.from_dict({"game": {"vertices": 5, "ratio": 0.6}})


def test_other_programs_files_open():
    path = ROOT / "tests/samples/systems.ifs"
    last = frond.entries(path)[-1]
    scene = frond.Scene(path, entry=last)
    assert scene.kind == "ifs"
    assert scene == frond.Scene.from_text(path.read_text(), file_name=path.name, entry=last)
    with pytest.warns(frond.FrondWarning, match="the first of") as caught:
        frond.Scene(path).with_keys(seed=2)
    assert [warning.message.kind for warning in caught] == ["reading"]


@pytest.mark.parametrize(
    "ratio", [0.75, "3/4", Fraction(3, 4), Decimal("0.75"), np.float32(0.75), np.longdouble(0.75)]
)
def test_every_kind_of_number_sets_a_key(ratio):
    game = frond.Scene.from_dict({"game": {"vertices": np.array([[4, 0], [0, 4]]), "start": 0j}})
    changed = game.with_keys({"game": {"ratio": ratio}})
    assert changed.orbit(choices=[1]).points.tolist() == [[3, 0]]
    assert game.get("game.ratio") is None
    assert changed.with_keys({"game.ratio": None}).get("game.ratio") is None


def test_digits_and_text_survive():
    x = "-0." + "7" * 60
    title = 'a "b" \\ \n\x7f é 🌿'
    scene = frond.Scene.from_text(f"[mandelbrot]\n[view]\ncenter = [{x}, 0]\nheight = 1e-400")
    again = frond.Scene.from_dict(scene.with_keys({"title": title}).to_dict())
    assert again.get("title") == title
    assert (again.view.center, again.view.height) == ((Decimal(x), 0), Decimal("1e-400"))
    assert again.view.extent is None


def test_paper_has_a_size_and_a_resolution():
    scene = frond.Scene("fern", size="A4", dpi=150)
    assert (scene.size, scene.dpi, scene.get("size"), scene.view) == ((1240, 1754), 150, "A4", None)


@pytest.mark.parametrize(
    ("act", "kind", "words"),
    [
        (lambda _: frond.Scene("fren"), frond.InputError, "did you mean `fern`"),
        (lambda s: s.with_keys({"view.zom": 2}), frond.InputError, "did you mean `zoom`"),
        (lambda s: s.with_keys({"view.zoom": float("nan")}), ValueError, "view.zoom"),
        (lambda s: s.with_keys(ratio=2), frond.InputError, "in a dict"),
        (lambda s: s.with_keys(seed={1}), TypeError, "type set"),
        (lambda s: s.at_frame(-1), frond.InputError, "no frame -1"),
        (lambda s: s.at_frame(2), frond.InputError, "still"),
        (lambda s: s.orbit(choices=[5]), frond.InputError, "no map 5"),
        (lambda s: s.orbit(3, choices=[1]), frond.InputError, "either"),
        (lambda s: s.orbit(1e14), MemoryError, "2400000 GB"),
        (lambda s: s.with_keys(size=65536, supersample=8).counts(), MemoryError, "GB"),
        (lambda s: s.counts("cpu"), TypeError, "frond.Device"),
        (lambda s: s.measures(), frond.InputError, "lines or polygons"),
        (lambda s: s.save(), frond.InputError, "name a file"),
        (lambda s: s.save("a.gif"), frond.InputError, "save_movie"),
        (lambda s: s.save_movie("a.png"), frond.InputError, "no movie"),
        (lambda s: s.save_movie("a.gif"), frond.InputError, "still"),
        (lambda s: s.save("missing/a.png"), frond.OutputError, "no folder"),
        (lambda s: s.save("missing/a.png"), OSError, "no folder"),
        (lambda _: frond.Device("cuda"), frond.InputError, "cuda"),
        (lambda _: frond.Device(threads=-1), frond.InputError, "threads"),
        (lambda _: frond.Device("gpu", adapter=99), frond.FrondError, "99"),
    ],
)
def test_a_fault_has_its_type_and_its_cause(fern, act, kind, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(kind, match=words) as caught:
        act(fern)
    assert type(pickle.loads(pickle.dumps(caught.value))) is type(caught.value)
    assert not list(tmp_path.iterdir())
