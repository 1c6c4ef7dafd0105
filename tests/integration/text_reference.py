# SPDX-License-Identifier: MIT
"""Compares what `panelctl text` draws with what Pillow draws, which orders and shapes text with raqm."""
import subprocess
import sys

from PIL import Image, ImageChops, ImageDraw, ImageFilter, ImageFont, ImageStat, features

SIZE = 40
LINES = [
    "٤٧",
    "باب ١٩٪",
    "نور على باب",
    "דלת 17:40",
    "אור (חם) 3",
    "WM אור גז",
    "حر 19.4 W",
    "לא! -7 OK",
]


def normalized(picture):
    """The two round each advance differently, so the ink is brought to one size, and blurred."""
    return picture.crop(picture.getbbox()).resize((200, 40)).filter(ImageFilter.GaussianBlur(2))


def difference(first, second):
    """The largest mean difference in any stretch about a letter wide, from 0 to 255."""
    both = ImageChops.difference(first, second)
    return max(ImageStat.Stat(both.crop((x, 0, x + 20, 40))).mean[0] for x in range(0, 181, 5))


def drawn_by_pillow(line, font):
    picture = Image.new("L", (400, 100))
    ImageDraw.Draw(picture).text((20, 20), line, 255, font)
    return normalized(picture)


def near_misses(line):
    """The line with its words reversed, its brackets turned, or two neighboring letters or digits swapped."""
    misses = {" ".join(reversed(line.split())), line.translate(str.maketrans("()", ")("))}
    for i in range(len(line) - 1):
        if line[i:i + 2].isalnum():
            misses.add(line[:i] + line[i + 1] + line[i] + line[i + 2:])
    return misses - {line}


def main():
    if not features.check("raqm"):
        sys.exit("Pillow lacks raqm; install libraqm0")
    path = subprocess.check_output(["fc-match", "-f", "%{file}", "DejaVu Sans"], text=True)
    font = ImageFont.truetype(path, SIZE, layout_engine=ImageFont.Layout.RAQM)
    failed = False
    for line in LINES:
        subprocess.run(["panelctl", "text", "--at", "4,4", "--font", "DejaVu Sans", "--font-size", str(SIZE),
                        line], check=True)
        subprocess.run(["panelctl", "screenshot", sys.argv[1]], check=True)
        drawn = normalized(Image.open(sys.argv[1]).convert("L"))
        reference = drawn_by_pillow(line, font)
        misses = [drawn_by_pillow(miss, font) for miss in near_misses(line)]
        found = difference(drawn, reference)
        nearest_miss = min(difference(drawn, miss) for miss in misses if miss != reference)
        print(f"{found:5.1f} from the reference, {nearest_miss:5.1f} from the nearest miss: {line}")
        failed |= found >= min(nearest_miss, 30)
    sys.exit(failed)


main()
