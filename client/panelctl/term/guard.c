#include "panelctl/term/guard.h"

#include "common/macros.h"

enum {
	CANCEL = 0x18,
	SUBSTITUTE = 0x1a,
	ESCAPE = 0x1b,
	MAX_PARAMETERS = 16,
	LARGEST_PARAMETER = 9999,
};

enum verdict {
	PASS,
	DROP,
	REPEAT
};

static enum verdict judge_in_sequence(struct guard *guard, char c)
{
	if (c >= '@' && c <= '~') {
		guard->state = GUARD_TEXT;
		return c == 'b' ? REPEAT : PASS;
	}
	if (guard->separators == MAX_PARAMETERS)
		return DROP;
	if (c == ';' || c == ':') {
		guard->parameter = 0;
		return ++guard->separators < MAX_PARAMETERS ? PASS : DROP;
	}
	if (c >= '0' && c <= '9') {
		if (guard->parameter > LARGEST_PARAMETER / 10)
			return DROP;
		guard->parameter = 10 * guard->parameter + (c - '0');
	}
	return PASS;
}

static enum verdict judge(struct guard *guard, char c)
{
	if (c == ESCAPE || c == CANCEL || c == SUBSTITUTE) {
		guard->state = c == ESCAPE ? GUARD_ESCAPE : GUARD_TEXT;
		guard->separators = guard->parameter = 0;
	} else if (guard->state == GUARD_SEQUENCE) {
		return judge_in_sequence(guard, c);
	} else if (guard->state == GUARD_TEXT) {
		guard->repeatable = (char)(c >= ' ' && c <= '~' ? c : 0);
	} else if (c >= '0' && c <= '~') {
		guard->state = c == '[' ? GUARD_SEQUENCE : GUARD_TEXT;
	}
	return PASS;
}

/* Takes back the sequence, of which libvterm has all but the end, and spells it out. */
static void repeat(const struct guard *guard, VTerm *vterm)
{
	vterm_input_write(vterm, &(char){ CANCEL }, 1);
	for (int i = 0; guard->repeatable && i < MAX(guard->parameter, 1); i++)
		vterm_input_write(vterm, &guard->repeatable, 1);
}

void guard_write(struct guard *guard, VTerm *vterm, const char *bytes, size_t length)
{
	size_t start = 0;

	for (size_t i = 0; i < length; i++) {
		enum verdict verdict = judge(guard, bytes[i]);

		if (verdict == PASS)
			continue;
		vterm_input_write(vterm, bytes + start, i - start);
		start = i + 1;
		if (verdict == REPEAT)
			repeat(guard, vterm);
	}
	vterm_input_write(vterm, bytes + start, length - start);
}
