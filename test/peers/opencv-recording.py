"""OpenCV as the reader of recorded files, and as the writer to compare with. One JSON request a line."""
import base64
import json
import os
import sys
import time

import cv2
import numpy

cv2.setNumThreads(1)


def read(file):
    image = cv2.imread(file, cv2.IMREAD_UNCHANGED)
    return {"shape": image.shape, "samples": image.ravel().tolist()}


def write(pixels, shape, dtype, folder, count):
    image = numpy.frombuffer(base64.b64decode(pixels), dtype).reshape(shape)
    os.makedirs(folder)
    start, cpu = time.perf_counter(), time.process_time()
    for index in range(count):
        file = os.path.join(folder, f"{index}.png")
        cv2.imwrite(file, image)
        descriptor = os.open(file, os.O_WRONLY)
        os.fdatasync(descriptor)
        os.close(descriptor)
    return {"ms": 1000 * (time.perf_counter() - start) / count, "cpuMs": 1000 * (time.process_time() - cpu) / count,
            "bytes": os.path.getsize(file)}


for line in sys.stdin:
    request = json.loads(line)
    print(json.dumps({"read": read, "write": write}[request.pop("call")](**request)), flush=True)
