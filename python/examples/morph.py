"""Draws a morph between shapes, as barycenters of their images: morph.py [picture.png]"""

import sys

import numpy as np
from matplotlib.figure import Figure

import prwb

SIDE, FRAMES = 96, 7


def main() -> None:
    x, y = np.meshgrid(*[np.linspace(-1, 1, SIDE)] * 2)
    radius, angle = np.hypot(x, y), np.arctan2(x, -y)
    ring = abs(radius - 0.65) < 0.15
    star = radius < 0.55 + 0.3 * np.cos(5 * angle)
    discs = np.hypot(abs(x) - 0.55, y - 0.6 * x) < 0.3

    figure = Figure(figsize=(FRAMES, 2), layout="constrained")
    for row, pair in zip(figure.subplots(2, FRAMES), [(ring, star), (star, discs)], strict=True):
        for axes, share in zip(row, np.linspace(0, 1, FRAMES), strict=True):
            frame = prwb.grid_barycenter(pair, [1 - share, share], eta=1.0)
            axes.imshow(frame.weights, cmap="gray_r")
            axes.set_axis_off()
    figure.savefig(sys.argv[1] if sys.argv[1:] else "morph.png")


if __name__ == "__main__":
    main()
