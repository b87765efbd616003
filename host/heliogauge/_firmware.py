"""Finds the firmware that this package carries, and compiles it as it is laid out on a board."""

import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import heliogauge_shared
from heliogauge._errors import DeviceError

PICO_ARCHITECTURE = "armv6m"


def source_root() -> Path:
    """The folder that holds firmware/ and boards/: inside an installed wheel, or the checkout."""
    package = Path(__file__).resolve().parent
    return package / "_carried" if (package / "_carried").is_dir() else package.parent.parent


def board_file(instrument: str, root: Path) -> SimpleNamespace:
    """The constants of boards/<instrument>/board.py."""
    names = runpy.run_path(str(root / "boards" / instrument / "board.py"))
    return SimpleNamespace(**{name: value for name, value in names.items() if name.isupper()})


def sources(instrument: str, root: Path) -> dict[str, Path]:
    """Each source file, by its path on the board."""
    firmware = root / "firmware"
    shared = Path(heliogauge_shared.__file__).parent
    found = {"board.py": root / "boards" / instrument / "board.py"}
    for pattern in ("*.py", "drivers/*.py", f"{instrument}/*.py"):
        found |= {path.relative_to(firmware).as_posix(): path for path in sorted(firmware.glob(pattern))}
    found |= {f"{shared.name}/{path.name}": path for path in sorted(shared.glob("*.py"))}
    return found


def compile_file(source: Path, name: str, target: Path, architecture: str | None) -> None:
    """Run mpy-cross. Without an architecture, viper functions are compiled as the plain Python they also are."""
    import mpy_cross

    with tempfile.TemporaryDirectory() as scratch:
        if architecture is None:
            plain = Path(scratch) / source.name
            plain.write_bytes(source.read_bytes().replace(b"@micropython.viper", b""))
            source = plain
        options = [f"-march={architecture}"] if architecture else []
        command = [mpy_cross.mpy_cross, *options, "-s", name, "-o", str(target), str(source)]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        raise DeviceError(f"mpy-cross cannot compile {name}: {done.stderr.strip()}")


def build(instrument: str, root: Path, folder: Path, architecture: str | None) -> None:
    """Fill `folder` with the board's files. Only main.py stays source, as MicroPython requires."""
    for name, source in sources(instrument, root).items():
        target = folder / name
        target.parent.mkdir(parents=True, exist_ok=True)
        if name == "main.py":
            shutil.copyfile(source, target)
        else:
            compile_file(source, name, target.with_suffix(".mpy"), architecture)


if __name__ == "__main__":
    build(sys.argv[1], source_root(), Path(sys.argv[2]), PICO_ARCHITECTURE)
