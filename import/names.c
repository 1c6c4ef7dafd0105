// SPDX-License-Identifier: MIT
#include "import/names.h"

#include <ctype.h>

#include "common/text.h"
#include "controller/dcs.h"

#define COMMAND_WORDS "command cmd com comm reg register index instruction"
#define DATA_WORDS "data dat param params parameter para"
#define LOG_WORDS "print printf printk println log logi logd logw loge dbg debug info warn err assert check"
#define OTHER_DEVICES "touch rtc uart logging logger"
#define PIN_DEVICES "gpio gpiod serial"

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

/* The kinds of word that a function's name may have. */
enum {
	COMMAND = 1 << 0,
	DATA = 1 << 1,
	TABLE = 1 << 2,
	LIST = 1 << 3,
	DELAY = 1 << 4,
	INIT = 1 << 5,
	WRITE = 1 << 6,
	BRACKET = 1 << 7,
	BOARD = 1 << 8,
	LOG = 1 << 9,
	SELECT = 1 << 10,
	MODULE = 1 << 11,
	SENDS = COMMAND | DATA | TABLE,
};

static unsigned find_word_kinds(const char *name)
{
	static const struct {
		unsigned kind;
		const char *words;
	} lists[] = {
		{ COMMAND, COMMAND_WORDS },
		{ DATA, DATA_WORDS },
		{ TABLE, "commands cmds batch sequence table" },
		{ LIST, "list" },
		{ DELAY, "msleep usleep ssleep" },
		{ INIT, "init" },
		{ WRITE, "write wr writ send transfer transmit xfer tx out byte bytes" },
		{ BRACKET, "begin start end" },
		{ BOARD, "pin digital rst res reset backlight bl blk led light pwm duty brightness fill "
			 "clear draw transaction memcpy memset memmove" },
		{ LOG, LOG_WORDS },
		{ SELECT, "cs dc lock unlock value" },
		{ MODULE, "module callback handler" },
	};
	unsigned kinds = 0;

	for (size_t i = 0; i < ARRAY_LENGTH(lists); i++)
		kinds |= name_has_word(name, lists[i].words) ? lists[i].kind : 0;
	if (strcasestr(name, "delay") ||
	    (name_has_word(name, "sleep wait") && !name_has_word(name, "in out mode enter exit set enable")))
		kinds |= DELAY;
	if (strcasestr(name, "dcs_write") || strstr(name, "writeC8") ||
	    word_is_any(name, "SPI_TRANSFER esp_lcd_panel_io_tx_param"))
		kinds |= COMMAND;
	if ((strstr(name, "REGISTER") && strstr(name, "DRIVER")) || strcmp(name, "register") == 0)
		kinds |= MODULE;
	return kinds;
}

/* Each rule says what it rules out, so their order is of no account. A name that fits two says nothing. */
static enum callee_role role_of_name(const char *name)
{
	static const struct {
		unsigned needs, excludes;
		enum callee_role role;
	} rules[] = {
		{ MODULE, 0, CALLEE_DECLARATION },
		{ DELAY, MODULE, CALLEE_DELAY },
		{ TABLE, MODULE, CALLEE_TABLE },
		{ COMMAND | LIST, MODULE, CALLEE_TABLE },
		{ COMMAND, MODULE | TABLE | LIST | INIT, CALLEE_COMMAND },
		{ DATA, MODULE | TABLE | COMMAND | INIT, CALLEE_DATA },
		{ LOG, MODULE | DELAY | INIT, CALLEE_HARMLESS },
		{ BOARD, MODULE | DELAY | INIT | SENDS, CALLEE_HARMLESS },
		{ BRACKET | WRITE, MODULE | DELAY | INIT | SENDS, CALLEE_HARMLESS },
		{ SELECT, MODULE | DELAY | INIT | SENDS | WRITE, CALLEE_HARMLESS },
		{ WRITE, MODULE | DELAY | INIT | SENDS | BOARD | LOG | BRACKET, CALLEE_WRITE },
	};
	unsigned kinds = find_word_kinds(name);
	enum callee_role role = CALLEE_UNKNOWN;
	bool is_ambiguous = false;

	if (strcmp(name, "ignore") == 0 || strcasestr(name, "i2c") || name_has_word(name, OTHER_DEVICES) ||
	    (name_has_word(name, "read readcommand") && !name_has_word(name, "write")))
		return CALLEE_OTHER_DEVICE;
	for (size_t i = 0; i < ARRAY_LENGTH(rules); i++) {
		if ((kinds & rules[i].needs) != rules[i].needs || (kinds & rules[i].excludes))
			continue;
		is_ambiguous |= role != CALLEE_UNKNOWN && role != rules[i].role;
		role = rules[i].role;
	}

	/* A command may be clocked out through pins. */
	if (name_has_word(name, PIN_DEVICES))
		return kinds & SENDS ? CALLEE_WRITE : CALLEE_OTHER_DEVICE;
	return is_ambiguous ? CALLEE_WRITE : role;
}

void classify_calls(struct source *source, struct token_list *list)
{
	for (size_t i = 0; i < list->count; i++)
		if (token_is_call(&list->tokens[i]) && source_spend(source, 100))
			list->tokens[i].role = role_of_name(list->tokens[i].text);
}

enum callee_role callee_role(struct span callee)
{
	const struct token *name = callee.end - 1;
	enum callee_role role = name->role ? (enum callee_role)name->role : role_of_name(name->text);

	callee.end = name;
	if (path_has_word(callee, OTHER_DEVICES) ||
	    (name - callee.begin >= 2 && strcasestr(name[-2].text, "i2c")))
		return CALLEE_OTHER_DEVICE;
	if (path_has_word(callee, PIN_DEVICES))
		return role & CALLEE_SENDS ? CALLEE_WRITE : CALLEE_OTHER_DEVICE;
	return role;
}

bool code_calls(struct span code, unsigned roles)
{
	for (const struct token *token = code.begin; token < code.end; token++)
		if (token_is_call(token) && !token_is(token + 2, ")") &&
		    (callee_role((struct span){
			     token - code.begin >= 2 && token_is(token - 1, ".") ? token - 2 : token,
			     token + 1 }) &
		     roles))
			return true;
	return false;
}

bool code_has(struct span code, const char *words)
{
	while (code.begin < code.end && !token_is_any(code.begin, words))
		code.begin++;
	return code.begin < code.end;
}

bool code_has_bytes(struct span code)
{
	for (const struct token *token = code.begin; token < code.end; token++)
		if (token->kind == TOKEN_NUMBER ? text_lower(token->text[1]) == 'x' : token->is_bytes)
			return true;
	return false;
}

bool name_is_pure(const char *name)
{
	return name_has_word(name, LOG_WORDS) || word_is_any(name, "isinstance len sum hex str repr");
}

bool name_is_special_method(const char *name)
{
	return strncmp(name, "__", 2) == 0 && !name_is_private(name) &&
	       !word_is_any(name, "__init__ __del__ __enter__ __exit__ __repr__ __str__");
}

bool name_is_private(const char *name)
{
	return strncmp(name, "__", 2) == 0 && !strstr(name + 2, "__");
}

bool name_exposes_members(const char *name)
{
	return strcmp(name, "__dict__") == 0 || (name[0] == '_' && name[1] != '_' && strstr(name, "__"));
}

bool name_suggests_sequence(const char *name)
{
	return strcasestr(name, "init") &&
	       (strcasestr(name, "seq") || strcasestr(name, "cmd") || strcasestr(name, "command"));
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
		{ "ST_CMD_DELAY TFT_INIT_DELAY CMD_INIT_DELAY", 0x80 },
		{ "LV_LCD_CMD_DELAY_MS LV_LCD_CMD_EOF", 0xff },
		{ "IDMOFF", DCS_IDLE_OFF },
		{ "portTICK_PERIOD_MS portTICK_RATE_MS", 1 },
	};
	const char *underscore = strstr(name, "LCD_CMD_") ? strrchr(name, '_') : strchr(name, '_');

	for (size_t i = 0; i < ARRAY_LENGTH(constants); i++) {
		if (word_is_any(name, constants[i].names) ||
		    (underscore && word_is_any(underscore + 1, constants[i].names))) {
			*value = constants[i].value;
			return true;
		}
	}
	return false;
}
