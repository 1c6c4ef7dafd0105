paneld.conf(5)

# NAME

paneld.conf - the displays of paneld, and who may use them

# SYNOPSIS

_/etc/paneld/paneld.conf_

# DESCRIPTION

The file has a *[display* _NAME_*]* section for each display, and may have the
sections *[socket]*, *[access]* and *[limits]*. This is a whole file:

```
[display main]
module = st7789-240x320
spi = /dev/spidev0.0
dc = GPIO25
reset = GPIO27
te = GPIO22
backlight = gpio:GPIO18
```

*paneld --check* reports every mistake with its line. A reload applies the file
to a running daemon; see *paneld*(8).

# SYNTAX

Each line is a heading or _KEY_ = _VALUE_. The order of keys does not matter,
and a key stands once in a section. A comment begins with *#* or *;* at the
start of a line or after a space; *#102030* as a value is a color. Quotes around
a value keep those characters in it.

Letter case matters only in the names of displays, files, lines, devices and
users. The file is UTF-8 or UTF-16, with any line ends. A relative path counts
from the folder of the file that it is written in.

[[ _BOOLEAN_
:< *yes* or *no*; also *true*, *false*, *on*, *off*, *1* and *0*
|  _DURATION_
:  *500ms*, *30s*, *5min*, *1h 30min*, *2d*, up to a year; or *never*. A bare number is seconds
|  _FREQUENCY_
:  *62.5MHz*, *20kHz*, *60Hz*; a bare number is Hz
|  _PERCENT_
:  *0%* to *100%*; the sign may be left out
|  _BYTES_
:  *4096*, *64KiB*, *16MiB*; every multiple is of 1024

# DISPLAYS

Clients that name no display get the first. _NAME_ has no slash, and is *main*
if it is left out. A display needs *spi*, either *module* or *controller*, and
with 4-wire SPI *dc*. A module may give them.

## The module

*module* = _NAME_ | _PATH_
	A preset for the other keys; see *MODULE FILES*. Any key in the section
	overrides it. The preset of a board has its bus and lines too, and is a
	whole display; _/usr/share/doc/paneld/boards.md_ lists them.

*description* = _TEXT_
	For people. *paneld --list-modules* shows a module's.

*controller* = _CHIP_
	One of *st7789v*, *st7789t3*, *ili9341*, *st7735s*, *st7735*, *st7796s*,
	*gc9a01*, *ili9486*, *ili9488*, *gc9403*, *st7787*, *st7732* and *nv3007*.
	Other usual spellings, such as *st7789*, *st7735r* and *st7796*, work too.
	Name the right chip: one chip's commands can damage another. *nv3007* needs a
	module or an init sequence. *mipi-dbi* drives any other chip through the
	standard commands, and needs *memory*.

*memory* = _WIDTHxHEIGHT_
	The size of the chip's memory, for *mipi-dbi* and for the chips whose pins
	choose it. The ST7735 has 132x162 (the default), 132x132 or 128x160. The
	ST7732 has 128x160 (the default), 120x160 or 132x162.

*size* = _WIDTHxHEIGHT_
	The glass, in the chip's own orientation. The default is the whole memory.

*offset* = _X_,_Y_
	Where the glass begins in the memory, whatever the rotation. The default is
	0,0.

*glass-rotation* = *0* | *90* | *180* | *270*
	How the glass is mounted: the degrees by which a picture must be turned
	clockwise from the chip's own orientation to be upright on the board. The
	default is 0.

*glass-mirror* = *none* | *x* | *y* | *both*
	Change this if text is in mirror writing. It is applied before
	*glass-rotation*, as *mirror* is before *rotation*. The default is *none*.

*invert* = _BOOLEAN_
	Change this if the picture is a negative. The default is what the init
	sequence says, or else *no*. A sequence that the display itself gives comes
	before its module's key, here and for *color-order*.

*color-order* = *rgb* | *bgr*
	Change this if red and blue are swapped. The default is what the init
	sequence says, or else *rgb*.

*gamma* = *1* | *2* | *3* | *4*
	One of the chip's preset curves, where it has them. By default the curve is
	left as it is.

*init-file* = _PATH_ | *none*
	The vendor's commands, in the binary or the text form of the kernel's
	panel-mipi-dbi driver. They replace the module's. For fbtft, device trees,
	C and Python, see *--import* in *paneld*(8).

	Orientation, sleep and TE stay under paneld's control, whatever the file says;
	*paneld --check* lists what is left out. If the sequence would turn or mirror
	the picture, a warning gives the keys that do so. The warning ends once the
	display sets its own orientation, if only as *glass-rotation = 0*.

*init* = *command* _OPCODE_ [_PARAMETER_...] | *delay* _MILLISECONDS_
	One more statement, after those of the module or the init file. This key may
	be repeated. Numbers are 0 to 255, in decimal or with *0x*, *0o* or *0b*.

*undocumented-opcodes* = _BOOLEAN_
	Admit init commands that the chip's datasheet does not list. The default is
	*no*. Commands that program the chip's non-volatile memory are refused even
	so, except under *mipi-dbi*, which knows no chip and cannot tell them.

## The picture

*rotation* = *0* | *90* | *180* | *270*
	Degrees by which the picture is turned clockwise, as you see the upright
	board. The default is 0. *mirror* and *rotation* are applied first, and then
	*glass-mirror* and *glass-rotation*.

*mirror* = *none* | *x* | *y* | *both*
	*x* swaps the picture's left and right, and *y* its top and bottom, before it
	is turned. The default is *none*.

*background* = _COLOR_
	What shows where no surface does: a name such as *navy*, or *#RRGGBB*. The
	default is *black*.

*pixel-format* = *rgb565* | *rgb666* | *rgb444*
	On the wire, a pixel takes 2, 3 or 1.5 bytes. The default is *rgb565*, or
	*rgb666* for an ILI9486 or ILI9488 on 4-wire or 3-wire SPI, where those chips
	have nothing else. Under *mipi-dbi* it is the format that the init sequence
	sets.

*dither* = _BOOLEAN_
	Hide the steps in gradients with a pattern that is fixed to the glass. The
	default is *no*.

*refresh* = *auto* | _FREQUENCY_
	The chip's refresh rate. *auto*, the default, slows it where that lets a slow
	bus update without tearing, or show a video evenly.

*hardware-scroll* = _BOOLEAN_
	Use the chip's scroll registers when a band of the picture moves. The default
	is *yes*.

*keep-picture* = _BOOLEAN_
	Leave picture and light on when the daemon stops. The default is *no*.
	Whether a GPIO keeps its level after that depends on the host's driver.

## The bus

*spi* = _PATH_ | *virtual*
	A spidev node such as _/dev/spidev0.0_. Each display needs its own.

	*virtual* simulates the panel that the other keys describe, with the wires
	that they name, and claims no bus, line or backlight. If they name neither
	*dc* nor *reset*, the panel has a reset line, TE and a backlight that dims,
	unless that key is *none*.

*wiring* = *4-wire* | *3-wire* | *qspi* | *16-bit*
	*4-wire* has a D/C line. *3-wire* sends that bit in 9-bit words, on any SPI
	host. *16-bit* is for the 3.5" Raspberry Pi boards, which have a shift
	register in front of the chip; it has a D/C line, *rgb565* only, and no read
	wire. The default is *4-wire*, or *3-wire* for a chip that has nothing else.

*speed* = _FREQUENCY_
	The clock for pixels, from 100kHz to 200MHz. The default is within the
	chip's datasheet, with one exception: *st7789v* has the 32MHz that is common
	and allows the 62.5MHz of the ST7789VW, but the ST7789V itself is rated at
	15.15MHz.

*command-speed* = _FREQUENCY_
	The clock for commands. The default is *speed*, but within the datasheet.

*read-speed* = _FREQUENCY_
	The clock for reads. The default is 2MHz, or *command-speed* if that is
	lower.

*overclock* = _BOOLEAN_
	*yes* admits clocks above the datasheet's, and *no* refuses them. If the
	display's section says *no*, a module's higher *speed* is lowered to the
	datasheet's. Without this key they are refused too, except that a *speed*
	which is common for the chip gets only a warning: up to 40MHz on the ILI9341,
	ST7796S, ILI9486 and ILI9488, and up to 32MHz on the ST7735 and on 16-bit
	wiring.

*spi-mode* = *0* | *1* | *2* | *3*
	Clock polarity and phase. The default is 0, or 3 without chip select.

*chip-select* = *active-low* | *active-high* | *none*
	*none* is for a module without that pin, which needs 4-wire SPI and a bus to
	itself, and cannot be read. The default is *active-low*. A chip select on a
	GPIO belongs in the bus's *cs-gpios* in the device tree.

*max-message* = _BYTES_
	The longest message, from 32 bytes to 1MiB, so that a touch controller on the
	same bus gets its turn sooner. None is longer than spidev allows, which is
	the default.

## Lines

A _LINE_ is a GPIO's name, such as *GPIO25*; or _CHIP_:_OFFSET_ with the chip's
label, name or path, such as *pinctrl-rp1:25*; or *none*, which is the default.
Names and labels survive a kernel update, and *gpiochip* numbers may not.
*active-low* or *active-high* may follow, as in *power = GPIO5 active-low*.

*dc* = _LINE_
	Data or command, for 4-wire and 16-bit wiring. Displays may share it.

*reset* = _LINE_
	Active low by default. Displays may share it.

*te* = _LINE_
	The chip's tearing-effect output, which tells when each refresh begins.
	Without it, updates can tear unless *scanline-sync* applies.

*power* = _LINE_
	Switches the panel's supply, which is cut in the power state *off*.

## Health

*read-wire* = *none* | *separate* | *shared*
	How the chip's replies reach the host: on MISO, or on the data line that the
	commands go out on. With a read wire, the chip's identity is checked at the
	start and its status at intervals. The default is *none*.

*scanline-sync* = *auto* | *yes* | *no*
	Without a working TE wire, keep updates tear-free by asking the chip, over
	the read wire, which line it is scanning. *auto*, the default, does so on the
	ST7789, ILI9341 and NV3007. The ST7796S, ILI9486 and ILI9488 need *yes*,
	because their answer is unconfirmed, and a read has been reported to blank an
	ST7796S. Other chips cannot tell their scanline, and refuse *yes*. An answer
	that stands still or jumps is not believed: paneld warns once, and sends
	updates unsynchronized until the answer is right again.

*health-interval* = _DURATION_
	How often TE and the read wire are asked whether the chip has been reset. The
	default is 2s, and the least 100ms.

*repaint-interval* = *auto* | _DURATION_
	How often the modes and the picture are written again. That restores a chip
	that static has reset, with no wire to tell of it. *never* turns it off.

	*auto*, the default, does so every 30s while no wire would show a reset:
	there is neither TE nor a read wire, the wire does not work, or
	*health-interval* is *never*. It does so only where nobody can see it: on the
	ST7789, ILI9341, ST7796S, GC9A01 and NV3007, and on a GC9403 that keeps its
	factory's values. *panelctl doctor* says if a display is left out, and why.

	A duration, of 100ms or more, applies to any chip and with any wires. On the
	other chips the picture may then flicker, or stand still for 120ms.

## Brightness

Percentages of brightness are perceptual: 50% looks half as bright as 100%. A
key here that dims is refused unless the backlight can dim.

*backlight* = *gpio:*_LINE_ | *pwm:*_CHIP_:_CHANNEL_ | *sysfs:*_NAME_ | *controller* | *none*
	A line that is on or off; a PWM channel, with the chip as *0*, *pwmchip0* or
	its device's name; a device in _/sys/class/backlight_; or the PWM pin of a
	chip that has one. *active-low* may follow. The default is *none*.

*backlight-frequency* = _FREQUENCY_
	Of the PWM, from 50Hz to 1MHz. The default for *pwm:* is 20kHz.

*brightness* = _PERCENT_
	The level until a user sets one, which is then remembered. The default is
	100%.

*brightness-floor* = _PERCENT_
	What a level of 0% gives. The default is 0%.

*brightness-ceiling* = _PERCENT_
	What a level of 100% gives. The default is 100%.

*brightness-fade* = _DURATION_
	How long a change of brightness takes, from 0 to 1h. The default is 250ms.

*light-sensor* = _NAME_ | *none*
	An IIO ambient-light sensor, by its name (*bh1750*), as *iio:device0*, or by
	its folder. The default is *none*.

*light-curve* = _LUX_:_PERCENT_, ...
	The share of the user's level for each amount of light, at 2 to 16 points.
	The default is *0:20%, 50:50%, 500:85%, 2000:100%*.

*light-hysteresis* = _PERCENT_
	By how much the light must change to count. The default is 20%.

*night* = _HH_:_MM_-_HH_:_MM_ | *never*
	The hours, in local time, during which *night-brightness* applies. The
	default is *never*. Summer time and a change of the system's time zone apply
	within a minute, unless *TZ* is set for the daemon to a zone of its own.

*night-brightness* = _PERCENT_
	The most at night. The default is 25%.

*cabc* = *off* | *ui* | *still* | *moving*
	Content-adaptive backlight: lower the light and raise the pixels to match.
	The default is *off*.

*cabc-floor* = _PERCENT_
	CABC does not dim below this brightness. The default is 20%.

## Power

The three times count from the last activity. Each is *never* by default, and at
least 100ms. Activity is *panelctl wake*, a touch, a button or a key, or a
surface that appears on the alert layer; drawing is not.

*dim-after* = _DURATION_
	Until the light drops to *dim-brightness*. A GPIO backlight stays fully on, with
	a warning; programs are still told of the state.

*ambient-after* = _DURATION_
	Until the always-on look: *ambient-brightness*, and eight colors.

*sleep-after* = _DURATION_
	Until the light goes off and the chip sleeps.

*dim-brightness* = _PERCENT_
	Of the usual brightness. The default is 50%.

*ambient-brightness* = _PERCENT_
	Of the usual brightness. The default is 25%.

*ambient-area* = _WIDTHxHEIGHT_ *at* _X_,_Y_
	The part of the picture that stays visible in the ambient state, with the
	rest of the chip's rows that it touches. The default is all of it.

*wake-button* = _LINE_
	A button that counts as activity and reaches no program. Active low by
	default. If the line is also among *buttons*, it stays that button.

*wake-input* = _DEVICE_
	An input device whose keys count as activity and reach no program, such as
	the system's keyboard.

## Buttons and keys

Programs receive these through *libpaneld*(3), and scripts through *panelctl
input*. A _DEVICE_ is an evdev path such as _/dev/input/by-path/..._, the
device's own name, or *none*, which is the default. It may come and go.

*buttons* = _NAME_:_LINE_, ... | *none*
	Up to 64 buttons on GPIO lines, as in *a:GPIO5, b:GPIO6 active-high*. They
	are active low by default, and are debounced. A _NAME_ has up to 31 letters,
	digits or any of *-\_+.* and is what programs see. The list replaces that of
	the module. A virtual panel keeps the names, for *panelctl press*.

*keys* = _DEVICE_, ...
	Up to 8 devices with keys or a rotary encoder. A key is a button with the
	kernel's name, such as KEY_ENTER. Each step of an encoder presses and
	releases a button that is named after its axis, such as REL_X+ or REL_X-.

*long-press* = _DURATION_
	How long a button is held until it is a long press. The default is 800ms.

*input-grab* = _BOOLEAN_
	Keep the events of the *touch* and *keys* devices from the console, the
	desktop and all other readers. The default is *yes*. A display does not grab
	if one of these devices is named a second time in the file.

## Touch

The three corrections apply in this order. They describe the glass in the chip's
own orientation, so they hold at any *rotation* and *glass-rotation*.

*touch* = _DEVICE_
	The touch screen on this display.

*touch-calibration* = _A_ _B_ _C_ _D_ _E_ _F_
	With positions from 0 to 1, x becomes Ax + By + C and y becomes Dx + Ey + F.
	The default is *1 0 0 0 1 0*.

*touch-swap-axes* = _BOOLEAN_
	The default is *no*.

*touch-mirror* = *none* | *x* | *y* | *both*
	The default is *none*.

# SOCKET

The section *[socket]* says who may connect. It has no effect on a socket that
systemd passes; set *SocketGroup=* and *SocketMode=* in _paneld.socket_ for that.

*group* = _GROUP_
	A name or a number. The default is *paneld* if the daemon may give that
	group, and otherwise the daemon's own.

*mode* = _OCTAL_
	The default is 0660.

# ACCESS

The section *[access]* reserves privileges. _WHO_ is *everyone*, *none*, or a
list of up to 32 users and 32 groups, by name or number, with *@* before a
group. Root and the daemon's own user hold every privilege, even under *none*.
The default is *everyone* for all but *other-surfaces*.

*overlay-layer* = _WHO_
	Put surfaces on the overlay layer.

*alert-layer* = _WHO_
	Put surfaces on the alert layer, which also wakes the panel.

*power* = _WHO_
	Set the power state, wake, inhibit, suspend and resume; restart the chip; and
	inject faults into a virtual panel.

*brightness* = _WHO_
	Set brightness and CABC.

*screenshot* = _WHO_
	Read the picture, with every user's surfaces in it.

*other-surfaces* = _WHO_
	Change or remove the surfaces of other users, and touch a virtual panel or
	press its buttons. The default is *none*.

*input* = _WHO_
	Follow touches and buttons without a surface, as *panelctl input* does. That
	never includes what is meant for another user's surface.

# LIMITS

The section *[limits]* applies to each user, root too, over all displays. A
reload that lowers a limit takes nothing away that a user has already.
_/usr/share/doc/paneld/limits.md_ has the defaults, and the limits that are
fixed: on displays, names and files.

*connections* = _NUMBER_
	From 1 to 4096.

*surfaces* = _NUMBER_
	From 1 to 4096.

*pixel-memory* = _BYTES_
	For surfaces, retained ones too. From 4KiB to 1GiB.

# MODULE FILES

A module file describes a glass, and what its vendor says to send to the chip.
It has one section, *[module]*, with any keys of a display except *module*:

```
[module]
description = 1.14 inch, 135x240, on an ST7789
controller = st7789v
size = 135x240
offset = 52,40
invert = yes
init = command 0xB7 0x35   ; gate voltages
```

*module =* _NAME_ reads the first _NAME.conf_ that it finds in _modules/_ beside
the configuration file, in _/etc/paneld/modules/_, and among the presets. A
value with a slash is the file's path.

A module that has *glass-rotation* or *glass-mirror* describes one particular
glass, and a virtual panel then has that glass. If the display's section changes
those keys, *size*, *offset*, *invert*, *color-order* or *mirror*, the virtual
glass looks as wrong as the real one would.

# EXAMPLES

A display in landscape that dims and sleeps, and where only the group
*video* may raise alerts:

```
[display main]
module = st7789-240x320
rotation = 90
spi = /dev/spidev0.0
speed = 62.5MHz
dc = GPIO25
reset = GPIO27
te = GPIO22
backlight = pwm:0:0
dim-after = 30s
sleep-after = 5min

[access]
alert-layer = @video
```

More are installed in _/usr/share/doc/paneld/examples/_.

# SEE ALSO

*paneld*(8), *panelctl*(1)
