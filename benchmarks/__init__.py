"""Scripts that measure longhaul. Run them from a checkout that is installed editable: `python -m benchmarks.NAME`.

`targets` times cases, `progress` follows their gap over time, `sweep` crosses them with rules, and `compare` and
`earlier` race other methods and commits. `thesis`, `itinerary_gain`, `tidy` and `warm_start` each measure what they
name. Most run longhaul through `measure`.
"""

import runpy
import sys

# The scripts import longhaul relatively, which is the only way that a type checker follows in a checkout. That needs
# their full name, so the short command hands over to it. Python's argv[0] is "-m" while it looks for a script.
if __name__ == "benchmarks" and sys.argv[0] == "-m":
    script = sys.orig_argv[-len(sys.argv)].removeprefix("-m")
    runpy.run_module(f"longhaul.{script}", run_name="__main__", alter_sys=True)
    sys.exit()
