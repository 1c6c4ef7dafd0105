# SPDX-License-Identifier: MIT
"""A blue SDL window that marks each click in red, and prints its input.

With the argument "flash", it changes every pixel 60 times a second instead.
"""

import os
import sys

import pygame

pygame.display.init()
screen = pygame.display.set_mode((0, 0), pygame.FULLSCREEN)
marks = []
print("driver", pygame.display.get_driver(), flush=True)

if "flash" in sys.argv:
    clock, level = pygame.time.Clock(), 0
    while not pygame.event.peek(pygame.QUIT):
        level = (level + 8) % 256
        screen.fill((level, 0, 0))
        pygame.display.flip()
        clock.tick(60)

while True:
    screen.fill((0, 0, 255))
    for x, y in marks:
        screen.fill((255, 0, 0), (x - 5, y - 5, 10, 10))
    pygame.display.flip()

    # As a game does, it draws again even without an event.
    event = pygame.event.wait(250)
    if event.type == pygame.QUIT:
        os._exit(7)  # On a loaded machine, Python's clean-up can outlast run's grace period.
    if event.type == pygame.MOUSEBUTTONDOWN:
        marks.append(event.pos)
        print("down", *event.pos, flush=True)
    elif event.type == pygame.MOUSEBUTTONUP:
        if "busy" in sys.argv:  # It moves the pointer, and later reads the next events all at once.
            pygame.mouse.set_pos(20, 20)
        print("up", *event.pos, flush=True)
        pygame.time.wait(300 if "busy" in sys.argv else 0)
    elif event.type in (pygame.KEYDOWN, pygame.KEYUP):
        control = "ctrl+" if event.mod & pygame.KMOD_CTRL and event.key != pygame.K_LCTRL else ""
        print("pressed" if event.type == pygame.KEYDOWN else "released", control + pygame.key.name(event.key),
              flush=True)
