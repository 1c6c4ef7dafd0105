libpaneld(3)

# NAME

libpaneld - draw on the displays of paneld, and control them

# SYNOPSIS

*#include <paneld.h>*

*cc* _program.c_ *$(pkg-config --cflags --libs paneld)*

# DESCRIPTION

A program connects to *paneld*(8), makes surfaces, draws in their pixels and
commits them. The header gives each function with its errors, its units and who
owns what. This page gives the rules that span them.

The library has no threads, global state or signal handlers, and prints
nothing. One thread at a time may use a connection; separate connections are
independent. After *fork*(2) only one of the two processes may use or free it.

# EXAMPLE

A bar that fills, as fast as the panel refreshes:

```
#include <paneld.h>
#include <stdio.h>

static int fill_bar(struct paneld *connection)
{
	struct paneld_surface *bar =
		paneld_surface_new(connection, NULL, 40, 8, PANELD_FORMAT_XRGB8888);

	if (!bar)
		return -1;
	paneld_surface_set_position(bar, 20, 100);
	paneld_surface_set_name(bar, "bar");
	paneld_surface_set_retained(bar, true);

	uint32_t *pixels = paneld_surface_pixels(bar);
	int row = paneld_surface_stride(bar) / 4;

	for (int x = 0; x < 40; x++) {
		for (int y = 0; y < 8; y++)
			pixels[y * row + x] = 0x00ff00;
		paneld_surface_damage(bar, x, 0, 1, 8);
		if (paneld_surface_commit(bar) < 0 || paneld_surface_wait_frame(bar, -1) < 0)
			return -1;
	}
	return paneld_surface_wait_presented(bar, -1);
}

int main(void)
{
	struct paneld *connection = paneld_new();
	bool failed = paneld_open(connection, NULL) < 0 || fill_bar(connection) < 0;

	if (failed)
		fprintf(stderr, "%s\\n", paneld_error(connection));
	paneld_free(connection);
	return failed;
}
```

In the sources, _client/examples/_ has an event loop with touch and cairo, and
_client/lvgl/_ makes a surface an LVGL 9 display and pointer. Python programs
use the package *paneld*, in _client/python/_.

# SURFACES

Setters and *paneld_surface_damage*() only gather changes.
*paneld_surface_commit*() applies them in one step. It copies the damaged
pixels before it returns, so a program can draw at any time and needs no second
buffer. Damage saves copying; with or without it, only pixels that really
changed go over the bus.

*paneld_surface_set_single_buffered*() saves that copy. The program then draws
in the memory that the daemon reads, and must call *paneld_surface_pixels*()
before each frame, which waits until the daemon has read the last one.

A commit waits for the daemon when it creates or resizes the surface, raises or
lowers it, or changes its layer, its retention or how it takes input. If that
is refused, the changes stay pending, for the program to correct. Any other
commit is one message with no answer, provided that an event for the commit
before has arrived; if none has, it first waits one round trip.

A surface goes with its handle, its connection or its process, unless it is
named and retained. Its time-out runs from the commit that sets it. After it has
expired, the next commit shows it again for as long.

_/usr/share/doc/paneld/limits.md_ gives the limits of surfaces, connections and
users.

# PACING

A frame event says that the daemon has started on the last commit, and that it
is time to draw the next. A program that commits once for each loses no frame.
One that commits faster is not held up: the newest commit wins. No frame event
comes while the surface is covered or the panel sleeps, though commits are
still taken, nor after the surface has been closed.

Each commit gets one feedback event, unless the surface is closed first or a
later commit overtakes it during a restart of the daemon. It was presented,
with the time and whether it was free of tearing; or superseded; or deferred
until the panel wakes or returns; or refused, as by a daemon that has restarted
without that display. A refusal takes the surface off the display and brings a
frame event, so that the next commit tries again.

A program that paces itself by frame events alone can call
*paneld_surface_set_lazy_feedback*(). Feedback may then be up to 100 ms late. It
comes with the next frame event, and costs no wake-up of its own.

# EVENTS

A simple program needs no handler. It calls *paneld_surface_wait_frame*() and
*paneld_surface_wait_presented*().

A program with an event loop sets a handler, polls *paneld_fd*() for reading,
level-triggered, and calls *paneld_dispatch*() with a timeout of 0. Handlers run
only from there. Events that another call happens to read are kept, and the
descriptor stays readable for them.

A signal ends *paneld_dispatch*() and the two waits with *-EINTR*. Other calls
carry on.

# BUTTONS AND TOUCH

*paneld_surface_set_accepts_touch*() and *paneld_surface_set_accepts_buttons*()
ask for *PANELD_EVENT_TOUCH* and *PANELD_EVENT_BUTTON*, from the next commit on.
A touch goes to the topmost such surface under the finger. A button goes to the
topmost such surface that is neither hidden nor wholly covered. Keys and the
steps of a rotary encoder are buttons too, under the kernel's names.

A button is pressed, may have a long press, and is released. The release always
comes, unless the program frees the surface first. It has _canceled_ set if the
user did not let go: the surface lost the buttons, the panel went to sleep, or
the device or the daemon went away. It has _long_press_ set after a long press.

*paneld_subscribe_input*() needs no surface. It brings
*PANELD_EVENT_DISPLAY_TOUCH* and *PANELD_EVENT_DISPLAY_BUTTON* for all input
that is not meant for another user's surface. If a reload takes the permission
away, *PANELD_EVENT_INPUT_REVOKED* ends the subscription.

A daemon of version 1.0 has no buttons, so the subscription, and a commit that
asks for buttons, fail with *-EOPNOTSUPP*.

# RESTARTS

When the daemon goes away, the library reconnects to the same socket: at once,
then less often, down to twice a second. It restores surfaces with their last
committed pixels, their stacking order and what is left of their time-outs; and
inhibitors and the subscriptions. Fingers and buttons that were down are
canceled as soon as the connection is lost. Handles and the descriptor stay valid.
What others have changed by name, as with *panelctl set*, is restored too.

The library also restores surfaces and inhibitors when their display returns to
the daemon's configuration. Free a surface that should not come back after
*PANELD_CLOSE_DISPLAY_GONE*. *paneld*(8) has a table of what survives.

Having no thread, it does this within the program's calls. *A program that draws
seldom should idle in paneld_dispatch(), not in sleep()*; otherwise its surfaces
return only with its next call.

While the daemon is away, commits that need no answer succeed and are kept.
Other calls wait for it, for as long as *paneld_set_call_timeout*() allows. A
call that it does not answer in that time costs the connection, which is then
made afresh.

*paneld_open*() does not wait for a daemon that is not there. It can be called
again after a failure.

# ERRORS

*paneld_error*() gives the cause and the remedy. Programs can tell these apart:

*ENOENT*, *ECONNREFUSED*
	From *paneld_open*(): no daemon is there. From other calls, *ENOENT*: no
	such surface.

*ENODEV*
	No such display.

*EACCES*
	The socket or the request is not for this user.

*EINVAL*, *ERANGE*, *ENAMETOOLONG*
	A wrong argument.

*EOPNOTSUPP*
	The wiring, the panel or this version of the daemon cannot do it.

*EDQUOT*
	The user has reached a limit.

*ESTALE*
	The surface is no longer on the display.

*ETIMEDOUT*
	A wait ran out, or the daemon did not answer.

*ECONNRESET*
	The daemon went away in the middle of the call, which may or may not have
	taken effect. It is not repeated.

*ENOTCONN*
	The connection is not open, or is lost and reconnection is off.

# ENVIRONMENT

*PANELD_SOCKET* and *XDG_RUNTIME_DIR* choose the socket as *paneld*(8)
describes. A set-user-ID program ignores both.

# SEE ALSO

*paneld*(8), *panelctl*(1), *paneld.conf*(5)
