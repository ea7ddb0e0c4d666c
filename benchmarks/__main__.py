"""Every benchmark in turn, or those named: `python -m benchmarks [NAME …]`."""

import os
import platform
import subprocess
import sys

NAMES = (
    "engine_speed",
    "versus_numpyro",
    "start_speed",
    "page_speed",
    "project_speed",
    "first_region",
    "return_levels",
    "reading_speed",
    "cell_speed",
    "process_speed",
    "class_load",
    "scale",
    "radar_fits",
    "process_studies",
    "scores",
)


def main(names: list[str]) -> None:
    """Each runs in a process of its own, and one that fails does not stop the rest."""
    if unknown := [name for name in names if name not in NAMES]:
        raise SystemExit(f"There is no benchmark '{unknown[0]}'. Choose from: {', '.join(NAMES)}.")
    print(f"Python {platform.python_version()} on {platform.platform()}, {os.cpu_count()} cores")
    failed = []
    for name in names or NAMES:
        print(f"\n# {name}", flush=True)
        if subprocess.run([sys.executable, "-u", "-m", f"benchmarks.{name}"], check=False).returncode:
            failed.append(name)
    if failed:
        raise SystemExit(f"Failed: {', '.join(failed)}")


if __name__ == "__main__":
    main(sys.argv[1:])
