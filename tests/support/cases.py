"""Random plans, each with its dense reference."""

import numpy as np

import dense
import grappanoise
from helpers import normal, random_noise


class RandomCase:
    def __init__(self, seed):
        self.generator = rng = np.random.default_rng(seed)
        rank = int(rng.choice([1, 2, 2, 2, 3]))
        self.shape = tuple(int(n) for n in rng.integers(2, (0, 40, 14, 7)[rank], rank))
        self.coils = int(rng.choice([1, 2, 3, 4, 5, 9] if rank < 3 else [1, 2, 3]))
        self.noise = random_noise(rng, self.coils, improper=rng.random() < 0.7)
        self.pattern = self.random_pattern()
        self.grid = self.random_grid()
        self.plan = grappanoise.Plan(self.shape, self.coils, **self.grid)
        self.plan.set_kernels(self.pattern["kernels"])
        self.plan.set_pattern(
            **{k: v for k, v in self.pattern.items() if k != "kernels"}
        )
        self.plan.set_noise(*self.noise)
        self.weights = normal(rng, *self.plan.image_shape, self.coils)

    def reference(self):
        return dense.Reference.of_pattern(
            self.shape, self.pattern, *self.noise, **self.grid
        )

    def random_grid(self):
        rng, grid = self.generator, {}
        if rng.random() < 0.3:
            grid["padded_shape"] = [n + int(rng.integers(4)) for n in self.shape]
        if rng.random() < 0.3:
            grid["image_shape"] = [int(rng.integers(1, n + 1)) for n in self.shape]
        if rng.random() < 0.3:
            grid["kspace_filter"] = [
                rng.uniform(0.2, 1, n) if rng.random() < 0.7 else None
                for n in self.shape
            ]
        return grid

    def random_pattern(self):
        rng, rank = self.generator, len(self.shape)
        stored = [n if rng.random() < 0.6 else 1 for n in self.shape]
        acquired = rng.random(stored) < 0.6
        circular = rng.random(rank) < 0.5
        first = [int(rng.integers(2)) if rng.random() < 0.2 else 0 for _ in stored]
        extent = [(i, n - i) for i, n in zip(first, self.shape)]
        acquired[(-1,) * rank] = True
        reaches = [rng.integers(-3, 4, (rng.integers(1, 7), rank)) for _ in range(2)]
        kernel_index, known = np.full(stored, -1), {}
        for target in np.ndindex(*stored):
            if rng.random() < (0.05 if acquired[target] else 0.9):
                offsets = np.unique(reaches[rng.integers(2)], axis=0)
                sources = (target + offsets) % stored
                usable = offsets[acquired[tuple(sources.T)]]
                if len(usable):
                    key = tuple(map(tuple, usable))
                    kernel_index[target] = known.setdefault(key, len(known))
        kernels = [
            (np.array(offsets), normal(rng, len(offsets), self.coils, self.coils) / 2)
            for offsets in known
        ]
        return dict(
            acquired=acquired,
            kernel_index=kernel_index,
            kernels=kernels,
            extent=extent,
            circular=circular,
        )
