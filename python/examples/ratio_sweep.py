"""The chaos game as its ratio s passes through 2, where the orbit stops being bounded.

The game is that of P. J. Mavares Ferrer, Visualization of the Chaos Game for non-hyperbolic
iterated function system (2020), figure 4. Every panel has the same throws.
"""

import argparse

import numpy as np
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure

import frond

# Strings, since they are the titles too.
RATIOS = ["1.25", "1.9", "1.9999", "1.999999", "1.9999996", "2", "2.0000004", "2.000001"]


def sweep(samples: float, size: int) -> Figure:
    game = frond.Scene("mavares-4a", size=size, samples=samples)
    figure = Figure(figsize=(14, 7.2), layout="constrained")
    for axes, ratio in zip(figure.subplots(2, 4).flat, RATIOS, strict=True):
        counts = game.with_keys({"game.ratio": ratio}).counts()
        hits = counts.array
        brightest = float(np.percentile(hits[hits > 0], 99.5))
        axes.imshow(hits, extent=counts.extent, cmap="magma", norm=PowerNorm(0.5, 0, brightest))
        axes.set_title(f"s = {ratio}")
    figure.suptitle(f"Ten vertices, a turn of 45°, {samples:,.0f} steps")
    return figure


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", nargs="?", default="ratio-sweep.png")
    parser.add_argument("--samples", type=float, default=1e7)
    parser.add_argument("--size", type=int, default=400, help="cells along a panel's side")
    arguments = parser.parse_args()
    sweep(arguments.samples, arguments.size).savefig(arguments.output)
