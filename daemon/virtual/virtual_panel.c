/* Building a virtual panel, and looking at it. */
#include "virtual/virtual_panel.h"

#include <assert.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/mutex.h"
#include "virtual/panel.h"
#include "virtual/standard.h"

int virtual_panel_check_available(UNUSED struct error *error)
{
	return 0;
}

struct virtual_settings virtual_settings_defaults(void)
{
	return (struct virtual_settings){
		.model = "st7789t3",
		.wiring = VIRTUAL_4_WIRE,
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
			[BOARD_LINE_DC] = settings->wiring == VIRTUAL_4_WIRE,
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

	struct virtual_panel *made = calloc(1, sizeof(*made));
	if (!made)
		return error_no_memory(error);
	made->settings = complete;
	made->board = describe_board(settings, clock);
	made->real_message_bytes = virtual_panel_usual_limit(made);
	for (int line = 0; line < BOARD_LINE_COUNT; line++)
		made->next_on_line[line] = made;
	mutex_init_inheriting(&made->lock);
	snprintf(made->chip.rules.name, sizeof(made->chip.rules.name), "%s", name);
	if (virtual_chip_init(&made->chip, model, &made->settings) < 0) {
		virtual_panel_free(made);
		return error_no_memory(error);
	}
	virtual_panel_set_host_light(made, 0);
	*panel = made;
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
	/* No two panels are at the same address, so no two groups get the same number. */
	if (other->board.line_id[line] == 0)
		other->board.line_id[line] = (unsigned)((uintptr_t)other / sizeof(*other)) | 1U << 31;
	panel->board.line_id[line] = other->board.line_id[line];
}

struct virtual_panel *virtual_panel_enter(struct virtual_panel *panel)
{
	pthread_mutex_lock(&panel->lock);
	virtual_scan_advance(&panel->chip.scan, clock_now(panel->board.clock));
	return panel;
}

void virtual_panel_leave(struct virtual_panel *const *panel)
{
	pthread_mutex_unlock(&(*panel)->lock);
}

static uint32_t *row_at(uint32_t *pixels, size_t stride, int y)
{
	return pixels + y * (stride / sizeof(*pixels));
}

/* Returns the light. */
static double copy_glass(struct virtual_panel *unlocked, uint32_t *pixels, size_t stride)
{
	LOCKED_PANEL panel = virtual_panel_enter(unlocked);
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
	LOCKED_PANEL locked = virtual_panel_enter(panel);

	locked->chip.scan.on_refresh = callback;
	locked->chip.scan.context = context;
}

struct virtual_status virtual_panel_status(struct virtual_panel *panel)
{
	LOCKED_PANEL locked = virtual_panel_enter(panel);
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
		.counters = chip->counters,
	};

	memcpy(status.last_broken_rule, chip->rules.last, sizeof(status.last_broken_rule));
	status.counters.refreshes = chip->scan.refreshes;
	status.counters.te_edges = chip->scan.te.edges;
	return status;
}

const char *virtual_panel_broken_rule(struct virtual_panel *panel, size_t index)
{
	LOCKED_PANEL locked = virtual_panel_enter(panel);

	return index < locked->chip.rules.text_count ? locked->chip.rules.texts[index] : NULL;
}
