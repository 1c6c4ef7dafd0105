// SPDX-License-Identifier: MIT
#include "import/fbtft.h"

#include <ctype.h>
#include <stdio.h>

#include "common/text.h"
#include "controller/dcs.h"
#include "import/tables.h"

enum {
	SMALLEST_CELL_COMMAND = 0x1000000,
	QUARTER_TURN = 90,
	TURNS = 4,
};

/* The drivers */

struct fbtft_driver {
	const char *compatible, *name;
	uint8_t address_modes[TURNS]; /* that its set_var() sends for a "rotate" of 0, 90, 180 and 270 */
};

static const struct fbtft_driver drivers[] = {
	{ "ilitek,ili9340", "fb_ili9340", { 0x40, 0xe0, 0x80, 0x20 } },
	{ "ilitek,ili9341", "fb_ili9341", { 0x40, 0xe0, 0x80, 0x30 } },
	{ "ilitek,ili9486", "fb_ili9486", { 0x80, 0x20, 0x40, 0xe0 } },
	{ "sitronix,st7735r", "fb_st7735r", { 0xc0, 0x60, 0x00, 0xa0 } },
	{ "sitronix,st7789v", "fb_st7789v", { 0x00, 0xa0, 0xc0, 0x60 } },
};

static const struct fbtft_driver *find_driver(const char *name)
{
	for (size_t i = 0; i < ARRAY_LENGTH(drivers); i++)
		if (strcmp(name, drivers[i].compatible) == 0 || strcmp(name, drivers[i].name) == 0)
			return &drivers[i];
	return NULL;
}

void fbtft_apply(struct fbtft_settings settings, struct sequence *sequence)
{
	int line = settings.rotate_line;

	if (line == 0)
		return;
	if (!settings.driver) {
		sequence_note(sequence, line,
			      "\"rotate\" is not applied, since its meaning depends on an fbtft driver that "
			      "paneld does not know; set rotation if the picture is turned");
		return;
	}
	for (int turn = 0; turn < TURNS; turn++) {
		if (settings.rotate != turn * QUARTER_TURN)
			continue;
		sequence_add_command(sequence, line, DCS_SET_ADDRESS_MODE);
		sequence_add_parameter(sequence, line,
				       settings.driver->address_modes[turn] |
					       (settings.bgr ? DCS_ADDRESS_MODE_BGR : 0));
		return;
	}
	source_fail(sequence->source, line, "expected a \"rotate\" of 0, 90, 180 or 270; correct it");
}

bool fbtft_set_gamma(struct program *program, struct function *function)
{
	const struct token *string = program->fbtft_gamma.begin;
	char text[1024] = "", *rest = text, *end;
	int count = 0, curves = 1;

	if (!token_is(function->name, "set_gamma") || function->count != 2 || !string ||
	    string->kind != TOKEN_STRING)
		return false;
	for (; string->kind == TOKEN_STRING; string++)
		snprintf(text + strlen(text), sizeof(text) - strlen(text), "%s", string->text);

	struct value values =
		new_list(program, function->name, sizeof(text), (struct type){ .scalar = TYPE_ANY });
	struct value arguments = new_list(program, function->name, 2, (struct type){ .scalar = TYPE_ANY });
	struct object *gamma = new_scope(program, NULL), *par = new_scope(program, NULL);

	for (unsigned long value; arguments.items && (value = strtoul(rest, &end, 16), end > rest);
	     rest = end + strspn(end, ",;")) {
		curves += memchr(rest, '\n', (size_t)(end - rest)) || (count > 0 && rest[-1] == ';');
		values.items[count++] =
			value_number(program->fbtft_gamma.begin, (double)(value & UINT16_MAX), TYPE_U32);
	}
	if (count == 0 || count % curves != 0 || *text_skip_spaces(rest))
		return false;
	values.object->type.scalar = TYPE_LONG;
	store(program, place_of(own_member(program, gamma, "num_curves"), string),
	      value_number(string, curves, TYPE_INT));
	store(program, place_of(own_member(program, gamma, "num_values"), string),
	      value_number(string, (double)count / curves, TYPE_INT));
	store(program, place_of(own_member(program, par, "gamma"), string),
	      (struct value){ VALUE_RECORD, .object = gamma, .token = string });
	arguments.items[0].object = par;
	arguments.items[1] = values;
	run_entry(program, function, arguments);
	return true;
}

/* Device trees */

static bool is_cells_property(const struct token *token, const char *name)
{
	return token_is(token, name) && token_is(token + 1, "=") && token_is(token + 2, "<");
}

/* Reads cells up to the ">" that no ", <" follows. */
static void put_cells(struct program *program, struct span span, bool has_brackets)
{
	struct source *source = program->source;
	struct value *items = source_allocate(source, (size_t)(span.end - span.begin) + 1, sizeof(*items));
	struct value list = { .kind = VALUE_LIST, .items = items, .token = span.begin };
	const struct token *token = span.begin;

	for (; items && token < span.end; token = token_skip(token)) {
		const struct token *next = token + 1 + (token_is(token + 1, ",") && token_is(token + 2, ";"));

		if (token_is(token, ">") && token_is(token + 1, ",") && token_is(next + 1, "<"))
			token = next + 1;
		else if (token_is(token, ">"))
			break;
		else if (!token_is(token, ";"))
			items[list.count++] = evaluate(program, (struct span){ token, token_skip(token) });
	}
	if (has_brackets && token == span.end)
		source_fail(source, span.begin->line,
			    "the cells do not end in \">\"; copy them to their end");
	if (list.count > 0 && !value_is_within(items[0], SMALLEST_CELL_COMMAND, UINT32_MAX))
		source_fail(source, span.begin->line,
			    "the cells do not begin with a command such as 0x1000011; copy them from their "
			    "beginning");
	put_table(program, program->sequence, list);
}

/* Returns the inside of the innermost node around the property, or all the tokens of an excerpt. */
static struct span find_node(struct span tokens, const struct token *property)
{
	struct span node = tokens;

	for (const struct token *token = tokens.begin; token < property; token++)
		if (token_is(token, "{") && token->partner > property)
			node = span_inside(token);
	return node;
}

static struct fbtft_settings read_node(struct program *program, struct span node)
{
	struct fbtft_settings settings = { 0 };

	for (const struct token *token = node.begin; token < node.end; token = token_skip(token)) {
		if (token_is(token, "compatible") && token_is(token + 1, "=") &&
		    token[2].kind == TOKEN_STRING)
			settings.driver = find_driver(token[2].text);
		if (is_cells_property(token, "rotate")) {
			settings.rotate_line = token->line;
			settings.rotate = token[3].kind == TOKEN_NUMBER ? token[3].number : -1;
		}

		/* The kernel only asks whether the property is there, so "bgr = <0>" means BGR too. */
		settings.bgr |= token_is(token, "bgr");
		program->sequence->is_16_bit |= is_cells_property(token, "regwidth") && token[3].number == 16;
	}
	return settings;
}

static void refuse_without_init(struct source *source, struct fbtft_settings settings)
{
	source_fail(source, settings.rotate_line,
		    "this device tree has no init property, so the sequence is in the kernel's driver; "
		    "import %s%s with --define rotate=%.0f --define bgr=%d, or see paneld --list-modules",
		    settings.driver ? settings.driver->name : "its source",
		    settings.driver ? ".c from Linux's drivers/staging/fbtft" : "", settings.rotate,
		    settings.bgr);
}

bool fbtft_read_device_tree(struct program *program, struct span tokens)
{
	const struct token *first = tokens.begin, *init = NULL, *rotate = NULL;
	struct sequence *sequence = program->sequence;

	if (token_is(first, "<") || (first->number >= SMALLEST_CELL_COMMAND && !token_is(first + 1, ","))) {
		put_cells(program, (struct span){ first + token_is(first, "<"), tokens.end },
			  token_is(first, "<"));
		return true;
	}
	for (const struct token *token = first; token < tokens.end; token++) {
		if (is_cells_property(token, "init") && init)
			source_fail(
				sequence->source, token->line,
				"line %d has an init property too; delete the one that is not for your board",
				init->line);
		if (is_cells_property(token, "init"))
			init = token;
		if (!rotate && is_cells_property(token, "rotate") && token[3].kind == TOKEN_NUMBER)
			rotate = token;
	}
	if (!init && !rotate)
		return false;

	struct fbtft_settings settings = read_node(program, find_node(tokens, init ? init : rotate));

	if (init) {
		put_cells(program, (struct span){ init + 3, tokens.end }, true);
		fbtft_apply(settings, sequence);
	} else {
		refuse_without_init(sequence->source, settings);
	}
	return true;
}

/* The module option */

static int line_of(const char *text, const char *at)
{
	int line = 1;

	for (; text < at; text++)
		line += *text == '\n';
	return line;
}

/* Returns the value of the first "init=-1,..." from `line` on that is not in a comment, or NULL. */
static const char *find_option(const char *line)
{
	for (line = text_skip_spaces(line); *line; line = start_of_next_line(line)) {
		const char *end = line + strcspn(line, "#\n");

		for (const char *at = line;
		     !strchr("/*", *line) && (at = memmem(at, (size_t)(end - at), "init", 4)); at++) {
			const char *equals = at + 4 + strspn(at + 4, " ");
			const char *value = *equals == '=' ? equals + 1 + strspn(equals + 1, " \"'") : equals;

			if (*equals == '=' &&
			    (strncmp(value, "-1,", 3) == 0 || strncmp(value, "-2,", 3) == 0))
				return value;
		}
	}
	return NULL;
}

/* Returns what follows the first `setting`, such as "bgr=", that is not in a comment; or NULL. */
static const char *find_setting(const char *text, const char *setting)
{
	for (const char *line = text; *line; line = start_of_next_line(line)) {
		const char *end = line + strcspn(line, "#\n"), *at = line;

		for (; (at = memmem(at, (size_t)(end - at), setting, strlen(setting))); at++)
			if (at == line || strchr(" \t.,:", at[-1]))
				return at + strlen(setting);
	}
	return NULL;
}

static struct fbtft_settings read_option_settings(const char *text, struct sequence *sequence)
{
	const char *name = find_setting(text, "name="), *rotate = find_setting(text, "rotate=");
	const char *bgr = find_setting(text, "bgr="), *width = find_setting(text, "regwidth=");
	struct fbtft_settings settings = { .bgr = bgr && *bgr == '1' };

	sequence->is_16_bit = width && strncmp(width, "16", 2) == 0;
	if (name)
		settings.driver = find_driver(source_copy(sequence->source, name, strcspn(name, " \t\n\\")));
	if (rotate) {
		settings.rotate_line = line_of(text, rotate);
		settings.rotate = isdigit((unsigned char)*rotate) ? (double)strtoul(rotate, NULL, 10) : -1;
	}
	return settings;
}

struct fbtft_settings fbtft_isolate_option(char *text, struct sequence *sequence)
{
	const char *value = find_option(text), *second, *end;

	if (!value)
		return (struct fbtft_settings){ 0 };
	second = find_option(start_of_next_line(value));
	if (second)
		source_fail(sequence->source, line_of(text, second),
			    "line %d has an init option too; delete the one that is not for your board",
			    line_of(text, value));

	struct fbtft_settings settings = read_option_settings(text, sequence);

	for (end = value; *end && !strchr("\"'", *end); end++)
		if (end - value >= 2 && isspace((unsigned char)*end) && strncmp(end - 2, "-3", 2) == 0)
			break;
	text[end - text] = '\0';
	for (char *c = text; c < value; c++)
		*c = *c == '\n' ? '\n' : ' ';
	return settings;
}
