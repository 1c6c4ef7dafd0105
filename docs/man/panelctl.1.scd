panelctl(1)

# NAME

panelctl - draw on the displays of paneld, and control them

# SYNOPSIS

*panelctl* [--socket _path_] [--display _name_] [--json] _command_ [_option_...] [_argument_...]

# DESCRIPTION

*panelctl* talks to a running *paneld*(8). Options may stand before or after the
command and its arguments, as *--name* _value_ or *--name*=_value_. They end at
*--*, and at the program that *term*, *run* or *inhibit* is to run.

A _color_ is a CSS name, or #RGB, #RGBA, #RRGGBB or #RRGGBBAA. The # may be left
out. A _time_ is written as 500ms, 5s, 2min or "1h 30min"; a bare number is
seconds. The file *-* is standard input or output.

# GLOBAL OPTIONS

*--socket* _path_
	The daemon's socket. The default is $PANELD_SOCKET, else that of your own
	daemon, else the system's.

*--display* _name_
	The display to act on. The default is the first, but *status*, *list*,
	*events* and *input* cover them all. *suspend* and *resume* always do, and refuse it.

*--json*
	Print the result as one line of JSON. See *JSON*.

*--help*
	Explain a command, with an example.

*--version*
	Print the version, and which optional features were built in.

# DRAWING COMMANDS

Each of these makes a surface, and returns once it is on the glass, or would be
if the panel were awake. A display that is offline costs a warning. The surface
is retained: it stays after the command ends, until it is removed or times out.
Those of *stream*, *term*, *run* and *desktop* go with their command. All take
the *DRAWING OPTIONS*.

*show* _file_
	Show a PNG, JPEG, GIF, WebP, BMP or PNM picture, upright by its EXIF data.
	The type is known from the content. The whole file is checked first, so a
	damaged one leaves the old picture in place. An animated GIF or WebP plays
	once, and its last frame stays.

	For SVG, HEIC, AVIF, TIFF and other formats, the error gives a command that
	converts the file. Of an animated PNG only the still picture is shown, with
	a warning.

	*--fit* contain|cover|stretch|none|shrink
		_contain_, the default, shows all of the picture as large as will
		fit. _cover_ fills the area and crops the rest. _stretch_ fills it
		out of shape. _none_ does not scale. _shrink_ scales only down, and
		is the default with a position but no size.

	*--filter* smooth|sharp
		_smooth_, the default, is bicubic. _sharp_ keeps the edges of
		enlarged pixels, for QR codes and pixel art.

	*--loop*
		Repeat an animation until the command is stopped, or its surface is
		removed, replaced or times out.

	*--background* _color_
		What is around and behind the picture. Transparent by default.

*text* _text_...
	Write text, wrapped, in the largest size that fits without splitting a
	word. Text that does not fit at 11 pixels ends in an ellipsis, with a
	warning.

	Characters that the font lacks come from other installed fonts. If no font
	has one, or the font that you name is not installed, a warning says what to
	install.

	Arabic and Hebrew are ordered by Unicode's bidirectional algorithm, and each
	line of the input takes the direction of its first letter. Latin, Greek and
	Cyrillic text is wrapped at spaces and after hyphens, so that km/h stays
	whole. Other scripts are wrapped by Unicode's rules, and Thai by a
	dictionary.

	With *-* it follows standard input until that ends. Lines are added as
	they come, and scroll once the area is full; a form feed clears it. The
	input may be UTF-8 or UTF-16, with any line ends. Tabs stop every 8
	characters, terminal escape sequences are dropped, and invalid bytes show
	as U+FFFD, with a warning.

	*--font* _font_
		A fontconfig name, such as "DejaVu Serif:bold". The default is
		sans-serif.

	*--font-size* _pixels_
		A fixed size, from 4 to 1000.

	*--color* _color_
		White by default.

	*--background* _color_
		Fills the whole area. Transparent by default.

	*--align* left|center|right
		The default is _center_; it is _left_ for text that overflows or
		has a position but no size. In those cases the lines of Arabic and
		Hebrew line up at their right ends.

	*--valign* top|middle|bottom
		The default is _middle_, or _top_ in the same cases.

	*--lines* _count_
		Keep only so many of the last lines. With 1, each line takes the
		place of the one before.

	*--no-wrap*
		Keep each line on one row, as a table needs. A line that is too long
		even at the smallest size, or at *--font-size*, ends in an ellipsis.
		Unless *--align* is given, the lines start below each other.

	*--scroll*
		Keep each line on one row, and move those that are too long
		sideways, round and round, with a pause at their start. The letters
		shrink no further than 24 pixels to make a line fit. While a line
		moves, the command runs until it is stopped, or its surface is
		removed, replaced or times out.

*fill* _color_
	Fill the area with a color, which may be translucent.

*progress* _percent_
	Show a bar, from 0 to 100, by default in a strip along the bottom. Where no
	font can be had, it is labelled in built-in capitals.

	With *-* it follows standard input, where each line is a percentage, a
	label, or both: "40 Writing". The decimal sign may be a point or a comma.
	The input is decoded as for *text*, and a bad number is only a warning. It
	reads to the end even with no daemon or no surface, so that the program
	that writes to it never meets a broken pipe.

	*--label* _text_
		What is in progress. It is laid out as by *text*, and ends in an
		ellipsis if it does not fit.

	*--color* _color_
		Of the bar.

	*--background* _color_
		Dark by default. The label is black or white to suit it.

	*--font* _font_
		As for *text*.

	*--font-size* _pixels_
		By default it suits the height.

*testcard*
	Show a card for checking a panel's settings. A white line, one pixel wide,
	runs along every edge. The corners are red and green at the top, blue and
	yellow at the bottom. Under each sample is the key of *paneld.conf*(5) to
	change if it looks wrong. One sample is in mirror writing, and reads normally
	only if the picture is mirrored. On a square display of 200 pixels or more,
	which may be round, the card lies inside a ring. It needs no font.

*stream*
	Play raw frames from standard input, without padding or scaling. They have
	the size given by *--size*, or else the display's. Every frame is shown, as
	fast as the panel takes them, and only what differs from the frame before
	is sent. Input that ends within a frame is an error.

	While the surface is covered, the panel sleeps or the daemon restarts, the
	stream goes on unseen, at up to 60 frames a second.

	*--format* rgb24|bgr24|rgba|bgra|bgr0|rgb565le|gray
		As ffmpeg's -pix_fmt; _rgb24_ by default. Alpha is not
		premultiplied, and lets lower surfaces show through.

	*--fps* _rate_
		Keep to this rate, and drop the frames that are late. The last frame
		is always shown.

	*--keep*
		Retain the surface, so that the last whole frame stays however the
		command ends. Use it for a program that draws one picture and exits.

*term* [_program_...]
	Run a program in a terminal (xterm-256color) on the display, and pass your
	keys to it, Ctrl-C included. A pipe or file on standard input is the
	program's input. With no program it runs $SHELL, or shows what is piped in.
	If *panelctl* ends first, the program gets SIGHUP.

	*--font* _font_
		The default is monospace.

	*--font-size* _pixels_
		The default is 10, which in DejaVu Sans Mono gives 40 columns on 240
		pixels.

	*--color* _color_
		Of plain text. Light gray by default.

	*--background* _color_
		Black by default.

*run* _program_...
	Run a Wayland or X11 program, unchanged, so that it fills the surface. This
	needs the package sway, and xwayland for an X11 program. See *GRAPHICAL
	PROGRAMS*.

	*--keys* _button_=_key_,...
		The key that each button presses, such as _a=space,b=ctrl+r,x=none_.

	*--resolution* _WxH_
		The size of the screen that the program sees, which is then scaled to
		the surface. Use it for a program whose window cannot be as small as
		the surface. The default is the surface's size.

	*--fit* contain|cover|stretch|none|shrink
		How that screen is scaled, as for *show*.

	*--fps* _rate_
		The refresh rate of that screen, 60 by default. A lower rate saves the
		CPU time of a program that draws all the time.

*desktop*
	Show an output of a running Wayland desktop, scaled. The compositor must be
	based on wlroots, as labwc, wayfire and sway are. The desktop is the one
	that $WAYLAND_DISPLAY names, or else the first in $XDG_RUNTIME_DIR or
	/run/user/_uid_, so run this as the desktop's user. While the output is
	turned off or unplugged, its last picture stays. If the desktop ends, the
	command fails. See *GRAPHICAL PROGRAMS*.

	*--output* _name_
		Which output, such as HDMI-A-1. The default is the first. The error for
		an unknown name lists the outputs.

	*--fit* contain|cover|stretch|none|shrink
		As for *show*. What the picture leaves of the surface is black.

	*--fps* _rate_
		Copy at most so many frames a second. The default is as many as the
		panel takes.

	*--keys* _button_=_key_,...
		As for *run*.

# DRAWING OPTIONS

*--name* _name_
	Name the surface. If you have one of that name, it is replaced in one step,
	and the new one keeps its order, layer and area, as far as no option changes
	them; *--at* gives up the size too. A size from *--size* is kept as it is. Any
	other is worked out again, from the display or from what is drawn. The new
	surface is visible and opaque; but see *--keep-visibility*. Without a name it is
	called by the command's own word, and starts afresh at the top of its layer.
	A command whose surface is replaced or removed while it runs ends with
	status 0.

*--layer* background|normal|overlay|alert
	From the bottom up; _normal_ by default. A surface that appears on _alert_
	wakes the display.

*--at* _x_,_y_
	The top left corner, which may lie off the display. With no size, the area
	reaches to the display's right and bottom edges, and a picture or text
	takes only as much of it as it needs.

*--size* _WxH_
	The area to draw in. The default is the whole display.

	Without this option, a command that is still running follows a change of the
	display's size or rotation. *stream* does not, since its size says how to read
	the input, and *show* does only with *--loop* and a regular file. *run* scales
	its program's screen to the new area.

*--opacity* _opacity_
	0% to 100%. A bare number up to 1 is a fraction.

*--timeout* _time_
	Take the surface away after this long. When *text* or *progress* follows its
	input, each update starts the time again, and shows the surface again if it
	has gone.

*--visible* yes|no
	With _no_, draw without showing. *set* shows the surface later.

*--keep-visibility*
	Keep the opacity of the surface that *--name* replaces, and stay hidden if
	that was. One script can then keep pages current while another switches
	between them.

*--block-touch*
	While the surface is shown, no surface beneath it is touched.

*--take-buttons*
	While the surface is the topmost visible one that takes buttons, they reach
	no other surface and no other user. Read them with *input*.

# GRAPHICAL PROGRAMS

Under *run* and *desktop*, the first finger is the pointer, with its left button
down. Further fingers are ignored. A pointer cannot be canceled, so a touch that
is canceled ends as if the finger had lifted.

Buttons press keys of a US keyboard, for as long as they are held. In *--keys*,
a key has the kernel's name, with or without KEY\_: _enter_, _esc_, _pageup_,
_f5_, _volumeup_, _a_. A plus sign joins keys that are pressed together, such as
_ctrl_, _shift_, _alt_ and _super_. The key _none_ makes a button do nothing. A
button that *--keys* does not list has its default, and the first press of one
that has none prints a warning.

[[ *Button*
:[ *Default key*
|  a, key1, button, press, center, select, ok
:  enter
|  b, key2
:  esc
|  x, y
:  up, down
|  key3
:  tab
|  A rotary encoder's steps, such as REL_X- and REL_X+
:  up, down
|  up, left, or any other name of a key
:  That key

A frame is copied only when the picture has changed and the panel can take it.
While the surface is covered or the panel sleeps, none is. A program under *run*
is then hidden as on another workspace: it loses the keyboard focus, and is not
asked to draw.

*run* starts a headless sway of its own, and needs no GPU, seat or login. Each
window is fullscreen, with no decorations. The cursor theme is invisible; a
cursor that the program draws itself shows only while a finger is down. The
program gets its arguments as they are, with no shell, and the standard streams
and environment of *panelctl*. WAYLAND_DISPLAY, DISPLAY, XAUTHORITY,
XDG_SESSION_TYPE and the cursor theme are set for it, and so are XDG_RUNTIME_DIR
and HOME if they are missing, as in a system service. Under root, the program
runs as root, and sway and Xwayland run as the user nobody.

When the program, sway or *panelctl* ends, even by SIGKILL, the others end too,
with every process that they started, and sway's temporary folder is removed.
Each gets SIGTERM, and SIGKILL after 5 seconds. So the program must not put
itself in the background. SIGINT, SIGTERM, SIGHUP and SIGQUIT are passed on to
the program, and give it the same 5 seconds. If sway ends first, *run* fails with
sway's last message.

# SURFACE COMMANDS

*list*
	List the surfaces of all clients, from the bottom up.

*set* _name_
	Change a surface without drawing it again.

	*--layer* background|normal|overlay|alert
		Move it to the top of that layer.

	*--at* _x_,_y_
		Move it.

	*--opacity* _opacity_
		As for drawing.

	*--timeout* _time_
		From now. _never_ or 0 takes the time-out away.

	*--visible* yes|no
		Show or hide it.

	*--raise*
		Move it to the top of its layer.

	*--lower*
		Move it to the bottom of its layer.

*remove* _name_
	Take a surface away.

*clear*
	Take away every retained surface that you may change. Each surface that stays
	is named on standard error, with the reason; the exit status is still 0.

# LOOKING ON

*status*
	Describe each display: power, light, the measured refresh and bus rates,
	bus load, frame counts and health.

*events*
	Print a line for each change, until stopped: the kind of event, the
	display, and the new values as _key_=_value_. The kinds are _power_,
	_brightness_, _cabc_, _online_, _size_ and _surface_. The line _connected_
	comes first, and again after _disconnected_ when the daemon is back.

	A value that has a space, a double quote or a backslash stands in double
	quotes, with a backslash before each double quote and backslash in it.

*input*
	Print a line for each touch and button as it comes, until stopped. The lines
	are:

	touch _display_ down|move|up|cancel _finger_ _x_ _y_ [_surface_]++
button _display_ _name_ pressed++
long-press _display_ _name_++
button _display_ _name_ released short|long|canceled

	_surface_ is your topmost named surface under the finger, so whatever you
	draw with *--name* is a button. It is the rest of the line; a space in
	_display_ is written as \\x20. Every press has one release, which is
	_canceled_ if the user did not let go. What is meant for another user's
	surface is left out. The command carries on through a restart of the daemon,
	and fails if a reload takes the permission _input_ away.

*screenshot* _file_
	Save the composed picture as a PNG.

	*--glass*
		Save what a virtual panel's glass shows instead, after the chip's
		pixel format, its modes and the backlight.

*watch*
	Show the picture live in this terminal, shrunk to fit. Of a virtual panel
	it shows the glass. The terminal needs true color and UTF-8. Only changed
	cells are written, so it suits SSH. Press q or Ctrl-C to end.

	On a virtual panel, the left mouse button touches, and keys press buttons. 1
	to 9 press the display's buttons in order, and a letter presses the button of
	that name. The arrows press _up_, _down_, _left_ and _right_, and Enter
	presses _enter_, _press_, _select_, _ok_ or _center_; a display that has no
	such button gets the kernel's key, such as KEY_UP. Shift with a letter or an
	arrow makes a long press.

	*--fps* _rate_
		Update at most so often; 20 times a second by default.

	*--once*
		Print the picture at the cursor, and end.

# LIGHT AND POWER

A request that the wiring cannot honor fails, with the reason.

*brightness* [_level_]
	Print the brightness, set it to _N_%, or change it by +_N_% or -_N_%.

	*--fade* _time_
		How long the change takes, in place of the configured time.

*cabc* [off|ui|still|moving]
	Print or set the mode of the content-adaptive backlight.

*power* [on|dim|ambient|sleep|off]
	Print or set the power state.

*wake*
	Count as activity: turn the display on and restart its idle timers. Between
	*suspend* and *resume* this is an error.

*inhibit* _program_...
	Run a program, and keep the display from going idle until it ends. SIGINT,
	SIGTERM, SIGHUP and SIGQUIT are passed on to it.

	*--reason* _text_
		What the status gives as the reason. The default is the program's
		name.

*suspend*
	Put every display to sleep, before the system suspends. The unit
	paneld-sleep.service runs this and the next.

*resume*
	Bring every display back, even if it lost power meanwhile.

# REPAIR AND TESTING

*reinit*
	Reset the chip, and restore its mode, brightness and picture.

*doctor*
	Find out why a panel shows nothing, with or without a daemon. This checks the
	configuration, the device nodes and their permissions, spidev's _bufsiz_, the
	lines and who holds them, the chip's ID, TE and the real clock. A panel that
	no daemon is driving is reset, shows stripes for a second, and is put to
	sleep; for the others, the daemon's status is used.

	The doctor also says whether updates can be tear-free, and how. On a panel
	that no daemon is driving, it tries whether the chip can be read, and prints
	the *read-wire* line to add. It listens before it drives the data line, and
	makes no trial on a host that cannot let go of that line, such as a Raspberry
	Pi 5. *read-wire = none* in the configuration forbids the trial.

	Each finding is _ok_, a _note_, a _warning_ or a _problem_, and says what to
	do. The exit status is 1 if there is a problem. With *--json*, the result has
	the counts _problems_ and _warnings_, and _findings_, each with _level_,
	_display_, _check_ and _text_.

	*--config* _file_
		Examine this configuration. The default is the running daemon's file, or
		else the system's.

*touch* [tap|down|move|up|cancel] _x_,_y_
	Touch a virtual panel at a point of the picture. The default is a _tap_.

	*--finger* _number_
		Which finger, from 0 to 9.

*press* [short|long|hold|release] _name_
	Press and release a button of a virtual panel. _long_ makes a long press
	without waiting, and _hold_ keeps the button down until _release_. The name is
	one of the display's *buttons*, or the kernel's for a key or a step of a knob,
	such as KEY_ENTER or REL_X+. A display without *buttons* takes any name.

*fault* _fault_
	Make a virtual panel fail, to see the daemon recover. The error for an
	unknown fault lists the known ones.

*help* [_command_]
	List the commands, or explain one.

# JSON

With *--json* a command prints one object when it ends; *events* and *input*
print one for each event instead. A failure adds "error", besides the message on standard
error. Later versions may add keys.

[[ *Command*
:[ *Keys*
|  status
:  displays: an array of the objects below
|  list
:  surfaces: an array of objects with display, name, uid, pid, software, connected, x, y, width, height, area_rule (fixed, content, display, to-edges, strip or bottom-strip), format, layer, opacity, visible, covered, retained, accepts_touch, blocks_touch, accepts_buttons and timeout_ms (what is left; 0 for none)
|  events
:  event, display and the new values; for a surface also change (added, changed or removed)
|  input
:  event (touch, button or long-press) and display. A touch has phase, finger, x and y. The others have button, and a button has state (pressed or released). A release has long or canceled if they are true. Each has surface if one of yours with a name was touched, or took the button
|  drawing commands
:  name; outcome (presented, deferred, superseded, expired, removed or replaced); synchronized
|  clear
:  left, if any surface stays: an array of objects as for list, each with a reason (running or other-user)
|  stream
:  also frames and dropped_frames
|  run, desktop
:  frames; name, outcome and synchronized only if the surface was closed first
|  term, run, inhibit
:  also exit_status, the program's
|  brightness, cabc, power
:  display, and the setting under the command's name
|  screenshot
:  file, width, height

These describe a display. Those that do not apply to it are absent.

[[ *Keys*
:[ *Meaning*
|  name, width, height
:  The picture's size is that after rotation
|  controller, pixel_format, rotation, virtual
:  As configured
|  online, problem
:  Whether the panel is being driven, and if not, why
|  power, power_reason
:  The power state, and what led to it
|  inhibitors, inhibited_by
:  Their number, and their reasons
|  on_seconds, dim_seconds, ambient_seconds, sleep_seconds, off_seconds
:  The time spent in each state
|  brightness, backlight, light
:  The level in percent; the method in use; the light given, from 0 to 1
|  lux, night
:  The light sensor's reading; whether the night schedule is in force
|  cabc, cabc_method, cabc_saving
:  The mode; where it is done; the light saved, from 0 to 1
|  sync, refresh_hz
:  What times the updates: "te", "scanline" or "none"; the measured refresh
   rate, or 0 if it is unknown
|  tearing, tearing_remedy
:  "none" or "some" in the last 100 frames, or "unknown" if nothing times the
   updates; what would make the display tear-free
|  bus_hz, message_us, bus_load
:  The measured clock; the fixed cost of a message; the share of time busy
|  bus_slowest_hz, bus_fastest_hz
:  The clock's extremes in the last minute or two of traffic, or 0
|  clock_remedy
:  Why the clock is slower than *speed* or changes, and what to do; absent if it is in order
|  real_time
:  Whether the thread that sends was "granted" or "refused" real-time priority
|  bus_bytes, bus_messages
:  Sent so far
|  frames, superseded_frames, torn_frames, scrolled_frames
:  Presented; overtaken by a newer one; not synchronized, which is not counted
   while *tearing* is "unknown"; sent by scrolling
|  recoveries, bus_errors, chip_id, read_back
:  The chip's health
|  reset_recovery, reset_remedy
:  What would restore a chip that static has reset: "te", "read-wire", "repaint"
   or "none"; and for "none", what to do
|  buttons
:  The names of the configured buttons, with spaces between them
|  touch
:  Whether the touch screen is connected or absent
|  keys
:  "connected" if every device of _keys_ is, or else "absent"
|  broken_rules, last_broken_rule
:  Datasheet rules that a virtual panel has seen broken

# LIMITS

_/usr/share/doc/paneld/limits.md_ gives the largest picture, area and time-out.

Color profiles are ignored. *text* has no dictionary for Lao, Khmer or Burmese,
and wraps them at spaces and zero-width spaces. *term* neither joins nor
reorders letters.

# EXIT STATUS

0 for success, 1 for a failure, and 2 for wrong usage. Once their program has
started, *term*, *run* and *inhibit* end with its status, or with 128 plus the number
of the signal that ended it.

# EXAMPLES

```
panelctl fill navy --layer background
panelctl text 'Hello, world' --name greeting
panelctl set greeting --opacity 50%
panelctl progress 40 --label Updating
panelctl text 'Door open' --layer alert --background darkred --timeout 5s
panelctl screenshot panel.png
panelctl clear
```

# SEE ALSO

*paneld*(8), *paneld.conf*(5), *libpaneld*(3)
