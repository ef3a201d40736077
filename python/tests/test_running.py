"""Threads, signals and processes."""

import os
import re
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import frond

ROOT = Path(__file__).parents[2]

# Only a hang takes this many seconds.
PATIENCE = 120


def python(*arguments, **options):
    run = subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, timeout=PATIENCE, **options
    )
    assert run.returncode == 0, run.stderr
    return run


def test_ctrl_c_stops_the_work_and_leaves_no_file(fern, device, tmp_path):
    """The signal comes from a thread, which can run only if the GIL is free."""
    has_begun = threading.Event()

    def interrupt():
        if has_begun.wait(PATIENCE):
            signal.raise_signal(signal.SIGINT)

    threading.Thread(target=interrupt).start()
    endless = fern.with_keys(samples=1e14)
    with pytest.raises(KeyboardInterrupt):
        endless.save(tmp_path / "a.png", device=device, progress=lambda _: has_begun.set())
    # Stopped work that is slow to end removes its file a little later.
    for _ in range(10 * PATIENCE):
        if not list(tmp_path.iterdir()):
            break
        threading.Event().wait(0.1)
    assert not list(tmp_path.iterdir())
    assert fern.counts(device).hits == 10_000


def test_a_stopped_save_goes_on_from_its_checkpoint(fern, device, tmp_path):
    path = tmp_path / "a.png"
    endless = fern.with_keys(samples=1e14)
    reached = []

    def stop(progress):
        if progress.stage == "drawing":
            reached.append(progress.done)
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        endless.save(path, resume=True, device=device, progress=stop)
    checkpoint = tmp_path / "a.png.checkpoint.npz"
    for _ in range(10 * PATIENCE):
        if checkpoint.exists():
            break
        threading.Event().wait(0.1)
    saved = np.load(checkpoint)["counts"].sum()
    assert saved >= reached[-1] > 0
    with pytest.raises(ZeroDivisionError):
        endless.save(path, resume=True, device=device, progress=stop)
    assert reached[-1] > saved


@pytest.mark.parametrize("name", ["a.png", "a.npz"])
def test_only_a_resumed_save_leaves_a_finished_file_alone(fern, device, tmp_path, name):
    path = tmp_path / name
    fern.with_keys(seed=7).save(path, device=device)
    fern.save(path, device=device)
    written = path.stat().st_ino
    assert fern.save(path, resume=True, device=device).scene.size == fern.size
    assert path.stat().st_ino == written
    fern.save(path, device=device)
    assert path.stat().st_ino != written


@pytest.mark.parametrize("call", ["counts()", "picture()"])
def test_ctrl_c_needs_no_callback(call):
    script = f"""
import frond, signal, threading
scene = frond.Scene("fern", size=32, samples=1e14)
frond.default_device()
threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
try:
    scene.{call}
except KeyboardInterrupt:
    print("stopped")
"""
    assert python("-c", script).stdout == "stopped\n"


def test_progress_is_told_and_can_stop_the_work(fern):
    told = []
    fern.counts(progress=told.append)
    assert told[-1] == frond.Progress("drawing", 10_000, 10_000, "samples")
    with pytest.raises(ZeroDivisionError):
        fern.with_keys(samples=1e14).counts(progress=lambda _: 1 / 0)


def test_threads_share_a_device(fern, device):
    def draw(seed):
        return fern.with_keys(seed=seed).counts(device).array

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(draw, range(8)))
    assert np.array_equal(together, [draw(seed) for seed in range(8)])
    assert not np.array_equal(together[0], together[1])


def test_a_forked_child_opens_its_own_device_and_cannot_use_its_parents():
    script = """
import frond, os
scene, device = frond.Scene("fern", size=16, samples=100), frond.default_device()
if os.fork() == 0:
    try:
        scene.counts(device)
    except frond.DeviceError:
        print(scene.counts().hits, flush=True)
    os._exit(0)
os.wait()
"""
    assert python("-c", script).stdout == "100\n"


def test_a_small_job_opens_no_default_device():
    script = """
import frond
from frond._device import _defaults
frond.Scene("fern", size=16, samples=100).counts()
print([backend for _, backend in _defaults])
frond.Scene("zoom-star", size=16).counts()
print([backend for _, backend in _defaults])
"""
    assert python("-c", script).stdout == "['cpu']\n['cpu', 'auto']\n"


def test_a_missing_gpu_is_a_device_error():
    assert frond.adapters()[0].number == 0
    script = """
import frond
try:
    frond.Device("gpu")
except frond.DeviceError:
    print(frond.adapters(), frond.Device().backend)
"""
    assert python("-c", script, env={**os.environ, "WGPU_BACKEND": "gl"}).stdout == "[] cpu\n"


def test_a_sweep_warns_of_each_blank_picture():
    script = """
import frond
for seed in range(3):
    frond.Scene("fern", {"view.center": (99, 0), "view.height": 1}, size=8, samples=9).counts()
"""
    assert python("-c", script).stderr.count("BlankWarning") == 3


def test_the_example_draws(tmp_path):
    example = ROOT / "python/examples/ratio_sweep.py"
    run = python(example, tmp_path / "a.png", "--samples=1e4", "--size=32")
    assert "Warning" not in run.stderr
    assert len(Image.open(tmp_path / "a.png").getcolors(1 << 24)) > 100


def test_the_manuals_code_runs(tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    assert len(blocks) >= 3
    environment = {**os.environ, "MPLBACKEND": "agg"}
    assert "Warning" not in python("-c", "\n".join(blocks), cwd=tmp_path, env=environment).stderr
