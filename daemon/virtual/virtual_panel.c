// SPDX-License-Identifier: MIT
/* Creating a virtual panel, reading its glass and status, and injecting faults. */
#include "virtual/virtual_panel.h"

#include <assert.h>
#include <errno.h>
#include <math.h>
#include <string.h>

#include "common/mutex.h"
#include "common/parse.h"
#include "virtual/private.h"

enum {
	MIN_MESSAGE_BYTES = 2 * SPI_SEGMENT_ROUNDING
};

static const char *const fault_names[] = {
	[VIRTUAL_FAULT_RESET] = "reset",
	[VIRTUAL_FAULT_POWER_LOSS] = "power-loss",
	[VIRTUAL_FAULT_EIO] = "eio",
	[VIRTUAL_FAULT_EMSGSIZE] = "emsgsize",
	[VIRTUAL_FAULT_VANISH] = "vanish",
	[VIRTUAL_FAULT_TE_LOST] = "te-lost",
	[VIRTUAL_FAULT_TE_STUCK] = "te-stuck",
	[VIRTUAL_FAULT_TE_MISSED] = "te-missed",
	[VIRTUAL_FAULT_TE_SPURIOUS] = "te-spurious",
	[VIRTUAL_FAULT_READ_LOW] = "read-low",
	[VIRTUAL_FAULT_READ_HIGH] = "read-high",
	[VIRTUAL_FAULT_SCANLINE_STUCK] = "scanline-stuck",
	[VIRTUAL_FAULT_SCANLINE_JUMPS] = "scanline-jumps",
	[VIRTUAL_FAULT_OTHER_TRAFFIC] = "other-traffic",
	[VIRTUAL_FAULT_NONE] = "none",
	NULL,
};

int virtual_panel_check_available(UNUSED struct error *error)
{
	return 0;
}

struct virtual_settings virtual_settings_defaults(void)
{
	return (struct virtual_settings){
		.model = "st7789t3",
		.wiring = WIRING_4_WIRE,
		.oscillator = 1,
		.has_te = true,
		.has_reset = true,
		.backlight = BACKLIGHT_PWM,
		.host = {
			.max_message_bytes = 4096,
			.message_ns = 20 * NS_PER_US,
			.line_ns = 2 * NS_PER_US,
			.clock_factor = 1,
		},
	};
}

static struct board describe_board(const struct virtual_settings *settings, struct clock *clock)
{
	return (struct board){
		.ops = &virtual_board_ops,
		.clock = clock,
		.has_line = {
			[BOARD_LINE_DC] = wiring_has_dc(settings->wiring),
			[BOARD_LINE_RESET] = settings->has_reset,
			[BOARD_LINE_POWER] = settings->has_power,
		},
		.has_te = settings->has_te,
	};
}

int virtual_panel_new(const char *name, const struct virtual_settings *settings, struct clock *clock,
		      struct virtual_panel **panel, struct error *error)
{
	assert(settings->oscillator > 0 && settings->host.clock_factor > 0);

	struct virtual_settings complete = *settings;
	const struct virtual_model *model;
	int result = virtual_model_choose(&complete, &model, error);
	if (result < 0)
		return result;

	struct virtual_panel *created = calloc(1, sizeof(*created));
	if (!created)
		return error_no_memory(error);
	created->settings = complete;
	created->board = describe_board(settings, clock);
	created->real_message_bytes = virtual_panel_default_limit(created);
	for (int line = 0; line < BOARD_LINE_COUNT; line++)
		created->next_on_line[line] = created;
	mutex_init_inheriting(&created->lock);
	created->chip.name = name;
	if (virtual_chip_init(&created->chip, model, &created->settings) < 0) {
		virtual_panel_free(created);
		return error_no_memory(error);
	}
	virtual_panel_set_host_light(created, 0);
	*panel = created;
	return 0;
}

void virtual_panel_free(struct virtual_panel *panel)
{
	if (!panel)
		return;
	for (int line = 0; line < BOARD_LINE_COUNT; line++) {
		struct virtual_panel *before = panel;

		while (before->next_on_line[line] != panel)
			before = before->next_on_line[line];
		before->next_on_line[line] = panel->next_on_line[line];
	}
	virtual_chip_finish(&panel->chip);
	pthread_mutex_destroy(&panel->lock);
	free(panel);
}

struct board *virtual_panel_board(struct virtual_panel *panel)
{
	return &panel->board;
}

struct size virtual_panel_glass_size(const struct virtual_panel *panel)
{
	return (struct size){ panel->settings.glass.width, panel->settings.glass.height };
}

void virtual_panel_share_line(struct virtual_panel *panel, struct virtual_panel *other, enum board_line line)
{
	assert(panel->board.has_line[line] && other->board.has_line[line] &&
	       panel->next_on_line[line] == panel);

	panel->next_on_line[line] = other->next_on_line[line];
	other->next_on_line[line] = panel;
	/* The ID comes from the panel's address, so no two shared lines get the same one. */
	if (other->board.line_id[line] == 0)
		other->board.line_id[line] = (unsigned)((uintptr_t)other / sizeof(*other)) | 1U << 31;
	panel->board.line_id[line] = other->board.line_id[line];
}

struct virtual_panel *virtual_panel_lock(struct virtual_panel *panel)
{
	pthread_mutex_lock(&panel->lock);
	virtual_scan_advance(&panel->chip.scan, clock_now(panel->board.clock));
	return panel;
}

void virtual_panel_unlock(struct virtual_panel *const *panel)
{
	pthread_mutex_unlock(&(*panel)->lock);
}

static uint32_t *row_at(uint32_t *pixels, size_t stride, int y)
{
	return pixels + y * (stride / sizeof(*pixels));
}

/* Returns the backlight's level. */
static double copy_glass(struct virtual_panel *unlocked, uint32_t *pixels, size_t stride)
{
	LOCKED_PANEL panel = virtual_panel_lock(unlocked);
	const struct virtual_scan *scan = &panel->chip.scan;

	for (int y = 0; y < scan->glass.height; y++)
		memcpy(row_at(pixels, stride, y), scan->pixels + (size_t)y * scan->glass.width,
		       scan->glass.width * sizeof(*pixels));
	return scan->light;
}

void virtual_panel_picture(struct virtual_panel *panel, uint32_t *pixels, size_t stride)
{
	copy_glass(panel, pixels, stride);
}

void virtual_panel_snapshot(struct virtual_panel *panel, uint32_t *pixels, size_t stride)
{
	const double gamma = 2.2;
	struct size size = virtual_panel_glass_size(panel);
	double scale = pow(copy_glass(panel, pixels, stride), 1 / gamma);
	uint8_t dimmed[256];

	if (scale >= 1)
		return;
	for (int level = 0; level < 256; level++)
		dimmed[level] = (uint8_t)lround(level * scale);
	for (int y = 0; y < size.height; y++) {
		uint32_t *row = row_at(pixels, stride, y);

		for (int x = 0; x < size.width; x++)
			row[x] = 0xff000000U | dimmed[row[x] >> 16 & 0xff] << 16 |
				 dimmed[row[x] >> 8 & 0xff] << 8 | dimmed[row[x] & 0xff];
	}
}

void virtual_panel_on_refresh(struct virtual_panel *panel,
			      void (*callback)(void *context, const struct virtual_refresh *refresh),
			      void *context)
{
	LOCKED_PANEL locked = virtual_panel_lock(panel);

	locked->chip.scan.on_refresh = callback;
	locked->chip.scan.context = context;
}

struct virtual_status virtual_panel_status(struct virtual_panel *panel)
{
	LOCKED_PANEL locked = virtual_panel_lock(panel);
	const struct virtual_chip *chip = &locked->chip;
	const struct virtual_registers *registers = &chip->registers;
	int format = registers->value[COLMOD][0] & COLMOD_FORMAT;
	bool has_cabc = !chip->model->commands[WRCABC].flags;
	struct virtual_status status = {
		.broken_rules = chip->rules.count,
		.powered = chip->powered,
		.awake = registers->awake,
		.display_on = registers->display_on,
		.idle = registers->idle,
		.partial = registers->partial,
		.scrolling = registers->scrolling,
		.te_on = registers->te_on,
		.listening = chip->scan.te.listening,
		.bits_per_pixel = format == VIRTUAL_RGB444   ? 12
				  : format == VIRTUAL_RGB565 ? 16
							     : 18,
		.tear_line = chip->traits.tear_line,
		.period_ns = virtual_scan_is_running(&chip->scan) ? chip->scan.timing.period_ns : 0,
		.light = chip->scan.light,
		.lit_since_ns = chip->scan.lit_since_ns,
		.cabc = has_cabc ? registers->value[WRCABC][0] & 0x03 : 0,
		.cabc_floor = has_cabc ? registers->value[WRCABCMB][0] : 0,
		.color_enhancement = chip->traits.color_enhancement,
		.counters = chip->counters,
	};

	memcpy(status.last_broken_rule, chip->rules.last, sizeof(status.last_broken_rule));
	status.counters.refreshes = chip->scan.refreshes;
	status.counters.te_edges = chip->scan.te.edges;
	return status;
}

const char *virtual_panel_broken_rule(struct virtual_panel *panel, size_t index)
{
	LOCKED_PANEL locked = virtual_panel_lock(panel);

	return index < locked->chip.rules.text_count ? locked->chip.rules.texts[index] : NULL;
}

const char *virtual_fault_name(enum virtual_fault fault)
{
	return fault_names[fault];
}

int virtual_fault_parse(const char *name, enum virtual_fault *fault, struct error *error)
{
	int index;
	int result = parse_choice(name, fault_names, &index, error);

	if (result < 0)
		return error_prefix(error, result, "unknown fault \"%s\"", name);
	*fault = (enum virtual_fault)index;
	return 0;
}

static void force_te_level(struct virtual_scan *scan, bool level)
{
	scan->te.stuck = false;
	virtual_te_line_drive(&scan->te, level, scan->now_ns);
	scan->te.stuck = true;
}

static void clear_faults(struct virtual_panel *panel)
{
	struct virtual_te_line *te = &panel->chip.scan.te;

	if (virtual_panel_has_fault(panel, VIRTUAL_FAULT_VANISH))
		virtual_chip_inject_reset(&panel->chip, true);
	panel->active_faults = 0;
	panel->pending_errors = 0;
	panel->real_message_bytes = virtual_panel_default_limit(panel);
	te->stuck = te->loses_edges = te->adds_pulses = false;
	panel->chip.scanline_is_stuck = panel->chip.scanline_jumps = false;
}

void virtual_panel_inject(struct virtual_panel *panel, enum virtual_fault fault)
{
	LOCKED_PANEL locked = virtual_panel_lock(panel);
	struct virtual_chip *chip = &locked->chip;

	panel->active_faults |= 1U << fault;
	switch (fault) {
	case VIRTUAL_FAULT_RESET:
	case VIRTUAL_FAULT_POWER_LOSS:
		virtual_chip_inject_reset(chip, fault == VIRTUAL_FAULT_POWER_LOSS);
		break;
	case VIRTUAL_FAULT_EIO:
		panel->pending_errors++;
		break;
	case VIRTUAL_FAULT_EMSGSIZE:
		if (panel->real_message_bytes > MIN_MESSAGE_BYTES)
			panel->real_message_bytes = MAX(panel->real_message_bytes / 2, MIN_MESSAGE_BYTES);
		break;
	case VIRTUAL_FAULT_VANISH:
		virtual_chip_inject_reset(chip, true);
		virtual_panel_set_host_light(panel, 0);
		break;
	case VIRTUAL_FAULT_TE_LOST:
	case VIRTUAL_FAULT_TE_STUCK:
		force_te_level(&chip->scan, fault == VIRTUAL_FAULT_TE_STUCK);
		break;
	case VIRTUAL_FAULT_TE_MISSED:
		chip->scan.te.loses_edges = true;
		break;
	case VIRTUAL_FAULT_TE_SPURIOUS:
		chip->scan.te.adds_pulses = true;
		break;
	case VIRTUAL_FAULT_SCANLINE_STUCK:
		chip->scanline_is_stuck = true;
		break;
	case VIRTUAL_FAULT_SCANLINE_JUMPS:
		chip->scanline_jumps = true;
		break;
	case VIRTUAL_FAULT_READ_LOW:
	case VIRTUAL_FAULT_READ_HIGH:
	case VIRTUAL_FAULT_OTHER_TRAFFIC:
		break; /* host.c checks for these on each message */
	case VIRTUAL_FAULT_NONE:
		clear_faults(panel);
		break;
	}
}
