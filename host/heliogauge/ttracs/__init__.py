"""The method of T-TraCS: from a run's irradiances to the cleanliness of receiver glass. No I/O."""

from heliogauge.ttracs._corrections import cone_corrected, corrected_cleanliness, spectrophotometer_corrected

__all__ = ["cone_corrected", "corrected_cleanliness", "spectrophotometer_corrected"]
