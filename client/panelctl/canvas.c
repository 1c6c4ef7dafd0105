// SPDX-License-Identifier: MIT
#include "panelctl/canvas.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "common/parse.h"
#include "panelctl/command.h"
#include "panelctl/json.h"

#define HIDDEN_PERIOD_NS (NS_PER_S / 60)
#define WENT_AWAY "paneld went away before the picture was shown; start it, and draw again"

enum {
	PRESENT_TIMEOUT_S = 30, /* far longer than a chip's start-up and a frame on the slowest bus */
	RESTART_TIMEOUT_S = 3,
	REQUEST_TIMEOUT_MS = 10000, /* the library's default */
	AWAY_TIMEOUT_MS = 250,
	MISSING_TIMEOUT_S = 10, /* as long as the daemon keeps a display that a reload has removed */
	USUAL_SMALLEST_STRIP = 40,
};

static const char *canvas_name(const struct canvas *canvas)
{
	const struct invocation *invocation = canvas->invocation;

	return invocation->options.name ? invocation->options.name : invocation->command->name;
}

/* Choosing the area. */

/* Returns the distance from a position to the far edge of the display. */
static int room_after(int position, int length)
{
	return position >= length ? length : MIN(length - position, PROTO_MAX_SIDE);
}

/* Works out the area from the rule, the position and the display's size. */
static void apply_rule(struct canvas *canvas)
{
	struct rect *area = &canvas->area;
	struct size display = canvas->display;
	int strip = MAX(MIN(display.width, display.height) / 4, USUAL_SMALLEST_STRIP);

	if (canvas->rule == PANELD_AREA_FIXED)
		return;
	if (canvas->rule == PANELD_AREA_BOTTOM_STRIP)
		area->y = MAX(display.height - strip, 0);
	area->width =
		canvas->rule == PANELD_AREA_DISPLAY ? display.width : room_after(area->x, display.width);
	area->height =
		canvas->rule == PANELD_AREA_DISPLAY ? display.height : room_after(area->y, display.height);
	if (canvas->rule == PANELD_AREA_STRIP)
		area->height = MIN(area->height, strip);
}

/* Takes the area and the rule of the user's surface that has the canvas's name. Returns 1 if there is one. */
static int inherit_area(struct canvas *canvas)
{
	/* In the order of the library's enum. */
	static const char *const rules[] = { "fixed", "content",      "display", "to-edges",
					     "strip", "bottom-strip", NULL };
	struct invocation *invocation = canvas->invocation;
	AUTO(list_free_pointee)
	struct paneld_list *list = paneld_list_surfaces(invocation->connection, canvas->display_name);
	const struct paneld_record *surface;
	int rule = PANELD_AREA_FIXED;

	if (!list)
		return invocation_check(invocation, -errno);
	for (size_t i = 0; (surface = paneld_list_at(list, i)); i++) {
		if (strcmp(record_text(surface, "name"), canvas_name(canvas)) != 0 ||
		    record_number(surface, "uid") != geteuid())
			continue;
		canvas->area = record_area(surface);
		parse_choice(record_text(surface, "area_rule"), rules, &rule, NULL);
		canvas->rule = rule;
		return 1;
	}
	return 0;
}

static int choose_area(struct canvas *canvas)
{
	const struct options *options = &canvas->invocation->options;
	bool has_position = options_have(options, OPTION_AT);
	bool has_size = options_have(options, OPTION_SIZE);

	canvas->area = (struct rect){ .x = options->at.x, .y = options->at.y };
	canvas->rule = has_position ? PANELD_AREA_TO_EDGES : PANELD_AREA_DISPLAY;

	int inherited = options->name && !has_position ? inherit_area(canvas) : 0;

	if (inherited < 0)
		return inherited;
	if (has_size) {
		canvas->area.width = options->size.width;
		canvas->area.height = options->size.height;
		canvas->rule = PANELD_AREA_FIXED;
	}
	if (!has_size && (has_position || canvas->rule == PANELD_AREA_CONTENT))
		canvas->placement = CANVAS_ANCHORED;
	else if (has_size || inherited)
		canvas->placement = CANVAS_PLACED;
	if (canvas->rule != PANELD_AREA_CONTENT || !(canvas->flags & CANVAS_NO_CONTENT))
		apply_rule(canvas);
	return 0;
}

void canvas_use_strip(struct canvas *canvas)
{
	if (canvas->placement == CANVAS_UNPLACED)
		canvas->rule = PANELD_AREA_BOTTOM_STRIP;
	else if (canvas->placement == CANVAS_ANCHORED)
		canvas->rule = PANELD_AREA_STRIP;
	apply_rule(canvas);
}

void canvas_shrink(struct canvas *canvas, struct size content)
{
	canvas->area.width = CLAMP(content.width, 1, canvas->area.width);
	canvas->area.height = CLAMP(content.height, 1, canvas->area.height);
	canvas->rule = PANELD_AREA_CONTENT;
}

struct rect canvas_legible_part(const struct canvas *canvas)
{
	int width = canvas->area.width, height = canvas->area.height;
	int left = width * 15 / 100, top = height * 15 / 100; /* of the largest square in a circle */

	if (canvas->is_round && canvas->rule == PANELD_AREA_DISPLAY)
		return rect_from_edges(left, top, width - left, height - top);
	if (canvas->is_round && canvas->rule == PANELD_AREA_BOTTOM_STRIP)
		return rect_from_edges(width * 18 / 100, 0, width - width * 18 / 100, height * 3 / 4);
	return (struct rect){ 0, 0, width, height };
}

/* If the daemon or the display is away, nothing changes, and its return brings another event. */
static int refit(struct canvas *canvas)
{
	if (!canvas->display_changed || canvas_is_closed(canvas))
		return 0;
	canvas->display_changed = false;

	AUTO(list_free_pointee)
	struct paneld_list *status = paneld_get_status(canvas->invocation->connection, canvas->display_name);
	struct size size = record_size(paneld_list_at(status, 0));

	if (!status)
		return 0;
	if (!(canvas->flags & CANVAS_REFITS) || canvas->rule == PANELD_AREA_FIXED ||
	    (size.width == canvas->display.width && size.height == canvas->display.height))
		return canvas->state == CANVAS_NO_DISPLAY ? canvas_commit(canvas) : 0;

	/* The surface may have been moved by name. Until its first commit, the name is still another's. */
	if (paneld_surface_serial(canvas->surface) > 0 && inherit_area(canvas) < 0)
		return 0;
	if (canvas->state == CANVAS_NO_DISPLAY)
		canvas->state = CANVAS_ACTIVE;
	canvas->display = size;
	apply_rule(canvas);
	if (canvas->image)
		pixman_image_unref(TAKE_POINTER(canvas->image));
	return canvas->on_refit ? canvas->on_refit(canvas->data) : 0;
}

/* The surface. */

static void on_event(const struct paneld_event *event, void *data)
{
	struct canvas *canvas = data;

	switch (event->type) {
	case PANELD_EVENT_FRAME:
		canvas->frame_serial = event->serial;
		break;
	case PANELD_EVENT_FEEDBACK:
		canvas->synchronized = event->synchronized;
		break;
	case PANELD_EVENT_VISIBILITY:
		canvas->visibility = event->visibility;
		break;
	case PANELD_EVENT_DISCONNECTED:
		if (canvas->state == CANVAS_ACTIVE)
			canvas->state = CANVAS_DISCONNECTED;
		canvas->display_changed = false;
		canvas->daemon_is_away = true;
		break;
	case PANELD_EVENT_RECONNECTED:
		if (canvas->state == CANVAS_DISCONNECTED)
			canvas->state = CANVAS_ACTIVE;
		else if (canvas->state == CANVAS_NO_DAEMON)
			canvas->state = CANVAS_NO_DISPLAY;
		canvas->missing_since_ns = monotonic_now();
		canvas->display_changed = true;
		canvas->daemon_is_away = false;
		break;
	case PANELD_EVENT_CHANGE:
		canvas->display_changed |= strcmp(event->display, canvas->display_name) == 0;
		break;
	case PANELD_EVENT_CLOSED:
		canvas->close_reason = event->close_reason;
		if (event->close_reason != PANELD_CLOSE_EXPIRED || !(canvas->flags & CANVAS_OUTLIVES_TIMEOUT))
			canvas->state = CANVAS_CLOSED;
		else if (canvas->state != CANVAS_NO_DAEMON)
			canvas->state = CANVAS_EXPIRED;
		break;
	default:
		break;
	}
	if (canvas->on_event)
		canvas->on_event(event, canvas->data);
}

int canvas_open(struct canvas *canvas, struct invocation *invocation)
{
	AUTO(list_free_pointee) struct paneld_list *status = NULL;

	if (invocation_has(invocation, OPTION_KEEP_VISIBILITY) && !invocation->options.name) {
		error_set(&invocation->error, -EINVAL, "--keep-visibility needs the --name of a surface");
		return invocation_reject(invocation, NULL);
	}

	int r = invocation_connect(invocation);

	if (r < 0)
		return r;
	canvas->invocation = invocation;
	canvas->visibility = PANELD_VISIBILITY_VISIBLE;
	paneld_set_handler(invocation->connection, on_event, canvas);
	if (canvas->flags & CANVAS_REFITS)
		r = invocation_check(invocation, paneld_subscribe(invocation->connection, PANELD_TOPIC_SIZE));
	if (r < 0 || (r = invocation_get_status(invocation, &status)) < 0)
		return r;

	const struct paneld_record *display = paneld_list_at(status, 0);

	if (!record_number(display, "online"))
		fputs("panelctl: the display is offline, and will show this when it returns; panelctl status "
		      "says why\n",
		      stderr);
	snprintf(canvas->display_name, sizeof(canvas->display_name), "%s", record_text(display, "name"));
	canvas->display = record_size(display);
	canvas->is_round = !strcmp(record_text(display, "shape"), "round");
	return choose_area(canvas);
}

void area_check_on_display(struct rect area, struct size display)
{
	if (rect_is_empty(rect_intersection(area, (struct rect){ 0, 0, display.width, display.height })))
		fprintf(stderr,
			"panelctl: the area at %d,%d lies outside the display of %dx%d, so nothing shows; "
			"check --at\n",
			area.x, area.y, display.width, display.height);
}

void surface_apply_options(struct paneld_surface *surface, const struct options *options)
{
	if (options_have(options, OPTION_LAYER))
		paneld_surface_set_layer(surface, options->layer);
	if (options_have(options, OPTION_AT))
		paneld_surface_set_position(surface, options->at.x, options->at.y);
	if (options_have(options, OPTION_OPACITY))
		paneld_surface_set_opacity(surface, options->opacity);
	if (options_have(options, OPTION_TIMEOUT))
		paneld_surface_set_timeout(surface, options->timeout_ms);
	if (options_have(options, OPTION_VISIBLE))
		paneld_surface_set_visible(surface, options->visible);
}

static int create_surface(struct canvas *canvas, enum paneld_format format)
{
	struct invocation *invocation = canvas->invocation;
	const struct options *options = &invocation->options;
	struct rect area = canvas->area;
	struct paneld_surface *surface = canvas->surface = paneld_surface_new(
		invocation->connection, canvas->display_name, area.width, area.height, format);

	if (!surface)
		return invocation_check(invocation, -errno);

	int r = invocation_check(invocation, paneld_surface_set_name(surface, canvas_name(canvas)));

	if (r == 0)
		r = invocation_check(invocation, paneld_surface_set_single_buffered(
							 surface, canvas->flags & CANVAS_VIDEO));
	if (r < 0)
		return r;
	area_check_on_display(area, canvas->display);
	paneld_surface_set_lazy_feedback(surface, canvas->flags & CANVAS_VIDEO);
	paneld_surface_set_keeps_visibility(surface, options_have(options, OPTION_KEEP_VISIBILITY));
	paneld_surface_set_area_rule(surface, canvas->rule);
	paneld_surface_set_retained(surface, !(canvas->flags & CANVAS_TRANSIENT));
	paneld_surface_set_position(surface, area.x, area.y);
	if (options_have(options, OPTION_BLOCK_TOUCH))
		paneld_surface_set_blocks_touch(surface, true);
	if (options_have(options, OPTION_LOSSY))
		paneld_surface_set_lossy(surface, true);
	if (options_have(options, OPTION_TAKE_BUTTONS))
		paneld_surface_set_accepts_buttons(surface, true);
	if (!options->name) {
		paneld_surface_set_layer(surface, PANELD_LAYER_NORMAL);
		paneld_surface_raise(surface);
	}
	surface_apply_options(surface, options);
	return 0;
}

static int resize_surface(struct canvas *canvas)
{
	struct rect area = canvas->area;

	if (canvas->rule == PANELD_AREA_BOTTOM_STRIP)
		paneld_surface_set_position(canvas->surface, area.x, area.y);
	return invocation_check(canvas->invocation,
				paneld_surface_resize(canvas->surface, area.width, area.height));
}

int canvas_create(struct canvas *canvas, enum paneld_format format)
{
	static const pixman_format_code_t pixman_formats[] = {
		[PANELD_FORMAT_XRGB8888] = PIXMAN_x8r8g8b8,
		[PANELD_FORMAT_ARGB8888] = PIXMAN_a8r8g8b8,
		[PANELD_FORMAT_RGB565] = PIXMAN_r5g6b5,
	};
	int r = canvas->surface ? resize_surface(canvas) : create_surface(canvas, format);
	struct paneld_surface *surface = canvas->surface;

	if (r < 0)
		return r;
	canvas->image = pixman_image_create_bits(
		pixman_formats[paneld_surface_format(surface)], canvas->area.width, canvas->area.height,
		paneld_surface_pixels(surface), paneld_surface_stride(surface));
	return canvas->image ? 0 : error_no_memory(&canvas->invocation->error);
}

void canvas_release(struct canvas *canvas)
{
	if (canvas->image)
		pixman_image_unref(canvas->image);
	if (canvas->invocation)
		paneld_set_handler(canvas->invocation->connection, NULL, NULL);
	paneld_surface_free(canvas->surface);
}

/* A failure is ignored if the surface has been closed. canvas_finish() then reports the reason for that. */
static int check_unless_closed(struct canvas *canvas, int result)
{
	struct invocation *invocation = canvas->invocation;

	invocation_check(invocation, result);
	paneld_dispatch(invocation->connection, 0);
	return canvas_is_closed(canvas) ? 0 : result;
}

int canvas_commit(struct canvas *canvas)
{
	struct paneld *connection = canvas->invocation->connection;

	if (canvas_is_closed(canvas))
		return 0;

	/* A request keeps the command from its input and signals, so a long wait is left to canvas_wait(). */
	paneld_set_call_timeout(connection, canvas->daemon_is_away ? AWAY_TIMEOUT_MS : REQUEST_TIMEOUT_MS);

	int r = canvas->state == CANVAS_NO_DAEMON ? -ETIMEDOUT : paneld_surface_commit(canvas->surface);

	paneld_set_call_timeout(connection, REQUEST_TIMEOUT_MS);
	canvas->committed_ns = monotonic_now();
	if (r == -ETIMEDOUT) {
		canvas->state = CANVAS_NO_DAEMON;
		return 0;
	}

	/* A daemon that has restarted may have read a file that lacked the display for a moment. */
	if (r == -ENODEV && paneld_surface_serial(canvas->surface) > 0) {
		if (canvas->state != CANVAS_NO_DISPLAY)
			canvas->missing_since_ns = canvas->committed_ns;
		canvas->state = CANVAS_NO_DISPLAY;
		if (canvas->committed_ns - canvas->missing_since_ns < MISSING_TIMEOUT_S * NS_PER_S)
			return 0;
	} else if (canvas->state != CANVAS_DISCONNECTED) {
		canvas->state = CANVAS_ACTIVE;
	}
	return r < 0 ? check_unless_closed(canvas, r) : 0;
}

/* A commit that fails takes no serial, so no frame event is awaited for it. */
int64_t canvas_ready_at(const struct canvas *canvas)
{
	bool has_frame_event = canvas->frame_serial == paneld_surface_serial(canvas->surface);
	int64_t unseen_ns =
		canvas->flags & CANVAS_PAUSES ? TIME_NEVER : canvas->committed_ns + HIDDEN_PERIOD_NS;

	switch (canvas->state) {
	case CANVAS_ACTIVE:
		return canvas_is_hidden(canvas) ? unseen_ns : has_frame_event ? 0 : TIME_NEVER;
	case CANVAS_DISCONNECTED:
	case CANVAS_NO_DAEMON:
	case CANVAS_NO_DISPLAY:
		return canvas->surface ? unseen_ns : TIME_NEVER; /* only the daemon can make a surface */
	case CANVAS_EXPIRED:
	case CANVAS_CLOSED:
		break;
	}
	return 0;
}

int canvas_wait(struct canvas *canvas, struct pollfd *fds, size_t count, int64_t deadline_ns)
{
	struct invocation *invocation = canvas->invocation;
	int r;

	if (canvas->display_changed)
		deadline_ns = 0;
	if (count > 0 || deadline_ns != TIME_NEVER)
		r = invocation_wait(invocation, fds, count, deadline_ns);
	else if ((r = paneld_dispatch(invocation->connection, -1)) < 0) /* one system call fewer */
		r = r == -EINTR ? 0 : invocation_check(invocation, r);
	return r < 0 ? r : refit(canvas);
}

int canvas_wait_ready(struct canvas *canvas, int64_t time_ns)
{
	int r;

	/* Events are handled at least once, even with no need to wait, since the surface may be closed. */
	do
		r = canvas_wait(canvas, NULL, 0, MAX(time_ns, canvas_ready_at(canvas)));
	while (r >= 0 && !canvas_is_closed(canvas) &&
	       MAX(time_ns, canvas_ready_at(canvas)) > monotonic_now());
	return r;
}

static int report_closed(struct canvas *canvas)
{
	static const char *const reasons[] = { "expired", "removed", "replaced" };
	struct invocation *invocation = canvas->invocation;

	if (canvas->close_reason >= ARRAY_LENGTH(reasons))
		return error_set(&invocation->error, -ENODEV,
				 "the display has been taken out of the configuration");
	if (canvas->close_reason == PANELD_CLOSE_REPLACED && canvas->flags & CANVAS_TRANSIENT)
		fprintf(stderr, "panelctl: another \"%s\" took over; give each a --name to show both\n",
			canvas_name(canvas));
	json_add_text(invocation->result, "outcome", reasons[canvas->close_reason]);
	return 0;
}

/* Returns the outcome of the last commit. */
static int await_outcome(struct canvas *canvas)
{
	struct error *error = &canvas->invocation->error;
	int64_t give_up_ns = canvas->committed_ns + RESTART_TIMEOUT_S * NS_PER_S;

	while (canvas->state == CANVAS_NO_DAEMON) {
		int r = monotonic_now() < give_up_ns ? canvas_wait(canvas, NULL, 0, give_up_ns)
						     : error_set(error, -ENOTCONN, WENT_AWAY);

		if (r < 0)
			return r;
	}
	for (int waited_s = 0, absent_s = 0; waited_s < PRESENT_TIMEOUT_S; waited_s++) {
		int outcome =
			canvas_is_closed(canvas) ? 0 : paneld_surface_wait_presented(canvas->surface, 1000);
		int r = check_unless_closed(canvas, outcome);

		if (r != -ETIMEDOUT)
			return r;
		if (canvas->state == CANVAS_DISCONNECTED && ++absent_s == RESTART_TIMEOUT_S)
			return error_set(error, -ENOTCONN, WENT_AWAY);
	}
	return error_set(error, -ETIMEDOUT,
			 "the picture has not reached the panel in %d s; see panelctl status",
			 PRESENT_TIMEOUT_S);
}

int canvas_finish(struct canvas *canvas)
{
	struct invocation *invocation = canvas->invocation;
	int outcome = await_outcome(canvas);

	if (outcome < 0)
		return outcome;
	json_add_text(invocation->result, "name", canvas_name(canvas));
	if (canvas_is_closed(canvas))
		return report_closed(canvas);
	json_add_text(invocation->result, "outcome",
		      outcome == PANELD_OUTCOME_PRESENTED  ? "presented"
		      : outcome == PANELD_OUTCOME_DEFERRED ? "deferred"
							   : "superseded");
	json_add_boolean(invocation->result, "synchronized", canvas->synchronized);
	return 0;
}

int canvas_present(struct canvas *canvas)
{
	int r = canvas_commit(canvas);

	return r < 0 ? r : canvas_finish(canvas);
}
