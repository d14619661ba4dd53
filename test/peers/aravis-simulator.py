"""Opens the camera at 127.0.0.1 with Aravis, reads every feature, takes frames, and prints JSON."""
import json
import zlib

import gi

gi.require_version("Aravis", "0.8")
from gi.repository import Aravis, GLib

camera = Aravis.Camera.new("127.0.0.1")
device = camera.get_device()
genicam = device.get_genicam()
values, errors, frames = {}, {}, []

for category in genicam.get_node("Root").get_features():
    for name in genicam.get_node(category).get_features():
        node = genicam.get_node(name)
        on_other_port = name.startswith("Chunk") or name.startswith("Event") and name.endswith(("Timestamp", "FrameID"))
        if isinstance(node, Aravis.GcCommand) or on_other_port or name == "ActionDeviceKey":
            continue
        try:
            values[name] = node.get_value_as_string()
        except GLib.Error as error:
            errors[name] = error.message

camera.set_region(16, 8, 320, 100)
camera.set_exposure_time(1000)
camera.gv_set_stream_options(Aravis.GvStreamOption.PACKET_SOCKET_DISABLED)
stream = camera.create_stream(None, None)
for _ in range(30):
    stream.push_buffer(Aravis.Buffer.new_allocate(camera.get_payload()))
camera.start_acquisition()
while len(frames) < 10:
    buffer = stream.timeout_pop_buffer(20_000_000)
    if buffer.get_status() == Aravis.BufferStatus.SUCCESS:
        frames.append({"id": buffer.get_frame_id(), "ns": buffer.get_timestamp(), "crc": zlib.crc32(buffer.get_data())})
    stream.push_buffer(buffer)
camera.stop_acquisition()
print(json.dumps({"values": values, "errors": errors, "frames": frames}))
