"""The board's sun position against pvlib's SPA, with every float rounded to single precision as on a Pico."""

import ast

import numpy as np
import pandas as pd
import pytest
from pvlib.solarposition import spa_python
from pvlib.tracking import singleaxis

from heliogauge import _firmware


def single(value):
    return float(np.float32(value)) if isinstance(value, float) else value


def operate(function, left, right):
    """As MicroPython does it: an integer becomes a float before it meets one, and before it is divided."""
    if function == "__truediv__" or isinstance(left, float) or isinstance(right, float):
        left, right = single(float(left)), single(float(right))
    return single(getattr(left, function)(right))


class SinglePrecision(ast.NodeTransformer):
    def visit_BinOp(self, node):
        self.generic_visit(node)
        name = {"Mult": "mul", "Div": "truediv"}.get(type(node.op).__name__, type(node.op).__name__.lower())
        return ast.Call(ast.Name("operate", ast.Load()), [ast.Constant(f"__{name}__"), node.left, node.right], [])

    def visit_Call(self, node):
        return ast.Call(ast.Name("single", ast.Load()), [self.generic_visit(node)], [])

    def visit_AugAssign(self, node):
        value = ast.BinOp(ast.Name(node.target.id, ast.Load()), node.op, node.value)
        return ast.Assign([node.target], self.visit(value))


def in_single_precision(source):
    names = {"single": single, "operate": operate}
    exec(compile(ast.fix_missing_locations(SinglePrecision().visit(ast.parse(source))), "sun.py", "exec"), names)
    return names


def errors_deg(latitude, longitude, azimuth, tilt, count):
    """Of elevation, tracking angle and incidence, at random moments of 2020 to 2050 with the sun over 5°."""
    source = (_firmware.source_root() / "firmware" / "ttracs" / "sun.py").read_text(encoding="utf-8")
    sun_angles = in_single_precision(source)["sun_angles"]
    utc = np.random.default_rng(0).integers(1_577_836_800, 2_556_144_000, count)
    sun = spa_python(pd.to_datetime(utc, unit="s", utc=True), latitude, longitude, delta_t=None)
    tracker = singleaxis(sun["apparent_zenith"], sun["azimuth"], tilt, azimuth, max_angle=180, backtrack=False)
    high = (sun["apparent_elevation"] > 5).to_numpy()
    expected = np.column_stack([sun["apparent_elevation"], tracker["tracker_theta"], tracker["aoi"]])[high]
    settings = {
        "latitude_udeg": round(latitude * 1e6),
        "longitude_udeg": round(longitude * 1e6),
        "axis_azimuth_cdeg": 100 * azimuth,
        "axis_tilt_cdeg": 100 * tilt,
    }
    found = np.array([sun_angles(int(moment), settings) for moment in utc[high]])
    return np.abs((found - expected + 180) % 360 - 180).max(axis=0)


SITES = [
    (37.09, -2.36, 180, 0),
    (35.01, -117.56, 90, 0),
    (-22.77, -69.48, 0, 0),
    (-28.3, 23.37, 270, 0),
    (-32.6, 137.8, 0, 30),
    (0.0, 179.9, 180, 0),
    (55.0, 94.0, 200, 20),
]


def test_the_rounding_is_really_in_force():
    assert in_single_precision("x = 1766200000.0\nx += 1\ny = x - 1766200000 / 1")["y"] == 0


@pytest.mark.parametrize("site", SITES)
def test_within_a_tenth_of_a_degree(site):
    elevation, tracking, incidence = errors_deg(*site, count=3000)
    assert tracking <= 0.1
    assert max(elevation, incidence) <= 0.01
