# SPDX-License-Identifier: MIT
"""Draws the time on the bus as an SVG bar chart."""

from collections.abc import Mapping

TITLE = "Milliseconds on the bus for a frame (simulated; less is better)"
COLORS = ("#0f9d8a", "#e8a33d", "#8a94a6")
LEFT, WIDTH, BAR, GAP = 96, 720, 15, 14


def bar_chart(milliseconds: Mapping[str, Mapping[str, float]]) -> str:
    """Takes scene -> driver -> bus time of a frame."""
    scale = (WIDTH - LEFT - 60) / max(value for bars in milliseconds.values() for value in bars.values())
    parts = [f'<text x="12" y="24" font-weight="bold">{TITLE}</text>']
    for column, driver in enumerate(next(iter(milliseconds.values()))):
        x = LEFT + 150 * column
        parts.append(f'<rect x="{x}" y="38" width="12" height="12" fill="{COLORS[column]}"/>')
        parts.append(f'<text x="{x + 18}" y="49">{driver}</text>')
    y = 66
    for scene, bars in milliseconds.items():
        parts.append(f'<text x="12" y="{y + BAR + 12}">{scene}</text>')
        for color, value in zip(COLORS, bars.values()):
            length = round(value * scale, 1)
            parts.append(f'<rect x="{LEFT}" y="{y}" width="{length}" height="{BAR - 2}" fill="{color}"/>')
            parts.append(f'<text x="{LEFT + length + 5:.1f}" y="{y + 11}" font-size="11">{value:.2f}</text>')
            y += BAR
        y += GAP
    size = f'width="{WIDTH}" height="{y}"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="13">'
    return "\n".join([head, f'<rect {size} fill="#fff"/>', *parts, "</svg>\n"])
