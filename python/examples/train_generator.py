"""Trains a small generator of digits on the exact distance: train_generator.py [picture.png]

It prints the distance from held-out digits: to its samples, before and after, and to other digits.
"""

import sys
from pathlib import Path

import numpy as np
import torch
from matplotlib.figure import Figure

import prwb.torch

DIGITS = Path(__file__).parents[2] / "examples/data/digits.csv"
STEPS, BATCH, NOISE = 800, 256, 8


def draw(losses: list[float], pictures: dict[str, torch.Tensor], path: str) -> None:
    figure = Figure(figsize=(10, 3), layout="constrained")
    curve, *others = figure.subplots(1, 3)
    curve.plot(losses)
    curve.set(xlabel="step", ylabel="squared distance of a batch", ylim=0)
    for axes, (title, images) in zip(others, pictures.items(), strict=True):
        tiles = np.pad(images[:36].reshape(6, 6, 8, 8), [(0, 0), (0, 0), (1, 1), (1, 1)])
        axes.imshow(tiles.swapaxes(1, 2).reshape(60, 60), cmap="gray_r")
        axes.set_title(title)
        axes.set_axis_off()
    figure.savefig(path, dpi=80)


def main() -> None:
    torch.manual_seed(0)
    # Matrices this small gain nothing from more.
    torch.set_num_threads(1)
    digits = torch.tensor(np.loadtxt(DIGITS, delimiter=",")[:, :-1] / 16).float()
    held_out, training = digits[torch.randperm(len(digits))].split([400, len(digits) - 400])
    generator = torch.nn.Sequential(
        torch.nn.Linear(NOISE, 128),
        torch.nn.ReLU(),
        torch.nn.Linear(128, 128),
        torch.nn.ReLU(),
        torch.nn.Linear(128, 64),
        torch.nn.Sigmoid(),
    )
    noise = torch.randn(400, NOISE)
    before = generator(noise).detach()

    optimizer, losses = torch.optim.Adam(generator.parameters(), lr=5e-3), []
    for _ in range(STEPS):
        batch = training[torch.randperm(len(training))[:BATCH]]
        loss = prwb.torch.distance(generator(torch.randn(BATCH, NOISE)), batch)
        optimizer.zero_grad()
        loss.backward()
        optimizer.step()
        losses.append(loss.item())

    after = generator(noise).detach()
    for name, images in ("before", before), ("after", after), ("digits", training[:400]):
        print(f"{name} {prwb.distance(images, held_out).objective:.2f}")
    pictures = {"generated": after, "digits": held_out}
    draw(losses, pictures, sys.argv[1] if sys.argv[1:] else "generator.png")


if __name__ == "__main__":
    main()
