"""Measures regions of photographs with OpenCV. Writes the pictures into argv[1], and the values to stdout."""
import json
import sys

import cv2
import numpy as np
from skimage import data

PLACES = [(0, 0, 400, 300), (37, 51, 201, 133), (150, 100, 64, 64), (399, 10, 1, 200), (5, 299, 90, 1), (9, 9, 2, 2)]
LOW, HIGH, MIN_AREA = 90, 200, 1
TAUGHT_COLOUR = (200, 90, 40)


def lab(colour):
    return cv2.cvtColor(np.float32([[colour]]) / 255, cv2.COLOR_RGB2Lab)[0, 0]


def blobs(mask, x, y):
    _, _, stats, centres = cv2.connectedComponentsWithStats(mask, connectivity=8)
    return [
        {
            "area": int(area),
            "x": x + centre[0],
            "y": y + centre[1],
            "box": {"x": int(x + left), "y": int(y + top), "width": int(width), "height": int(height)},
        }
        for (left, top, width, height, area), centre in zip(stats[1:], centres[1:])
        if area >= MIN_AREA
    ]


def measure(rgb, taught_grey, x, y, width, height):
    rgb = rgb[y : y + height, x : x + width].copy()
    grey = cv2.cvtColor(rgb, cv2.COLOR_RGB2GRAY)
    mean, stddev = cv2.meanStdDev(grey)
    mask = cv2.inRange(grey, LOW, HIGH)
    pair = [grey, taught_grey[y : y + height, x : x + width]]
    if width * height > 65536:
        pair = [cv2.resize(each, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA) for each in pair]
    return {
        "region": {"x": x, "y": y, "width": width, "height": height, "low": LOW, "high": HIGH, "minArea": MIN_AREA},
        "mean": mean[0, 0],
        "stddev": stddev[0, 0],
        "sharpness": cv2.Laplacian(grey, cv2.CV_64F).var(),
        "coverage": cv2.countNonZero(mask) / mask.size,
        "colour": float(np.linalg.norm(lab(cv2.mean(rgb)[:3]) - lab(TAUGHT_COLOUR))),
        "blobs": blobs(mask, x, y),
        "difference": cv2.mean(cv2.absdiff(*pair))[0],
    }


pictures = []
for name in ["astronaut", "chelsea", "coffee"]:
    rgb = np.ascontiguousarray(getattr(data, name)()[:300, :400])
    grey = cv2.cvtColor(rgb, cv2.COLOR_RGB2GRAY)
    taught = cv2.GaussianBlur(np.roll(grey, 2, axis=1), (5, 5), 0)
    for kind, pixels in [("rgb", rgb), ("grey", grey), ("taught", taught)]:
        pixels.tofile(f"{sys.argv[1]}/{name}.{kind}")
    pictures.append({"name": name, "places": [measure(rgb, taught, *place) for place in PLACES]})
json.dump({"width": 400, "height": 300, "colour": TAUGHT_COLOUR, "pictures": pictures}, sys.stdout)
