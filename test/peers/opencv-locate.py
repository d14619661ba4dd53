"""Moves scikit-image's photographs by known poses, and locates them with OpenCV: correlation on a pyramid, then ECC.

One JSON request a line in, one JSON reply a line out.
"""
import base64
import json
import os
import sys
import time

import cv2
import numpy
import skimage

cv2.setNumThreads(1)
WIDTH, HEIGHT, SIDE, MARGIN = 656, 494, 160, 64
LEFT, TOP = (WIDTH - SIDE) // 2, (HEIGHT - SIDE) // 2
CENTRE = numpy.array([WIDTH - 1, HEIGHT - 1]) / 2
# The search turns the square that stays inside the pattern at any angle, which spares it a mask.
LEVELS, SEARCH_SIDE, ANGLE_STEP, CANDIDATES = 3, 14, 10, 5
random = numpy.random.default_rng(1)
rows, columns = numpy.mgrid[:HEIGHT, :WIDTH]


def as_bytes(picture):
    return numpy.clip(numpy.round(picture), 0, 255).astype(numpy.uint8)


def reply_with(picture, **more):
    return {"samples": base64.b64encode(picture).decode(), "width": WIDTH, "height": HEIGHT, **more}


def motion(start, end, degrees):
    """The matrix that turns clockwise about `start`, and moves it to `end`."""
    cos, sin = numpy.cos(numpy.radians(degrees)), numpy.sin(numpy.radians(degrees))
    turn = numpy.array([[cos, -sin], [sin, cos]])
    return numpy.c_[turn, end - turn @ start].astype(numpy.float32)


def pyramid(picture):
    levels = [picture]
    for _ in range(LEVELS):
        levels.append(cv2.pyrDown(levels[-1]))
    # Without its shading, which would mislead both steps.
    return [cv2.subtract(level, cv2.blur(level, (15, 15)), dtype=cv2.CV_32F) for level in levels]


def teach(name):
    global reference, patterns, turned
    photo = cv2.imread(os.path.join(os.path.dirname(skimage.__file__), "data", name), cv2.IMREAD_GRAYSCALE)
    reference = cv2.resize(photo, (WIDTH, HEIGHT), interpolation=cv2.INTER_CUBIC)
    # ECC's Euclidean model holds only within 90 degrees, so it gets the pattern in each quarter turn.
    surroundings = reference[TOP - MARGIN : TOP + SIDE + MARGIN, LEFT - MARGIN : LEFT + SIDE + MARGIN]
    patterns = [
        [level[MARGIN >> n :, MARGIN >> n :][: SIDE >> n, : SIDE >> n].copy() for n, level in enumerate(levels)]
        for levels in (pyramid(numpy.rot90(surroundings, -quarter).copy()) for quarter in range(4))
    ]
    start, end = numpy.full(2, (SIDE - 1) / 2 / 2**LEVELS), numpy.full(2, (SEARCH_SIDE - 1) / 2)
    turned = {
        angle: cv2.warpAffine(patterns[0][-1], motion(start, end, angle), (SEARCH_SIDE, SEARCH_SIDE))
        for angle in range(-180, 180, ANGLE_STEP)
    }
    return reply_with(reference, area={"x": LEFT, "y": TOP, "width": SIDE, "height": SIDE})


def relight(picture):
    picture = 255 * (numpy.clip(picture, 0, 255) / 255) ** random.uniform(0.75, 1.35)
    slope = random.uniform(-0.4, 0.4, 2) / WIDTH
    gain = random.uniform(0.6, 1.1) * (1 + slope[0] * (columns - CENTRE[0]) + slope[1] * (rows - CENTRE[1]))
    picture = cv2.GaussianBlur(picture * gain + random.uniform(-15, 25), (0, 0), random.uniform(0.1, 1))
    return as_bytes(picture + random.normal(0, random.uniform(1, 5), picture.shape))


def move():
    global frame
    x, y, angle = random.uniform(115, WIDTH - 115), random.uniform(115, HEIGHT - 115), random.uniform(-180, 180)
    matrix = motion(CENTRE, numpy.array([x, y]), angle)
    source = reference.astype(numpy.float32)
    frame = relight(cv2.warpAffine(source, matrix, (WIDTH, HEIGHT), flags=cv2.INTER_LANCZOS4, borderValue=100))
    return reply_with(frame, truth={"x": x, "y": y, "angle": angle})


def belt(grain):
    """An empty belt: plain if `grain` is 0, and else with a texture of about that many pixels."""
    if grain == 0:
        return reply_with(relight(numpy.full((HEIGHT, WIDTH), 100.0)))
    texture = cv2.GaussianBlur(random.normal(0, 1, (HEIGHT, WIDTH)), (0, 0), grain)
    return reply_with(relight(100 + 20 * texture / texture.std()))


def fit(levels, level, quarter, matrix, steps):
    scale = numpy.float32([1, 1, 2**level])
    until = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, steps, 1e-4)
    try:
        score, matrix = cv2.findTransformECC(
            patterns[quarter][level], levels[level], matrix / scale, cv2.MOTION_EUCLIDEAN, until, None, 1
        )
    except cv2.error:
        return -1, quarter, matrix
    return score, quarter, matrix * scale


def locate():
    start = time.process_time()
    levels = pyramid(frame)
    middle = numpy.full(2, (SIDE - 1) / 2)
    peaks = []
    for angle, pattern in turned.items():
        _, score, _, corner = cv2.minMaxLoc(cv2.matchTemplate(levels[-1], pattern, cv2.TM_CCOEFF_NORMED))
        quarter = round(angle / 90)
        centre = (numpy.array(corner) + (SEARCH_SIDE - 1) / 2) * 2**LEVELS
        peaks.append((score, quarter % 4, motion(middle, centre, angle - 90 * quarter)))
    peaks.sort(key=lambda peak: -peak[0])
    fits = [fit(levels, 2, quarter, matrix, 10) for _, quarter, matrix in peaks[:CANDIDATES]]
    _, quarter, matrix = max(fits, key=lambda found: found[0])
    for level in (1, 0):
        _, _, matrix = fit(levels, level, quarter, matrix, 10)
    x, y = matrix @ [*middle, 1]
    angle = 90 * quarter + float(numpy.degrees(numpy.arctan2(matrix[1, 0], matrix[0, 0])))
    return {"pose": {"x": x, "y": y, "angle": angle}, "ms": 1000 * (time.process_time() - start)}


CALLS = {"teach": teach, "move": move, "belt": belt, "locate": locate}
for line in sys.stdin:
    request = json.loads(line)
    print(json.dumps(CALLS[request.pop("call")](**request)), flush=True)
