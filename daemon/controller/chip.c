// SPDX-License-Identifier: MIT
/* Creating a chip, sending to it through the allow-list, writing pixels, and reading its ID and status. */
#include <assert.h>
#include <errno.h>
#include <string.h>

#include "common/log.h"
#include "controller/chip_private.h"

/* Added to every delay, because the chip's clock may run slower than the host's. */
#define DELAY_MARGIN_NS (200 * NS_PER_US)

/* The reply to DCS_GET_POWER_MODE. */
enum {
	MODE_BOOSTER = 0x80,
	MODE_IDLE = 0x40,
	MODE_PARTIAL = 0x20,
	MODE_AWAKE = 0x10,
	MODE_NORMAL = 0x08,
	MODE_DISPLAY_ON = 0x04,
	MODE_ALWAYS_ZERO = 0x03,

	/* Whether scrolling counts as normal mode, and when the booster reports, is not stated. */
	MODE_COMPARED = MODE_IDLE | MODE_PARTIAL | MODE_AWAKE | MODE_DISPLAY_ON,
};

/* The smallest whole number of bytes that holds whole pixels. */
static size_t format_group_bytes(enum pixel_format format)
{
	return format == PIXEL_FORMAT_RGB565 ? 2 : 3;
}

size_t chip_row_bytes(const struct chip *chip, int width)
{
	enum pixel_format format = chip->settings.format;

	return format_group_bytes(format) * (format == PIXEL_FORMAT_RGB444 ? width / 2 : width);
}

/* Returns the offset of the init sequence's own sleep-out, which is where the driver sends its sleep-out. */
static size_t find_init_split(const struct chip_settings *settings)
{
	const struct init_sequence *init = &settings->init;
	size_t position = 0;
	struct init_step step;

	if (settings->controller->sleep_out_resets_vendor)
		return 0;
	for (size_t start = 0; init_records_next(init->records, init->length, &position, &step);
	     start = position) {
		if (step.opcode == DCS_SLEEP_OUT)
			return start;
	}
	return init->length;
}

/* Returns how long the init sequence waits after its own sleep-out; of several, the longest. */
static unsigned find_sleep_out_delay(const struct init_sequence *init)
{
	unsigned longest_ms = 0, ms = 0;
	bool follows_sleep_out = false;
	struct init_step step;

	for (size_t position = 0; init_records_next(init->records, init->length, &position, &step);) {
		if (!step.is_delay)
			follows_sleep_out = step.opcode == DCS_SLEEP_OUT;
		ms = step.is_delay && follows_sleep_out ? ms + step.parameters[0] : 0;
		longest_ms = MAX(longest_ms, ms);
	}
	return longest_ms;
}

static void use_default_init(struct chip_settings *settings)
{
	const struct controller *controller = settings->controller;

	if (settings->init.length > 0 || !controller->default_init)
		return;
	memcpy(settings->init.records, controller->default_init, controller->default_init_length);
	settings->init.length = controller->default_init_length;
}

struct chip *chip_new(const char *name, const struct chip_settings *settings, struct board *board)
{
	struct link_settings link_settings = chip_settings_link(settings);
	AUTO_FREE struct chip *chip = calloc(1, sizeof(*chip));

	if (!chip)
		return NULL;
	chip->link = link_new(name, &link_settings, format_group_bytes(settings->format), board);
	if (!chip->link)
		return NULL;

	chip->name = name;
	chip->settings = *settings;
	chip->controller = settings->controller;
	chip->memory = chip_settings_memory(settings);
	chip->rates = refresh_rates_from_settings(settings);
	chip->board = board;
	chip->init_state = INIT_STATE_UNKNOWN;
	use_default_init(&chip->settings);
	chip->hides_repaint = !chip_settings_why_repaint_shows(&chip->settings);
	chip->init_split = find_init_split(&chip->settings);
	chip->sleep_out_ms = find_sleep_out_delay(&chip->settings.init);
	chip_forget_registers(chip);
	return TAKE_POINTER(chip);
}

void chip_free(struct chip *chip)
{
	if (!chip)
		return;
	link_free(chip->link);
	free(chip);
}

struct chip_capabilities chip_capabilities(const struct chip *chip)
{
	bool can_read = chip->settings.link.read_wire != READ_WIRE_NONE;
	int scroll_rows = chip->controller->scroll_rows;

	return (struct chip_capabilities){
		.memory = chip->memory,
		.format = chip->settings.format,
		.can_scroll = chip->controller->can_scroll &&
			      (scroll_rows == 0 || scroll_rows == chip->memory.height),
		.can_read = can_read,
		.hides_repaint = chip->hides_repaint,
		.scanline = can_read ? chip->controller->scanline : SCANLINE_NONE,
		.front_porch = chip->rates.after_init.front_porch,
		.back_porch = chip->rates.after_init.back_porch,
		.max_slowdown = chip->rates.max_slowdown,
	};
}

int chip_send(struct chip *chip, uint8_t opcode, const uint8_t *parameters, size_t count)
{
	int result = opcode_rules_admit(chip_settings_rules(&chip->settings), opcode, NULL);

	return result < 0 ? result : link_write_command(chip->link, opcode, parameters, count);
}

int chip_send_script(struct chip *chip, const struct script *script)
{
	struct init_step step;

	for (size_t position = 0; init_records_next(script->records, script->length, &position, &step);) {
		int result = chip_send(chip, step.opcode, step.parameters, step.count);

		if (result < 0)
			return result;
	}
	return 0;
}

static int chip_read(struct chip *chip, uint8_t opcode, uint8_t *reply, size_t length)
{
	struct clock *clock = chip->board->clock;
	struct link_query query = {
		.opcode = opcode,
		.dummy_bits = length > 1,
		.filler_opcode = chip->settings.invert ? DCS_INVERT_ON : DCS_INVERT_OFF,
	};
	int result = opcode_rules_admit(chip_settings_rules(&chip->settings), opcode, NULL);

	if (result < 0)
		return result;
	result = link_read(chip->link, query, reply, length);
	/* Pixels may follow a read with no chip_reconcile() between, so this short delay is slept through. */
	if (chip->controller->after_read_ms > 0 && opcode != DCS_GET_SCANLINE)
		clock_sleep_until(clock, clock_now(clock) + chip->controller->after_read_ms * NS_PER_MS);
	return result;
}

void chip_delay(struct chip *chip, unsigned ms)
{
	int64_t until_ns = clock_now(chip->board->clock) + ms * NS_PER_MS + DELAY_MARGIN_NS;

	if (ms > 0)
		chip->ready_ns = MAX(chip->ready_ns, until_ns);
}

int chip_reconcile(struct chip *chip, const struct chip_state *wanted, int64_t *resume_ns)
{
	for (;;) {
		if (clock_now(chip->board->clock) < chip->ready_ns) {
			*resume_ns = chip->ready_ns;
			return -EAGAIN;
		}

		int result = chip_step_power(chip, wanted->power);

		if (result == 0 && power_state_is_awake(wanted->power))
			result = chip_step_modes(chip, wanted);
		/* The caller takes -EAGAIN for a delay, so a bus error must not have that value. */
		if (result != STEP_AGAIN)
			return result == -EAGAIN ? -EBUSY : result;
	}
}

int chip_write_window(struct chip *chip, struct rect window, const uint8_t *pixels, size_t stride)
{
	struct registers *registers = &chip->registers;
	bool is_exact = !chip->controller->takes_open_windows;
	int right = rect_right(window) - 1;
	/* Where a write may stop early, a window that reaches the last row serves for any height. */
	int bottom = (is_exact ? rect_bottom(window) : chip->memory.height) - 1;
	struct link_window write = {
		.opcode = DCS_WRITE_MEMORY,
		.continue_opcode = DCS_WRITE_MEMORY_CONTINUE,
		.rows = { pixels, chip_row_bytes(chip, window.width), stride, window.height },
	};

	assert(!rect_is_empty(window) && window.x >= 0 && window.y >= 0);
	assert(right < chip->memory.width && rect_bottom(window) <= chip->memory.height);
	assert(chip->settings.format != PIXEL_FORMAT_RGB444 || window.width % 2 == 0);

	if (is_exact || registers->left != window.x || registers->right != right)
		write.addresses[write.address_count++] =
			(struct link_address){ DCS_SET_COLUMNS, { DCS_WORD(window.x), DCS_WORD(right) } };
	if (is_exact || registers->top != window.y)
		write.addresses[write.address_count++] =
			(struct link_address){ DCS_SET_ROWS, { DCS_WORD(window.y), DCS_WORD(bottom) } };

	int result = link_write_window(chip->link, &write);

	registers->left = result < 0 ? UNKNOWN : window.x;
	registers->right = right;
	registers->top = result < 0 ? UNKNOWN : window.y;
	return result;
}

int chip_set_scroll(struct chip *chip, struct chip_scroll scroll)
{
	assert(chip_capabilities(chip).can_scroll && chip->registers.partial.height <= 0);
	assert(scroll.offset == 0 || (scroll.offset > 0 && scroll.offset < scroll.area.height));
	chip->scroll = scroll;
	return chip_write_scroll(chip);
}

struct chip_scroll chip_current_scroll(const struct chip *chip)
{
	return chip->scroll;
}

int64_t chip_refresh_period(const struct chip *chip, unsigned slowdown)
{
	return refresh_rates_period_ns(&chip->rates, refresh_rates_code(&chip->rates, slowdown));
}

struct bus_costs chip_bus_costs(const struct chip *chip)
{
	struct bus_costs costs = link_costs(chip->link);

	costs.always_addresses = !chip->controller->takes_open_windows;
	return costs;
}

struct bus_traffic chip_bus_traffic(const struct chip *chip)
{
	return link_traffic(chip->link);
}

/*
 * Switches replies to the shared data line. This goes before each read of the status, because the reset
 * that the read is meant to detect also clears the switch.
 */
static int route_replies(struct chip *chip)
{
	if (chip->settings.link.read_wire != READ_WIRE_SHARED)
		return 0;

	int result = chip_send_script(chip, &chip->controller->share_data_line);

	chip->registers.shares_data_line = result < 0 ? UNKNOWN : 1;
	return result;
}

int chip_read_scanline(struct chip *chip, unsigned *count)
{
	uint8_t reply[2] = { 0 };

	assert(chip_capabilities(chip).scanline != SCANLINE_NONE);

	int result = chip->registers.shares_data_line == 1 ? 0 : route_replies(chip);

	if (result == 0)
		result = chip_read(chip, DCS_GET_SCANLINE, reply, sizeof(reply));
	if (result < 0)
		return result;
	/* No count needs the top bit. After a second dummy clock it is the level of an undriven line. */
	*count = (reply[0] & 0x7fU) << 8 | reply[1];
	return 0;
}

static void warn_of_wrong_id(struct chip *chip)
{
	const struct controller *named = controller_with_id(chip->id);
	bool may_be_any = chip->controller->is_generic || (chip->controller->id == 0 && !named);

	if (chip->id == 0 || may_be_any || controller_has_id(chip->controller, chip->id) ||
	    chip->has_warned_of_id)
		return;
	chip->has_warned_of_id = true;
	if (named)
		log_warning("display %s: the chip's ID is %06X, that of the %s; set controller = %s",
			    chip->name, chip->id, named->name, named->name);
	else
		log_warning("display %s: the chip's ID is %06X, not the %s's %06X; if the picture is right, "
			    "the module's maker has changed it",
			    chip->name, chip->id, chip->controller->name, chip->controller->id);
}

/*
 * The ID is read a byte at a time, because most datasheets do not say if the three-byte read has a dummy
 * clock.
 */
int chip_read_id(struct chip *chip)
{
	uint32_t id = 0;

	if (!chip_capabilities(chip).can_read)
		return 0;

	int result = route_replies(chip);

	for (int opcode = DCS_GET_ID1; result == 0 && opcode <= DCS_GET_ID3; opcode++) {
		uint8_t byte = 0;

		result = chip_read(chip, opcode, &byte, 1);
		id = id << 8 | byte;
	}
	if (result < 0)
		return result;
	chip->id = id == 0xffffff ? 0 : id;
	warn_of_wrong_id(chip);
	return 0;
}

bool chip_identity(const struct chip *chip, uint32_t *id)
{
	if (chip->id == 0)
		return false;
	*id = chip->id;
	return true;
}

static int read_power_mode(struct chip *chip, uint8_t *mode)
{
	uint8_t status[4];
	int result = route_replies(chip);

	if (result < 0)
		return result;
	if (controller_has(chip->controller, DCS_GET_POWER_MODE))
		return chip_read(chip, DCS_GET_POWER_MODE, mode, 1);

	result = chip_read(chip, DCS_GET_STATUS, status, sizeof(status));
	if (result == 0)
		*mode = (status[0] & MODE_BOOSTER) | (status[1] & 0x0f) << 3 | (status[2] & MODE_DISPLAY_ON);
	return result;
}

static uint8_t expected_power_mode(const struct chip *chip)
{
	const struct registers *registers = &chip->registers;

	return MODE_AWAKE | (registers->eight_colors == 1 ? MODE_IDLE : 0) |
	       (registers->partial.height > 0 ? MODE_PARTIAL : 0) |
	       (registers->display_on == 1 ? MODE_DISPLAY_ON : 0);
}

/* A read wire that is stuck at either level gives a mode that is not plausible. */
static bool mode_is_plausible(uint8_t mode)
{
	return mode != 0 && !(mode & MODE_ALWAYS_ZERO) && !((mode & MODE_PARTIAL) && (mode & MODE_NORMAL));
}

static bool mode_shows_reset(uint8_t mode)
{
	return !(mode & (MODE_BOOSTER | MODE_AWAKE)) && (mode & (MODE_PARTIAL | MODE_NORMAL));
}

int chip_check_health(struct chip *chip, enum chip_health *health)
{
	uint8_t mode = 0, again = 0;

	if (!chip_capabilities(chip).can_read) {
		*health = CHIP_HEALTH_UNKNOWN;
		return 0;
	}

	int result = read_power_mode(chip, &mode);

	if (result < 0)
		return result;
	if (mode_is_plausible(mode) && (mode & MODE_COMPARED) == expected_power_mode(chip)) {
		chip->has_passed_health_check = true;
		*health = CHIP_HEALTH_GOOD;
		return 0;
	}

	/*
	 * Read again, because noise does not repeat. A wire that garbles every reply in the same way must not
	 * cause a reset at every check, so a wrong mode counts only if it shows a reset or an earlier check
	 * passed.
	 */
	result = read_power_mode(chip, &again);
	if (result < 0)
		return result;

	bool is_confirmed = mode == again && mode_is_plausible(mode) &&
			    (mode_shows_reset(mode) || chip->has_passed_health_check);

	*health = is_confirmed ? CHIP_HEALTH_FAULTY : CHIP_HEALTH_UNKNOWN;
	return 0;
}

/* Reads as read_power_mode() does but keeps every bit, since a shifted reply is still a reply. */
static int listen_for_reply(struct chip *chip, bool *is_silent)
{
	bool has_mode = controller_has(chip->controller, DCS_GET_POWER_MODE);
	uint8_t bytes[4] = { 0 };
	size_t length = has_mode ? 1 : sizeof(bytes);
	int result = chip_read(chip, has_mode ? DCS_GET_POWER_MODE : DCS_GET_STATUS, bytes, length);

	*is_silent = (bytes[0] == 0 || bytes[0] == UINT8_MAX) && memcmp(bytes, bytes + 1, length - 1) == 0;
	return result;
}

/* Noise may look like a mode, but does not follow one that is changed. Idle mode does not show in sleep. */
int chip_try_read(struct chip *chip, bool on_data_line, enum chip_reply *reply)
{
	uint8_t idle = 0, normal = 0;
	bool is_silent = true;
	int result = on_data_line ? chip_send_script(chip, &chip->controller->share_data_line) : 0;

	if (result == 0)
		result = listen_for_reply(chip, &is_silent);
	if (result == 0 && is_silent)
		*reply = CHIP_REPLY_NONE;
	if (result < 0 || is_silent)
		return result;

	result = chip_send(chip, DCS_IDLE_ON, NULL, 0);
	if (result == 0)
		result = read_power_mode(chip, &idle);
	if (result == 0)
		result = chip_send(chip, DCS_IDLE_OFF, NULL, 0);
	if (result == 0)
		result = read_power_mode(chip, &normal);
	if (result == 0)
		*reply = mode_is_plausible(normal) && idle == (normal | MODE_IDLE) && idle != normal
				 ? CHIP_REPLY_RIGHT
				 : CHIP_REPLY_GARBLED;
	return result;
}
