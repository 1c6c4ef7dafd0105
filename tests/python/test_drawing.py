# SPDX-License-Identifier: MIT
"""Pictures of every kind reach the glass."""

import itertools
import random

import numpy
from PIL import Image

import paneld
from paneld._loop import Loop
from support import BLACK, BLUE, GREEN, PATIENCE, RED, SIZE, WHITE, DaemonTest, main, next_event, solid

ODD = (13, 7)  # In RGB565, its rows have padding.


def noise(channels, size=ODD):
    data = random.Random(channels).randbytes(size[0] * size[1] * channels)
    return numpy.frombuffer(data, "uint8").reshape(size[1], size[0], channels)


def as_floats(picture):
    return numpy.asarray(picture, float)


class Pictures(DaemonTest):
    def check(self, cases):
        """Each case is a picture, and the RGBA that it stands for. It is shown over blue in each format."""
        self.connection.surface(layer="background").show(solid(BLUE))
        for format in paneld.Format:
            with self.connection.surface(ODD, format=format, position=(3, 2)) as surface:
                for label, (picture, rgba) in cases.items():
                    surface.show(picture, wait=False)
                    seen = as_floats(self.connection.screenshot())[2:2 + ODD[1], 3:3 + ODD[0]]
                    color, alpha = as_floats(rgba)[..., :3], as_floats(rgba)[..., 3:] / 255
                    beneath = BLUE if format is paneld.Format.ARGB8888 else BLACK
                    error = abs(seen - (color * alpha + as_floats(beneath) * (1 - alpha))).max()
                    self.assertLessEqual(error, 8 if format is paneld.Format.RGB565 else 1.5, (label, format))

    def test_an_image_of_any_mode_is_shown(self):
        rgba = Image.fromarray(noise(4))
        rgb, gray = rgba.convert("RGB"), rgba.convert("L")
        images = {mode: rgb.convert(mode) for mode in ("1", "L", "P", "RGB", "RGBX", "CMYK", "YCbCr", "HSV")}
        images |= {mode: rgba.convert(mode) for mode in ("RGBA", "RGBa", "LA")}
        images |= {"PA": rgb.convert("P").convert("PA"), "palette with alpha": rgba.quantize(),
                   "transparent index": rgb.convert("P"), "transparent color": rgb.copy()}
        images["PA"].putalpha(gray)
        for label in "transparent index", "transparent color":
            images[label].info["transparency"] = images[label].getpixel((1, 1))
        cases = {label: (image, image.convert("RGBA")) for label, image in images.items()}

        deep = numpy.asarray(gray).astype("uint16") * 256 + 77
        orders = {"I;16": "<u2", "I;16L": "<u2", "I;16B": ">u2", "I": "=i4"}
        if "I;16N" in Image.MODES:  # Pillow 9 can neither read nor write this mode's bytes.
            orders["I;16N"] = "=u2"
        for mode, order in orders.items():
            cases[mode] = Image.frombytes(mode, ODD, deep.astype(order).tobytes()), gray.convert("RGBA")
        cases["8-bit I"] = gray.convert("I"), gray.convert("RGBA")
        cases["F"] = gray.convert("F"), gray.convert("RGBA")
        cases["La"] = images["LA"].convert("La"), images["LA"].convert("RGBA")
        cases["LAB"] = rgb.convert("LAB"), rgb.convert("LAB").convert("RGB").convert("RGBA")
        self.assertLessEqual(set(Image.MODES), set(cases))
        self.check(cases)

    def test_an_array_of_any_layout_and_type_is_shown(self):
        def rgba_of(values):
            return Image.fromarray(values.copy()).convert("RGBA")

        rgb, gray = noise(3), noise(1)[..., 0]
        views = {"gray": gray, "gray and alpha": noise(2), "rgb": rgb, "rgba": noise(4),
                 "reversed": rgb[::-1, :, ::-1], "transposed": noise(3, ODD[::-1]).swapaxes(0, 1)}
        cases = {label: (values, rgba_of(values)) for label, values in views.items()}
        same = {"float": rgb / 255, "float32": (rgb / 255).astype("f4"), "int": rgb.astype(int),
                "uint16": (rgb.astype("u2") * 257).astype(">u2"), "bytes": rgb.tobytes(),
                "view": memoryview(rgb.tobytes()).cast("B", rgb.shape)}
        cases |= {label: (values, rgba_of(rgb)) for label, values in same.items()}
        cases["bool"] = gray > 127, rgba_of(gray > 127)
        self.check(cases)

    def test_a_picture_of_several_bands_has_every_row_in_its_place(self):
        size = (1201, 30)
        values = noise(3, size)
        surface = self.connection.surface((1210, 32), position=(-1162, 0))
        for picture in values, Image.fromarray(values), memoryview(values):
            surface.show(solid(BLACK, surface.size))
            surface.show(picture, at=(9, 2))
            self.assertEqual(numpy.asarray(self.connection.screenshot())[2:].tobytes(),
                             values[:, -48:].tobytes())

    def test_what_is_no_picture_or_does_not_fit_is_refused_with_the_reason(self):
        surface = self.connection.surface()
        surface.show(solid(RED))
        for picture, options, reason in [
            (Image.new("RGB", (32, 48)), {}, "picture is 32x48 and the surface is 48x32"),
            (Image.new("RGB", (8, 8)), {"at": (41, 0)}, "does not lie within"),
            (Image.new("RGB", (8, 8)), {"at": (0, -1)}, "does not lie within"),
            (numpy.zeros((32, 48, 5), "uint8"), {}, "shape"),
            (numpy.full((32, 48), 255.0), {}, "from 0 to 1"),
            (numpy.full((32, 48), numpy.nan), {}, "nan"),
            (numpy.full((32, 48), 256), {}, "from 0 to 255"),
            (b"short", {}, "5 bytes"),
        ]:
            self.assertRaisesRegex(paneld.InvalidArgumentError, reason, surface.show, picture, **options)
        self.assertRaisesRegex(TypeError, "Pillow image", surface.show, "cover.png")
        self.assert_glass({(47, 0): RED})

    def test_the_first_picture_decides_whether_a_surface_has_alpha(self):
        plain = self.connection.surface()
        plain.show(Image.new("RGB", SIZE, BLUE))
        badge = self.connection.surface((8, 8), name="badge", position=(10, 10), layer="overlay")
        image = Image.new("RGBA", badge.size)
        image.putpixel((0, 0), RED)
        badge.show(image)
        self.assertEqual((plain.format, badge.format), ("xrgb8888", "argb8888"))
        self.assert_glass({(10, 10): RED, (11, 10): BLUE})
        listed = self.observer.list_surfaces()[-1]
        self.assertEqual((listed["name"], listed["layer"]), ("badge", "overlay"))

    def test_pixels_and_partial_pictures_go_together(self):
        surface = self.connection.surface()
        words = surface.pixels.cast("I")
        words[0] = 0xFF0000
        surface.show(Image.new("RGB", (2, 2), GREEN), at=(46, 30))
        self.assertEqual(words[-1] & 0xFFFFFF, 0x00FF00)
        surface.commit()
        self.assert_glass({(0, 0): RED, (47, 31): GREEN, (45, 31): BLACK})

        words[1] = words[2] = 0xFFFFFF
        surface.commit([(1, 0, 1, 1)])
        self.assert_glass({(1, 0): WHITE, (2, 0): BLACK})
        surface.resize((4, 4))
        surface.pixels.cast("I")[15] = 0x0000FF
        surface.commit([])
        self.assert_glass({(3, 3): BLUE, (0, 0): BLACK, (47, 31): BLACK})

    def test_properties_wait_for_the_commit_and_can_be_set_by_name(self):
        first = self.connection.surface((8, 8), name="first")
        first.show(solid(RED, first.size))
        self.connection.surface((8, 8)).show(solid(GREEN, (8, 8)))
        first.raise_to_top()
        self.assert_glass({(0, 0): GREEN})
        first.commit()
        self.assert_glass({(0, 0): RED})
        first.lower_to_bottom()
        first.commit()
        self.assert_glass({(0, 0): GREEN})

        with self.observer.surface_by_name("first") as other:
            other.set(position=(20, 5), opacity=0.5, visible=False, blocks_touch=True)
            other.commit()
            self.assertRaisesRegex(ValueError, "no pixels", other.show, Image.new("L", (8, 8)))
        listed = self.observer.list_surfaces()[0]
        self.assertEqual([listed[key] for key in ("x", "y", "visible", "blocks_touch")], [20, 5, False, True])
        self.assertAlmostEqual(listed["opacity"], 0.5, 2)

    def test_a_loop_of_show_loses_no_frame(self):
        surface = self.connection.surface(frame_events=True)
        for color in itertools.islice(itertools.cycle([RED, GREEN]), 20):
            surface.show(solid(color))
        self.assertIs(surface.wait_presented(PATIENCE), paneld.Outcome.PRESENTED)
        feedback = [next_event(self.connection, paneld.FeedbackEvent) for _ in range(surface.serial)]
        self.assertEqual([(event.serial, event.outcome) for event in feedback],
                         [(serial, "presented") for serial in range(1, 21)])

    def test_show_waits_after_its_commit_only_in_a_loop_that_the_panel_holds_back(self):
        def verdicts(calls):
            loops, now, found = {"a": Loop(), "b": Loop()}, 100.0, ""
            for surface, drawing, waiting in calls:
                found += "L" if loops[surface].enter(now + drawing) else "-"
                now += drawing + waiting
                loops[surface].leave(now, waiting > 0)
            return found

        held_back, after_a_pause = ("a", 0.01, 0.1), ("a", 1, 0)
        self.assertEqual(verdicts([held_back] * 5 + [after_a_pause] + [held_back] * 4), "---LL----L")
        self.assertNotIn("L", verdicts([after_a_pause, held_back, held_back, held_back] * 3))
        self.assertNotIn("L", verdicts([("a", 0.1, 0.001)] * 9))
        self.assertNotIn("L", verdicts([held_back, ("b", 0.01, 0.1)] * 9))

    def test_in_a_loop_the_frame_event_has_come_when_show_returns(self):
        surface = self.connection.surface(lossy=True)
        surface._loop.enter = lambda now: True
        for color in RED, GREEN, BLUE:
            surface.show(solid(color))
            surface.wait_frame(0)
        self.assertEqual(surface.serial, 3)
        self.assertIs(surface.wait_presented(PATIENCE), paneld.Outcome.PRESENTED)
        self.assert_glass({(0, 0): BLUE})

    def test_show_goes_on_while_the_panel_sleeps_and_wait_frame_does_not(self):
        surface = self.connection.surface()
        self.connection.set_power("sleep")
        self.connection.settle()
        for color in RED, GREEN, BLUE:
            surface.show(solid(color))
        self.assertRaisesRegex(TimeoutError, "asleep", surface.wait_frame, 0.02)
        self.assertIs(surface.wait_presented(PATIENCE), paneld.Outcome.DEFERRED)
        self.connection.wake()
        surface.wait_frame(PATIENCE)
        self.assert_glass({(0, 0): BLUE})

    def test_pillow_and_numpy_are_optional(self):
        for absent, imports, picture, color in [
            (["PIL", "numpy"], "", "b'\\xff\\0\\0' * 48 * 32", RED),
            (["numpy"], "from PIL import Image", "Image.new('RGB', (48, 32), 'lime')", GREEN),
            (["PIL"], "import numpy", "numpy.ones((32, 48, 4))", WHITE),
        ]:
            self.run_python(f"""
                import sys
                sys.modules.update(dict.fromkeys({absent}))
                import paneld
                {imports}
                with paneld.connect() as connection:
                    connection.surface(name="picture", retained=True).show({picture})""")
            self.assert_glass({(47, 31): color})


main()
