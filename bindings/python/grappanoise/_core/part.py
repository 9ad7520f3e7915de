"""One scan of a result."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .operator import Operator, Sampling, operator_from, sampling_from
from .plan import Plan
from .types import Array, Stored, describe


@dataclass(frozen=True, eq=False, repr=False)
class Part(Stored):
    """One scan of a batch, without singleton axes and with its coils last.

    Attributes:
        image: The combined image; of a series, its first repetition.
        noise_std: The standard deviation of one real component of each pixel.
        g_factor: The g-factor of each pixel.
        sigma_eff: With ``combine="rss"``, the sigma of the non-central chi law.
        l_eff: With ``combine="rss"``, its effective number of coils.
        plan: GRAPPA with its noise, for further maps. Another reconstruction has
            None here, and in ``weights`` and ``operator``.
        weights: The combination weights.
        operator: The kernels and the pattern.
        sampling: The pattern that was found, or None if the reconstruction was given.
        noise_cov: The covariance that was used.
        noise_uncertainty: The relative uncertainty that it gives ``noise_std``.
        noise_agreement: The scan's own σ over that of the noise model.
        noise_profile: The relative variance along the readout, or None if it is white.
        kernel_error: The share of the signal that GRAPPA fails to predict.
        compression_loss: The share of the best SNR that ``virtual_coils`` cost.
        reference: With ``slices``, the slice's single-band scan.
        monte_carlo_error: The relative standard error of maps from replicas.
    """

    image: Array
    noise_std: Array
    g_factor: Array
    sigma_eff: Array | None
    l_eff: Array | None
    plan: Plan
    weights: Array
    operator: Operator
    sampling: Sampling | None
    noise_cov: Array
    noise_uncertainty: float = np.nan
    kernel_error: float = np.nan
    compression_loss: float = 0.0
    reference: Array | None = None
    noise_agreement: float = np.nan
    noise_profile: Array | None = None
    monte_carlo_error: float = np.nan
    # What the engine needs of a reconstruction that has no plan.
    _reconstruction: dict[str, Any] | None = None

    def __repr__(self) -> str:
        kept = self._reconstruction
        r_eff = kept["r_eff"] if kept else self.plan.r_eff
        return (
            f"Part(image {describe(self.image.shape)}, {len(self.noise_cov)} coils, "
            f"r_eff {r_eff:.2f})"
        )


def _copied(values: dict[str, Any]) -> dict[str, Any]:
    return {
        name: value.copy("K") if isinstance(value, np.ndarray) else value
        for name, value in values.items()
    }


def part_from(found: dict[str, Any]) -> Part:
    if made := found["plan"]:
        # A plan with steps is made again from those.
        whole = {} if made["steps"] else _copied(found["operator"])
        found["plan"] = Plan.__new__(Plan)._adopt(made, {**whole, **made["noise"]})
        found["operator"] = operator_from(found["operator"])
    found["sampling"] = found["sampling"] and sampling_from(found["sampling"])
    return Part(_reconstruction=found.pop("reconstruction"), **found)


def part_values(part: Part) -> dict[str, Any]:
    """A part as the engine takes it back."""
    values: dict[str, Any] = {**vars(part), "operator": None, "sampling": None}
    values["plan"] = part.plan and part.plan._native()
    values["reconstruction"] = values.pop("_reconstruction", None)
    return {name: value for name, value in values.items() if value is not None}
