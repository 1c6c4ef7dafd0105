#include <assert.h>
#include <errno.h>
#include <stdio.h>

#include "controller/driver.h"

/* The host's clock and the chip's do not quite agree on a millisecond. */
#define HOLD_SPARE_NS (200 * NS_PER_US)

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

/* The sequence's own sleep-out marks the place for ours. */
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

struct chip *chip_new(const char *name, const struct chip_settings *settings, struct board *board)
{
	struct link_settings link_settings = chip_settings_link(settings);
	AUTO_FREE struct chip *chip = calloc(1, sizeof(*chip));

	if (!chip)
		return NULL;
	chip->link = link_new(name, &link_settings, format_group_bytes(settings->format), board);
	if (!chip->link)
		return NULL;

	snprintf(chip->name, sizeof(chip->name), "%s", name);
	chip->settings = *settings;
	chip->controller = settings->controller;
	chip->memory = chip_settings_memory(settings);
	chip->rates = rates_from_settings(settings);
	chip->board = board;
	chip->stage = STAGE_UNKNOWN;
	chip->init_split = find_init_split(settings);
	modes_forget(chip);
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
	return (struct chip_capabilities){
		.memory = chip->memory,
		.format = chip->settings.format,
		.can_scroll = chip->controller->can_scroll,
		.can_read = chip->settings.link.read_wire != READ_WIRE_NONE,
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

int chip_read(struct chip *chip, uint8_t opcode, uint8_t *reply, size_t length)
{
	struct link_query query = {
		.opcode = opcode,
		.dummy_bits = length > 1,
		.filler_opcode = chip->settings.invert ? DCS_INVERT_ON : DCS_INVERT_OFF,
	};
	int result = opcode_rules_admit(chip_settings_rules(&chip->settings), opcode, NULL);

	return result < 0 ? result : link_read(chip->link, query, reply, length);
}

void chip_hold(struct chip *chip, unsigned ms)
{
	int64_t until_ns = clock_now(chip->board->clock) + ms * NS_PER_MS + HOLD_SPARE_NS;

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

		int result = power_step(chip, wanted->power);

		if (result == 0 && power_state_is_awake(wanted->power))
			result = modes_step(chip, wanted);
		/* A bus that is busy must not pass for a chip that is. */
		if (result != STEP_AGAIN)
			return result == -EAGAIN ? -EBUSY : result;
	}
}

int chip_write_window(struct chip *chip, struct rect window, const uint8_t *pixels, size_t stride)
{
	struct registers *registers = &chip->registers;
	int right = rect_right(window) - 1;
	struct link_window write = {
		.opcode = DCS_WRITE_MEMORY,
		.continue_opcode = DCS_WRITE_MEMORY_CONTINUE,
		.rows = { pixels, chip_row_bytes(chip, window.width), stride, window.height },
	};

	assert(!rect_is_empty(window) && window.x >= 0 && window.y >= 0);
	assert(right < chip->memory.width && rect_bottom(window) <= chip->memory.height);
	assert(chip->settings.format != PIXEL_FORMAT_RGB444 || window.width % 2 == 0);

	if (registers->left != window.x || registers->right != right)
		write.addresses[write.address_count++] =
			(struct link_address){ DCS_SET_COLUMNS, { DCS_WORD(window.x), DCS_WORD(right) } };
	/* A write may stop early, so a window that reaches the last row serves for any height. */
	if (registers->top != window.y)
		write.addresses[write.address_count++] =
			(struct link_address){ DCS_SET_ROWS,
					       { DCS_WORD(window.y), DCS_WORD(chip->memory.height - 1) } };

	int result = link_write_window(chip->link, &write);

	registers->left = result < 0 ? UNKNOWN : window.x;
	registers->right = right;
	registers->top = result < 0 ? UNKNOWN : window.y;
	return result;
}

int chip_set_scroll(struct chip *chip, struct chip_scroll scroll)
{
	assert(chip->controller->can_scroll && chip->registers.partial.height <= 0);
	assert(scroll.offset == 0 || (scroll.offset > 0 && scroll.offset < scroll.area.height));
	chip->scroll = scroll;
	return modes_write_scroll(chip);
}

struct chip_scroll chip_current_scroll(const struct chip *chip)
{
	return chip->scroll;
}

int64_t chip_refresh_period(const struct chip *chip, unsigned slowdown)
{
	return rates_period_ns(&chip->rates, rates_code(&chip->rates, slowdown));
}

struct bus_costs chip_bus_costs(const struct chip *chip)
{
	return link_costs(chip->link);
}

struct bus_traffic chip_bus_traffic(const struct chip *chip)
{
	return link_traffic(chip->link);
}
