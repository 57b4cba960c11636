"""Run the benchmarks, each in a process of its own: ``python -m benchmarks [NAME ...]``. Keep the machine
quiet.
"""

import os
import subprocess
import sys

NAMES = (
    "rating",
    "bands",
    "statements",
    "sizing",
    "plant",
    "channels",
    "convergence",
    "transient",
    "flash",
    "blends",
    "property_tables",
    "scale",
    "monitor",
    "app",
    "drawing",
)
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"unknown: {', '.join(sorted(unknown))}. Choose from {', '.join(NAMES)}")
for name in sys.argv[1:] or NAMES:
    print(f"\n## {name}\n", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True, env=os.environ | ONE_THREAD)
