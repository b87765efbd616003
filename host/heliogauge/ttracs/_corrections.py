"""The corrections for scattered light, with the constants as printed in the source.

Wolfertstetter et al., "T-TraCS – an automated method to measure soiling losses at parabolic trough
receiver tubes", AIP Conference Proceedings 2303, 210006 (2020). Equation numbers are the paper's.

Dust mostly scatters light, so the loss that an instrument sees depends on its acceptance angle. Each
correction refers an instrument to a cone of 28.6° half angle. A real tube accepts far more along its
axis, so the corrected values overstate a plant's loss. docs/ttracs-validation.md has the doubts.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from heliogauge.optics._spectrum import Floats

# Eq 9: of the light scattered beyond the spectrophotometer's 14.9°, the share that stays within 28.6°.
C_PE = 0.36
# Of the light scattered beyond 28.6°, the share that stays within the 37.8° of T-TraCS.
C_TT = 0.16
# Light that glass beside the pyranometer scatters towards it.
C_TT_POS = 0.9
# The opening has 4 times the pyranometer's area, and the pyranometer 1/14 of the ring that this light falls on.
AREA_RATIO = 4 / 14
# What Eq 15 multiplies the raw loss by, and so its uncertainty too: 1.417.
LOSS_FACTOR = 1 + C_TT + C_TT_POS * AREA_RATIO


def trough_acceptance_half_angle_deg(absorber_radius_mm: float = 35.0, envelope_radius_mm: float = 62.5) -> float:
    """Eq 4: across a receiver tube at normal incidence, 29.2° for a PTR70.

    This is the arctangent, as printed. The ray that grazes the absorber has the arcsine, 34.1°.
    """
    return math.degrees(math.atan2(absorber_radius_mm, envelope_radius_mm))


def spectrophotometer_acceptance_half_angle_deg(aperture_radius_mm: float = 12.0, distance_mm: float = 45.0) -> float:
    """Eq 6: from the centre of the beam on the sample to the integrating sphere's aperture, 14.9°."""
    return math.degrees(math.atan2(aperture_radius_mm, distance_mm))


def spectrophotometer_acceptance_range_deg(
    aperture_radius_mm: float = 12.0,
    distance_mm: float = 45.0,
    beam_half_width_mm: float = 4.0,
    beam_half_height_mm: float = 8.0,
) -> tuple[float, float]:
    """Eq 7 and 8: from a corner of the beam to the aperture's near and far edge, 3.9° and 25.0°."""
    corner_mm = math.hypot(beam_half_width_mm, beam_half_height_mm)
    return (
        math.degrees(math.atan2(aperture_radius_mm - corner_mm, distance_mm)),
        math.degrees(math.atan2(aperture_radius_mm + corner_mm, distance_mm)),
    )


def ttracs_acceptance_half_angle_deg(diffuser_radius_mm: float = 7.5, gap_mm: float = 10.0) -> float:
    """Eq 12: from the glass over the centre of the pyranometer to its diffuser's edge, 36.9°."""
    return math.degrees(math.atan2(diffuser_radius_mm, gap_mm))


def spectrophotometer_corrected(raw: ArrayLike) -> Floats:
    """Eq 11: a spectrophotometer's cleanliness, as a fraction, widened from 14.9° to the 28.6° cone.

    The loss shrinks: 0.90 becomes 0.936. `raw` is soiled over clean transmittance. The paper writes
    the equation for a transmittance, but applies it to that ratio, so that clean glass stays at 1.
    """
    return (1 - C_PE) * np.asarray(raw, dtype=np.float64) + C_PE


def cone_corrected(raw: ArrayLike) -> Floats:
    """Eq 14: the raw cleanliness of T-TraCS, as a fraction, narrowed from 37.8° to the 28.6° cone.

    The loss grows: 0.90 becomes 0.884. This is the first step of Eq 15, not one to apply before it.
    """
    cleanliness = np.asarray(raw, dtype=np.float64)
    return cleanliness - (1 - cleanliness) * C_TT


def corrected_cleanliness(raw: ArrayLike) -> Floats:
    """Eq 15: Eq 14, less the light that glass beside the pyranometer scatters onto it.

    `raw` is the raw cleanliness of T-TraCS, as a fraction. Its loss grows by `LOSS_FACTOR`: 0.90 becomes
    0.858. Nothing is clipped, so noise above 1 stays above 1, and a raw value below 0.294 turns negative.
    """
    cleanliness = np.asarray(raw, dtype=np.float64)
    return cone_corrected(cleanliness) - (1 - cleanliness) * C_TT_POS * AREA_RATIO
