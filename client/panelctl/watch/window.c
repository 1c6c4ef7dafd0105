// SPDX-License-Identifier: MIT
#include "panelctl/watch/window.h"

#include <X11/Xutil.h>
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/ttydefaults.h>

/* Xlib is loaded only for a window, so that other commands neither need it nor wait for it. */
#define XLIB(function) (__extension__(__typeof__(function) *) dlsym(RTLD_DEFAULT, #function))

enum {
	CONNECT_TIMEOUT_S = 4, /* a desktop may start Xwayland only now */
	DEPTH = 24,
	MOUSE_EVENTS = ButtonPressMask | ButtonReleaseMask | Button1MotionMask,
};

static void *open_display(void *name)
{
	return XLIB(XOpenDisplay)(name);
}

int window_open(struct window *window, struct error *error)
{
	struct timespec deadline = { .tv_sec = time(NULL) + CONNECT_TIMEOUT_S };
	pthread_t thread;
	void *display = NULL;

	if (!dlopen("libX11.so.6", RTLD_NOW | RTLD_GLOBAL))
		return error_set(error, -ENOENT, "a window needs libX11; install it");

	/* Xlib never gives up on a silent server, so a thread connects, and is left behind if it is late. */
	if (pthread_create(&thread, NULL, open_display, NULL) != 0 ||
	    pthread_timedjoin_np(thread, &display, &deadline) != 0 || !display ||
	    DefaultDepth(display, DefaultScreen(display)) != DEPTH)
		return error_set(error, -ENXIO, "no desktop with 24-bit color takes a window; check DISPLAY");

	Screen *screen = DefaultScreenOfDisplay(display);
	Window id = XLIB(XCreateSimpleWindow)(display, RootWindowOfScreen(screen), 0, 0, 1, 1, 0, 0, 0);
	Atom close_request = XLIB(XInternAtom)(display, "WM_DELETE_WINDOW", False);
	struct size room = { WidthOfScreen(screen), HeightOfScreen(screen) * 7 / 8 }; /* bars take the rest */

	XLIB(XSetWMProtocols)(display, id, &close_request, 1);
	XLIB(XSelectInput)(display, id, ExposureMask | KeyPressMask | MOUSE_EVENTS);
	*window = (struct window){ display, id, ConnectionNumber(display), room };
	return 0;
}

void window_close(const struct window *window)
{
	XLIB(XCloseDisplay)(window->display);
}

void window_set_frame(const struct window *window, const char *title, struct size size)
{
	XSizeHints fixed = { .flags = PMinSize | PMaxSize };

	fixed.min_width = fixed.max_width = size.width;
	fixed.min_height = fixed.max_height = size.height;
	XLIB(XStoreName)(window->display, window->id, title);
	XLIB(XSetWMNormalHints)(window->display, window->id, &fixed);
	XLIB(XResizeWindow)(window->display, window->id, size.width, size.height);
	XLIB(XMapWindow)(window->display, window->id);
}

void window_show(const struct window *window, pixman_image_t *picture)
{
	Display *display = window->display;
	GC context = DefaultGC(display, DefaultScreen(display));
	int width = pixman_image_get_width(picture), height = pixman_image_get_height(picture);
	XImage image = { width, height, .format = ZPixmap, .depth = DEPTH, .bits_per_pixel = 32 };

	image.data = (char *)pixman_image_get_data(picture);
	image.byte_order = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? LSBFirst : MSBFirst;
	image.bitmap_unit = image.bitmap_pad = 32;
	XLIB(XInitImage)(&image);
	XLIB(XPutImage)(display, window->id, context, &image, 0, 0, 0, 0, width, height);
	XLIB(XSync)(display, False); /* or pictures would pile up on a slow link */
}

/* The controls get each event as an xterm with characters of one pixel would report it. */
bool window_feed(const struct window *window, struct controls *controls, pixman_image_t *shown)
{
	while (XLIB(XPending)(window->display) > 0) {
		XEvent event;
		KeySym key = NoSymbol;
		char report[32] = "";

		XLIB(XNextEvent)(window->display, &event);
		if (event.type == Expose && event.xexpose.count == 0 && shown)
			window_show(window, shown);
		if (event.type == KeyPress)
			XLIB(XLookupString)(&event.xkey, report, 1, &key, NULL);
		if (event.type == ClientMessage || *report == CTRL('c'))
			return false;
		if (key >= XK_Left && key <= XK_Down)
			snprintf(report, sizeof(report), "\033[%s%c",
				 event.xkey.state & ShiftMask ? "1;2" : "", "DACB"[key - XK_Left]);
		else if (event.type == ButtonPress || event.type == ButtonRelease ||
			 event.type == MotionNotify)
			snprintf(report, sizeof(report), "\033[<%u;%d;%d%c",
				 event.type == MotionNotify ? 32 : event.xbutton.button - Button1,
				 event.xbutton.x + 1, event.xbutton.y + 1,
				 event.type == ButtonRelease ? 'm' : 'M');
		for (const char *byte = report; *byte; byte++)
			if (!controls_feed(controls, *byte))
				return false;
	}
	return true;
}
