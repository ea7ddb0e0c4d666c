"""The speed of reading and checking: `python -m benchmarks.reading_speed`."""

import engine
from benchmarks.timing import report, timed


def main() -> None:
    """Print each measurement."""
    report("read the 830 files of ceara's postos.zip", timed(lambda _: engine.read_gauges("ceara"), range(3)), 15)
    readings = engine.read_gauges("ceara")
    print(f"  gauges: {len(readings.gauges)}; files left out: {len(readings.skipped)}")
    report("check them", timed(lambda _: engine.check_gauges(readings), range(3)))
    report(
        "one index at all of them", timed(lambda _: [engine.compute_index(g, "cdd") for g in readings.gauges], range(3))
    )


if __name__ == "__main__":
    main()
