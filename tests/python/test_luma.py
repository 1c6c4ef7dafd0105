# SPDX-License-Identifier: MIT
"""luma.core's own classes run on paneld.luma.Device. luma's dummy device says what they should show."""

import warnings

import luma.core.device
from luma.core.render import canvas
from luma.core.virtual import terminal, viewport
from PIL import ImageFont

import paneld.luma
from support import BLACK, DISPLAY, RED, DaemonTest, main, wait_until

# The bitmap font. The default of newer Pillows has smooth edges, whose colors the panel rounds.
FONT = getattr(ImageFont, "load_default_imagefont", ImageFont.load_default)()


def fill(device, color="red"):
    with canvas(device) as draw:
        draw.rectangle(device.bounding_box, fill=color)


def draw_text(device):
    with canvas(device) as draw:
        draw.rectangle((0, 0, 5, 9), fill="yellow")
        draw.text((8, 2), "Up", fill="cyan", font=FONT)


def print_lines(device):
    screen = terminal(device, font=FONT, animate=False)
    for number in range(5):
        screen.println(f"line {number}")


def scroll(device):
    window = viewport(device, 100, 100)
    draw_text(window)
    window.set_position((3, 4))


class LumaTest(DaemonTest):
    def device(self, **options):
        device = paneld.luma.Device(**options)
        self.addCleanup(device.cleanup)
        return device


class Programs(LumaTest):
    def test_canvas_terminal_and_viewport_show_what_luma_would(self):
        for rotate, mode in (0, "RGB"), (1, "RGB"), (2, "1"), (3, "RGBA"):
            device = self.device(rotate=rotate, mode=mode)
            reference = luma.core.device.dummy(48, 32, rotate, mode)
            self.assertIsInstance(device, luma.core.device.device)
            self.assertEqual(device.size, reference.size)
            for program in draw_text, print_lines, scroll:
                program(device)
                program(reference)
                device.surface.wait_presented()
                wait_until(lambda: self.glass().rgb == reference.image.convert("RGB").tobytes())
                self.assertIsNotNone(reference.image.getbbox())

    def test_hide_and_the_backlight_darken_the_glass_while_drawing_goes_on(self):
        device = self.device()
        fill(device, "white")
        device.hide()
        fill(device, "blue")
        fill(device)
        self.assert_glass({(0, 0): BLACK})
        device.backlight(False)
        device.show()
        self.assertEqual(self.observer.status()["power"], "on")
        self.assert_glass({(0, 0): BLACK})
        device.backlight(True)
        self.assert_glass({(0, 0): RED})

        device.hide()
        device.cleanup()
        fill(self.device())
        self.assert_glass({(0, 0): RED})

    def test_the_light_ends_with_the_program_and_buttons_arrive_in_the_dark(self):
        device = self.device()
        fill(device)
        device.contrast(128)
        wait_until(lambda: 0 < self.observer.status()["light"] < 0.25)
        device.backlight(False)
        self.assert_glass({(0, 0): BLACK})
        self.observer.inject_button("a", "pressed")
        wait_until(lambda: device.connection.held_buttons() == {"a"})
        device.backlight(True)
        wait_until(lambda: 0 < self.observer.status()["light"] < 0.25)
        device.contrast(0)
        device.cleanup()
        fill(self.device())
        self.assert_glass({(0, 0): RED})

    def test_a_device_that_persists_keeps_the_light_that_it_had_before(self):
        device = self.device()
        device.contrast(51)
        device.backlight(False)
        device.persist = True
        device.cleanup()
        wait_until(lambda: self.observer.status()["brightness"] == 20)
        self.assertEqual(self.observer.status()["power"], "sleep")

    def test_a_size_that_is_cut_off_gives_a_warning(self):
        for width, height in (49, 32), (32, 48):
            self.assertWarnsRegex(RuntimeWarning, f"{width}x{height}.*48x32", self.device, width=width,
                                  height=height)
        with warnings.catch_warnings(action="error"):
            self.device(width=48, height=16, rotate=1)

    def test_with_persist_contrast_and_the_backlight_set_the_brightness(self):
        device = self.device()
        device.persist = True
        for call, value, percent in [(device.contrast, 51, 20), (device.contrast, 0, 1),
                                     (device.backlight, 70.0, 70), (device.backlight, True, 100)]:
            call(value)
            self.assertEqual(self.observer.status()["brightness"], percent)
        self.assertRaises(ValueError, device.contrast, 256)
        for call in device.contrast, device.backlight, device.display:
            self.assertRaises(paneld.ArgumentTypeError, call, "80%")
        self.assertRaisesRegex(paneld.UnsupportedError, "init", device.command, 0x21)

    def test_the_picture_outlives_the_program_only_with_persist(self):
        for persist in False, True:
            self.run_python(f"""
                import paneld
                from luma.core.render import canvas
                device = paneld.luma.Device()
                device.persist = {persist}
                with canvas(device) as draw:
                    draw.rectangle(device.bounding_box, fill="red")""")
            self.assert_glass({(47, 31): RED if persist else BLACK})


class PlainBacklight(LumaTest):
    configuration = DISPLAY + "backlight = gpio:GPIO13\nsoftware-dimming = no\n"

    def test_a_contrast_that_the_wiring_cannot_give_is_only_a_warning(self):
        device = self.device()
        fill(device)
        device.backlight(False)
        self.assert_glass({(0, 0): BLACK})
        self.assertWarnsRegex(RuntimeWarning, "brightness stays", device.backlight, 50)
        self.assert_glass({(0, 0): RED})
        self.assertWarnsRegex(RuntimeWarning, "brightness stays", device.contrast, 128)


main()
