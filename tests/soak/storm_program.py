# SPDX-License-Identifier: MIT
"""A program for client_storm.c, on pygame or on the package paneld, as its argument says.

Each press of a finger or a button changes its color. After each input, it prints how many are held and how
many presses there have been.
"""

import contextlib
import itertools
import os
import sys

COLORS = (255, 0, 0), (0, 255, 0), (0, 0, 255)
held, presses = set(), 0


def note(what, is_down):
    global presses
    presses += is_down
    (held.add if is_down else held.discard)(what)
    print(len(held), presses, flush=True)


def run_on_pygame():
    import pygame

    pygame.display.init()
    screen = pygame.display.set_mode((0, 0), pygame.FULLSCREEN)
    for frame in itertools.count():
        screen.fill(COLORS[presses % len(COLORS)])
        screen.set_at((20 + frame % 2, 20), "white")  # The picture moves, so that run keeps committing.
        pygame.display.flip()
        event = pygame.event.wait(50)
        if event.type == pygame.QUIT:
            os._exit(0)  # On a loaded machine, Python's clean-up can outlast run's grace period.
        if event.type in (pygame.MOUSEBUTTONDOWN, pygame.MOUSEBUTTONUP):
            note("mouse", event.type == pygame.MOUSEBUTTONDOWN)
        elif event.type in (pygame.KEYDOWN, pygame.KEYUP):
            note(event.key, event.type == pygame.KEYDOWN)


def run_on_paneld():
    import paneld

    def draw():
        # While the display is missing, nothing can be drawn. Its return brings a ChangeEvent.
        with contextlib.suppress(paneld.NotFoundError, paneld.DisconnectedError):
            status = connection.status(display="python")
            if surface.size != (status["width"], status["height"]):
                surface.resize((status["width"], status["height"]))
            color = bytes(COLORS[presses % len(COLORS)])
            surface.show(color * surface.width * surface.height, wait=False)
            connection.surface((1, 1), display="python", layer="background", timeout=0.01).show(color)

    def take(event):
        if isinstance(event, paneld.TouchEvent) and event.phase != "move":
            note(event.finger, event.phase == "down")
        elif isinstance(event, paneld.ButtonEvent) and event.state != "long-press":
            note(event.button, event.state == "pressed")
        elif not isinstance(event, (paneld.ChangeEvent, paneld.ReconnectedEvent)):
            return
        draw()

    connection = paneld.connect(timeout=60)
    connection.subscribe("size")
    surface = connection.surface(display="python", accepts_touch=True, accepts_buttons=True)
    draw()

    # A loop's variable would keep the last event, and with it the descriptors of a surface that has expired.
    events = connection.events()
    while True:
        take(next(events))


{"pygame": run_on_pygame, "paneld": run_on_paneld}[sys.argv[1]]()
