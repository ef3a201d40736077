"""Times sweeps through one device against the same sweeps as commands.

The two ways take turns, render by render, so that other load on the machine weighs on both alike.
The time of opening the device is counted.
"""

import argparse
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

import frond


class Sweep(NamedTuple):
    name: str
    scene: frond.Scene
    key: str
    values: Sequence[float]


class Stopwatch:
    seconds = 0.0

    @contextmanager
    def running(self) -> Iterator[None]:
        began = time.perf_counter()
        yield
        self.seconds += time.perf_counter() - began


def sweeps(size: str, renders: int) -> list[Sweep]:
    game = frond.Scene("mavares-4a", size=size, samples=1e6)
    fixed = game.with_keys({"view": {"center": (0, 0), "height": 12000}}).resolved()
    ratios = np.linspace(2 - 2e-6, 2 + 2e-6, renders).tolist()
    return [
        Sweep("Seeds, fixed view", fixed, "render.seed", range(renders)),
        Sweep("Seeds", game, "render.seed", range(renders)),
        Sweep("Ratios round 2", game, "game.ratio", ratios),
    ]


def race(
    sweep: Sweep, program: str, backend: Literal["cpu", "gpu"], output: Path
) -> tuple[float, float]:
    """Seconds for the package, and for the commands. An .npy must equal the package's counts."""
    source = output.with_suffix(".toml")
    source.write_text(sweep.scene.to_toml())
    command = [program, "render", str(source), "--backend", backend, "-o", str(output), "--set"]
    package, commands = Stopwatch(), Stopwatch()
    with package.running():
        device, base = frond.Device(backend), frond.Scene(source)
    for value in sweep.values:
        with commands.running():
            subprocess.run([*command, f"{sweep.key}={value}"], check=True, capture_output=True)
            loaded = np.load(output) if output.suffix == ".npy" else None
        with package.running():
            scene = base.with_keys({sweep.key: value})
            drawn = scene.picture(device) if loaded is None else scene.counts(device)
        if loaded is not None and not np.array_equal(loaded, drawn.array):
            raise SystemExit(f"the two ways drew different counts for {sweep.key} = {value}")
    return package.seconds, commands.seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frond", default="frond", help="the command, built with --release")
    parser.add_argument("--backends", nargs="+", choices=["cpu", "gpu"], default=["cpu", "gpu"])
    parser.add_argument("--pictures", action="store_true", help="time pictures instead of counts")
    parser.add_argument("--size", default="512")
    parser.add_argument("--renders", type=int, default=100)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()

    print("| Back end | Sweep | Package, s | Commands, s | Share |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "out.png" if options.pictures else "out.npy")
        for backend in options.backends:
            for sweep in sweeps(options.size, options.renders):
                races = [
                    race(sweep, options.frond, backend, output) for _ in range(options.repeats)
                ]
                package, commands = np.transpose(races)
                columns = (package, commands, package / commands)
                spans = " | ".join(f"{min(each):.2f} to {max(each):.2f}" for each in columns)
                print(f"| {backend.upper()} | {sweep.name} | {spans} |", flush=True)


if __name__ == "__main__":
    main()
