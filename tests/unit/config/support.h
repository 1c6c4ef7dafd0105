// SPDX-License-Identifier: MIT
/*
 * Parses configurations from text. Their path is config/test.conf, so they find the presets in
 * config/modules.
 */
#pragma once

#include "config/config.h"
#include "tests/support/test.h"

#define AUTO_CONFIG AUTO(config_free_pointee)

/* A display on real devices. A key that follows it is on line 5. */
#define REAL_DISPLAY "[display main]\ncontroller = st7789t3\nspi = /dev/spidev0.0\ndc = GPIO25\n"

/* These fail the test if there is a mistake. */
struct config *accept_config_from(struct config_source source, const char *text);
struct config *accept_config(const char *text);
struct display_settings accept_display(const char *text);

/* Fails the test unless there is exactly one problem, and it has both the line and the words. */
void assert_refused(const char *text, int line, const char *words);
