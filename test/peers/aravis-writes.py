"""Writes features with Aravis to the camera on 127.0.0.1. Takes a JSON list of cases on standard input."""
import json
import sys

import gi

gi.require_version("Aravis", "0.8")
from gi.repository import Aravis, Gio, GLib

NEXT_CASE_REGISTER = 0xF0000000

address = Gio.InetAddress.new_from_string("127.0.0.1")
device = Aravis.GvDevice.new(address, address)
setters = {
    "integer": lambda name, value: device.set_integer_feature_value(name, int(value)),
    "float": device.set_float_feature_value,
    "boolean": device.set_boolean_feature_value,
    "enumeration": device.set_string_feature_value,
}
refused = []
for number, case in enumerate(json.load(sys.stdin)):
    device.write_register(NEXT_CASE_REGISTER, number)
    try:
        setters[case["type"]](case["name"], case["value"])
    except GLib.Error:
        refused.append(number)
device.write_register(NEXT_CASE_REGISTER, 0xFFFFFFFF)
print(json.dumps(refused))
