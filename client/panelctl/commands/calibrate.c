// SPDX-License-Identifier: MIT
/* panelctl calibrate: works out a touch screen's keys from its raw positions, whatever the keys are now. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "panelctl/canvas.h"
#include "panelctl/command.h"
#include "panelctl/json.h"
#include "panelctl/paint.h"
#include "panelctl/process.h"
#include "panelctl/text/tiny_font.h"

#define ACCENT 0xff38b0f8U
#define AMBER 0xfff8b038U
#define LIGHT_GRAY 0xffc0c4c8U
#define DARK_GRAY 0xff404448U

#define STEADY 0.03    /* how far a resting finger wanders, as a part of the device's range */
#define TOLERANCE 0.05 /* how far a touch may miss, as a part of the display's longer side */
#define BOUNCE_NS (NS_PER_S / 2)

enum {
	CORNERS = 4, /* the cross after these is the check */
	MAX_ROUNDS = 3,
	MAX_SAMPLES = 256,
	SMALLEST_SIDE = 48,
};

struct position {
	double on[2]; /* x and y, from 0 to 1 */
};

struct session {
	struct canvas canvas;
	int signals;
	char chip_axes[8]; /* as in the status, such as "+y -x" */
	int cross;

	/* The touch in progress. The device reports only changes, so a steady finger gives few samples. */
	bool is_down, has_lifted, is_crowded;
	int finger;
	double samples[2][MAX_SAMPLES];
	size_t sample_count;

	struct position last; /* of the last touch that was taken */
	int64_t lifted_ns;
};

/* The crosses stay inside round glass, which a square display may have without saying so. */
static struct point cross_point(const struct canvas *canvas, int cross)
{
	struct size size = canvas->display;
	int percent = canvas->is_round || size.width == size.height ? 20 : 12;
	int x = size.width * percent / 100, y = size.height * percent / 100;

	if (cross == CORNERS)
		return (struct point){ size.width * 2 / 3, size.height / 4 };
	return (struct point){ cross == 1 || cross == 2 ? size.width - 1 - x : x,
			       cross >= 2 ? size.height - 1 - y : y };
}

/* Returns where a cross is on the glass, in the chip's own orientation. */
static struct position cross_on_glass(const struct session *session, int cross)
{
	struct size size = session->canvas.display;
	struct point point = cross_point(&session->canvas, cross);
	double in_picture[] = { (point.x + 0.5) / size.width, (point.y + 0.5) / size.height };
	struct position glass = { 0 };

	for (size_t i = 0; i < 2; i++) {
		const char *axis = session->chip_axes + 3 * i;

		glass.on[axis[1] == 'y'] = axis[0] == '-' ? 1 - in_picture[i] : in_picture[i];
	}
	return glass;
}

/* Draws the cross, a line of text, and a dot for each cross. `complaint` may be NULL. */
static int draw(struct session *session, const char *complaint)
{
	pixman_image_t *image = session->canvas.image;
	struct size size = session->canvas.display;
	struct point at = cross_point(&session->canvas, session->cross);
	int arm = MAX(MIN(size.width, size.height) / 14, 3), edge = arm / 12, thickness = 2 * edge + 1;
	int x = size.width / 2, y = size.height / 2, scale = MIN(size.width / 116, MAX(size.height / 100, 1));
	uint32_t color = session->is_down ? ACCENT : COLOR_WHITE;
	const char *text = complaint ?: session->cross < CORNERS ? "Touch the cross" : "One more to check";

	if (scale == 0) {
		scale = 1;
		text = complaint ? "Again" : "Touch";
	}
	paint_fill(image, paint_bounds(image), COLOR_BLACK);
	tiny_font_draw(image, (struct point){ x - tiny_font_width(text, scale) / 2, y - 8 * scale }, text,
		       scale, complaint ? AMBER : LIGHT_GRAY);
	for (int i = 0, dot = 4 * scale; i <= CORNERS; i++)
		paint_bar(image, (struct rect){ x + (4 * i - 9) * dot / 2, y + dot, dot, dot }, dot,
			  i < session->cross ? ACCENT : DARK_GRAY);
	paint_fill(image, (struct rect){ at.x - arm, at.y - edge, 2 * arm + 1, thickness }, color);
	paint_fill(image, (struct rect){ at.x - edge, at.y - arm, thickness, 2 * arm + 1 }, color);
	paneld_surface_set_timeout(session->canvas.surface, session->canvas.invocation->options.timeout_ms);
	return canvas_commit(&session->canvas);
}

static void on_event(const struct paneld_event *event, void *data)
{
	struct session *session = data;

	if (event->type != PANELD_EVENT_TOUCH || session->has_lifted)
		return;
	if (event->phase == PANELD_TOUCH_DOWN && !session->is_down) {
		/* A contact that bounces must not count for the next cross. */
		bool bounces = event->time_ns < session->lifted_ns + BOUNCE_NS &&
			       hypot(event->device_x - session->last.on[0],
				     event->device_y - session->last.on[1]) < STEADY;

		session->is_down = !bounces && !canvas_is_hidden(&session->canvas);
		session->is_crowded = false;
		session->finger = event->finger;
		session->sample_count = 0;
	}
	session->is_crowded |= session->is_down && event->finger != session->finger;
	if (!session->is_down || event->finger != session->finger)
		return;
	session->samples[0][session->sample_count % MAX_SAMPLES] = event->device_x;
	session->samples[1][session->sample_count++ % MAX_SAMPLES] = event->device_y;
	session->is_down = event->phase == PANELD_TOUCH_DOWN || event->phase == PANELD_TOUCH_MOVE;
	session->has_lifted = event->phase == PANELD_TOUCH_UP;
	session->lifted_ns = event->time_ns;
}

static int compare_samples(const void *a, const void *b)
{
	return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Gives the median, and false for a slip. The outer quarters do not count, since a light touch strays. */
static bool take_touch(struct session *session, struct position *touch)
{
	size_t count = MIN(session->sample_count, MAX_SAMPLES);
	bool is_steady = !session->is_crowded;

	for (int axis = 0; axis < 2; axis++) {
		double *samples = session->samples[axis];

		qsort(samples, count, sizeof(*samples), compare_samples);
		touch->on[axis] = samples[count / 2];
		is_steady &= samples[count - 1 - count / 4] - samples[count / 4] < STEADY;
	}
	session->has_lifted = false;
	session->last = is_steady ? *touch : (struct position){ { -1, -1 } };
	return is_steady;
}

/* Checks that the display has a touch screen, and that the picture lies as it did at the first call. */
static int check_display(struct session *session)
{
	struct error *error = &session->canvas.invocation->error;
	AUTO(list_free_pointee) struct paneld_list *status = NULL;
	int r = invocation_get_status(session->canvas.invocation, &status);

	if (r < 0)
		return r;

	const struct paneld_record *display = paneld_list_at(status, 0);
	const char *touch = record_text(display, "touch"), *axes = record_text(display, "chip_axes");
	struct size size = record_size(display);

	if (!*touch && record_number(display, "virtual") != 0)
		return error_set(error, -ENODEV,
				 "display \"%s\" is virtual, and its touches need no calibration",
				 session->canvas.display_name);
	if (strcmp(touch, "connected") != 0)
		return error_set(error, -ENODEV, "display \"%s\" has no touch screen; %s",
				 session->canvas.display_name,
				 *touch ? "its touch device is absent, and the daemon's log says why"
					: "name the device with the key \"touch\" of paneld.conf");
	if (strlen(axes) != strlen("+x +y"))
		return error_set(error, -ENOTSUP, "the daemon is too old for this; upgrade and restart it");
	if (MIN(size.width, size.height) < SMALLEST_SIDE)
		return error_set(error, -ERANGE, "the crosses need at least %d pixels a side", SMALLEST_SIDE);
	if (!*session->chip_axes)
		snprintf(session->chip_axes, sizeof(session->chip_axes), "%s", axes);
	if (strcmp(axes, session->chip_axes) != 0 || size.width != session->canvas.display.width ||
	    size.height != session->canvas.display.height)
		return error_set(error, -ESTALE, "a reload has turned or resized the picture");
	return 0;
}

/* Shows the present cross until a finger has lifted. */
static int await_touch(struct session *session, const char *complaint)
{
	struct canvas *canvas = &session->canvas;
	struct invocation *invocation = canvas->invocation;
	int r = draw(session, complaint);

	while (r >= 0 && !session->has_lifted && !canvas_is_closed(canvas)) {
		struct pollfd readable = { session->signals, POLLIN, 0 };
		bool was_down = session->is_down;

		r = canvas_wait(canvas, &readable, 1, TIME_NEVER);

		int signal = readable.revents ? signals_take(session->signals).number : 0;

		if (signal_asks_to_stop(signal)) {
			invocation->stop_signal = signal;
			return -EINTR;
		}
		if (canvas->state == CANVAS_DISCONNECTED)
			return error_set(&invocation->error, -ECONNRESET, "the daemon has stopped");
		if (r >= 0 && session->is_down != was_down && !session->has_lifted)
			r = draw(session, complaint);
	}
	if (r < 0 || (r = check_display(session)) < 0 || !canvas_is_closed(canvas))
		return r;
	return error_set(&invocation->error, -ECANCELED, "%s",
			 canvas->close_reason == PANELD_CLOSE_EXPIRED
				 ? "no touch came in time; if you did touch, check the device with evtest"
				 : "another command has removed the crosses");
}

/*
 * Fits the matrix that takes the device's positions to the glass. The crosses are the corners of a rectangle,
 * so the least squares are plain sums: each axis of the glass gets the mean step that the device makes along
 * it. If the touches lie on one line, the matrix is not finite.
 */
static void fit_matrix(const struct session *session, const struct position *touches, double matrix[2][3])
{
	double middle[2] = { 0 }, step[2][2] = { 0 };

	for (int cross = 0; cross < CORNERS; cross++) {
		struct position glass = cross_on_glass(session, cross);

		for (int i = 0; i < 2; i++) {
			middle[i] += touches[cross].on[i] / CORNERS;
			for (int j = 0; j < 2; j++)
				step[i][j] += touches[cross].on[i] / CORNERS / (glass.on[j] - 0.5);
		}
	}

	double determinant = step[0][0] * step[1][1] - step[0][1] * step[1][0];

	for (int i = 0; i < 2; i++) {
		matrix[i][i] = step[!i][!i] / determinant;
		matrix[i][!i] = -step[i][!i] / determinant;
		matrix[i][2] = 0.5 - matrix[i][0] * middle[0] - matrix[i][1] * middle[1];
	}
}

/* Returns how many pixels from the present cross the matrix puts a touch. */
static double miss(const struct session *session, double matrix[2][3], struct position touch)
{
	struct position glass = cross_on_glass(session, session->cross);
	struct size size = session->canvas.display;
	bool is_sideways = session->chip_axes[1] == 'y';

	for (int i = 0; i < 2; i++)
		glass.on[i] -= matrix[i][0] * touch.on[0] + matrix[i][1] * touch.on[1] + matrix[i][2];
	return hypot(glass.on[is_sideways] * size.width, glass.on[!is_sideways] * size.height);
}

/* Takes the swap and the mirrors out of the matrix, which leaves it close to the identity. */
static void print_keys(const struct session *session, double matrix[2][3], double missed)
{
	static const char *const mirror_names[] = { "none", "x", "y", "both" };
	struct invocation *invocation = session->canvas.invocation;
	bool swaps = fabs(matrix[0][1] * matrix[1][0]) > fabs(matrix[0][0] * matrix[1][1]);
	int mirrors = 0;
	char numbers[128], *end = numbers;

	for (int row = 0; row < 2; row++) {
		int axis = row ^ swaps;
		bool is_mirrored = matrix[axis][row] < 0;

		mirrors |= is_mirrored << axis;
		for (int column = 0; column < 3; column++) {
			double value = matrix[axis][column];

			value = is_mirrored ? (column == 2) - value : value;
			end += sprintf(end, " %.8g", round(value * 1e4) / 1e4 + 0.0); /* never -0 */
		}
	}
	json_add_text(invocation->result, "touch_calibration", numbers + 1);
	json_add_boolean(invocation->result, "touch_swap_axes", swaps);
	json_add_text(invocation->result, "touch_mirror", mirror_names[mirrors]);
	json_add_number(invocation->result, "error_pixels", round(missed));
	if (invocation->result)
		return;
	fprintf(stderr,
		"The check was %.0f px off. Put these keys in the section [display %s] of\n"
		"%s, in place of any that it has, and reload paneld:\n\n",
		missed, session->canvas.display_name,
		paneld_config_file(invocation->connection) ?: "paneld.conf");
	printf("touch-calibration =%s\ntouch-swap-axes = %s\ntouch-mirror = %s\n", numbers,
	       swaps ? "yes" : "no", mirror_names[mirrors]);
}

static int calibrate(struct session *session)
{
	struct size size = session->canvas.display;
	double tolerance = TOLERANCE * MAX(size.width, size.height), matrix[2][3];
	struct position touches[CORNERS + 1];
	const char *complaint = NULL;

	fputs("Touch the middle of each cross on the display, with a stylus if you have one.\n", stderr);
	for (int rounds = 0; rounds < MAX_ROUNDS;) {
		int r = await_touch(session, complaint);

		if (r < 0)
			return r;
		complaint = take_touch(session, &touches[session->cross]) ? NULL : "Slipped. Try again";
		if (complaint) {
			fputs("That touch slipped. Try again, with one steady finger.\n", stderr);
			continue;
		}
		if (session->cross >= CORNERS - 1) {
			fit_matrix(session, touches, matrix);

			/* After the fit, each corner misses by a quarter of one corner's error. */
			double missed = miss(session, matrix, touches[session->cross]);

			if (!(missed <= (session->cross < CORNERS ? tolerance / 3 : tolerance))) {
				complaint = "Missed. Start over";
				session->cross = 0;
				fprintf(stderr, "A touch missed its cross, in try %d.\n", ++rounds);
				continue;
			}
			if (session->cross == CORNERS) {
				print_keys(session, matrix, missed);
				return 0;
			}
		}
		session->cross++;
	}
	return error_set(
		&session->canvas.invocation->error, -EIO,
		"the touches do not fit; use a stylus, or check with evtest that both axes follow it");
}

static int start(struct session *session, struct invocation *invocation)
{
	struct canvas *canvas = &session->canvas;
	int r = canvas_open(canvas, invocation);

	if (r < 0 || (r = check_display(session)) < 0 ||
	    (r = canvas_create(canvas, PANELD_FORMAT_XRGB8888)) < 0)
		return r;
	if (!invocation_has(invocation, OPTION_LAYER))
		paneld_surface_set_layer(canvas->surface, PANELD_LAYER_ALERT);
	if (!invocation_has(invocation, OPTION_TIMEOUT))
		invocation->options.timeout_ms = 60 * 1000;
	paneld_surface_set_accepts_touch(canvas->surface, true);

	/* If these are refused, a touch wakes the display. paneld_free() frees the inhibitor. */
	paneld_wake(invocation->connection, canvas->display_name);
	paneld_inhibitor_new(invocation->connection, canvas->display_name, "calibrate");
	return session->signals = signals_open(&invocation->error);
}

static int run_calibrate(struct invocation *invocation)
{
	struct session session = { .canvas = { CANVAS_TRANSIENT, on_event, .data = &session },
				   .signals = -1 };
	int r = start(&session, invocation);

	if (r >= 0)
		r = calibrate(&session);
	canvas_release(&session.canvas);
	close_pointee(&session.signals);
	if (!invocation->stop_signal)
		return r;
	fputs("panelctl: the calibration was stopped, and nothing has changed\n", stderr);
	return 128 + invocation->stop_signal;
}

const struct command command_calibrate = {
	.name = "calibrate",
	.summary = "Work out the settings of a touch screen",
	.details = "Touch five crosses, and it prints the keys for paneld.conf. It changes nothing.",
	.example = "panelctl calibrate",
	.options = WITH(LAYER) | WITH(TIMEOUT),
	.defaults = { [OPTION_LAYER] = "alert", [OPTION_TIMEOUT] = "1min after the last touch" },
	.run = run_calibrate,
};
