"""The experiments of Rabanillo-Viloria et al.: Monte Carlo, exact and image-space g."""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
import scipy.io

import grappanoise
import simulation
from grappanoise import compat
from simulation import Array

SIZE, COILS, SNR = 128, 8, 30
LINES = np.arange(1, SIZE + 1)
CENTRE = (LINES > 48) & (LINES <= 80)
VARIABLE = np.r_[2:15:4, 17:33:3, 34:48:2, 48:83, 84:99:2, 101:117:3, 120:129:4]
EXPERIMENTS = {
    "R = 2, uniform": (LINES % 2 == 1, (2, 3)),
    "R = 3, 2x3": ((LINES % 3 == 1) | CENTRE, (2, 3)),
    "R = 3, 4x3": ((LINES % 3 == 1) | CENTRE, (4, 3)),
    "R = 4, 2x3": ((LINES % 4 == 1) | CENTRE, (2, 3)),
    "variable density": (np.isin(LINES, VARIABLE), (2, 3)),
}


class Experiment(NamedTuple):
    """The real part's variance, and g: by Monte Carlo, exact, and in image space."""

    name: str
    variances: list[Array]
    g_factors: list[Array]


def simulate(image: Array, replicas: int) -> Iterator[Experiment]:
    std = image[image > 0.1 * image.max()].mean() / SNR
    noise_cov = simulation.noise_covariance(COILS, std)
    full = simulation.scan(image.shape, COILS, std, image=image)
    for name, (acquired, kernel) in EXPERIMENTS.items():
        kspace = full * acquired[:, None, None]
        result = grappanoise.analyze(
            kspace, full[CENTRE], noise_cov=noise_cov, kernel=kernel, circular=True
        )
        maps: list[Any] = [
            result.pseudo_replicas(replicas),
            result.plan.maps(result.weights),
            result.plan.maps(result.weights, method="image_space"),
        ]
        yield Experiment(name, [m.var_real for m in maps], [m.g_factor for m in maps])


def recompute(files: list[Path]) -> Iterator[Experiment]:
    """The authors' Monte Carlo maps, beside ours from their kernels and weights."""
    for file in files:
        s = scipy.io.loadmat(file, simplify_cells=True)
        common = (s["GammaK"], s["CK"], s["kernel"], COILS, s["N"], s["Walsh"])
        pattern = (s["Lines"], s["mssLines"], s["LnsKnl"], s["mssKnl"], SIZE)
        kept = (SIZE, s["Lines"], "noACS" not in file.name, s["LinesACS"])
        maps = [
            s["NoiseMapMCAcc"] if "NoiseMapMCAcc" in s else _variances(s["Std_MCAcc"]),
            compat.NoiseGRAPPA_KSpace(*common, *pattern, nargout=1),
            compat.NoiseGRAPPA_XSpace(*common, *kept, nargout=1),
        ]
        full = compat.NoiseGRAPPA_KSpace(*common, LINES, [], [], [], SIZE, nargout=1)
        reference = (full.real + full.imag) * (SIZE / len(s["Lines"]))
        g_factors = [np.sqrt((m.real + m.imag) / reference) for m in maps]
        yield Experiment(file.stem[7:], [m.real for m in maps], g_factors)


def _variances(std: Array) -> Array:
    return np.asarray(std.real**2 + 1j * std.imag**2)


def draw(experiments: list[Experiment], path: Path) -> None:
    size = (13, 2.4 * len(experiments))
    figure = plt.figure(figsize=size, layout="constrained")
    rows = figure.subplots(len(experiments), 4, squeeze=False)
    for row, (name, _, (sampled, exact, approximate)) in zip(rows, experiments):
        for axes, g in zip(row, (sampled, exact, approximate)):
            drawn = axes.imshow(g, vmin=exact.min(), vmax=np.percentile(exact, 99.9))
        figure.colorbar(drawn, ax=row[2], label="g")
        drawn = row[3].imshow(abs(exact - approximate), "magma", vmin=0)
        figure.colorbar(drawn, ax=row[3], label="g")
        row[0].set_ylabel(name, fontsize=8)
    plt.setp(rows, xticks=[], yticks=[])
    titles = ("Monte Carlo", "Exact", "Image-space", "|Exact - image-space|")
    for axes, title in zip(rows[0], titles):
        axes.set_title(title)
    figure.savefig(path, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("data", nargs="?", type=Path, help="BrainWeb256.mat, or a folder of Results")
    add("--replicas", type=int, default=4000)
    add("--figure", type=Path, default="paper.png")
    flags = parser.parse_args()
    if flags.data is None:
        source = simulate(simulation.phantom((SIZE, SIZE)), flags.replicas)
    elif not flags.data.is_dir():
        image = scipy.io.loadmat(flags.data)["I"].astype(float)
        source = simulate(image[::2, ::2], flags.replicas)
    elif files := sorted(flags.data.glob("Results*.mat")):
        source = recompute(files)
    else:
        parser.error(f"{flags.data} has no Results*.mat")

    experiments = list(source)
    print(f"{'':34} Monte Carlo / exact variance   image-space g error")
    print(f"{'':34} {'mean':>17} {'spread':>10} {'mean':>12} {'largest':>8}")
    for name, variances, g in experiments:
        ratio, error = variances[0] / variances[1], abs(g[2] / g[1] - 1)
        figures = f"{ratio.mean():17.4f} {ratio.std():10.4f}"
        print(f"{name:34} {figures} {error.mean():12.2%} {error.max():8.2%}")
    draw(experiments, flags.figure)


if __name__ == "__main__":
    main()
