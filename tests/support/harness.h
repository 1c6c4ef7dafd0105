// SPDX-License-Identifier: MIT
/*
 * Runs the real daemon, from the build tree, in a folder of its own. Any failure of a harness function fails
 * the test. The teardown checks that the daemon broke no rule of a virtual panel, and that it exits with 0,
 * which it does not after a sanitizer's report. The harness owns whatever it returns, and frees it in the
 * teardown.
 */
#pragma once

#include <paneld.h>

#include "common/geometry.h"
#include "tests/support/folder.h"
#include "tests/support/process.h"
#include "tests/support/wait.h"

/*
 * Tests whose `*state` is a harness. The first starts no daemon; the second starts one with HARNESS_DISPLAY.
 */
#define harness_test(test) cmocka_unit_test_setup_teardown(test, harness_setup, harness_teardown)
#define running_harness_test(test) \
	cmocka_unit_test_setup_teardown(test, harness_setup_running, harness_teardown)

/* A 240x320 display named "main". More keys and sections may follow it. */
#define HARNESS_DISPLAY "[display main]\ncontroller = st7789t3\nspi = virtual\n"

enum {
	HARNESS_MAX_OWNED = 256
};

struct harness {
	char *folder; /* has paneld.conf, paneld.sock, and run/ and state/ for the daemon */
	struct path socket, config;
	struct process *daemon;
	struct paneld *connection; /* open once the daemon has started; tests may use it */
	bool allows_broken_rules;

	char virtual_option[128];
	struct process *processes[HARNESS_MAX_OWNED];
	struct paneld *connections[HARNESS_MAX_OWNED];
	size_t process_count, connection_count;
	struct paneld_list *status;
	struct paneld_image *image;
};

int harness_setup(void **state);
int harness_setup_running(void **state);
int harness_teardown(void **state);

/* Controlling the daemon. Starting waits until the daemon replies and its panels have settled. */
void harness_start(struct harness *harness, const char *config_text);
void harness_start_module(struct harness *harness, const char *module); /* as paneld --virtual=MODULE */
void harness_stop(struct harness *harness);                             /* with the checks of the teardown */
void harness_kill(struct harness *harness);                             /* as kill -9 */
void harness_restart(struct harness *harness); /* stops it if it runs, and starts it as before */
void harness_crash_and_restart(struct harness *harness);
void harness_write_config(struct harness *harness, const char *config_text);

/*
 * Writes the file, unless the text is NULL, and reloads. Returns what the daemon logged meanwhile, which is
 * valid as harness_log() is.
 */
const char *harness_reload(struct harness *harness, const char *config_text);

/*
 * Reloads, and ends the 10 seconds for which removed displays are kept, without waiting them out. Clients may
 * hear of other displays that come and go meanwhile.
 */
void harness_reload_and_expire(struct harness *harness, const char *config_text);
void harness_signal(struct harness *harness, int signal_number);
const char *harness_log(struct harness *harness); /* of this run of the daemon; valid until the next call */

/* Client connections. The teardown closes those that harness_disconnect() has not. */
struct paneld *harness_connect(struct harness *harness);
void harness_disconnect(struct harness *harness, struct paneld *connection);

/*
 * Starts any program, with PANELD_SOCKET set, and with paneld and panelctl first in its PATH. A process that
 * has ended stays valid until HARNESS_MAX_OWNED more have been started.
 */
struct process *harness_spawn(struct harness *harness, const char *const *arguments);

/* Runs a program to its end, with `length` bytes as its input. Its status is for the test to check. */
struct process *harness_run(struct harness *harness, const char *const *arguments, const void *input,
			    size_t length);

/* Both run panelctl. The first expects success, and the second expects the exit status `status`. */
#define harness_panelctl(harness, ...) harness_panelctl_fails(harness, 0, __VA_ARGS__)
#define harness_panelctl_fails(harness, status, ...) \
	process_expect(harness_spawn(harness, ARGUMENTS("panelctl", __VA_ARGS__)), status)

/*
 * Reading the daemon's state. A NULL display is the first. A result is valid until the next call of its kind.
 */
const struct paneld_value *harness_status(struct harness *harness, const char *display, const char *name);
bool harness_status_is(struct harness *harness, const char *name,
		       const char *text);                         /* of the first display */
bool harness_has_file(struct harness *harness, const char *name); /* in its folder */
size_t harness_surface_count(struct harness *harness);
const struct paneld_image *harness_screenshot(struct harness *harness, const char *display,
					      enum paneld_source source);

/*
 * Returns the current 0xRRGGBB of a pixel on the first display's glass. RGB565 keeps only some colors exact.
 */
uint32_t harness_glass_pixel(struct harness *harness, int x, int y);

static inline uint32_t image_pixel(const struct paneld_image *image, int x, int y)
{
	assert_true(x >= 0 && x < image->width && y >= 0 && y < image->height);
	return image->pixels[y * (image->stride / 4) + x] & 0xffffff;
}

/* Drawing. `pixel` is a word in the surface's format, which has 32 bits. */
void paint_rect(struct paneld_surface *surface, struct rect rect, uint32_t pixel);

/* Returns an ARGB8888 surface of one color on the first display, not committed yet. */
struct paneld_surface *paint_surface(struct paneld *connection, struct rect rect, uint32_t pixel);

/* Commits, and waits until that is on the glass or deferred. */
void present(struct paneld_surface *surface);
