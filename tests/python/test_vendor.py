# SPDX-License-Identifier: MIT
"""Programs that were written for a maker's library run on paneld.vendor."""

import contextlib
import io
import queue
import random
import sys
import time
from unittest import mock

import numpy
from gpiozero.pins.mock import MockFactory, MockPWMPin
from PIL import Image

import paneld
from paneld.vendor import _base, pins, rgb_display, st7735, st7789, waveshare
from paneld.vendor.displayhatmini import DisplayHATMini
from paneld.vendor.rgb_display.rgb import color565
from paneld.vendor.waveshare.LCD_2inch import LCD_2inch
from support import BLACK, BLUE, PATIENCE, RED, WHITE, DaemonTest, main, wait_until


def noise(size):
    """Its colors are exact in RGB565."""
    return Image.frombytes("RGB", size, random.Random(1).randbytes(3 * size[0] * size[1])).point(
        lambda value: 255 * (value & 1))


def as_written(image, madctl):
    """Where a chip puts the pixels under this address mode, as the datasheets define MV, MX and MY."""
    for bit, method in (0x20, Image.TRANSPOSE), (0x40, Image.FLIP_LEFT_RIGHT), (0x80, Image.FLIP_TOP_BOTTOM):
        image = image.transpose(method) if madctl & bit else image
    return image


class VendorTest(DaemonTest):
    def setUp(self):
        super().setUp()
        self.addCleanup(_base.get_board.cache_clear)
        self.enterContext(mock.patch.object(_base, "connect", self.connect))

    def assert_picture(self, image):
        wait_until(lambda: self.glass().rgb == image.tobytes())

    def hold(self, button, state="pressed"):
        self.observer.inject_button(button, state)
        wait_until(lambda: (button in self.observer.held_buttons()) == (state != "released"))
        time.sleep(_base.READING_SECONDS)


class Orientation(VendorTest):
    # The preset, further keys, and the address mode in which its picture is upright.
    DISPLAYS = {
        "pirate": ("pimoroni-pirate-audio", "", 0x00),
        "hat": ("pimoroni-display-hat-mini", "", 0xA0),
        "enviro": ("pimoroni-enviro-plus", "", 0xA0),
        "mini": ("adafruit-mini-pitft-1.14", "", 0x60),
        "pitft": ("adafruit-pitft-2.8", "", 0xE0),
        "large": ("adafruit-pitft-3.5", "", 0xA0),
        "turned": ("waveshare-2.4", "rotation = 90\n", 0x20),
        "stick": ("waveshare-1.44-hat", "rotation = 180\n", 0xA0),
    }
    configuration = "".join(f"[display {name}]\nmodule = {module}\nspi = virtual\n{keys}"
                            for name, (module, keys, _) in DISPLAYS.items())

    def test_each_class_draws_where_the_address_mode_of_its_maker_would(self):
        def pimoroni(kind, **options):
            return lambda display, image: kind(0, 1, 9, display=display, **options).display(image)

        def adafruit(kind, **options):
            return lambda display, image: kind(None, dc=25, cs=8, display=display, **options).image(image)

        def wave(kind):
            return lambda display, image: kind(spi=None, rst=27, display=display).ShowImage(image)

        # The image's size, the driver's turn of it, and the driver's address mode.
        for display, size, rotation, madctl, draw in [
            ("pirate", (240, 240), 90, 0x70, pimoroni(st7789.ST7789, spi_speed_hz=80000000)),
            ("pirate", (240, 240), 0, 0x70, pimoroni(st7789.ST7789, rotation=0)),
            ("hat", (320, 240), 180, 0x70, pimoroni(st7789.ST7789, width=320, rotation=180)),
            ("enviro", (160, 80), 270, 0xC8, pimoroni(st7735.ST7735, rotation=270)),
            ("enviro", (80, 160), 0, 0xC8, pimoroni(st7735.ST7735, rotation=0)),
            ("mini", (240, 135), 90, 0xC0, adafruit(rgb_display.st7789.ST7789, width=135, height=240,
                                                    x_offset=53, y_offset=40, rotation=90)),
            ("pitft", (320, 240), 90, 0x48, adafruit(rgb_display.ili9341.ILI9341, rotation=90)),
            ("pitft", (240, 320), 0, 0x48, adafruit(rgb_display.ili9341.ILI9341)),
            ("large", (480, 320), 180, 0xA0, adafruit(rgb_display.hx8357.HX8357, rotation=180)),
            ("hat", (240, 320), 0, 0x00, wave(LCD_2inch)),
            ("hat", (320, 240), 0, 0x70, wave(LCD_2inch)),
            ("turned", (240, 320), 0, 0x48, wave(waveshare.LCD_2inch4.LCD_2inch4)),  # 08h, mirrored by B6h
            ("stick", (128, 128), 0, 0x68, wave(waveshare.LCD_1in44.LCD)),
        ]:
            with self.subTest(display=display, size=size, madctl=madctl):
                self.observer.clear_surfaces(display=display)
                draw(display, noise(size))
                _base.get_board(display).connection.settle(display=display)
                glass = self.observer.screenshot("glass", display=display).to_pillow()
                self.assertTrue(as_written(glass, self.DISPLAYS[display][2])
                                == as_written(noise(size).rotate(rotation, expand=True), madctl))

    def test_a_part_lands_where_it_would_in_a_whole_image(self):
        for display, kind, size in [("pirate", rgb_display.st7789.ST7789, (240, 240)),
                                    ("mini", rgb_display.st7789.ST7789, (135, 240)),
                                    ("pitft", rgb_display.ili9341.ILI9341, (240, 320)),
                                    ("large", rgb_display.hx8357.HX8357, (480, 320))]:
            def glass():
                _base.get_board(display).connection.settle(display=display)
                return self.observer.screenshot("glass", display=display).rgb

            panel, whole = kind(None, 25, 8, None, *size, display=display), Image.new("RGB", size, BLUE)
            whole.paste(noise((9, 5)).rotate(90, expand=True), (20, 30))
            for box in (100, 7, size[0], 8), (3, 0, 4, 11), (6, 9, 7, 10):
                whole.paste(RED, box)
            panel.image(whole)
            expected = glass()
            panel.fill(color565(BLUE))
            self.assertNotEqual(glass(), expected)
            panel.image(noise((9, 5)), 90, 20, 30)
            panel.hline(100, 7, 999, color565(255, 0, 0))
            panel.vline(3, -4, 11, 0xF800)
            panel.pixel(6, 9, 0xF800)
            panel.pixel(-1, 50, 0xF800)
            self.assertTrue(glass() == expected, display)


class HatMini(VendorTest):
    configuration = "[display main]\nmodule = pimoroni-display-hat-mini\nlong-press = never\n"
    PROGRAM = """
        from PIL import Image
        from paneld.vendor.displayhatmini import DisplayHATMini
        hat = DisplayHATMini(Image.new("RGB", (320, 240), "{}"))
        hat.display()
        hat.set_backlight(0)"""

    def test_the_last_picture_stays_and_is_lit_although_its_program_ended_in_the_dark(self):
        hat = DisplayHATMini(Image.new("RGB", (320, 240), WHITE))
        hat.display()
        self.observer.set_power("sleep")
        for color in "red", "blue":
            self.run_python(self.PROGRAM.format(color))
        self.assert_glass({(0, 0): BLUE})
        self.assertEqual(len(self.observer.list_surfaces()), 1)
        hat.display()
        self.assert_glass({(0, 0): WHITE})

    def test_a_program_is_seen_although_the_picture_of_its_last_run_was_covered(self):
        self.run_python(self.PROGRAM.format("red"))
        self.connection.surface(name="other", retained=True).show(Image.new("RGB", (320, 240), WHITE))
        self.assert_glass({(0, 0): WHITE})
        self.run_python(self.PROGRAM.format("blue"))
        self.assert_glass({(0, 0): BLUE})

    def test_a_duty_cycle_gives_as_much_light_and_is_not_stored(self):
        hat = DisplayHATMini(Image.new("RGB", (320, 240), WHITE), backlight_pwm=True)
        hat.display()
        hat.set_backlight(0.25)
        wait_until(lambda: 125 < self.glass().pixel(0, 0)[0] < 145)  # A quarter of the light is 137 in sRGB.
        pins.PWM(13, 500).stop()
        self.assert_glass({(0, 0): BLACK})
        self.assertRaisesRegex(ValueError, "from 0 to 1", hat.set_backlight, 50)
        hat.set_backlight(1)
        self.assert_glass({(0, 0): WHITE})

    def test_the_light_stays_below_the_display_s_brightness_and_a_new_driver_turns_it_on(self):
        self.observer.set_brightness(40, fade=0)
        hat = DisplayHATMini(Image.new("RGB", (320, 240), WHITE), backlight_pwm=True)
        hat.display()
        hat.st7789._surface.wait_presented(PATIENCE)
        full = self.glass().pixel(0, 0)
        hat.set_backlight(0.5)
        wait_until(lambda: BLACK < self.glass().pixel(0, 0) < full)
        DisplayHATMini(None)
        self.assert_glass({(0, 0): full})

    def test_buttons_are_read_and_reported_before_any_picture_and_in_the_dark(self):
        self.hold("x")
        hat, seen = DisplayHATMini(None), queue.Queue()
        self.assertEqual([hat.read_button(pin) for pin in (hat.BUTTON_X, hat.BUTTON_A)], [True, False])
        hat.set_backlight(0)
        hat.on_button_pressed(lambda pin: pin == 6 and 1 / 0)
        hat.on_button_pressed(lambda pin: seen.put((pin, hat.read_button(pin))))
        with contextlib.redirect_stderr(io.StringIO()) as errors:
            for button, state in ("b", "pressed"), ("y", "pressed"), ("y", "long-press"), ("y", "released"):
                self.observer.inject_button(button, state)
            self.assertEqual([seen.get(timeout=PATIENCE) for _ in range(3)],
                             [(6, True), (24, True), (24, False)])
        self.assertIn("ZeroDivisionError", errors.getvalue())

    def test_arrays_and_raw_pixels_are_shown(self):
        driver, image = DisplayHATMini(None).st7789, noise((320, 240))
        driver.display(numpy.asarray(image))
        self.assert_picture(image)
        self.assertRaisesRegex(paneld.UnsupportedError, "init", driver.data, 0x70)
        driver.set_window(0, 0, 1, 0)
        for piece in b"\xff\xff\xff\xff\xf8\x00\x00", 0x1F:  # The second picture starts in the first piece.
            driver.data(piece)
        image.putpixel((319, 239), RED)
        image.putpixel((318, 239), BLUE)
        self.assert_picture(image)

    def test_the_led_goes_through_gpiozero_or_warns(self):
        with mock.patch.dict(sys.modules, {"gpiozero": None}):
            self.assertWarnsRegex(RuntimeWarning, "LED stays off", DisplayHATMini(None).set_led, 1, 0, 0)
        with mock.patch("gpiozero.Device.pin_factory", MockFactory(pin_class=MockPWMPin)) as factory:
            hat = DisplayHATMini(None)
            hat.set_led(1, 0.25, 0)
            self.assertEqual([factory.pin(pin).state for pin in (17, 27, 22)], [0, 0.75, 1])

    def test_what_does_not_fit_is_refused_with_both_sizes(self):
        self.assertRaisesRegex(ValueError, "240x240.*320x240", st7789.ST7789, 0, 1, 9)
        self.assertRaisesRegex(ValueError, "10x10.*320x240", DisplayHATMini(noise((10, 10))).display)
        self.assertRaises(paneld.ArgumentTypeError, DisplayHATMini(None).display)
        panel = rgb_display.st7789.ST7789(None)
        self.assertRaisesRegex(ValueError, "10x10 at 231,0.*240x320", panel.image, noise((10, 10)), x=231)
        self.assertRaisesRegex(ValueError, "rotation", panel.image, noise((10, 10)), 45)
        self.assertRaisesRegex(ValueError, "empty", DisplayHATMini(None).st7789.set_window, 5, 0, 4, 9)
        self.assertRaisesRegex(ValueError, "scan direction", LCD_2inch().Init, 1)


class Pins(VendorTest):
    configuration = ("[display main]\nmodule = adafruit-mini-pitft-1.3\n"
                     "buttons = a:GPIO23, key1:gpiochip0:21, knob:GPIO17 active-high, far:expander:5\n")

    def test_a_program_lights_the_panel_while_a_button_is_held(self):
        panel = rgb_display.st7789.ST7789(pins.SPI(clock=pins.SCK, MOSI=pins.MOSI, MISO=pins.MISO),
                                          cs=pins.DigitalInOut(pins.CE0), dc=pins.DigitalInOut(pins.D25),
                                          height=240)
        light, button = pins.DigitalInOut(pins.D22), pins.DigitalInOut(pins.D23)
        light.switch_to_output()
        button.switch_to_input(pull=pins.Pull.UP)
        panel.fill(0xF800)
        for state, color in ("pressed", RED), ("long-press", RED), ("released", BLACK), ("pressed", RED):
            self.hold("a", state)
            light.value = not button.value
            self.assert_glass({(0, 0): color})
            self.assertEqual(light.value, color == RED)

    def test_levels_and_edges_follow_the_wiring(self):
        edges, hat = queue.Queue(), waveshare.ST7789.ST7789()
        pins.setup([21, 17], pins.IN, pull_up_down=pins.PUD_UP)
        for pin in 21, 17:
            pins.add_event_detect(pin, pins.FALLING, edges.put, bouncetime=100)
        for state, levels, edge in ("pressed", [0, 1, 1], 21), ("released", [1, 0, 0], 17):
            self.hold("knob", state)
            self.hold("key1", state)
            self.assertEqual([pins.input(21), pins.input(17), hat.digital_read(hat.GPIO_KEY1_PIN)], levels)
            self.assertEqual(edges.get(timeout=PATIENCE), edge)

    def test_gpiozero_calls_its_handlers(self):
        seen = queue.Queue()
        with pins.Button("GPIO23") as button:
            button.when_pressed, button.when_released = lambda: seen.put("down"), lambda: seen.put("up")
            for state, word in ("pressed", "down"), ("released", "up"):
                self.hold("a", state)
                self.assertEqual((seen.get(timeout=PATIENCE), button.is_pressed), (word, word == "down"))

    def test_a_handler_can_wait_for_the_release(self):
        seen = queue.Queue()

        def time_the_press(is_held):
            seen.put(is_held())
            wait_until(lambda: not is_held())
            seen.put("over")

        pins.add_event_detect(21, pins.FALLING, lambda pin: time_the_press(lambda: not pins.input(pin)))
        button = self.enterContext(pins.Button(23))
        button.when_pressed = lambda: time_the_press(lambda: button.is_pressed)
        for name in "key1", "a":
            self.hold(name)
            self.assertIs(seen.get(timeout=PATIENCE), True)
            self.hold(name, "released")
            self.assertEqual(seen.get(timeout=PATIENCE), "over")

    def test_gpiozero_knows_of_a_button_that_was_held_before_it_started(self):
        self.hold("a")
        button = self.enterContext(pins.Button(23))
        self.assertTrue(button.is_pressed)
        self.hold("a", "released")
        self.assertFalse(button.is_pressed)

    def test_one_request_serves_a_pass_over_the_buttons_unless_it_is_old(self):
        connection = _base.get_board(None).connection
        clock = self.enterContext(mock.patch.object(_base, "time")).monotonic
        ask = self.enterContext(mock.patch.object(connection, "held_buttons", wraps=connection.held_buttons))
        for now, pin, requests in (1, 23, 1), (1, 21, 1), (1, 17, 1), (1, 23, 2), (1.01, 21, 3):
            clock.return_value = now
            pins.input(pin)
            self.assertEqual(ask.call_count, requests)

    def test_the_loss_of_the_permission_gives_a_warning(self):
        board, revoked = _base.get_board(None), paneld.InputRevokedEvent(reason="it is reserved")
        with mock.patch.object(board.connection, "events", return_value=[revoked]):
            self.assertWarnsRegex(RuntimeWarning, "no longer.*reserved", board._report)

    def test_any_other_pin_is_refused(self):
        self.assertRaisesRegex(paneld.NotFoundError, "no button on GPIO5", pins.setup, 5, pins.IN)
        self.assertRaisesRegex(ValueError, "GPIO4 is not the display's backlight", pins.setup, 4, pins.OUT)


class NoPins(VendorTest):
    def test_a_display_without_buttons_or_a_light_has_no_pins(self):
        self.assertFalse(self.observer.status().keys() & {"button_pins", "backlight_pin"})
        self.assertRaisesRegex(paneld.NotFoundError, "no button", lambda: pins.DigitalInOut(5).value)
        self.assertRaisesRegex(ValueError, "not the display's backlight", pins.PWM, 18)


main()
