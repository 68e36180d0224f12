"""The five-storey CLT sample under the 22 far-field pairs, to collapse by every rule, on two cores.

python -m benchmarks.clt_ida [--quick]

The figure is the whole command, from start to exit, once its kernels are compiled.
"""

import argparse
import json

from apps.jobs.shake import shake_building
from benchmarks.measuring import report, run_command
from sample_data import sample_path

BUILDING = sample_path("buildings/clt-5.toml")
TARGET_S = 60


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="the three short sample records")
    quick = parser.parse_args().quick
    shake_building(BUILDING, records=sample_path("motions"))  # Compiles.

    records = sample_path("motions") if quick else "far-field"
    run = run_command("ida", BUILDING, "--records", records, "--workers", 2, "--json")
    result = json.loads(run.printed)
    collapses = sum(record["status"] == "collapsed" for record in result["records"])
    print(f"{collapses} of {len(result['records'])} curves to collapse, {result['analyses']} analyses")
    report("The command on two cores", run.seconds, " s", TARGET_S)


if __name__ == "__main__":
    main()
