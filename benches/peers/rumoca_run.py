"""rumoca_run.py MODEL STOP INTERVAL VARIABLE [LIBRARY]...: simulates with Rumoca and reports as the C peers do.

The time leaves out starting Python and loading Rumoca.
"""

import sys
import time

import numpy
import rumoca

name, stop, interval, variable, *libraries = sys.argv[1:]
started = time.process_time()
session = rumoca.Session(libraries)
if name.endswith(".mo"):
    model = session.load(name)
else:
    # Rumoca loads only the libraries that the text names.
    model = session.loads(f"model Case import Modelica; extends {name}; end Case;", model="Case")
result = model.simulate(float(stop), dt=float(interval), config=rumoca.SimConfig(rtol=1e-6, atol=1e-6))
elapsed = time.process_time() - started
grid = float(interval) * numpy.arange(1, round(float(stop) / float(interval)) + 1)
print(*numpy.interp(grid, result.time, result[variable]), elapsed, sep="\n")
