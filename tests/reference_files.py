"""Third-party measurements, which live outside the project."""

from pathlib import Path

import pytest

SPECTRA = Path(__file__).resolve().parents[2] / "shared" / "data" / "spectra"
needs_spectra = pytest.mark.skipif(
    not SPECTRA.is_dir(), reason="the third-party spectra are not at ../shared/data/spectra"
)
