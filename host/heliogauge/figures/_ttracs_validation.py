"""T-TraCS against the spectrophotometer, like Fig 9 of Wolfertstetter et al."""

import numpy as np

from heliogauge.figures._canvas import BLUE, ORANGE, new_axes, picture
from heliogauge.ttracs._validation import TtracsValidation


def validation_figure(validation: TtracsValidation, suffix: str) -> bytes:
    """The samples with the 1:1 line, the fit and the figures of their agreement, as SVG or PNG."""
    x, y = 100 * np.array([(sample.spectrophotometer, sample.ttracs) for sample in validation.samples]).T
    low, high = min(x.min(), y.min()), max(x.max(), y.max(), 100.0)
    limits = (low - 0.05 * (high - low), high + 0.05 * (high - low))
    ends = np.array([x.min(), x.max()])
    intercept = 100 * validation.intercept

    axes = new_axes(5.2)
    axes.plot(x, y, "o", color=BLUE, zorder=3, label=f"{len(x)} samples")
    fit = f"Fit: y = {validation.slope:.3f} x {'−' if intercept < 0 else '+'} {abs(intercept):.2f}"
    axes.plot(ends, validation.slope * ends + intercept, color=ORANGE, label=fit)
    axes.plot(limits, limits, "--", color="#6b7480", linewidth=1, zorder=1.5, label="1:1")
    axes.set(xlim=limits, ylim=limits, aspect="equal", anchor="W")
    axes.set_xlabel("Cleanliness by spectrophotometer (Eq 11), %")
    axes.set_ylabel("Cleanliness by T-TraCS (Eq 15), %")
    # Beside the axes, where they cannot hide a sample.
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1.02, 1)).set_in_layout(False)
    axes.text(1.05, 0.78, _figures(validation), transform=axes.transAxes, va="top", linespacing=1.6, in_layout=False)
    return picture(axes, suffix)


def _figures(validation: TtracsValidation) -> str:
    bias = f"{100 * validation.bias:+.2f}".replace("-", "−")
    return (
        f"R² of the fit: {validation.r_squared:.4f}\n\n"
        "In percentage points:\n"
        f"RMSE about the fit: {100 * validation.rmse_fit:.2f}\n"
        f"RMSE about 1:1: {100 * validation.rmse_one_to_one:.2f}\n"
        f"Bias: {bias}\n"
        "(T-TraCS minus spectrophotometer)"
    )
