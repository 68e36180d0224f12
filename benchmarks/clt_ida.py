"""The five-storey CLT sample under the 22 far-field pairs, to collapse by every rule, on two cores.

python benchmarks/clt_ida.py [--quick]

The figure is the whole command, from start to exit, once its kernels are compiled.
"""

import argparse
import json
import os
import subprocess
import sys
import time

from apps.jobs.shake import shake_building
from sample_data import sample_path

BUILDING = sample_path("buildings/clt-5.toml")
TARGET_S = 60


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="the three short sample records, with no target")
    quick = parser.parse_args().quick
    shake_building(BUILDING, records=sample_path("motions"))  # Compiles.

    records = sample_path("motions") if quick else "far-field"
    arguments = ["ida", str(BUILDING), "--records", str(records), "--workers", "2", "--json"]
    start = time.perf_counter()
    finished = subprocess.run(
        [sys.executable, "-c", "from apps.cli.main import main; main()", *arguments], capture_output=True, check=True
    )
    seconds, used, result = time.perf_counter() - start, os.times(), json.loads(finished.stdout)
    collapses = sum(record["status"] == "collapsed" for record in result["records"])
    print(f"{collapses} of {len(result['records'])} curves to collapse, {result['analyses']} analyses")
    print(f"Mean q {result['q']['mean']:.3g}; {used.children_user + used.children_system:.3g} s of CPU")
    target = "" if quick else f" (target at most {TARGET_S} s: {'met' if seconds <= TARGET_S else 'MISSED'})"
    print(f"The command on two cores: {seconds:.3g} s{target}")


if __name__ == "__main__":
    main()
