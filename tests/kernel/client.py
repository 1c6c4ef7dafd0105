# SPDX-License-Identifier: MIT
"""A client on the installed libpaneld. Under emulation it is far quicker than starting panelctl each time."""
import array
import ctypes
from ctypes import POINTER, c_bool, c_char_p, c_double, c_int, c_int64, c_uint64, c_void_p

from panel import HEIGHT, ROW_BYTES, WIDTH

FORMAT_RGB565 = 2
LAYER_OVERLAY = 2
EVENT_FEEDBACK, EVENT_TOUCH, EVENT_BUTTON = 1, 4, 8
BUTTON_STATES = "pressed", "released", "long press"
TOUCH_DOWN, TOUCH_MOVE, TOUCH_UP, TOUCH_CANCEL = range(4)


class Value(ctypes.Structure):
    _fields_ = [("name", c_char_p), ("type", c_int), ("text", c_char_p), ("integer", c_int64),
                ("real", c_double)]


class Event(ctypes.Structure):
    _fields_ = [("type", c_int), ("surface", c_void_p), ("serial", c_uint64), ("time_ns", c_int64),
                ("outcome", c_int), ("synchronized", c_bool), ("visibility", c_int), ("close_reason", c_int),
                ("phase", c_int), ("finger", c_int), ("x", c_int), ("y", c_int), ("topic", c_int),
                ("display", c_char_p), ("record", c_void_p), ("button", c_char_p), ("button_state", c_int)]


class Handle(c_void_p):
    """Unlike its base, ctypes does not turn it into an int, which it would later pass as 32 bits."""


def load_library(path):
    library = ctypes.CDLL(path)
    for name in "new", "surface_new", "surface_pixels", "get_status", "list_at":
        getattr(library, "paneld_" + name).restype = Handle
    library.paneld_record_find.restype = POINTER(Value)
    library.paneld_error.restype = c_char_p
    return library


class Client:
    def __init__(self, socket, library="libpaneld.so.1"):
        self.library = load_library(library)
        self.touches = []
        self.buttons = []
        self.synchronized_frames = 0
        self.surface = None
        self.handler = ctypes.CFUNCTYPE(None, POINTER(Event), c_void_p)(self.handle)
        self.connection = self.library.paneld_new()
        self.call("set_call_timeout", self.connection, 60000)
        self.call("open", self.connection, socket.encode())
        self.call("set_handler", self.connection, self.handler, None)

    def close(self):
        self.library.paneld_free(self.connection)

    def call(self, name, *arguments):
        result = getattr(self.library, "paneld_" + name)(*arguments)
        succeeded = result if isinstance(result, Handle) else result >= 0
        assert succeeded, f"paneld_{name}: {self.library.paneld_error(self.connection).decode()}"
        return result

    def handle(self, pointer, _):
        event = pointer.contents
        if event.type == EVENT_TOUCH:
            self.touches.append((event.phase, event.x, event.y))
        elif event.type == EVENT_BUTTON:
            self.buttons.append((event.button.decode(), BUTTON_STATES[event.button_state]))
        elif event.type == EVENT_FEEDBACK:
            self.synchronized_frames += event.synchronized

    def dispatch(self):
        self.library.paneld_dispatch(self.connection, 0)
        return self

    def status(self, name):
        displays = self.call("get_status", self.connection, None)
        display = self.library.paneld_list_at(displays, 0)
        value = self.library.paneld_record_find(display, name.encode()).contents
        result = value.text.decode() or value.integer or value.real
        self.library.paneld_list_free(displays)
        return result

    def set_brightness(self, percent):
        self.call("set_brightness", self.connection, None, c_double(percent), 0)

    def new_surface(self, height=HEIGHT):
        surface = self.call("surface_new", self.connection, None, WIDTH, height, FORMAT_RGB565)
        assert self.call("surface_stride", surface) == ROW_BYTES
        return surface

    def commit(self, surface, picture, wait=True):
        """Takes big-endian RGB565, as the panel has it."""
        words = array.array("H", picture)
        words.byteswap()
        ctypes.memmove(self.call("surface_pixels", surface), words.tobytes(), len(picture))
        self.call("surface_commit", surface)
        if wait:
            self.call("surface_wait_presented", surface, 60000)

    def draw(self, picture, wait=True):
        if not self.surface:
            self.surface = self.new_surface()
            self.call("surface_set_accepts_touch", self.surface, True)
            self.call("surface_set_accepts_buttons", self.surface, True)
        self.commit(self.surface, picture, wait)
