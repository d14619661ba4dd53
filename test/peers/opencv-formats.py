"""Prints frames of noise in several pixel formats, each with the RGB that OpenCV makes of it."""
import json

import cv2
import numpy as np

WIDTH, HEIGHT = 52, 6
random = np.random.default_rng(1)
frames = []


def noise(columns, channels, low=0, high=255):
    return random.integers(low, high + 1, (HEIGHT, columns, channels), dtype=np.uint8)


def add(name, pixels, rgb, tolerance):
    frames.append({"pixelFormat": name, "width": WIDTH, "height": HEIGHT, "tolerance": tolerance,
                   "pixels": pixels.tobytes().hex(), "rgb": rgb.tobytes().hex()})


def add_full_range(name, order):
    groups = noise(WIDTH // order.count("y"), len(order))
    luma = groups[..., [at for at, sample in enumerate(order) if sample == "y"]].reshape(HEIGHT, WIDTH)
    cr, cb = (np.repeat(groups[..., order.index(sample)], order.count("y"), axis=1) for sample in "vu")
    add(name, groups, cv2.cvtColor(cv2.merge([np.ascontiguousarray(luma), cr, cb]), cv2.COLOR_YCrCb2RGB), 1)


add_full_range("YUV444Packed", "uyv")
add_full_range("YCbCr8", "yuv")
add_full_range("YUYVPacked", "yuyv")
add_full_range("YUV411Packed", "uyyvyy")
add_full_range("YCbCr411_8", "yyuyyv")

# OpenCV's own 4:2:2 is BT.601 in the limited range.
pairs = noise(WIDTH, 2, 16, 235)
add("YCbCr601_422_8", pairs, cv2.cvtColor(pairs, cv2.COLOR_YUV2RGB_YUY2), 1)
add("YCbCr601_422_8_CbYCrY", pairs, cv2.cvtColor(pairs, cv2.COLOR_YUV2RGB_UYVY), 1)

# OpenCV fills the low three bits with zeros, and so never reaches white.
words = noise(WIDTH, 2)
add("BGR565p", words, cv2.cvtColor(words, cv2.COLOR_BGR5652RGB), 7)
add("RGB565p", words, cv2.cvtColor(words, cv2.COLOR_BGR5652BGR), 7)

rgb = noise(WIDTH, 3)
add("RGB8_Planar", np.array(cv2.split(rgb)), rgb, 0)

print(json.dumps(frames))
