"""Films chessboards and discs through OpenCV's camera model, and measures them with OpenCV.

Reads a JSON list of requests, and prints the list of replies.
"""
import json
import sys

import cv2
import numpy as np

cv2.setNumThreads(1)
EXACTLY = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 50, 1e-6)
# The plane's coordinates are computed at every so many pixels, and interpolated between them.
MESH = 4


def undistorted(pixels, matrix, distortion):
    points = np.float64(pixels).reshape(-1, 1, 2)
    return cv2.undistortPointsIter(points, matrix, np.float64(distortion), None, None, EXACTLY)


def on_plane(camera, pixels):
    """Millimetres on the plane, whose origin lies on the optical axis."""
    focal, (x, y) = camera["focal"], camera["centre"]
    matrix = np.float64([[focal, 0, x], [0, focal, y], [0, 0, 1]])
    pose = cv2.Rodrigues(np.radians(np.float64(camera["turn"])))[0]
    pose[:, 2] = [0, 0, focal * camera["millimetresPerPixel"]]
    rays = undistorted(pixels, matrix, camera["distortion"])
    return cv2.perspectiveTransform(rays, np.linalg.inv(pose)).reshape(np.shape(pixels))


def coverage(inside):
    """How much of each pixel lies where the smooth function `inside` is positive."""
    return np.clip(0.5 + inside / (np.hypot(*np.gradient(inside)) + 1e-9), 0, 1)


def film(camera, file, board=None, discs=(), blur=0.8, noise=2, shading=0.3, seed=1):
    width, height = camera["size"]
    columns, rows = (np.arange(-1, side // MESH + 2) * MESH + (MESH - 1) / 2 for side in (width, height))
    mesh = on_plane(camera, np.dstack(np.meshgrid(columns, rows)))
    plane = cv2.resize(mesh, None, fx=MESH, fy=MESH)[MESH : MESH + height, MESH : MESH + width]
    x, y = np.float32(plane).transpose(2, 0, 1)
    white = np.full_like(x, 0.15)
    if board:
        middle = on_plane(camera, board["at"])
        u, v = (
            (axis - origin) / board["square"] + (corners + 1) / 2
            for axis, origin, corners in zip((x, y), middle, board["corners"])
        )
        # Positive on every other square, and rising evenly through each of their sides.
        across, down = (2 * coverage(np.arcsin(np.sin(np.pi * axis))) - 1 for axis in (u, v))
        inside = np.minimum(np.minimum(u, board["corners"][0] + 1 - u), np.minimum(v, board["corners"][1] + 1 - v))
        white += 0.85 * coverage(inside + 0.5) - coverage(inside) * (1 + across * down) / 2
    for disc in discs:
        middle = on_plane(camera, disc["at"])
        white += 0.85 * coverage(disc["diameter"] / 2 - np.hypot(x - middle[0], y - middle[1]))
    light = 1 - shading * np.linspace(0, 1, width, dtype=np.float32)
    grey = cv2.GaussianBlur((25 + 200 * white) * light, (0, 0), blur)
    grey += noise * np.random.default_rng(seed).standard_normal(grey.shape, np.float32)
    cv2.imwrite(file, np.uint8(np.clip(np.rint(grey), 0, 255)))


def fit_board(file, corners, square):
    """The corners, and a calibration with two radial terms."""
    grey = cv2.imread(file, cv2.IMREAD_GRAYSCALE)
    found, seen = cv2.findChessboardCorners(grey, corners)
    if not found:
        return None
    seen = cv2.cornerSubPix(grey, seen, (5, 5), (-1, -1), EXACTLY)
    places = np.float32([(x, y, 0) for y in range(corners[1]) for x in range(corners[0])]) * square
    flags = cv2.CALIB_ZERO_TANGENT_DIST | cv2.CALIB_FIX_K3 | cv2.CALIB_FIX_ASPECT_RATIO
    rms, matrix, distortion, _, _ = cv2.calibrateCamera([places], [seen], grey.shape[::-1], np.eye(3), None, flags=flags)
    homography = cv2.findHomography(undistorted(seen, matrix, distortion), places[:, :2])[0]
    return rms, seen, lambda pixels: cv2.perspectiveTransform(undistorted(pixels, matrix, distortion), homography)


def calibrate(file, corners, square):
    fitted = fit_board(file, corners, square)
    return fitted and {"rms": fitted[0], "corners": fitted[1].reshape(-1, 2).tolist()}


def diameters(board, file, rectangles):
    """OpenCV has no gauge, so this takes the area within scikit-image's sub-pixel contour at half the contrast."""
    from skimage.measure import find_contours

    to_millimetres = fit_board(**board)[2]
    grey = cv2.imread(file, cv2.IMREAD_GRAYSCALE)
    values = []
    for box in rectangles:
        part = grey[box["y"] : box["y"] + box["height"], box["x"] : box["x"] + box["width"]]
        bright = part > cv2.threshold(part, 0, 255, cv2.THRESH_OTSU)[0]
        contour = max(find_contours(part, (np.median(part[bright]) + np.median(part[~bright])) / 2), key=len)
        area = cv2.contourArea(np.float32(to_millimetres(contour[:, ::-1] + (box["x"], box["y"]))))
        values.append(2 * np.sqrt(area / np.pi))
    return values


if __name__ == "__main__":
    calls = {"film": film, "calibrate": calibrate, "diameters": diameters}
    json.dump([calls[request.pop("call")](**request) for request in json.load(sys.stdin)], sys.stdout)
