"""Prints Aravis's milliseconds from a software trigger to its buffer. Arguments: address, width, height, pauses."""
import json
import sys
import time

import gi

gi.require_version("Aravis", "0.8")
from gi.repository import Aravis

camera = Aravis.Camera.new(sys.argv[1])
camera.set_region(0, 0, int(sys.argv[2]), int(sys.argv[3]))
camera.gv_set_packet_size(1400)
camera.set_trigger("Software")
camera.gv_set_stream_options(Aravis.GvStreamOption.PACKET_SOCKET_DISABLED)
stream = camera.create_stream(None, None)
stream.set_property("socket-buffer", Aravis.GvStreamSocketBuffer.FIXED)
stream.set_property("socket-buffer-size", 32 << 20)
for _ in range(4):
    stream.push_buffer(Aravis.Buffer.new_allocate(camera.get_payload()))
camera.start_acquisition()

times = []
for pause in json.loads(sys.argv[4]):
    time.sleep(pause / 1000)
    start = time.perf_counter()
    camera.software_trigger()
    buffer = stream.timeout_pop_buffer(1_000_000)
    if buffer and buffer.get_status() == Aravis.BufferStatus.SUCCESS:
        times.append(1000 * (time.perf_counter() - start))
    if buffer:
        stream.push_buffer(buffer)
camera.stop_acquisition()
print(json.dumps(times))
