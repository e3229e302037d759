"""Prints SciPy's smoothing splines of a seeded record with uneven times, as JSON.

    python3 scipy_spline.py 24 > scipy_spline.json
"""
import json
import sys

import numpy as np
from scipy.interpolate import make_smoothing_spline

random = np.random.default_rng(1)
times = np.cumsum(random.uniform(0.1, 0.5, int(sys.argv[1]))).round(2)
measured = (np.sin(times) + random.normal(0, 0.2, len(times))).round(3)
splines = [
    {"stiffness": lam, "values": make_smoothing_spline(times, measured, lam=lam)(times).round(11).tolist()}
    for lam in (0.001, 0.3, 100)
]
print(json.dumps({"times": times.tolist(), "measured": measured.tolist(), "splines": splines}))
