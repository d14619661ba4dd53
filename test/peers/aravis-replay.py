"""Takes as many frames as the argument says from the camera at 127.0.0.1 with Aravis, and prints JSON."""
import json
import sys
import zlib

import gi

gi.require_version("Aravis", "0.8")
from gi.repository import Aravis

count = int(sys.argv[1])
camera = Aravis.Camera.new("127.0.0.1")
camera.gv_set_stream_options(Aravis.GvStreamOption.PACKET_SOCKET_DISABLED)
stream = camera.create_stream(None, None)
for _ in range(count + 10):
    stream.push_buffer(Aravis.Buffer.new_allocate(camera.get_payload()))
camera.start_acquisition()
frames = []
while len(frames) < count:
    buffer = stream.timeout_pop_buffer(20_000_000)
    if buffer.get_status() == Aravis.BufferStatus.SUCCESS:
        frames.append({
            "id": buffer.get_frame_id(),
            "region": list(buffer.get_image_region()),
            "pixelFormat": buffer.get_image_pixel_format(),
            "crc": zlib.crc32(buffer.get_data()),
        })
    stream.push_buffer(buffer)
camera.stop_acquisition()
print(json.dumps({"format": camera.get_pixel_format_as_string(), "frames": frames}))
