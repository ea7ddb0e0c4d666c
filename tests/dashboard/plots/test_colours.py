from itertools import combinations

import numpy as np
import pytest

from dashboard.plots import theme

# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
EYES = {
    "usual": np.eye(3),
    "protan": [[0.152286, 1.052583, -0.204868], [0.114503, 0.786281, 0.099216], [-0.003882, -0.048116, 1.051998]],
    "deutan": [[0.367322, 0.860646, -0.227968], [0.280085, 0.672501, 0.047413], [-0.011820, 0.042940, 0.968881]],
    "tritan": [[1.255528, -0.076749, -0.178779], [-0.078411, 0.930809, 0.147602], [0.004733, 0.691367, 0.303900]],
}
TO_XYZ = np.array([[0.4339, 0.3762, 0.1899], [0.2126, 0.7152, 0.0722], [0.0177, 0.1095, 0.8728]])  # white is 1, 1, 1


def lab(colour, eye):
    encoded = np.array(list(bytes.fromhex(colour[1:7]))) / 255
    linear = np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)
    xyz = TO_XYZ @ np.clip(EYES[eye] @ linear, 0, 1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def least_difference(colours, eye):
    return min(np.linalg.norm(lab(a, eye) - lab(b, eye)) for a, b in combinations(colours, 2))


def test_the_measure_knows_red_from_green_only_with_usual_eyes():
    assert least_difference(["#d62728", "#2ca02c"], "deutan") < 15 < least_difference(["#d62728", "#2ca02c"], "usual")


@pytest.mark.parametrize("eye", EYES)
def test_series_and_map_colours_stay_apart(eye):
    assert least_difference(theme.SERIES, eye) > 20
    scales = [("heavy_days", "", 1), ("uncertainty", "", 1), ("alpha", "", 1), ("trend", "diverging", 1)]
    for layer, scale, high in [*scales, ("peak_month", "cyclic", 12), ("peak_month", "cyclic", 4)]:
        palette = theme.colour_scale(layer, scale, 0, high)["palette"]
        assert least_difference(palette[:: len(palette) // 4][:4], eye) > 15, (layer, high)
