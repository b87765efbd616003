"""How long `heliogauge --help` and the demo take. Beside them: Python importing typer and nothing else."""

import statistics
import tempfile
from pathlib import Path

from tests.benchmarks.rederive import command


def main():
    with tempfile.TemporaryDirectory() as folder:
        demo = ("demo", "--store", str(Path(folder) / "store.sqlite"), "--report", str(Path(folder) / "report.html"))
        for name, arguments, runs in (
            ("import typer", ("-c", "import typer"), 11),
            ("heliogauge --help", ("-m", "heliogauge", "--help"), 11),
            ("heliogauge demo", ("-m", "heliogauge", *demo), 3),
        ):
            print(f"{name}: {statistics.median(command(*arguments)[0] for _ in range(runs)):.2f} s")


if __name__ == "__main__":
    main()
