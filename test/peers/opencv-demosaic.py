"""OpenCV's demosaicing, and scikit-image's photographs. One JSON request a line in, one JSON reply a line out."""
import base64
import json
import os
import sys
import time

import cv2
import numpy
import skimage

cv2.setNumThreads(1)
# OpenCV names a mosaic by its second row, so its BG is the standard's RG.
CODES = {"bilinear": cv2.COLOR_BayerBG2RGB, "vng": cv2.COLOR_BayerBG2RGB_VNG}
BGR_CODES = {"bilinear": cv2.COLOR_BayerBG2BGR}


def text_of(pixels):
    return base64.b64encode(numpy.ascontiguousarray(pixels)).decode()


def photograph(name):
    rgb = cv2.imread(os.path.join(os.path.dirname(skimage.__file__), "data", name))[:, :, ::-1]
    height, width = rgb.shape[0] & ~1, rgb.shape[1] & ~1
    return {"width": width, "height": height, "pixels": text_of(rgb[:height, :width])}


def load(pixels, width, height):
    global mosaic, into
    mosaic = numpy.frombuffer(base64.b64decode(pixels), numpy.uint8).reshape(height, width)
    into = numpy.zeros((height, width, 3), numpy.uint8)
    return {}


def demosaic(method):
    return {"pixels": text_of(cv2.cvtColor(mosaic, CODES[method]))}


def encode(pixels, width, height, quality):
    rgb = numpy.frombuffer(base64.b64decode(pixels), numpy.uint8).reshape(height, width, 3)
    return {"pixels": text_of(cv2.imencode(".jpg", rgb[:, :, ::-1], [cv2.IMWRITE_JPEG_QUALITY, quality])[1])}


def decode(file):
    bgr = cv2.imdecode(numpy.frombuffer(base64.b64decode(file), numpy.uint8), cv2.IMREAD_COLOR)
    return {"pixels": text_of(bgr[:, :, ::-1])}


def time_calls(method, count, quality=None):
    times = []
    for _ in range(count):
        start = time.perf_counter()
        cv2.cvtColor(mosaic, (BGR_CODES if quality else CODES)[method], into)
        if quality:
            cv2.imencode(".jpg", into, [cv2.IMWRITE_JPEG_QUALITY, quality])
        times.append(1000 * (time.perf_counter() - start))
    return {"times": times}


CALLS = {call.__name__: call for call in (photograph, load, demosaic, encode, decode)} | {"time": time_calls}
for line in sys.stdin:
    request = json.loads(line)
    print(json.dumps(CALLS[request.pop("call")](**request)), flush=True)
