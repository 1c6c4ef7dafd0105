paneld(8)

# NAME

paneld - drive small SPI displays for any number of programs

# SYNOPSIS

*paneld* [*--config* _FILE_] [*--socket* _PATH_] [*--virtual*[=_MODULE_]]++
*paneld* [*--config* _FILE_] *--check* | *--doctor* | *--list-modules*++
*paneld* *--import* _FILE_ *--controller* _NAME_ [*--memory* _WxH_] [*--size* _WxH_] [*--offset* _X,Y_] [*--define* _NAME=VALUE_]... [*--call* _NAME_]...

# DESCRIPTION

*paneld* owns the displays that *paneld.conf*(5) describes. Scripts draw on them
with *panelctl*(1), and programs with *libpaneld*(3).

It stays in the foreground and logs to standard error. It claims its socket
before it touches a device, so a second daemon on the same socket is refused and
disturbs nothing. A device that is missing or forbidden is logged and waited
for, while the other displays carry on. Other trouble at the start, such as a
line that is in use, ends the daemon.

# OPTIONS

*--config* _FILE_
	Read _FILE_ instead of _/etc/paneld/paneld.conf_.

*--socket* _PATH_
	Listen on _PATH_. See *SOCKET*.

*--virtual*[=_MODULE_]
	Read no configuration, and simulate one display, named *main*. _MODULE_ is a
	preset or the path of a module file; the default is *st7789-240x320*.

	With *--config*, simulate every display of that file instead, as if each had
	*spi = virtual*.

*--check*
	Check the configuration with its modules and init files, print one line for
	each display or one for each mistake, and exit. This touches no device and no
	socket, so it is safe beside a running daemon. On standard error it also lists
	what is sent of each init sequence, what is taken from it for other keys, and
	what is left out.

*--doctor*
	Examine the configured devices, say what to do about each finding, and exit.
	Each finding is a line of level, display, check and text, with tabs between
	them. *panelctl doctor* runs this, and adds what a running daemon knows.

*--list-modules*
	List the modules that can be named, with their descriptions, and exit. Each
	line begins with a name. On a terminal, headings set the boards apart from
	the glass that you wire yourself.

*--import* _FILE_
	Print a module file for the vendor's init sequence in _FILE_, and exit. *-*
	means standard input. See *IMPORTING A SEQUENCE* for this and the next six.

*--controller* _NAME_
	The chip, as in *paneld.conf*(5).

*--memory* _WIDTHxHEIGHT_
	The chip's memory, before any turn. It is needed for *mipi-dbi*, and for the
	ST7735 and ST7732, whose pins choose it.

*--size* _WIDTHxHEIGHT_
	The size of the picture in the vendor's driver, that is, after the sequence's
	address mode. The default is the whole memory.

*--offset* _X,Y_
	What the vendor's driver adds to each column and row. The default is 0,0.

*--define* _NAME_[=_VALUE_]
	Give a macro, variable, member or parameter this value throughout the file,
	whatever the file gives it. _VALUE_ may use the file's constants, and is 1 by
	default. This flag can be repeated.

*--call* _NAME_[(_ARGUMENTS_)]
	Read this function or table. In Python, _NAME_ may be _CLASS.NAME_. Several are
	read in their order, and *'command(0x36, 0x48)'* adds a command of your own.

*-h*, *--help*
	Print a summary of the options.

*--version*
	Print the version.

# IMPORTING A SEQUENCE

A board that has no preset usually comes with sample code. Give that file to
the importer, with the size and offset that the code draws with:

	paneld --import LCD_1inch14.py --controller st7789v++
	--size 240x135 --offset 40,53 >my-board.conf

Copy the result to _/etc/paneld/modules/_, and write *module = my-board* and the
board's pins in _paneld.conf_. The module puts each pixel where the vendor's
driver does, with the same inversion, color order and pixel format. Its comments
say which commands became keys, and which were left out and why.

The form is told from the content:

- The kernel's panel-mipi-dbi file, as text or binary.
- fbtft's *init=-1,0x11,-2,120,-3*, alone, in a command line or as a C array.
- A device tree's *init = <0x1000011 0x2000078>*. Convert a _.dtb_ with *dtc -I dtb -O dts* first.
- A table in C or Python, as in CircuitPython, Adafruit's libraries, TFT_eSPI, Arduino_GFX and ESP-IDF.
- Calls in C, C++ or Python, as an excerpt or as a whole driver.

Code is not executed. Constants, macros, conditions, counting loops and the
file's own functions are followed as far as the file decides them.
A call counts as a command, a
parameter or a delay by its name, such as *LCD_WR_REG*, *writedata* or
*time.sleep*. Of a whole driver, the function or table that initializes the chip
is read. Headers are not included, so join the files, the header first:

	cat Defines.h Init.h | paneld --import - --controller st7789v

What cannot be worked out is an error that names the line, and nothing is
printed. Most errors name the flag that mends them:

*A value is not known*
	Give it, as in *--define rotate=90 --define bgr=1* for one of fbtft's drivers.

*The file has several sequences*
	Choose, as in *--call 'initR(INITR_BLACKTAB)'*.

*Another function sets the address mode*
	Call both, as in *--call init --call 'turn(1)'*.

*It is not known what a call sends*
	Say which it is, as in *--define W_C=command*. The others are *data*,
	*delay_ms*, and *ignore* for a call that sends nothing.

What had to be assumed is a warning, and stands in the module too:

- A name that *#ifdef* tests and the file does not define is taken as not
  defined. If that leaves no command, the chip's own name is taken as defined.
- A parameter without a caller has its default.
- After a sequence without an address mode, the driver's function for the
  rotation is taken to run.

fbtft's *rotate* and *bgr* are applied as its drivers for the ILI9340, ILI9341,
ILI9486, ST7735R and ST7789V apply them, if the file has *rotate* and names the
driver.

# SOCKET

The first of these that applies is used:

. The socket that systemd passes.
. The one given by *--socket*, or else by *PANELD_SOCKET*.
. _/run/paneld/paneld.sock_, for root and for a user who may write to that folder.
. _$XDG_RUNTIME_DIR/paneld/paneld.sock_, or without that variable _/tmp/paneld-UID/paneld.sock_.

Clients look in the last three places by themselves. A missing folder is made,
and a socket that a crash left behind is replaced. One that is live, or a file
that is no socket, is left alone.

A socket that is deleted while the daemon runs is made again a second later. If
it was systemd's, the log says to restart _paneld.socket_ instead.

# SIGNALS

*SIGHUP*
	Reload the configuration, with clients connected. Displays are matched by
	name and keep their surfaces. A change to the background, or to how
	brightness, idle times or touch behave, applies without a blank. Any other
	change restarts the panel, and those that share its bus or lines. If the file
	has a mistake, the running settings stay and the log says why.

*SIGTERM*, *SIGINT*
	Turn the backlights off, put the panels to sleep and exit; but see
	*keep-picture* in *paneld.conf*(5). After 20 seconds on a bus that does not
	answer, the daemon exits with status 1.

# WHAT SURVIVES

[[ *What*
:[ *Reload*
:[ *Restart*
:[ *Crash*
:[ *Reboot*
|  Retained surfaces
:  kept
:  kept
:  kept
:  lost
|  Surfaces of running programs
:  kept
:  kept
:  kept
:  lost
|  Changes by *panelctl set*
:  kept
:  kept
:  kept
:  lost
|  What is left of a time-out
:  kept
:  kept
:  kept
:  lost
|  Inhibitors
:  kept
:  kept
:  kept
:  lost
|  The brightness
:  kept
:  kept
:  kept
:  kept
|  The CABC mode
:  kept
:  kept
:  kept
:  lost
|  The power state that was asked for
:  kept
:  kept
:  kept
:  lost
|  Dimming or sleep from idleness
:  kept
:  kept
:  kept
:  lost
|  A suspend that has not been resumed
:  kept
:  kept
:  kept
:  lost
|  The time spent in each power state
:  kept
:  lost
:  lost
:  lost

After a restart or a crash, *libpaneld*(3) restores the surfaces and inhibitors
of running programs. An alert that is restored does not wake the display. A
brightness below 10% comes back as 10%, so that the display can be read. A change
to the key *cabc* overrides the mode that was chosen.

A retained surface keeps its size and pixels when the display's size changes,
until it is drawn again.

## A display that leaves the configuration

A file that is empty or cut short for a moment loses nothing. A display that a
reload removes gives up its devices at once, and requests that name it fail. For
10 seconds its running programs carry on as if it were offline. Then their
surfaces are closed, and *panelctl* commands that draw on it end with an error.

If the display returns before the next reboot, so do its retained surfaces, its
settings, and the surfaces and inhibitors of programs that still run. The same
holds if the daemon starts without the display. Of the retained surfaces of all
such displays, the newest 256 are kept, up to 64 MiB.

## The runtime folder

The folder _SOCKET.retained_ has a numbered file for each retained surface, and
a file _DISPLAY.state_ with the power state, the CABC mode and the newest
brightness. Both kinds are binary, at version 1, and valid for one boot. A file
that is damaged or of a later version is dropped with a warning. The pixels of a
surface that a program keeps redrawing are saved once a second.

If the folder is full or read-only, the last good copy stays, and the log says
what a restart would get wrong. The daemon tries again at least every 8 seconds,
at each reload, and when it stops. A reload also writes again any file that has
been deleted.

# SYSTEMD

The daemon needs no service manager. Under systemd it takes its socket from
_paneld.socket_, reports readiness and reloads, and feeds the watchdog for as
long as no transfer is stuck. The line in *systemctl status paneld* names a
display that is being waited for, or the reason for a refused reload.

# ENVIRONMENT

*PANELD_SOCKET*
	See *SOCKET*.

*RUNTIME_DIRECTORY*
	Where the runtime folder is made; see *WHAT SURVIVES*. The default is beside
	the socket.

*STATE_DIRECTORY*
	Where each display's brightness is kept across a reboot. The default is
	_/var/lib/paneld_ for root and for a user who may write there, and otherwise
	_$XDG_STATE_HOME/paneld_ or _~/.local/state/paneld_. With *--virtual* the
	default is to keep none.

A missing folder is made. One that cannot be made costs a warning.

# FILES

_/etc/paneld/paneld.conf_
	The configuration. If there is none, a daemon that was installed under a
	prefix other than _/usr_ reads _PREFIX/etc/paneld/paneld.conf_.

_/etc/paneld/modules/_, _/usr/share/paneld/modules/_
	Your own modules, and the presets.

# EXIT STATUS

0 on success, 1 on a failure or a mistake in the configuration or the imported file, and 2 for wrong
usage.

# EXAMPLES

See what a preset amounts to:

```
paneld --list-modules
paneld --check --virtual=st7789-135x240
```

Draw on it without hardware or root:

```
paneld --virtual=st7789-135x240 &
until panelctl status; do sleep 0.1; done
panelctl fill navy
panelctl list
kill $!
```

Import one of fbtft's sequences:

```
echo 'init=-1,0x11,-2,120,-1,0x36,0x28,-1,0x3A,0x55,-1,0x29,-3' |
	paneld --import - --controller ili9341 --size 320x240
```

# SEE ALSO

*paneld.conf*(5), *panelctl*(1), *libpaneld*(3)
