/*
 * libpaneld: draw on the displays of a paneld, and control them. libpaneld(3) has an example and the rules
 * for events and restarts.
 *
 * A call that fails returns a negative errno, or NULL with errno set, and paneld_error() says why. A NULL
 * handle is such a failure, except to the calls that free. A NULL `display` is the first one, unless noted.
 * Strings are UTF-8 and are copied. Times are on CLOCK_MONOTONIC, and a negative `timeout_ms` never runs out.
 * One thread at a time may use a connection and what was made from it.
 *
 * Only the library allocates the structs below, and later versions add members to their ends and values to
 * the enums.
 */
#ifndef PANELD_H
#define PANELD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct paneld;
struct paneld_inhibitor;
struct paneld_list;
struct paneld_record;
struct paneld_surface;

/* The connection */

/* With a NULL `socket_path`: $PANELD_SOCKET, else the user's own daemon, else the system's. */
struct paneld *paneld_connect(const char *socket_path);

/* The same in two steps, for a program that wants paneld_error() to say why it could not connect. */
struct paneld *paneld_new(void);
int paneld_open(struct paneld *connection, const char *socket_path);

/* Frees its surfaces and inhibitors too. Not from within a handler. */
void paneld_free(struct paneld *connection);

/* The last failure, as a sentence for people. Never NULL; valid until the next call on the connection. */
const char *paneld_error(const struct paneld *connection);

/* How long a call waits for the daemon to answer, or to come back. 10 seconds to begin with. */
int paneld_set_call_timeout(struct paneld *connection, int timeout_ms);

/* On to begin with. When off, a lost connection makes every later call fail with -ENOTCONN. */
int paneld_set_reconnect(struct paneld *connection, bool reconnect);

/* Surfaces */

/* Pixels are words in the machine's byte order. */
enum paneld_format {
	PANELD_FORMAT_XRGB8888,
	PANELD_FORMAT_ARGB8888, /* premultiplied */
	PANELD_FORMAT_RGB565,
};

enum paneld_layer {
	PANELD_LAYER_BACKGROUND,
	PANELD_LAYER_NORMAL,
	PANELD_LAYER_OVERLAY,
	PANELD_LAYER_ALERT,
};

enum paneld_outcome {
	PANELD_OUTCOME_PRESENTED,
	PANELD_OUTCOME_SUPERSEDED, /* a newer commit took its place */
	PANELD_OUTCOME_DEFERRED,   /* kept for when the panel wakes or returns */
	PANELD_OUTCOME_REFUSED,    /* paneld_error() says why */
};

/*
 * A width or height of 0 is the display's. The pixels start as zeros. Nothing shows until the first commit,
 * which puts the surface at 0,0 on top of the normal layer unless told otherwise.
 */
struct paneld_surface *paneld_surface_new(struct paneld *connection, const char *display, int width,
					  int height, enum paneld_format format);

/* A handle without pixels, whose commits change the properties of whichever surface has this name by then. */
struct paneld_surface *paneld_surface_by_name(struct paneld *connection, const char *display,
					      const char *name);

/* Takes the surface off the display, unless it is retained or the handle is by name. */
void paneld_surface_free(struct paneld_surface *surface);

/* The program's to draw in at any time, and kept from commit to commit. Valid until a resize. */
void *paneld_surface_pixels(struct paneld_surface *surface);
int paneld_surface_stride(const struct paneld_surface *surface); /* bytes from row to row */
int paneld_surface_width(const struct paneld_surface *surface);
int paneld_surface_height(const struct paneld_surface *surface);
int paneld_surface_format(const struct paneld_surface *surface); /* an enum paneld_format */

/*
 * Before the first commit only. That commit replaces the user's surface of the same name in one step, and
 * takes over its position, its layer and its place in the layer, unless they have been set.
 */
int paneld_surface_set_name(struct paneld_surface *surface, const char *name);

/* All of these take effect together, at the next commit. */
int paneld_surface_resize(struct paneld_surface *surface, int width, int height); /* new pixels, all zeros */
int paneld_surface_set_position(struct paneld_surface *surface, int x, int y);
int paneld_surface_set_layer(struct paneld_surface *surface, enum paneld_layer layer);
int paneld_surface_raise(struct paneld_surface *surface); /* to the top of its layer */
int paneld_surface_lower(struct paneld_surface *surface);
int paneld_surface_set_opacity(struct paneld_surface *surface, double opacity); /* 0 to 1 */
int paneld_surface_set_visible(struct paneld_surface *surface, bool visible);
int paneld_surface_set_timeout(struct paneld_surface *surface, int timeout_ms); /* 0 or less: never */
int paneld_surface_set_retained(struct paneld_surface *surface, bool retained); /* needs a name */
int paneld_surface_set_accepts_touch(struct paneld_surface *surface, bool accepts);
int paneld_surface_set_blocks_touch(struct paneld_surface *surface, bool blocks); /* for all beneath it */

/* Adds to what the next commit takes. Without any call it takes every pixel; an empty rectangle adds none. */
int paneld_surface_damage(struct paneld_surface *surface, int x, int y, int width, int height);

/*
 * Shows the damaged pixels and the new properties in one step. It waits for the daemon only if that might
 * refuse, or has yet to read the commit before. An expired surface appears anew; one that was removed or
 * replaced gives -ESTALE.
 */
int paneld_surface_commit(struct paneld_surface *surface);

/* The number of the last commit, as events give it. They count from 1. */
uint64_t paneld_surface_serial(const struct paneld_surface *surface);

/* Waits until it is time to draw again, which it never is while covered or asleep. */
int paneld_surface_wait_frame(struct paneld_surface *surface, int timeout_ms);

/*
 * Waits until the last commit is on the glass, or would be if the panel were awake. Returns its outcome, but
 * a refusal is a failure. For a handle by name it is paneld_settle(), and has the timeout of a call.
 */
int paneld_surface_wait_presented(struct paneld_surface *surface, int timeout_ms);

int paneld_remove_surface(struct paneld *connection, const char *display, const char *name);

/* Removes every retained surface that the user may change. */
int paneld_clear_surfaces(struct paneld *connection, const char *display);

/* Status, as named values: the names are the keys of `panelctl --json` */

enum paneld_type {
	PANELD_TYPE_TEXT,
	PANELD_TYPE_INTEGER,
	PANELD_TYPE_REAL,
	PANELD_TYPE_BOOLEAN,
};

struct paneld_value {
	const char *name;
	enum paneld_type type;
	const char *text; /* "" for other types */
	int64_t integer;  /* of a boolean too: 0 or 1 */
	double real;      /* of an integer too */
};

/* A record for each display, or each surface from the bottom up. A NULL `display` is all of them. */
struct paneld_list *paneld_get_status(struct paneld *connection, const char *display);
struct paneld_list *paneld_list_surfaces(struct paneld *connection, const char *display);
void paneld_list_free(struct paneld_list *list);

/* These take NULL, and return it where there is no such thing. What they return lives as long as the list. */
const struct paneld_record *paneld_list_at(const struct paneld_list *list, size_t index);
const struct paneld_value *paneld_record_at(const struct paneld_record *record, size_t index);
const struct paneld_value *paneld_record_find(const struct paneld_record *record, const char *name);

enum paneld_source {
	PANELD_SOURCE_COMPOSED,
	PANELD_SOURCE_GLASS, /* what a virtual panel shows, backlight and all */
};

struct paneld_image {
	int width, height;
	int stride;       /* bytes from row to row */
	uint32_t *pixels; /* XRGB8888 */
};

struct paneld_image *paneld_screenshot(struct paneld *connection, const char *display,
				       enum paneld_source source);
void paneld_image_free(struct paneld_image *image);

/* Light and power */

enum paneld_cabc {
	PANELD_CABC_OFF,
	PANELD_CABC_UI,
	PANELD_CABC_STILL,
	PANELD_CABC_MOVING,
};

enum paneld_power {
	PANELD_POWER_ON,
	PANELD_POWER_DIM,
	PANELD_POWER_AMBIENT,
	PANELD_POWER_SLEEP,
	PANELD_POWER_OFF,
};

/* A negative `fade_ms` is the configured one. An adjustment stops at 0 and 100. */
int paneld_set_brightness(struct paneld *connection, const char *display, double percent, int fade_ms);
int paneld_adjust_brightness(struct paneld *connection, const char *display, double percent, int fade_ms);
int paneld_set_cabc(struct paneld *connection, const char *display, enum paneld_cabc mode);
int paneld_set_power(struct paneld *connection, const char *display, enum paneld_power state);

/* Counts as activity, which drawing does not. */
int paneld_wake(struct paneld *connection, const char *display);

/* Keeps the display from going idle until it is freed. The status shows the reason. */
struct paneld_inhibitor *paneld_inhibitor_new(struct paneld *connection, const char *display,
					      const char *reason);
void paneld_inhibitor_free(struct paneld_inhibitor *inhibitor);

/* Resets the chip and restores its mode, brightness and picture. */
int paneld_reinit(struct paneld *connection, const char *display);

/* Around a system suspend, for every display. */
int paneld_suspend(struct paneld *connection);
int paneld_resume(struct paneld *connection);

/* Waits until all that was asked so far has reached the panel, if it can. A NULL `display` is all of them. */
int paneld_settle(struct paneld *connection, const char *display);

/* Events */

enum paneld_event_type {
	/* Of a surface. */
	PANELD_EVENT_FRAME,      /* serial: draw the next */
	PANELD_EVENT_FEEDBACK,   /* serial, outcome, and if presented time_ns and synchronized */
	PANELD_EVENT_VISIBILITY, /* visibility */
	PANELD_EVENT_CLOSED,     /* close_reason; the handle must still be freed */
	PANELD_EVENT_TOUCH,      /* phase, finger, x, y, time_ns */

	/* Of the connection. */
	PANELD_EVENT_CHANGE,       /* display, topic, record */
	PANELD_EVENT_DISCONNECTED, /* paneld_error() says why */
	PANELD_EVENT_RECONNECTED,  /* surfaces, inhibitors and the subscription are back */
};

enum paneld_visibility {
	PANELD_VISIBILITY_VISIBLE,
	PANELD_VISIBILITY_COVERED, /* beneath opaque surfaces, off the display, or hidden */
	PANELD_VISIBILITY_ASLEEP,  /* the panel sleeps, is off or is absent */
};

enum paneld_close_reason {
	PANELD_CLOSE_EXPIRED,
	PANELD_CLOSE_REMOVED,
	PANELD_CLOSE_REPLACED,
	PANELD_CLOSE_DISPLAY_GONE,
};

enum paneld_touch_phase {
	PANELD_TOUCH_DOWN,
	PANELD_TOUCH_MOVE,
	PANELD_TOUCH_UP,
	PANELD_TOUCH_CANCEL, /* it ends, but not by being lifted: do not act on it */
};

enum paneld_topic {
	PANELD_TOPIC_POWER = 1 << 0,
	PANELD_TOPIC_BRIGHTNESS = 1 << 1,
	PANELD_TOPIC_CABC = 1 << 2,
	PANELD_TOPIC_ONLINE = 1 << 3,
	PANELD_TOPIC_SURFACES = 1 << 4,
	PANELD_TOPIC_PICTURE = 1 << 5, /* comes once, then not again until a screenshot has been taken */
	PANELD_TOPIC_SIZE = 1 << 6,
};

/* Valid until the handler returns. The members that its type does not name are zero. */
struct paneld_event {
	enum paneld_event_type type;
	struct paneld_surface *surface;
	uint64_t serial;
	int64_t time_ns;
	enum paneld_outcome outcome;
	bool synchronized; /* no refresh showed only a part of it */
	enum paneld_visibility visibility;
	enum paneld_close_reason close_reason;
	enum paneld_touch_phase phase;
	int finger; /* the same from down to up */
	int x, y;   /* in the surface, or beyond its edges */
	enum paneld_topic topic;
	const char *display;
	const struct paneld_record *record; /* the new values; NULL for the picture */
};

/* May make any call but paneld_dispatch() and paneld_free(). Must ignore the types that it does not know. */
typedef void (*paneld_handler)(const struct paneld_event *event, void *data);

/* The connection's handler also gets the events of surfaces that have none. NULL takes a handler away. */
int paneld_set_handler(struct paneld *connection, paneld_handler handler, void *data);
int paneld_surface_set_handler(struct paneld_surface *surface, paneld_handler handler, void *data);

/* Asks for the changes of every display. `topics` is a sum of enum paneld_topic, and replaces the last. */
int paneld_subscribe(struct paneld *connection, unsigned topics);

/* Readable when paneld_dispatch() has work. The connection's own, and the same through every reconnection. */
int paneld_fd(const struct paneld *connection);

/*
 * Waits for events and hands them to the handlers, which no other call runs. Returns how many it handed over,
 * which may be 0 even before the time is up; or -EINTR after a signal.
 */
int paneld_dispatch(struct paneld *connection, int timeout_ms);

/* Virtual panels */

/* x and y are in the picture. */
int paneld_inject_touch(struct paneld *connection, const char *display, enum paneld_touch_phase phase,
			int finger, int x, int y);

/* The error for an unknown `fault` lists the known ones. */
int paneld_inject_fault(struct paneld *connection, const char *display, const char *fault);

#ifdef __cplusplus
}
#endif

#endif
