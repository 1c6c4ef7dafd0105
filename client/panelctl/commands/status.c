// SPDX-License-Identifier: MIT
/* panelctl status and list: what the daemon knows, for people or as JSON. */
#include <inttypes.h>
#include <locale.h>
#include <stdio.h>
#include <string.h>
#include <wchar.h>

#include "common/text.h"
#include "panelctl/command.h"
#include "panelctl/json.h"

enum unit {
	PLAIN,
	MEASURED, /* as PLAIN, but 0 means unknown and is left out */
	TORN,     /* as PLAIN, but left out while tearing is unknown, since no frame is counted then */
	FAULTS,   /* as PLAIN, and more than 0 means trouble */
	HEALTH,   /* as PLAIN, and some of its words mean trouble */
	FRACTION,
	HERTZ, /* left out if 0, as MEASURED is */
	BYTES,
	SECONDS
};

/* The text before and after a value. A boolean prints only that text, and only when it is true. */
struct phrase {
	const char *key, *before, *after;
	enum unit unit;
};

/* Scripts read the piped lines, so those never change. The brief view adds any line that shows trouble. */
enum view {
	BRIEF = 1,
	PIPED = 2,
	BOTH = BRIEF | PIPED /* which --verbose shows */
};

/* clang-format off */
static const struct status_line {
	const char *title;
	enum view views;
	struct phrase phrases[6];
} status_lines[] = {
	{ "Problem",    BOTH,  { { "problem", "", "", PLAIN } } },
	{ "Module",     BRIEF, { { "module", "", "", PLAIN } } },
	{ "Device",     BRIEF, { { "controller", "", "", PLAIN }, { "spi", "on ", "", PLAIN },
				 { "virtual", "virtual", "", PLAIN } } },
	{ "Panel",      PIPED, { { "controller", "", "", PLAIN }, { "virtual", "virtual", "", PLAIN },
				 { "pixel_format", "", "", PLAIN }, { "rotation", "rotation ", "", PLAIN },
				 { "chip_id", "ID ", "", PLAIN } } },
	{ "Power",      BOTH,  { { "power", "", "", PLAIN }, { "power_reason", "reason: ", "", PLAIN } } },
	{ "Inhibitors", BOTH,  { { "inhibited_by", "", "", PLAIN } } },
	{ "Time",       PIPED, { { "on_seconds", "on ", "", SECONDS }, { "dim_seconds", "dim ", "", SECONDS },
				 { "ambient_seconds", "ambient ", "", SECONDS },
				 { "sleep_seconds", "sleep ", "", SECONDS }, { "off_seconds", "off ", "", SECONDS } } },
	{ "Brightness", BOTH,  { { "brightness", "", "%", PLAIN }, { "backlight", "backlight: ", "", PLAIN },
				 { "light", "light at ", "", FRACTION }, { "lux", "", " lux around", PLAIN },
				 { "night", "night", "", PLAIN } } },
	{ "Light",      BRIEF, { { "program_light", "", "% instead", PLAIN },
				 { "program_light_by", "held by ", "", PLAIN } } },
	{ "Note",       BRIEF, { { "dimming_note", "", "", PLAIN } } },
	{ "CABC",       PIPED, { { "cabc", "", "", PLAIN }, { "cabc_method", "method: ", "", PLAIN },
				 { "cabc_saving", "saving ", "", FRACTION } } },
	{ "Refresh",    PIPED, { { "refresh_hz", "", " Hz", MEASURED }, { "sync", "sync: ", "", PLAIN } } },
	{ "Tearing",    PIPED, { { "tearing", "", "", HEALTH }, { "tearing_remedy", "remedy: ", "", PLAIN } } },
	{ "Bus",        PIPED, { { "bus_hz", "", "", HERTZ }, { "bus_slowest_hz", "slowest ", "", HERTZ },
				 { "bus_fastest_hz", "fastest ", "", HERTZ }, { "bus_load", "load ", "", FRACTION },
				 { "message_us", "", " us a message", PLAIN } } },
	{ "Clock",      BOTH,  { { "clock_remedy", "", "", PLAIN } } },
	{ "Priority",   PIPED, { { "real_time", "real-time priority ", "", HEALTH } } },
	{ "Sent",       PIPED, { { "bus_bytes", "", "", BYTES }, { "bus_messages", "", " messages", PLAIN } } },
	{ "Frames",     PIPED, { { "frames", "", " presented", PLAIN },
				 { "superseded_frames", "", " superseded", PLAIN },
				 { "torn_frames", "", " torn", TORN }, { "scrolled_frames", "", " scrolled", PLAIN } } },
	{ "Health",     PIPED, { { "recoveries", "", " recoveries", FAULTS },
				 { "bus_errors", "", " bus errors", FAULTS },
				 { "read_back", "read-back: ", "", HEALTH } } },
	{ "Reset",      PIPED, { { "reset_recovery", "recovery: ", "", PLAIN },
				 { "reset_remedy", "remedy: ", "", PLAIN } } },
	{ "Rules",      PIPED, { { "broken_rules", "", " broken", FAULTS },
				 { "last_broken_rule", "last: ", "", PLAIN } } },
	{ "Touch",      PIPED, { { "touch", "", "", HEALTH } } },
	{ "Buttons",    PIPED, { { "buttons", "", "", PLAIN } } },
	{ "Keys",       PIPED, { { "keys", "", "", HEALTH } } },
};
/* clang-format on */

static void print_duration(FILE *file, int64_t seconds)
{
	if (seconds >= 86400)
		fprintf(file, "%" PRId64 "d %dh", seconds / 86400, (int)(seconds / 3600 % 24));
	else if (seconds >= 3600)
		fprintf(file, "%dh %dmin", (int)(seconds / 3600), (int)(seconds / 60 % 60));
	else if (seconds >= 60)
		fprintf(file, "%dmin %ds", (int)(seconds / 60), (int)(seconds % 60));
	else
		fprintf(file, "%ds", (int)seconds);
}

static void print_phrase(FILE *file, const struct phrase *phrase, const struct paneld_value *value)
{
	fputs(phrase->before, file);
	if (phrase->unit == FRACTION)
		fprintf(file, "%.3g%%", 100 * value->real);
	else if (phrase->unit == HERTZ)
		fprintf(file, "%.1f MHz", value->real / 1e6);
	else if (phrase->unit == BYTES)
		fprintf(file, "%.1f MB", value->real / 1e6);
	else if (phrase->unit == SECONDS)
		print_duration(file, (int64_t)value->real);
	else if (value->type != PANELD_TYPE_BOOLEAN)
		fputs(value_to_text(value).text, file);
	fputs(phrase->after, file);
}

static bool should_print(const struct phrase *phrase, const struct paneld_value *value,
			 const struct paneld_record *display)
{
	if (value && phrase->unit == TORN)
		return strcmp(record_text(display, "sync"), "none") != 0;
	if (value && (phrase->unit == MEASURED || phrase->unit == HERTZ))
		return value->real > 0;
	return value && (value->type != PANELD_TYPE_BOOLEAN || value->integer);
}

/* A simulation needs no real-time priority. */
static bool is_trouble(const struct phrase *phrase, const struct paneld_value *value,
		       const struct paneld_record *display)
{
	if (phrase->unit != HEALTH)
		return phrase->unit == FAULTS && value->integer > 0;
	return !strcmp(value->text, "some") || !strcmp(value->text, "upset") ||
	       !strcmp(value->text, "absent") ||
	       (!strcmp(value->text, "refused") && !record_number(display, "virtual"));
}

static void print_status_line(const struct status_line *line, const struct paneld_record *display,
			      enum view view)
{
	char title[16], text[4096] = "";
	FILE *file = fmemopen(text, sizeof(text) - 1, "w");
	bool is_shown = line->views & view;

	for (const struct phrase *phrase = line->phrases; file && phrase->key; phrase++) {
		const struct paneld_value *value = paneld_record_find(display, phrase->key);

		if (!should_print(phrase, value, display))
			continue;
		fputs(ftell(file) > 0 ? ", " : "", file);
		print_phrase(file, phrase, value);
		is_shown |= is_trouble(phrase, value, display);
	}
	snprintf(title, sizeof(title), "  %s", line->title);
	if (file && fclose(file) == 0 && is_shown && *text)
		print_titled(title, 14, text);
}

static bool is_known_key(const char *key)
{
	static const char *const printed_elsewhere[] = { "name",         "width",       "height",
							 "online",       "inhibitors",  "chip_axes",
							 "held_buttons", "button_pins", "backlight_pin",
							 "shape" };

	for (size_t i = 0; i < ARRAY_LENGTH(printed_elsewhere); i++)
		if (!strcmp(key, printed_elsewhere[i]))
			return true;
	for (size_t i = 0; i < ARRAY_LENGTH(status_lines); i++)
		for (const struct phrase *phrase = status_lines[i].phrases; phrase->key; phrase++)
			if (!strcmp(key, phrase->key))
				return true;
	return false;
}

static void print_display_status(const struct paneld_record *display, enum view view)
{
	const struct paneld_value *value;

	printf("%s: %.0fx%.0f, %s\n", value_to_text(paneld_record_find(display, "name")).text,
	       record_number(display, "width"), record_number(display, "height"),
	       record_number(display, "online") ? "online" : "OFFLINE");
	for (size_t i = 0; i < ARRAY_LENGTH(status_lines); i++)
		print_status_line(&status_lines[i], display, view);

	/* Other values, such as those of a newer daemon, are printed under their keys. */
	for (size_t i = 0; view == BOTH && (value = paneld_record_at(display, i)); i++)
		if (!is_known_key(value->name))
			printf("  %-11s %s\n", value->name, value_to_text(value).text);
}

/* Returns the columns that the text takes in a terminal: two for a CJK character, and none for an accent. */
static int count_columns(const char *text)
{
	int count = 0;

	while (*text) {
		int columns = wcwidth((wchar_t)text_take_character(&text));

		count += columns < 0 ? 1 : columns;
	}
	return count;
}

static int column_width(const struct paneld_list *list, const char *key, const char *title)
{
	int width = count_columns(title);

	for (size_t i = 0; paneld_list_at(list, i); i++)
		width = MAX(
			width,
			count_columns(value_to_text(paneld_record_find(paneld_list_at(list, i), key)).text));
	return width;
}

static void print_column(const struct paneld_record *record, const char *key, int width)
{
	struct value_text value = value_to_text(paneld_record_find(record, key));

	printf("%s%*s  ", value.text, width - count_columns(value.text), "");
}

static void print_surface_state(const struct paneld_record *surface)
{
	bool visible = record_number(surface, "visible");

	fputs(!visible ? "hidden" : record_number(surface, "covered") ? "covered" : "shown", stdout);
	if (record_number(surface, "opacity") < 1)
		printf(", opacity %.0f%%", 100 * record_number(surface, "opacity"));
	if (record_number(surface, "retained"))
		fputs(", retained", stdout);
	if (record_number(surface, "connected"))
		printf(", %s[%.0f]", value_to_text(paneld_record_find(surface, "software")).text,
		       record_number(surface, "pid"));
	if (record_number(surface, "timeout_ms") > 0)
		printf(", %.1fs left", record_number(surface, "timeout_ms") / 1000);
	putchar('\n');
}

/* Returns the text of a position or a size. */
static struct value_text pair_text(const struct paneld_record *surface, const char *first, char sign,
				   const char *second)
{
	struct value_text pair;

	snprintf(pair.text, sizeof(pair.text), "%d%c%d", (int)record_number(surface, first), sign,
		 (int)record_number(surface, second));
	return pair;
}

static void print_surface_table(UNUSED struct invocation *invocation, const struct paneld_list *surfaces)
{
	/* Names are UTF-8 whatever the locale, and wcwidth() knows only ASCII in that of a service. */
	if (!setlocale(LC_CTYPE, "C.UTF-8"))
		setlocale(LC_CTYPE, "");

	int display_width = column_width(surfaces, "display", "DISPLAY");
	int name_width = column_width(surfaces, "name", "NAME");
	int uid_width = column_width(surfaces, "uid", "UID  "), at_width = 9;
	const struct paneld_record *surface;

	for (size_t i = 0; (surface = paneld_list_at(surfaces, i)); i++)
		at_width = MAX(at_width, count_columns(pair_text(surface, "x", ',', "y").text));
	printf("%-*s  %-*s  %-10s  %-*s  %-9s  %-*s  STATE\n", display_width, "DISPLAY", name_width, "NAME",
	       "LAYER", at_width, "AT", "SIZE", uid_width, "UID");
	for (size_t i = 0; (surface = paneld_list_at(surfaces, i)); i++) {
		print_column(surface, "display", display_width);
		print_column(surface, "name", name_width);
		printf("%-10s  %-*s  %-9s  ", value_to_text(paneld_record_find(surface, "layer")).text,
		       at_width, pair_text(surface, "x", ',', "y").text,
		       pair_text(surface, "width", 'x', "height").text);
		print_column(surface, "uid", uid_width);
		print_surface_state(surface);
	}
}

static void print_displays(struct invocation *invocation, const struct paneld_list *displays)
{
	enum view view = invocation_has(invocation, OPTION_VERBOSE) ? BOTH
			 : isatty(STDOUT_FILENO)                    ? BRIEF
								    : PIPED;
	struct error text;

	if (!paneld_list_at(displays, 0))
		puts("paneld runs, but its configuration has no [display] section.");
	for (size_t i = 0; paneld_list_at(displays, i); i++) {
		if (i > 0)
			putchar('\n');
		print_display_status(paneld_list_at(displays, i), view);
	}
	if (view & BRIEF)
		printf("\nSocket: %s\n",
		       text_escape(text.text, sizeof(text.text), paneld_socket_path(invocation->connection)));
	if (view & BRIEF && invocation_find_other_daemon(invocation, &text))
		print_titled("Warning:", 9, text.text);
}

static int report(struct invocation *invocation,
		  struct paneld_list *(*ask)(struct paneld *, const char *display), const char *json_name,
		  void (*print)(struct invocation *, const struct paneld_list *))
{
	AUTO(list_free_pointee) struct paneld_list *list = NULL;
	int r = invocation_connect(invocation);

	if (r < 0)
		return r;
	list = ask(invocation->connection, invocation->options.display);
	if (!list)
		return invocation_check(invocation, -errno);
	if (invocation->result)
		json_add_list(invocation->result, json_name, list);
	else
		print(invocation, list);
	return 0;
}

static int run_status(struct invocation *invocation)
{
	return report(invocation, paneld_get_status, "displays", print_displays);
}

const struct command command_status = {
	.name = "status",
	.summary = "Describe the displays",
	.details = "On a terminal: the module, device, power, light, socket and whatever is wrong.",
	.example = "panelctl status --json | jq '.displays[0].torn_frames'",
	.options = WITH(VERBOSE),
	.defaults = { [OPTION_DISPLAY] = "all" },
	.run = run_status,
};

static int run_list(struct invocation *invocation)
{
	return report(invocation, paneld_list_surfaces, "surfaces", print_surface_table);
}

const struct command command_list = {
	.name = "list",
	.summary = "List the surfaces, from the bottom up",
	.example = "panelctl list",
	.defaults = { [OPTION_DISPLAY] = "all" },
	.run = run_list,
};
