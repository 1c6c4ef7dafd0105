// SPDX-License-Identifier: MIT
#include "panelctl/options.h"

#include <errno.h>
#include <string.h>

#include "common/clock.h"
#include "common/parse.h"
#include "common/text.h"
#include "panelctl/image/scaler.h"
#include "panelctl/stream/raw_format.h"
#include "proto/constants.h"

static const char *const layer_names[] = { "background", "normal", "overlay", "alert", NULL };
static const char *const align_names[] = { "left", "center", "right", NULL };
static const char *const valign_names[] = { "top", "middle", "bottom", NULL };
static const char *const drag_names[] = { "mouse", "scroll", NULL };
static const char *const boolean_names[] = { "yes", "no", NULL };

static int as_text(UNUSED const struct option_spec *spec, const char *text, void *member,
		   UNUSED struct error *error)
{
	*(const char **)member = text;
	return 0;
}

static int as_name(const struct option_spec *spec, const char *text, void *member, struct error *error)
{
	if (!*text || strlen(text) > PROTO_MAX_NAME_BYTES || !text_is_printable(text))
		return error_set(error, -EINVAL, "expected 1 to %d bytes of printable UTF-8",
				 PROTO_MAX_NAME_BYTES);
	return as_text(spec, text, member, error);
}

static int as_choice(const struct option_spec *spec, const char *text, void *member, struct error *error)
{
	return parse_choice(text, spec->choices, member, error);
}

static int as_boolean(UNUSED const struct option_spec *spec, const char *text, void *member,
		      struct error *error)
{
	return parse_boolean(text, member, error);
}

static int as_int(const struct option_spec *spec, const char *text, void *member, struct error *error)
{
	return parse_int(text, spec->min, spec->max, member, error);
}

static int as_rate(UNUSED const struct option_spec *spec, const char *text, void *member, struct error *error)
{
	return parse_real(text, 0.001, 1000, member, error);
}

static int as_point(UNUSED const struct option_spec *spec, const char *text, void *member,
		    struct error *error)
{
	return parse_point(text, -PROTO_MAX_POSITION, PROTO_MAX_POSITION, member, error);
}

static int as_size(UNUSED const struct option_spec *spec, const char *text, void *member, struct error *error)
{
	return parse_size(text, PROTO_MAX_SIDE, member, error);
}

static int as_color(UNUSED const struct option_spec *spec, const char *text, void *member,
		    struct error *error)
{
	return parse_color(text, member, error);
}

/* People write both 50% and 0.5. */
static int as_opacity(UNUSED const struct option_spec *spec, const char *text, void *member,
		      struct error *error)
{
	double value;
	int r = parse_percent(text, &value, error);

	if (r >= 0)
		*(double *)member = strchr(text, '%') || value > 1 ? value / 100 : value;
	return r;
}

static int as_milliseconds(const struct option_spec *spec, const char *text, void *member,
			   struct error *error)
{
	int64_t duration_ns;
	int r = parse_duration(text, &duration_ns, error);

	if (r < 0)
		return r;
	if (duration_ns == TIME_NEVER)
		duration_ns = 0;
	if (duration_ns > spec->max * (3600 * NS_PER_S))
		return error_set(error, -ERANGE, "expected %dh at most", spec->max);
	*(int *)member = (duration_ns + NS_PER_MS - 1) / NS_PER_MS;
	return 0;
}

#define INTO(member, parser) .parse = (parser), .offset = offsetof(struct options, member)
#define ONE_OF(names, member) .choices = (names), INTO(member, as_choice)

/* clang-format off */
const struct option_spec option_specs[OPTION_COUNT] = {
	[OPTION_FIT] =		{ "--fit", "HOW", "how the picture fills its area", ONE_OF(fit_names, fit),
				  .usual = "contain" },
	[OPTION_FILTER] =	{ "--filter", "HOW", "how it is scaled", ONE_OF(filter_names, filter), .usual = "smooth" },
	[OPTION_LOOP] =		{ "--loop", .help = "repeat an animation until stopped" },
	[OPTION_LABEL] =	{ "--label", "TEXT", "what is in progress", INTO(label, as_text) },
	[OPTION_COLOR] =	{ "--color", "COLOR", "a CSS name, #RRGGBB or #RRGGBBAA", INTO(color, as_color),
				  .usual = "white" },
	[OPTION_BACKGROUND] =	{ "--background", "COLOR", "the color behind it", INTO(background, as_color),
				  .usual = "transparent" },
	[OPTION_FONT] =		{ "--font", "FONT", "a fontconfig name, such as serif:bold", INTO(font, as_name),
				  .usual = "sans-serif" },
	[OPTION_FONT_SIZE] =	{ "--font-size", "PIXELS", "the size of the letters", INTO(font_size, as_int),
				  .min = 4, .max = 1000 },
	[OPTION_COLUMNS] =	{ "--columns", "COUNT", "the width, in the largest letters that fit", INTO(columns, as_int),
				  .min = 2, .max = 1000 },
	[OPTION_ALIGN] =	{ "--align", "SIDE", "where each line goes", ONE_OF(align_names, align),
				  .usual = "center" },
	[OPTION_VALIGN] =	{ "--valign", "SIDE", "where the text goes", ONE_OF(valign_names, valign),
				  .usual = "middle" },
	[OPTION_LINES] =	{ "--lines", "COUNT", "keep only the last lines", INTO(lines, as_int),
				  .min = 1, .max = 1000, .usual = "all that fit" },
	[OPTION_NO_WRAP] =	{ "--no-wrap", .help = "keep each line whole, or end it in an ellipsis" },
	[OPTION_SCROLL] =	{ "--scroll", .help = "move long lines sideways, until stopped" },
	[OPTION_FORMAT] =	{ "--format", "FORMAT", "as ffmpeg's -pix_fmt", ONE_OF(raw_format_names, format),
				  .usual = "rgb24" },
	[OPTION_FPS] =		{ "--fps", "RATE", "frames a second", INTO(fps, as_rate) },
	[OPTION_LOSSY] =	{ "--lossy", .help = "leave small differences for later on a slow bus" },
	[OPTION_KEEP] =		{ "--keep", .help = "leave the last frame on the display" },
	[OPTION_KEYS] =		{ "--keys", "LIST", "the key of each button, as in a=enter,b=ctrl+r", INTO(keys, as_text) },
	[OPTION_DRAG] =		{ "--drag", "HOW", "what a moving finger does", ONE_OF(drag_names, drag), .usual = "mouse" },
	[OPTION_SCROLL_SPEED] =	{ "--scroll-speed", "FACTOR", "how far a swipe scrolls", INTO(scroll_speed, as_rate),
				  .usual = "1" },
	[OPTION_RESOLUTION] =	{ "--resolution", "WxH", "the size of the program's screen", INTO(resolution, as_size),
				  .usual = "the surface's size" },
	[OPTION_OUTPUT] =	{ "--output", "NAME", "which of the desktop's outputs", INTO(output, as_name),
				  .usual = "the first" },
	[OPTION_GLASS] =	{ "--glass", .help = "what a virtual panel shows, with its backlight" },
	[OPTION_ONCE] =		{ "--once", .help = "print the picture and end" },
	[OPTION_WINDOW] =	{ "--window", .help = "use a window, whatever the terminal can do" },
	[OPTION_NO_WINDOW] =	{ "--no-window", .help = "stay in the terminal, even in blocks" },
	[OPTION_VERBOSE] =	{ "--verbose", .help = "add the measured rates, the frame counts and the rest" },
	[OPTION_FADE] =		{ "--fade", "TIME", "how long the change takes", INTO(fade_ms, as_milliseconds),
				  .max = 1, .usual = "the display's brightness-fade" },
	[OPTION_REASON] =	{ "--reason", "TEXT", "the reason that status shows", INTO(reason, as_name),
				  .usual = "the program's name" },
	[OPTION_FINGER] =	{ "--finger", "NUMBER", "which finger, from 0", INTO(finger, as_int), .max = 9,
				  .usual = "0" },
	[OPTION_CONFIG] =	{ "--config", "FILE", "the configuration", INTO(config, as_text),
				  .usual = "the running daemon's, or the system's" },
	[OPTION_NAME] =		{ "--name", "NAME", "the surface to make or replace", INTO(name, as_name),
				  .usual = "the command's name" },
	[OPTION_LAYER] =	{ "--layer", "LAYER", "from the bottom up", ONE_OF(layer_names, layer),
				  .usual = "normal" },
	[OPTION_AT] =		{ "--at", "X,Y", "its top left corner", INTO(at, as_point), .usual = "0,0" },
	[OPTION_SIZE] =		{ "--size", "WxH", "its size in pixels", INTO(size, as_size),
				  .usual = "the whole display" },
	[OPTION_OPACITY] =	{ "--opacity", "OPACITY", "0% to 100%, or 0 to 1", INTO(opacity, as_opacity),
				  .usual = "100%" },
	[OPTION_TIMEOUT] =	{ "--timeout", "TIME", "remove it after 500ms, 5s, 2min...",
				  INTO(timeout_ms, as_milliseconds), .max = 24 * 24, .usual = "never" },
	[OPTION_BLOCK_TOUCH] =	{ "--block-touch", .help = "keep touches from the surfaces beneath" },
	[OPTION_TAKE_BUTTONS] =	{ "--take-buttons", .help = "keep buttons from the surfaces beneath" },
	[OPTION_VISIBLE] =	{ "--visible", "BOOLEAN", "show or hide it", boolean_names,
				  INTO(visible, as_boolean), .usual = "yes" },
	[OPTION_KEEP_VISIBILITY] = { "--keep-visibility", .help = "keep the replaced surface's opacity and visibility" },
	[OPTION_RAISE] =	{ "--raise", .help = "move it to the top of its layer" },
	[OPTION_LOWER] =	{ "--lower", .help = "move it to the bottom of its layer" },
	[OPTION_SOCKET] =	{ "--socket", "PATH", "the daemon's socket", INTO(socket, as_text),
				  .usual = "$PANELD_SOCKET, your own daemon's, or the system's" },
	[OPTION_DISPLAY] =	{ "--display", "NAME", "which display", INTO(display, as_name),
				  .usual = "the first" },
	[OPTION_JSON] =		{ "--json", .help = "print the result as JSON" },
	[OPTION_HELP] =		{ "--help", .help = "explain a command" },
	[OPTION_VERSION] =	{ "--version", .help = "print the version and the features" },
};
/* clang-format on */

int option_find(const char *word)
{
	size_t length = strcspn(word, "=");

	if (!strcmp(word, "-h"))
		return OPTION_HELP;
	for (int id = 0; id < OPTION_COUNT; id++)
		if (!strncmp(word, option_specs[id].name, length) && !option_specs[id].name[length])
			return id;
	return -ENOENT;
}

int options_set(struct options *options, enum option_id id, const char *text, struct error *error)
{
	const struct option_spec *spec = &option_specs[id];
	int r = text ? spec->parse(spec, text, (char *)options + spec->offset, error) : 0;

	if (r < 0)
		return error_prefix(error, r, "%s \"%.60s\"", spec->name, text);
	if (text)
		options->repeated |= options->given & OPTION_BIT(id);
	options->given |= OPTION_BIT(id);
	return 0;
}
