"""Takes multi-part frames from the camera at 127.0.0.1 with Aravis, and prints their parts as JSON."""
import json
import zlib

import gi

gi.require_version("Aravis", "0.8")
from gi.repository import Aravis

camera = Aravis.Camera.new("127.0.0.1")
camera.set_region(0, 0, 100, 50)
camera.gv_set_multipart(True)
camera.gv_set_stream_options(Aravis.GvStreamOption.PACKET_SOCKET_DISABLED)
stream = camera.create_stream(None, None)
for _ in range(30):
    stream.push_buffer(Aravis.Buffer.new_allocate(camera.get_payload()))
camera.start_acquisition()
frames = []
while len(frames) < 5:
    buffer = stream.timeout_pop_buffer(20_000_000)
    if buffer.get_status() == Aravis.BufferStatus.SUCCESS:
        parts = [
            {
                "componentId": buffer.get_part_component_id(index),
                "pixelFormat": buffer.get_part_pixel_format(index),
                "size": [buffer.get_part_width(index), buffer.get_part_height(index)],
                "crc": zlib.crc32(buffer.get_part_data(index)),
            }
            for index in range(buffer.get_n_parts())
        ]
        frames.append({"id": buffer.get_frame_id(), "parts": parts})
    stream.push_buffer(buffer)
camera.stop_acquisition()
print(json.dumps(frames))
