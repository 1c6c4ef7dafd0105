// SPDX-License-Identifier: MIT
/*
 * libpaneld: draw on the displays of a paneld, and control them. libpaneld(3) has an example and the rules
 * for events and restarts. These rules hold for every call, unless its comment says otherwise.
 *
 * Results. A call that returns int gives 0 on success and a negative errno on failure. A call that returns a
 * pointer gives NULL on failure and sets errno; the lists below show the negative value for both kinds.
 * paneld_error() then gives the reason in words.
 *
 * Arguments. A NULL connection or surface fails with -EINVAL, so a program may check once after several
 * calls. The calls that free accept NULL and do nothing. `display` is the name of a display, and NULL or ""
 * is the first display. Strings are UTF-8, and the library copies them.
 *
 * Units. Positions and sizes are in pixels, from the top left corner of the picture as it is after rotation.
 * Times are on CLOCK_MONOTONIC. A wait with a negative `timeout_ms` never times out.
 *
 * Threads. One thread at a time may use a connection and its surfaces and inhibitors.
 *
 * Requests. A call that is marked "Request" waits for the daemon's reply, for as long as
 * paneld_set_call_timeout() allows. A signal does not interrupt it. A request that the daemon refuses changes
 * nothing. Besides its own errors, every request can fail with these:
 *
 *   -ENODEV          there is no such display
 *   -ENOTCONN        the connection is not open, or it is lost and reconnection is off
 *   -ETIMEDOUT       the daemon did not come back, or did not reply, in time
 *   -ECONNRESET      the daemon went away; the request may or may not have taken effect
 *   -EPIPE           the daemon went away before the request was sent, and it could not be sent again
 *   -ENOBUFS         the daemon closed the connection, because the program left too many events unread
 *   -EPROTO          the daemon sent something that the protocol does not allow
 *   -ENAMETOOLONG    a string is too long for a request
 *   -ENOMEM          the library or the daemon ran out of memory
 *
 * A permission is a key in the [access] section of paneld.conf(5).
 *
 * Only the library allocates the structs below. Later versions add members to their ends, and values to the
 * enums.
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

/* ---- The connection */

/*
 * Does paneld_new() and paneld_open(), and fails as they do. Free the result with paneld_free(). After a
 * failure there is no connection for paneld_error() to ask; a program that wants the reason makes the two
 * calls itself.
 */
struct paneld *paneld_connect(const char *socket_path);

/*
 * Returns a connection that is not open yet. Free it with paneld_free().
 *
 *   -ENOMEM          out of memory
 *   -EMFILE          the process has no free descriptor
 */
struct paneld *paneld_new(void);

/*
 * Connects to the daemon. A NULL `socket_path` means $PANELD_SOCKET if that is set, else the user's own
 * daemon if one runs, else the system's. The call does not wait for a daemon to start, and may be repeated
 * after a failure.
 *
 *   -ENOENT          there is no socket at the path
 *   -ECONNREFUSED    no daemon listens on the socket
 *   -EACCES          the user may not use the socket
 *   -EAGAIN          the daemon is not accepting connections
 *   -EDQUOT          the user has too many connections
 *   -EMFILE          the process or the daemon has no free descriptor
 *   -ENAMETOOLONG    the path has more than 107 bytes
 *   -EINVAL          the connection has been opened already
 *   -ETIMEDOUT       the daemon did not reply in time
 *   -EPROTO          what listens on the socket is not paneld
 *   -EPROTONOSUPPORT the daemon speaks another version of the protocol
 *   -ECONNRESET      the daemon closed the connection without a reason; -EPIPE means the same
 */
int paneld_open(struct paneld *connection, const char *socket_path);

/*
 * Closes the connection and frees it with all its surfaces and inhibitors, whose handles become invalid.
 * Lists and images stay valid, and errno is preserved. A handler must not call this.
 */
void paneld_free(struct paneld *connection);

/*
 * For a child of fork() that runs no other program. Closes the child's copy of the socket, so that the
 * surfaces and inhibitors go even if the parent is killed. The child must not use or free the connection
 * afterward. This is safe whatever the parent's other threads were doing. Since 1.2.
 */
void paneld_disown(struct paneld *connection);

/*
 * Returns the reason for the last failure, as a sentence for people. The result is never NULL, even for a
 * NULL `connection`. The connection owns the string, which is valid until the next call on the connection or
 * on one of its surfaces or inhibitors.
 */
const char *paneld_error(const struct paneld *connection);

/*
 * Returns the absolute path of the file that the daemon takes its configuration from. Returns NULL, which is
 * no failure, if the daemon runs without one or is too old to say. The string is valid as that of
 * paneld_error() is.
 */
const char *paneld_config_file(const struct paneld *connection);

/* Returns the path of the socket that was opened, which the connection owns, or else NULL. Since 1.2. */
const char *paneld_socket_path(const struct paneld *connection);

/*
 * Sets how long a request waits for the daemon to reply or to come back. The default is 10000 ms, and a
 * negative value means no limit.
 *
 *   -EINVAL          `timeout_ms` is 0
 */
int paneld_set_call_timeout(struct paneld *connection, int timeout_ms);

/*
 * Sets whether the library reconnects when the daemon goes away, which it does by default. While reconnection
 * is off and the connection is lost, every call that needs the daemon fails with -ENOTCONN.
 */
int paneld_set_reconnect(struct paneld *connection, bool reconnect);

/* ---- Surfaces */

/* Pixels are words in the machine's byte order. */
enum paneld_format {
	PANELD_FORMAT_XRGB8888,
	PANELD_FORMAT_ARGB8888, /* with premultiplied alpha */
	PANELD_FORMAT_RGB565,
};

/* From the bottom to the top. */
enum paneld_layer {
	PANELD_LAYER_BACKGROUND,
	PANELD_LAYER_NORMAL,
	PANELD_LAYER_OVERLAY,
	PANELD_LAYER_ALERT,
};

/* How a surface's area was chosen. */
enum paneld_area_rule {
	PANELD_AREA_FIXED,        /* the user gave the size */
	PANELD_AREA_CONTENT,      /* as large as what is drawn, up to the display's right and bottom edges */
	PANELD_AREA_DISPLAY,      /* as large as the display */
	PANELD_AREA_TO_EDGES,     /* from its position to the display's right and bottom edges */
	PANELD_AREA_STRIP,        /* from its position to the right edge; the height suits the display */
	PANELD_AREA_BOTTOM_STRIP, /* a strip along the bottom edge, until it is moved by name */
};

/* What became of a commit. */
enum paneld_outcome {
	PANELD_OUTCOME_PRESENTED,
	PANELD_OUTCOME_SUPERSEDED, /* a newer commit took its place before it was sent */
	PANELD_OUTCOME_DEFERRED,   /* kept until the panel wakes or returns */
	PANELD_OUTCOME_REFUSED,    /* paneld_error() gives the reason */
};

/*
 * Request. Returns a new surface whose pixels are all zeros. A `width` or `height` of 0 means the display's.
 * Nothing shows until the first commit, which by default puts the surface at 0,0 on top of the normal layer.
 * Free the surface with paneld_surface_free(), or leave it to paneld_free().
 *
 *   -EINVAL          a side is negative or above 8192, or `format` is unknown
 */
struct paneld_surface *paneld_surface_new(struct paneld *connection, const char *display, int width,
					  int height, enum paneld_format format);

/*
 * Returns a handle without pixels. Each of its commits changes the properties of the surface that has this
 * name at the time: the user's own, or else another user's. The display and the name are not looked up until
 * then. Free the handle like any other surface.
 *
 *   -EINVAL          `name` is NULL or empty
 *   -ENAMETOOLONG    `display` or `name` has more than 255 bytes
 *   -ENOMEM          out of memory
 */
struct paneld_surface *paneld_surface_by_name(struct paneld *connection, const char *display,
					      const char *name);

/*
 * Frees the handle, its pixels and its undelivered events. The surface leaves the display, unless it is
 * retained or the handle is by name. For a retained surface, the call first waits until the daemon has read
 * the last commit. A handler may free any surface.
 */
void paneld_surface_free(struct paneld_surface *surface);

/*
 * Returns the back buffer: `height` rows of `stride` bytes, aligned to a page. The program may draw in it at
 * any time, and a commit leaves its contents as they are. The surface owns the memory, which is valid until
 * the surface is resized or freed. See also paneld_surface_set_single_buffered().
 *
 *   -EINVAL          the handle is by name
 */
void *paneld_surface_pixels(struct paneld_surface *surface);

/*
 * These describe the back buffer, and return 0 for a handle by name. The stride is the number of bytes from
 * one row to the next, and is a multiple of 4. The format is an enum paneld_format.
 */
int paneld_surface_stride(const struct paneld_surface *surface);
int paneld_surface_width(const struct paneld_surface *surface);
int paneld_surface_height(const struct paneld_surface *surface);
int paneld_surface_format(const struct paneld_surface *surface);

/*
 * Names the surface before its first commit; NULL or "" means no name. That commit replaces the user's
 * surface of the same name on the display in one step. The new surface takes over the old one's position,
 * layer and place in the layer, unless the program has set them.
 *
 *   -EBUSY           the surface is on the display or was removed from it, or the handle is by name
 *   -ENAMETOOLONG    `name` has more than 255 bytes; the surface is left without a name
 */
int paneld_surface_set_name(struct paneld_surface *surface, const char *name);

/*
 * Makes the first commit also take over the opacity of the surface that it replaces, and whether that is
 * hidden, unless the program has set them. A hidden page can then be drawn anew without showing.
 *
 *   -EBUSY           as for paneld_surface_set_name()
 */
int paneld_surface_set_keeps_visibility(struct paneld_surface *surface, bool keeps);

/*
 * The calls from here to paneld_surface_damage() change the pending state, which the next commit applies in
 * one step. They do not contact the daemon, so a missing permission or a quota is an error of the commit.
 */

/*
 * Replaces the back buffer with one of the new size that is all zeros, and discards the pending damage. Call
 * paneld_surface_pixels() and paneld_surface_stride() again. After a failure the old buffer stays valid.
 *
 *   -EINVAL          a side is not from 1 to 8192, or the handle is by name
 *   -ENOMEM          out of memory
 *   -EMFILE          the surface is single-buffered, and the process has no free descriptor
 */
int paneld_surface_resize(struct paneld_surface *surface, int width, int height);

/*
 * Lets the program draw straight into the memory that the daemon reads, which saves a copy of each commit.
 * The program must then call paneld_surface_pixels() before it draws each frame. That call waits until the
 * daemon has read the last commit, which takes no time once the commit's frame event has come. Commit each
 * frame before the next call that handles events, since a daemon that restarts is sent the buffer as it is.
 *
 * A change replaces the back buffer, and fails, as paneld_surface_resize() does. By default a surface is
 * double-buffered.
 */
int paneld_surface_set_single_buffered(struct paneld_surface *surface, bool single);

/*
 * Lets the feedback of a commit arrive up to 100 ms late. In an animation it then comes with the next frame
 * event, and wakes neither the daemon nor the program. What the feedback says is the same. By default it is
 * prompt, as it always is for a commit that is a request.
 */
int paneld_surface_set_lazy_feedback(struct paneld_surface *surface, bool lazy);

/*
 * Sets the position of the top left corner. The surface may lie partly or wholly off the display.
 *
 *   -EINVAL          `x` or `y` is further than 1000000 from 0
 */
int paneld_surface_set_position(struct paneld_surface *surface, int x, int y);

/*
 * Sets the layer. A surface that changes its layer goes to the top of the new one.
 *
 *   -EINVAL          `layer` is unknown
 */
int paneld_surface_set_layer(struct paneld_surface *surface, enum paneld_layer layer);

/* These move the surface to the top, or to the bottom, of its layer. */
int paneld_surface_raise(struct paneld_surface *surface);
int paneld_surface_lower(struct paneld_surface *surface);

/*
 * Sets the opacity, from 0 for transparent to 1 for opaque, which is the default.
 *
 *   -EINVAL          `opacity` is not from 0 to 1
 */
int paneld_surface_set_opacity(struct paneld_surface *surface, double opacity);

/* Shows or hides the surface. It is visible by default. */
int paneld_surface_set_visible(struct paneld_surface *surface, bool visible);

/*
 * Makes the surface expire `timeout_ms` after the next commit. With 0 or less, the default, it never expires.
 */
int paneld_surface_set_timeout(struct paneld_surface *surface, int timeout_ms);

/* A retained surface outlives its handle, its program and a restart of the daemon. It needs a name. */
int paneld_surface_set_retained(struct paneld_surface *surface, bool retained);

/* Sets whether the surface gets touch events. By default it does not. */
int paneld_surface_set_accepts_touch(struct paneld_surface *surface, bool accepts);

/* While a surface that blocks touch is shown, no surface beneath it is touched, anywhere on the display. */
int paneld_surface_set_blocks_touch(struct paneld_surface *surface, bool blocks);

/*
 * Sets whether the surface asks for buttons and keys. By default it does not. They go to the topmost surface
 * that asks and is neither hidden nor wholly covered.
 */
int paneld_surface_set_accepts_buttons(struct paneld_surface *surface, bool accepts);

/*
 * For video, cameras and games. While the bus is behind, the daemon leaves for later those tiles of the
 * surface that differ only a little from what is shown, and such a commit counts as presented. Errors cannot
 * add up, and the picture is exact soon after the last commit. By default a surface is exact. With a daemon
 * before 1.2, the commit fails with -EOPNOTSUPP.
 */
int paneld_surface_set_lossy(struct paneld_surface *surface, bool lossy);

/*
 * Records how the area was chosen; the default is PANELD_AREA_FIXED. The daemon resizes nothing. It lists the
 * rule as "area_rule", and panelctl applies it when it draws under the surface's name.
 *
 *   -EINVAL          `rule` is unknown
 */
int paneld_surface_set_area_rule(struct paneld_surface *surface, enum paneld_area_rule rule);

/*
 * Adds a rectangle, in the surface's coordinates, to the pixels that the next commit copies. The rectangle is
 * clipped to the surface. Without any call a commit copies every pixel; to commit only properties, add an
 * empty rectangle. There is no limit to the number of rectangles.
 *
 *   -EINVAL          `width` or `height` is negative
 */
int paneld_surface_damage(struct paneld_surface *surface, int x, int y, int width, int height);

/*
 * Applies the damaged pixels and the pending properties in one step. The program may draw again as soon as
 * the call returns. A surface that has expired appears anew.
 *
 * A commit is a request if it creates, resizes, raises or lowers the surface; if it changes the layer, the
 * retention or an input setting; or if the handle is by name. After a failure the changes stay pending. Any
 * other commit waits only until the daemon has read the commit before it, and succeeds even while the daemon
 * is away, unless reconnection is off.
 *
 *   -ESTALE          the surface was removed or replaced; free it and make a new one
 *   -EINVAL          the surface is retained but has no name, or its name is not printable UTF-8
 *   -EACCES          the user lacks the permission "overlay-layer" or "alert-layer" for that layer, or
 *                    "other-surfaces" for another user's surface
 *   -EDQUOT          the user has too many surfaces or too much pixel memory
 *   -ENOENT          the handle is by name, and no surface has that name
 *   -EMFILE          the process or the daemon has no free descriptor for the pixels
 *   -EOPNOTSUPP      the surface asks for buttons or to keep a visibility, and the daemon is too old for that
 */
int paneld_surface_commit(struct paneld_surface *surface);

/*
 * Returns the serial of the last commit, as events give it. Serials count from 1, and the result is 0 before
 * the first commit or for a NULL `surface`.
 */
uint64_t paneld_surface_serial(const struct paneld_surface *surface);

/*
 * Returns whether the surface is on its display, hidden or not, or will return there with the daemon or the
 * display. That is false before the first commit, after an expiry, a removal, a replacement or a refusal, and
 * for a handle by name. Since 1.2.
 */
bool paneld_surface_exists(const struct paneld_surface *surface);

/*
 * Waits for the frame event of the last commit, which says that it is time to draw again. On a busy bus, the
 * event leaves the program about the time that it has lately taken to draw, so draw after this call. The
 * event does not come while the surface is covered or the panel sleeps. The call returns at once if the event
 * has come, before the first commit, and for a handle by name.
 *
 *   -ETIMEDOUT       `timeout_ms` has passed; the wait may be repeated
 *   -EINTR           a signal arrived
 *   -ESTALE          the surface was closed before the event came
 *   -ENOTCONN        the connection is lost and reconnection is off
 */
int paneld_surface_wait_frame(struct paneld_surface *surface, int timeout_ms);

/*
 * Waits until the last commit is on the glass, or would be if the panel were awake. Returns its enum
 * paneld_outcome, which is PANELD_OUTCOME_SUPERSEDED if the surface was closed first. A refused commit gives
 * the daemon's error, as listed for paneld_surface_commit(), and not PANELD_OUTCOME_REFUSED. For a handle by
 * name, the call is paneld_settle() and ignores `timeout_ms`.
 *
 *   -EINVAL          the surface has not been committed
 *   -ETIMEDOUT       `timeout_ms` has passed; the wait may be repeated
 *   -EINTR           a signal arrived
 *   -ENOTCONN        the connection is lost and reconnection is off
 */
int paneld_surface_wait_presented(struct paneld_surface *surface, int timeout_ms);

/*
 * Request. Removes the user's surface of this name, or else another user's. A program that still has that
 * surface gets PANELD_EVENT_CLOSED.
 *
 *   -ENOENT          no surface has this name, or `name` is NULL or empty
 *   -EACCES          the surface is another user's, and the user lacks the permission "other-surfaces"
 *   -EINVAL          `name` is not printable UTF-8
 *   -ENAMETOOLONG    `name` has more than 255 bytes
 */
int paneld_remove_surface(struct paneld *connection, const char *display, const char *name);

/*
 * Request. Removes the user's retained surfaces from the display. With the permission "other-surfaces", it
 * removes those of every user.
 */
int paneld_clear_surfaces(struct paneld *connection, const char *display);

/* ---- Status and screenshots */

enum paneld_type {
	PANELD_TYPE_TEXT,
	PANELD_TYPE_INTEGER,
	PANELD_TYPE_REAL,
	PANELD_TYPE_BOOLEAN,
};

/* One named value of a record. The names are the keys of `panelctl --json`, which panelctl(1) explains. */
struct paneld_value {
	const char *name;
	enum paneld_type type;
	const char *text; /* never NULL; "" for the other types */
	int64_t integer;  /* also set for a boolean, to 0 or 1 */
	double real;      /* also set for an integer */
};

/*
 * Requests. These return a record for each display, or for each surface from the bottom up. Here a NULL or
 * empty `display` means every display. The list may be empty. The caller frees it with paneld_list_free(),
 * before or after the connection.
 *
 *   -EMSGSIZE        the list is larger than 1 MiB; ask for one display
 */
struct paneld_list *paneld_get_status(struct paneld *connection, const char *display);
struct paneld_list *paneld_list_surfaces(struct paneld *connection, const char *display);
void paneld_list_free(struct paneld_list *list);

/*
 * These return NULL if an argument is NULL, the index is past the end, or no value has the name. That is not
 * a failure, and errno is not set. Indexes count from 0. The list owns the results, which are valid until it
 * is freed.
 */
const struct paneld_record *paneld_list_at(const struct paneld_list *list, size_t index);
const struct paneld_value *paneld_record_at(const struct paneld_record *record, size_t index);
const struct paneld_value *paneld_record_find(const struct paneld_record *record, const char *name);

enum paneld_source {
	PANELD_SOURCE_COMPOSED, /* the surfaces as the daemon has composited them */
	PANELD_SOURCE_GLASS,    /* what a virtual panel shows, including the effect of its backlight */
};

struct paneld_image {
	int width, height;
	int stride;       /* bytes from row to row */
	uint32_t *pixels; /* XRGB8888 */
};

/*
 * Request. Returns a picture of the display. The caller frees the image, which includes its pixels, with
 * paneld_image_free(), before or after the connection.
 *
 *   -EACCES          the user lacks the permission "screenshot"
 *   -EOPNOTSUPP      the source is PANELD_SOURCE_GLASS, and the panel is not virtual
 *   -EINVAL          `source` is unknown
 *   -EMFILE          the process or the daemon has no free descriptor for the pixels
 */
struct paneld_image *paneld_screenshot(struct paneld *connection, const char *display,
				       enum paneld_source source);
void paneld_image_free(struct paneld_image *image);

/* ---- Light and power */

/* These requests return once the daemon has accepted them. paneld_settle() waits for the panel. */

/* Content-adaptive backlight control. */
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

/*
 * Requests. The first sets the perceived brightness, from 0 to 100 percent. The second adds from -100 to 100
 * to it, and stops at 0 and 100. The change takes `fade_ms`, or the configured time if that is negative.
 *
 *   -EACCES          the user lacks the permission "brightness"
 *   -ERANGE          `percent` is out of range, or the fade is longer than an hour
 *   -EOPNOTSUPP      the backlight cannot give this level, and software-dimming is off
 */
int paneld_set_brightness(struct paneld *connection, const char *display, double percent, int fade_ms);
int paneld_adjust_brightness(struct paneld *connection, const char *display, double percent, int fade_ms);

/*
 * Requests. The first sets the program's own light, and fails as paneld_set_brightness() does. It stands in
 * for the user's level until the second call or the end of the connection. It is not stored, but is restored
 * after a restart of the daemon. If several programs have a light, the brightest counts. At 0 the light is
 * off, but the display does not go idle, so that buttons and touches still arrive. Since 1.2.
 */
int paneld_set_light(struct paneld *connection, const char *display, double percent, int fade_ms);
int paneld_release_light(struct paneld *connection, const char *display);

/*
 * Request. Sets the CABC mode.
 *
 *   -EACCES          the user lacks the permission "brightness"
 *   -EOPNOTSUPP      the mode is not PANELD_CABC_OFF, and the backlight cannot dim
 *   -EINVAL          `mode` is unknown
 */
int paneld_set_cabc(struct paneld *connection, const char *display, enum paneld_cabc mode);

/*
 * Request. Sets the power state.
 *
 *   -EACCES          the user lacks the permission "power"
 *   -EOPNOTSUPP      the state is PANELD_POWER_DIM, the backlight cannot dim, and software-dimming is off
 *   -EINVAL          `state` is unknown
 */
int paneld_set_power(struct paneld *connection, const char *display, enum paneld_power state);

/*
 * Request. Counts as activity, which turns the display on and restarts its idle timers. Drawing does not
 * count as activity.
 *
 *   -EACCES          the user lacks the permission "power"
 */
int paneld_wake(struct paneld *connection, const char *display);

/*
 * Request. Returns an inhibitor, which keeps the display from going idle. The status shows `reason`, which
 * may be NULL. Free the inhibitor with paneld_inhibitor_free(), or leave it to paneld_free().
 *
 *   -EACCES          the user lacks the permission "power"
 *   -EDQUOT          the connection has 16 inhibitors already
 *   -EINVAL          `reason` is not printable UTF-8
 *   -ENAMETOOLONG    `reason` has more than 255 bytes
 */
struct paneld_inhibitor *paneld_inhibitor_new(struct paneld *connection, const char *display,
					      const char *reason);
void paneld_inhibitor_free(struct paneld_inhibitor *inhibitor);

/*
 * Request. Resets the chip and restores its mode, brightness and picture.
 *
 *   -EACCES          the user lacks the permission "power"
 */
int paneld_reinit(struct paneld *connection, const char *display);

/*
 * Requests. The first puts every display to sleep before a system suspend, and the second brings them back.
 *
 *   -EACCES          the user lacks the permission "power"
 */
int paneld_suspend(struct paneld *connection);
int paneld_resume(struct paneld *connection);

/*
 * Request. Waits until everything that was asked so far has reached the panel, or has been deferred because
 * the panel sleeps or is absent. Here a NULL or empty `display` means every display.
 */
int paneld_settle(struct paneld *connection, const char *display);

/* ---- Events */

/* The comments name the members of struct paneld_event that each type sets. */
enum paneld_event_type {
	/* The events of a surface, which all set `surface`. */
	PANELD_EVENT_FRAME,      /* serial; it is time to draw the next frame */
	PANELD_EVENT_FEEDBACK,   /* serial and outcome; also time_ns and synchronized if presented */
	PANELD_EVENT_VISIBILITY, /* visibility */
	PANELD_EVENT_CLOSED,     /* close_reason; the handle must still be freed */
	PANELD_EVENT_TOUCH,      /* phase, finger, x, y, device_x, device_y and time_ns */

	/* The events of the connection. */
	PANELD_EVENT_CHANGE,       /* display, topic and record */
	PANELD_EVENT_DISCONNECTED, /* paneld_error() gives the reason */
	PANELD_EVENT_RECONNECTED,  /* the surfaces, inhibitors, lights and subscriptions have been restored */

	/* An event of a surface, like the first five. */
	PANELD_EVENT_BUTTON, /* button, button_state, canceled, long_press, key_code and time_ns */

	/* The events of paneld_subscribe_input(). They set `display` and `surface_name`, and no `surface`. */
	PANELD_EVENT_DISPLAY_TOUCH,  /* as PANELD_EVENT_TOUCH, with x and y in the display's picture */
	PANELD_EVENT_DISPLAY_BUTTON, /* as PANELD_EVENT_BUTTON */

	/* A reload took the permission "input" away, which ends the subscription; see paneld_error(). */
	PANELD_EVENT_INPUT_REVOKED,
};

enum paneld_visibility {
	PANELD_VISIBILITY_VISIBLE,
	PANELD_VISIBILITY_COVERED, /* beneath opaque surfaces, off the display, or hidden */
	PANELD_VISIBILITY_ASLEEP,  /* the panel sleeps, is off or is absent */
};

enum paneld_close_reason {
	PANELD_CLOSE_EXPIRED,      /* its timeout has passed; the next commit shows the surface again */
	PANELD_CLOSE_REMOVED,      /* by name, or by paneld_clear_surfaces(); commits give -ESTALE */
	PANELD_CLOSE_REPLACED,     /* by a new surface of the same name; commits give -ESTALE */
	PANELD_CLOSE_DISPLAY_GONE, /* a reload removed the display; commits give -ENODEV until it is back,
				      and then the surface is restored */
};

enum paneld_touch_phase {
	PANELD_TOUCH_DOWN,
	PANELD_TOUCH_MOVE,
	PANELD_TOUCH_UP,
	PANELD_TOUCH_CANCEL, /* the touch ended without the finger being lifted: do not act on it */
};

/* A step of a rotary encoder is a press and a release. */
enum paneld_button_state {
	PANELD_BUTTON_PRESSED,
	PANELD_BUTTON_RELEASED,   /* follows every press exactly once, even if the daemon goes away */
	PANELD_BUTTON_LONG_PRESS, /* the button is still down after the configured time; once a press */
};

enum paneld_topic {
	PANELD_TOPIC_POWER = 1 << 0,
	PANELD_TOPIC_BRIGHTNESS = 1 << 1,
	PANELD_TOPIC_CABC = 1 << 2,
	PANELD_TOPIC_ONLINE = 1 << 3,
	PANELD_TOPIC_SURFACES = 1 << 4,
	PANELD_TOPIC_PICTURE = 1 << 5, /* sent once, and again only after the next screenshot */
	PANELD_TOPIC_SIZE = 1 << 6,
};

/*
 * The library owns an event, its strings and its `record`, which are valid until the handler returns. The
 * members that the type does not set are zero.
 */
struct paneld_event {
	enum paneld_event_type type;
	struct paneld_surface *surface;
	uint64_t serial;
	int64_t time_ns;
	enum paneld_outcome outcome;
	bool synchronized; /* tear-free: no refresh showed only a part of the commit */
	enum paneld_visibility visibility;
	enum paneld_close_reason close_reason;
	enum paneld_touch_phase phase;
	int finger; /* the same number from down to up */
	int x, y;   /* relative to the surface, and possibly beyond its edges */
	enum paneld_topic topic;
	const char *display;
	const struct paneld_record *record; /* the new values; NULL for the picture */

	const char *button; /* its configured name, or the kernel's: "a", "KEY_ENTER", "REL_DIAL+" */
	enum paneld_button_state button_state;
	bool canceled;   /* of a release: the user did not let go, so do not act on it */
	bool long_press; /* the press has become a long one; a release with neither flag ends a short press */
	int key_code;    /* the kernel's number for a key of this name, or 0 */

	/* The user's topmost named surface under the finger, or the one that took the button; or NULL. */
	const char *surface_name;

	/* From 0 to 1 on the touch screen's own axes, before any calibration; 0 for a simulated touch. */
	double device_x, device_y;
};

/*
 * A handler may make any call except paneld_dispatch() and paneld_free(). It must ignore the event types that
 * it does not know.
 */
typedef void (*paneld_handler)(const struct paneld_event *event, void *data);

/*
 * These set the handler, or unset it if `handler` is NULL. The connection's handler also gets the events of
 * surfaces that have none. An event that is read while it has no handler is dropped. `data` stays the
 * caller's, and may be NULL.
 */
int paneld_set_handler(struct paneld *connection, paneld_handler handler, void *data);
int paneld_surface_set_handler(struct paneld_surface *surface, paneld_handler handler, void *data);

/*
 * Request. Asks for PANELD_EVENT_CHANGE from every display. `topics` is a bitwise OR of enum paneld_topic and
 * replaces the previous subscription, so 0 unsubscribes.
 */
int paneld_subscribe(struct paneld *connection, unsigned topics);

/*
 * Request. Starts or stops PANELD_EVENT_DISPLAY_TOUCH and PANELD_EVENT_DISPLAY_BUTTON from every display.
 * They take nothing away from the surfaces, and leave out what is meant for another user's surface. A touch
 * or a press that has begun is reported to its end.
 *
 *   -EACCES          the user lacks the permission "input"
 *   -EOPNOTSUPP      the daemon is too old for this
 */
int paneld_subscribe_input(struct paneld *connection, bool enabled);

/*
 * Returns a descriptor that is readable when paneld_dispatch() has work. The connection owns it: poll it, but
 * do not read or close it. It stays the same through every reconnection.
 */
int paneld_fd(const struct paneld *connection);

/*
 * Waits up to `timeout_ms` for events and calls their handlers, which no other call does. It also reconnects
 * when that is due. Returns the number of events delivered, which may be 0 even before the time is up.
 *
 *   -EINTR           a signal arrived
 *   -ENOTCONN        the connection is not open, or it is lost and reconnection is off
 *   -EDEADLK         the caller is a handler
 */
int paneld_dispatch(struct paneld *connection, int timeout_ms);

/* ---- Virtual panels */

/*
 * Request. Simulates a touch at `x`,`y` in the display's picture.
 *
 *   -EACCES          the user lacks the permission "other-surfaces"
 *   -EOPNOTSUPP      the panel is not virtual
 *   -ERANGE          `finger` is not from 0 to 9, or the point is outside the picture
 *   -EINVAL          `phase` is unknown, or puts down a finger that is down, or needs one that is not down
 *   -EAGAIN          the daemon has too many touch events waiting
 */
int paneld_inject_touch(struct paneld *connection, const char *display, enum paneld_touch_phase phase,
			int finger, int x, int y);

/*
 * Request. Presses or releases a button. PANELD_BUTTON_LONG_PRESS makes a press long without waiting. `name`
 * is one of the display's `buttons`, or the kernel's name of a key. A display without `buttons` takes any
 * name.
 *
 *   -EACCES          the user lacks the permission "other-surfaces"
 *   -EOPNOTSUPP      the panel is not virtual, or the daemon is too old for this
 *   -ENOENT          the display has no such button; paneld_error() lists those that it has
 *   -EINVAL          `name` cannot name a button, `state` is unknown, or the button is down already
 *   -EAGAIN          the daemon has too many input events waiting
 */
int paneld_inject_button(struct paneld *connection, const char *display, const char *name,
			 enum paneld_button_state state);

/*
 * Request. Makes a virtual panel fail in the way that `fault` names.
 *
 *   -EACCES          the user lacks the permission "power"
 *   -EOPNOTSUPP      the panel is not virtual
 *   -EINVAL          `fault` is NULL or unknown; paneld_error() lists the known faults
 */
int paneld_inject_fault(struct paneld *connection, const char *display, const char *fault);

#ifdef __cplusplus
}
#endif

#endif
