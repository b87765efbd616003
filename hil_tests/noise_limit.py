"""The white-noise limit of docs/method.md, from the field scenario's figures alone."""

import numpy as np

from heliogauge.reflectometer._weighting import weighting
from hil_tests.bench import CLEAN
from tests.dusty_mirrors import BANDS

_NOISE = 0.0005 * 0.94  # in each sample, in units of reflectance
_SAMPLES = 424


def channel_limit(reflectance):
    """Half the samples are lit and half are dark, on each of two photodiodes."""
    return 2 * _NOISE / np.sqrt(_SAMPLES) * np.hypot(1, reflectance)


def solar_limit(reflectances):
    return float(np.linalg.norm(weighting(BANDS, CLEAN).weights * channel_limit(reflectances)))
