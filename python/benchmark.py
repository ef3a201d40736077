"""Times a sweep through one device against the same sweep as commands.

Both ways draw mavares-4a at ratios round 2. They take turns, render by render, so that other load
on the machine weighs on both alike. The time of opening the device is counted.
"""

import argparse
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

import numpy as np

import frond

PRESET, SAMPLES = "mavares-4a", "1e6"


class Stopwatch:
    seconds = 0.0

    @contextmanager
    def running(self) -> Iterator[None]:
        began = time.perf_counter()
        yield
        self.seconds += time.perf_counter() - began


def sweep(
    program: str, backend: Literal["cpu", "gpu"], size: str, renders: int, file: Path
) -> tuple[float, float]:
    """Seconds for the package, and for the commands. An .npy is compared with counts()."""
    package, commands = Stopwatch(), Stopwatch()
    with package.running():
        device, game = frond.Device(backend), frond.Scene(PRESET, size=size, samples=SAMPLES)
    flags = ["--backend", backend, "--size", size, "--samples", SAMPLES, "-o", str(file)]
    for ratio in np.linspace(2 - 2e-6, 2 + 2e-6, renders):
        with commands.running():
            command = [program, "render", PRESET, "--set", f"game.ratio={ratio}", *flags]
            subprocess.run(command, check=True, capture_output=True)
            loaded = np.load(file) if file.suffix == ".npy" else None
        with package.running():
            scene = game.with_keys({"game.ratio": ratio})
            drawn = scene.picture(device) if loaded is None else scene.counts(device)
        if loaded is not None and not np.array_equal(loaded, drawn.array):
            raise SystemExit(f"the two ways drew different counts at the ratio {ratio}")
    return package.seconds, commands.seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frond", default="frond", help="the command, built with --release")
    parser.add_argument("--backends", nargs="+", choices=["cpu", "gpu"], default=["cpu", "gpu"])
    parser.add_argument("--sizes", nargs="+", default=["512x512", "1920x1080"])
    parser.add_argument("--renders", type=int, default=100)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()

    print("| Back end | Size | Result | Package, s | Commands, s | Share |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for backend in options.backends:
            for size in options.sizes:
                for result, name in [("Counts", "a.npy"), ("Picture", "a.png")]:
                    run = (options.frond, backend, size, options.renders, Path(folder, name))
                    package, commands = np.array([sweep(*run) for _ in range(options.repeats)]).T
                    columns = (package, commands, package / commands)
                    spans = " | ".join(f"{min(each):.2f} to {max(each):.2f}" for each in columns)
                    print(f"| {backend.upper()} | {size} | {result} | {spans} |", flush=True)


if __name__ == "__main__":
    main()
