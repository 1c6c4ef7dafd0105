// SPDX-License-Identifier: MIT
#include "import/properties.h"

#include "controller/dcs.h"
#include "import/tokens.h"

/* Returns the token after the first run of these words, as in "a - b =", or NULL. */
static const struct token *find_words(struct span span, const char *words)
{
	for (; span.begin < span.end; span.begin++) {
		const struct token *token = span.begin;
		const char *rest = words;

		for (; token->kind != TOKEN_STRING && token->length > 0 &&
		       token->length == strcspn(rest, " ") && strncmp(rest, token->text, token->length) == 0;
		     token++)
			rest += token->length + (rest[token->length] == ' ');
		if (!*rest)
			return token;
	}
	return NULL;
}

static int take_hex_byte(struct source *source, const struct token **token)
{
	if ((*token)->length == 2 && strspn((*token)->text, "0123456789abcdefABCDEF") == 2)
		return (int)strtol((*token)++->text, NULL, 16);
	source_fail(
		source, (*token)->line,
		"expected two hexadecimal digits; each row is a type, a delay, a length and that many bytes");
	return 0;
}

/* Each row is a type, which is 0 for commands and 1 for parameters, a delay, a length and the bytes. */
static void read_rockchip(const struct token *token, struct sequence *sequence)
{
	struct source *source = sequence->source;

	while (!token_is(token, "]") && !source_has_failed(source)) {
		int line = token->line, type = take_hex_byte(source, &token),
		    delay = take_hex_byte(source, &token), length = take_hex_byte(source, &token);

		if (type > 1 || (type == 0 && length != 1))
			source_fail(source, line,
				    "expected the type 00 with one opcode, or 01 with parameters; is this a "
				    "DSI panel?");
		while (length-- > 0)
			(type == 0 ? sequence_add_command : sequence_add_parameter)(
				sequence, line, (uint8_t)take_hex_byte(source, &token));
		if (delay > 0)
			sequence_add_delay(sequence, line, delay);
	}
}

/* Reads "- [0xB7, 0x35]" and "- delay 10ms", up to the next key or the next display. */
static void read_esphome_items(const struct token *token, struct sequence *sequence)
{
	for (; token_is(token, "-") && !(token[1].kind == TOKEN_NAME && token_is(token + 2, ":")); token++) {
		const struct token *first = ++token;
		char *unit = NULL;
		long delay = token_is(first, "delay") ? strtol((++token)->text, &unit, 10) : 0;

		if (delay > 0 && strcmp(unit, "ms") == 0) {
			sequence_add_delay(sequence, first->line, (double)delay);
			continue;
		}
		for (; token_is(token, token == first ? "[" : ",") && token[1].type == TYPE_INT &&
		       token[1].number <= UINT8_MAX;
		     token += 2)
			(token == first ? sequence_add_command : sequence_add_parameter)(
				sequence, token->line, (uint8_t)token[1].number);
		if (!token_is(token, "]"))
			break;
	}
	if (token->kind != TOKEN_END &&
	    (!token->starts_line || !token_is(token + 1 + token_is(token, "-"), ":")))
		source_fail(sequence->source, token->line,
			    "expected an item such as \"- [0xB7, 0x35]\" or \"- delay 10ms\"; write it so");
}

static void read_esphome(struct span tokens, const struct token *items, struct sequence *sequence)
{
	const struct token *next = find_words((struct span){ items, tokens.end }, "- platform :");
	struct span display = { tokens.begin, next ? next : tokens.end };

	while ((next = find_words((struct span){ display.begin, items }, "- platform :")))
		display.begin = next;

	const struct token *invert = find_words(display, "invert_colors :"),
			   *order = find_words(display, "color_order :"),
			   *model = find_words(display, "model :");

	read_esphome_items(items, sequence);
	if ((invert && !token_is_any(invert, "true True false False")) ||
	    (order && (!token_is_any(order, "rgb RGB bgr BGR") ||
		       sequence_has_command(sequence, DCS_SET_ADDRESS_MODE))))
		source_fail(sequence->source, items->line,
			    "expected true or false for invert_colors, and either a color_order of rgb or "
			    "bgr or the command 0x36; write them so");
	if (invert)
		sequence_add_command(sequence, invert->line,
				     token_is_any(invert, "true True") ? DCS_INVERT_ON : DCS_INVERT_OFF);
	if (order) {
		sequence_add_command(sequence, order->line, DCS_SET_ADDRESS_MODE);
		sequence_add_parameter(sequence, order->line,
				       token_is_any(order, "bgr BGR") ? DCS_ADDRESS_MODE_BGR : 0);
	}
	if (find_words(display, "transform :") || find_words(display, "rotation :"))
		sequence_note(sequence, items->line,
			      "transform and rotation are not applied; set glass-rotation and glass-mirror");
	if (model && !token_is_any(model, "custom CUSTOM"))
		sequence_note(sequence, model->line,
			      "ESPHome sends this model's own sequence too, which is not in the file");
}

bool properties_read(const char *text, struct sequence *sequence)
{
	bool is_yaml = strstr(text, "init_sequence:");
	const char *key = is_yaml ? "init_sequence : -" : "panel - init - sequence = [";

	if (strstr(text, "compatible = \"") &&
	    (strstr(text, "-param = [") || strstr(text, "gamctrl = [") || strstr(text, "gamctrp1 = ["))) {
		source_fail(sequence->source, 0,
			    "Zephyr's properties cannot be read; write the commands that they stand for as "
			    "\"command\" lines, such as \"command 0xBB 0x19\" for the ST7789's vcom");
		return true;
	}
	if (!is_yaml && !strstr(text, "panel-init-sequence"))
		return false;

	/* YAML has Python's comments, but not its statements. */
	struct token_list list = tokenize(sequence->source, text, 1, is_yaml ? LANGUAGE_YAML : LANGUAGE_C);
	struct span tokens = token_list_span(&list);
	const struct token *value = find_words(tokens, key),
			   *second = value ? find_words((struct span){ value, tokens.end }, key) : NULL;

	if (second)
		source_fail(sequence->source, second->line,
			    "line %d has a sequence too; delete the one that is not for your board",
			    value->line);
	if (value && is_yaml)
		read_esphome(tokens, value - 1, sequence);
	else if (value)
		read_rockchip(value, sequence);
	return value;
}
