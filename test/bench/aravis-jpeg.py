"""Grabs with Aravis, demosaics and encodes with OpenCV, and prints its CPU time a frame.

Arguments: address, then JSON with width, height, rate, packetSize, quality, warmUpSeconds and seconds.
"""
import json
import sys
import time

import cv2
import gi
import numpy

gi.require_version("Aravis", "0.8")
from gi.repository import Aravis

asked = json.loads(sys.argv[2])
width, height = asked["width"], asked["height"]
# More threads would only add to its CPU time.
cv2.setNumThreads(1)

camera = Aravis.Camera.new(sys.argv[1])
camera.set_region(0, 0, width, height)
camera.set_pixel_format_from_string("BayerRG8")
camera.set_frame_rate(asked["rate"])
camera.gv_set_packet_size(asked["packetSize"])
# The packet socket needs root, and on loopback its work is charged to the camera.
camera.gv_set_stream_options(Aravis.GvStreamOption.PACKET_SOCKET_DISABLED)
stream = camera.create_stream(None, None)
stream.set_property("socket-buffer", Aravis.GvStreamSocketBuffer.FIXED)
stream.set_property("socket-buffer-size", 32 << 20)
for _ in range(16):
    stream.push_buffer(Aravis.Buffer.new_allocate(camera.get_payload()))
colour = numpy.zeros((height, width, 3), numpy.uint8)


def encode_for(seconds):
    frames = lost = 0
    start, cpu = time.perf_counter(), time.process_time()
    while time.perf_counter() - start < seconds:
        buffer = stream.timeout_pop_buffer(1_000_000)
        if not buffer:
            continue
        if buffer.get_status() == Aravis.BufferStatus.SUCCESS:
            mosaic = numpy.frombuffer(buffer.get_data(), numpy.uint8, width * height).reshape(height, width)
            cv2.cvtColor(mosaic, cv2.COLOR_BayerBG2BGR, colour)
            frames += cv2.imencode(".jpg", colour, [cv2.IMWRITE_JPEG_QUALITY, asked["quality"]])[0]
        else:
            lost += 1
        stream.push_buffer(buffer)
    cpu, elapsed = time.process_time() - cpu, time.perf_counter() - start
    return {"cpuAFrame": 1000 * cpu / frames, "rate": frames / elapsed, "lost": lost}


camera.start_acquisition()
encode_for(asked["warmUpSeconds"])
print(json.dumps(encode_for(asked["seconds"])))
camera.stop_acquisition()
