"""Maps of a simulated scan. Usage: python demo.py [figure.png]"""

import sys
import time

import numpy as np

import grappanoise
import simulation

kspace = simulation.undersample(simulation.scan((256, 256), coils=8), 3, 32)
noise_cov = simulation.noise_covariance(coils=8, std=0.01)

start = time.perf_counter()
result = grappanoise.analyze(kspace, noise_cov=noise_cov)
milliseconds = 1000 * (time.perf_counter() - start)

g = result.g_factor[simulation.phantom((256, 256)) > 0]
print(f"256x256, 8 coils, R = {result.r_eff:.2f}, analysed in {milliseconds:.0f} ms")
print(f"g-factor in the object: mean {np.mean(g):.2f}, maximum {np.max(g):.2f}")
path = sys.argv[1] if len(sys.argv) > 1 else "demo.png"
result.plot().savefig(path, dpi=100)
print(f"Wrote {path}")
