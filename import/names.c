// SPDX-License-Identifier: MIT
#include "import/names.h"

#include <ctype.h>

#include "common/text.h"
#include "controller/dcs.h"

#define COMMAND_WORDS "command cmd com comm reg register index instruction"
#define DATA_WORDS "data dat param params parameter para"

enum {
	WORD_SIZE = 32
};

/* Takes the next word in lower case. "LCD_WriteData8" has the words lcd, write, data and 8. */
static bool take_word(const char **name, char word[static WORD_SIZE])
{
	const unsigned char *at = (const unsigned char *)*name + strspn(*name, "_");
	size_t length = 0;

	for (; *at && *at != '_' && length < WORD_SIZE - 1; at++) {
		if (length > 0 && (!isdigit(*at) != !isdigit(at[-1]) ||
				   (isupper(*at) && (islower(at[-1]) || islower(at[1])))))
			break;
		word[length++] = text_lower((char)*at);
	}
	word[length] = '\0';
	*name = (const char *)at;
	return length > 0;
}

bool name_has_word(const char *name, const char *words)
{
	static const char *const verbs[] = { "", "write", "send", "wr", "lcd" }; /* as in "writecommand" */
	char word[WORD_SIZE];

	while (take_word(&name, word))
		for (size_t i = 0; i < ARRAY_LENGTH(verbs); i++)
			if (strncmp(word, verbs[i], strlen(verbs[i])) == 0 &&
			    word_is_any(word + strlen(verbs[i]), words))
				return true;
	return false;
}

static bool path_has_word(struct span callee, const char *words)
{
	for (const struct token *token = callee.begin; token < callee.end; token = token_skip(token))
		if (token->kind == TOKEN_NAME && name_has_word(token->text, words))
			return true;
	return false;
}

static enum callee_role role_of_name(const char *name)
{
	if (strcasestr(name, "delay") || name_has_word(name, "msleep usleep ssleep") ||
	    (name_has_word(name, "sleep wait") && !name_has_word(name, "in out mode enter exit set enable")))
		return CALLEE_DELAY;
	if (name_has_word(name, "module callback handler") || strstr(name, "REGISTER_DRIVER") ||
	    word_is_any(name, "register isinstance enumerate range iter memoryview"))
		return CALLEE_HARMLESS;
	if (name_has_word(name, "commands cmds batch sequence table") ||
	    (name_has_word(name, COMMAND_WORDS) && name_has_word(name, "list")))
		return CALLEE_TABLE;
	if (name_has_word(name, "init"))
		return CALLEE_UNKNOWN;
	if (name_has_word(name, COMMAND_WORDS) || strcasestr(name, "dcs_write") || strstr(name, "writeC8") ||
	    word_is_any(name, "SPI_TRANSFER esp_lcd_panel_io_tx_param"))
		return CALLEE_COMMAND;
	if (name_has_word(name, DATA_WORDS))
		return CALLEE_DATA;
	if (name_has_word(name, "pin digital rst res reset backlight bl blk led light pwm duty brightness "
				"fill clear draw print printf printk println log logi logd dbg debug info "
				"warn err assert check transaction") ||
	    (name_has_word(name, "begin start end") && name_has_word(name, "write")))
		return CALLEE_HARMLESS;
	if (name_has_word(name, "write wr writ send transfer transmit xfer tx out byte bytes"))
		return CALLEE_WRITE;
	return name_has_word(name, "cs dc lock unlock value") ? CALLEE_HARMLESS : CALLEE_UNKNOWN;
}

enum callee_role callee_role(struct span callee)
{
	const char *name = callee.end[-1].text;
	enum callee_role role = role_of_name(name);

	if (strcmp(name, "ignore") == 0 || path_has_word(callee, "touch rtc uart logging logger") ||
	    strcasestr(name, "i2c") ||
	    strcasestr(callee.end[callee.end - callee.begin >= 3 ? -3 : -1].text, "i2c") ||
	    (name_has_word(name, "read readcommand") && !name_has_word(name, "write")))
		return CALLEE_OTHER_DEVICE;

	/* A command may be clocked out through pins. */
	if (path_has_word(callee, "gpio gpiod serial"))
		return callee_role_sends(role) ? CALLEE_WRITE : CALLEE_OTHER_DEVICE;
	return role;
}

bool token_is_sending_call(const struct token *name)
{
	return name->kind == TOKEN_NAME && token_is(name + 1, "(") && !token_is(name + 2, ")") &&
	       callee_role_sends(callee_role(span_of_token(name)));
}

bool name_suggests_words(const char *name)
{
	const char *rest = strstr(name, "C8D") ? strstr(name, "C8D") : strcasestr(name, "dat");

	return rest && name_has_word(rest, "16 word");
}

double delay_ms_per_unit(const char *name)
{
	if (name_has_word(name, "us udelay usleep delayus microseconds micros"))
		return 0.001;
	return word_is_any(name, "sleep ssleep") || name_has_word(name, "s sec seconds") ? 1000 : 1;
}

bool name_suggests_init(const char *name)
{
	return strcasestr(name, "init") || name_has_word(name, "begin setup config configure");
}

/* fbtft's drivers call that function set_var(). */
bool name_suggests_orientation(const char *name)
{
	return name_has_word(name, "rotation rotate orientation direction madctl") ||
	       strcmp(name, "set_var") == 0;
}

bool name_suggests_table(const char *name)
{
	return strcasestr(name, "init") || name_has_word(name, "sequence seq cmds commands");
}

bool name_is_constant(const char *name)
{
	return !strpbrk(name, "abcdefghijklmnopqrstuvwxyz");
}

bool name_suggests_device(const char *name)
{
	return !name_is_constant(name) &&
	       name_has_word(name, "par spi hspi dev device dbi dsi io bus ctx self this panel handle lcd "
				   "tft display disp priv") &&
	       !name_has_word(name, COMMAND_WORDS " " DATA_WORDS " buf buffer gamma rotation mode dir") &&
	       !name_suggests_table(name);
}

bool standard_constant(const char *name, int *value)
{
	/* The datasheets' mnemonics, after any one prefix, and the names in the kernel's mipi_display.h. */
	static const struct {
		const char *names;
		int value;
	} constants[] = {
		{ "SWRESET SWRST DCS_SOFT_RESET", DCS_SOFT_RESET },
		{ "SLPIN DCS_ENTER_SLEEP_MODE", DCS_SLEEP_IN },
		{ "SLPOUT DCS_EXIT_SLEEP_MODE", DCS_SLEEP_OUT },
		{ "NORON DCS_ENTER_NORMAL_MODE", DCS_NORMAL_MODE },
		{ "INVOFF DCS_EXIT_INVERT_MODE", DCS_INVERT_OFF },
		{ "INVON DCS_ENTER_INVERT_MODE", DCS_INVERT_ON },
		{ "GAMSET GAMMASET DCS_SET_GAMMA_CURVE", DCS_SET_GAMMA_CURVE },
		{ "DISPOFF DCS_SET_DISPLAY_OFF", DCS_DISPLAY_OFF },
		{ "DISPON DCS_SET_DISPLAY_ON", DCS_DISPLAY_ON },
		{ "CASET DCS_SET_COLUMN_ADDRESS", DCS_SET_COLUMNS },
		{ "RASET PASET DCS_SET_PAGE_ADDRESS", DCS_SET_ROWS },
		{ "RAMWR DCS_WRITE_MEMORY_START", DCS_WRITE_MEMORY },
		{ "TEOFF DCS_SET_TEAR_OFF", DCS_TE_OFF },
		{ "TEON DCS_SET_TEAR_ON", DCS_TE_ON },
		{ "MADCTL DCS_SET_ADDRESS_MODE", DCS_SET_ADDRESS_MODE },
		{ "COLMOD PIXFMT DCS_SET_PIXEL_FORMAT", DCS_SET_PIXEL_FORMAT },
		{ "DCS_PIXEL_FMT_16BIT", 5 },
		{ "DCS_PIXEL_FMT_18BIT", 6 },
		{ "ST_CMD_DELAY TFT_INIT_DELAY", 0x80 },
		{ "portTICK_PERIOD_MS portTICK_RATE_MS", 1 },
	};
	const char *underscore = strchr(name, '_');

	for (size_t i = 0; i < ARRAY_LENGTH(constants); i++) {
		if (word_is_any(name, constants[i].names) ||
		    (underscore && word_is_any(underscore + 1, constants[i].names))) {
			*value = constants[i].value;
			return true;
		}
	}
	return false;
}
