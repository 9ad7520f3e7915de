"""The public scans, read without the product."""

import h5py
import numpy as np

from helpers import DATA


def brain(name="brain_full"):
    samples = np.fromfile(DATA / "scans" / f"{name}.cfl", np.complex64)
    return samples.reshape((230, 180, 8), order="F")


def covariance(name):
    with h5py.File(DATA / "scans" / "noise_covariances.mat") as file:
        stored = file[name][()].T
    return stored["real"] + 1j * stored["imag"]
