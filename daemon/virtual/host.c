// SPDX-License-Identifier: MIT
/* The board of a virtual panel: what spidev and the GPIO character device would do with each call. */
#include <errno.h>
#include <string.h>

#include "virtual/private.h"

#define OTHER_MESSAGE_NS (200 * NS_PER_US) /* a touch controller's sample */
#define CLOCK_SPAN_NS (300 * NS_PER_MS)

static struct virtual_panel *panel_of(struct board *board)
{
	return CONTAINER_OF(board, struct virtual_panel, board);
}

static int check_present(const struct virtual_panel *panel)
{
	if (!panel->board.is_open)
		return -EBADF;
	return virtual_panel_has_fault(panel, VIRTUAL_FAULT_VANISH) ? -ENODEV : 0;
}

void virtual_panel_set_host_light(struct virtual_panel *panel, double light)
{
	enum backlight_kind kind = panel->settings.backlight;

	if (kind == BACKLIGHT_NONE)
		light = 1;
	else if (kind == BACKLIGHT_GPIO)
		light = light > 0;
	if (kind != BACKLIGHT_CONTROLLER)
		virtual_scan_set_light(&panel->chip.scan, light);
}

static int open_board(struct board *board, struct error *error)
{
	LOCKED_PANEL panel = virtual_panel_lock(panel_of(board));

	if (virtual_panel_has_fault(panel, VIRTUAL_FAULT_VANISH))
		return error_set(error, -ENOENT,
				 "the virtual panel has vanished; the fault \"%s\" brings it back",
				 virtual_fault_name(VIRTUAL_FAULT_NONE));
	board->is_open = true;
	board->max_message_bytes = panel->settings.host.max_message_bytes;
	board->has_nine_bit_words = panel->settings.host.nine_bit_words;
	virtual_panel_set_host_light(panel, 0);
	return 0;
}

static void close_board(struct board *board)
{
	LOCKED_PANEL panel = virtual_panel_lock(panel_of(board));

	board->is_open = false;
	panel->chip.scan.te.listening = false;
	panel->chip.scan.te.count = 0;
}

static void destroy_board(struct board *board)
{
	virtual_panel_free(panel_of(board));
}

static bool can_send(const struct virtual_settings *settings, const struct spi_segment *segment)
{
	if (segment->word_bits == 9 && (!settings->host.nine_bit_words || segment->length % 2 != 0))
		return false;
	if (segment->lanes > 1 && settings->wiring != WIRING_QSPI)
		return false;
	return segment->speed_hz > 0 &&
	       !(segment->tx && segment->rx && settings->read_wire == READ_WIRE_SHARED);
}

static int check_message(const struct virtual_panel *panel, const struct spi_segment *segments, size_t count)
{
	size_t sent = 0, received = 0;

	for (size_t i = 0; i < count; i++) {
		size_t rounded = roundup((size_t)segments[i].length, SPI_SEGMENT_ROUNDING);

		if (!can_send(&panel->settings, &segments[i]))
			return -EINVAL;
		sent += segments[i].tx ? rounded : 0;
		received += segments[i].rx ? rounded : 0;
	}
	return MAX(sent, received) > panel->real_message_bytes ? -EMSGSIZE : 0;
}

static void apply_read_faults(const struct virtual_panel *panel, const struct spi_segment *segment)
{
	if (!segment->rx)
		return;
	if (virtual_panel_has_fault(panel, VIRTUAL_FAULT_READ_LOW))
		memset(segment->rx, 0x00, segment->length);
	else if (virtual_panel_has_fault(panel, VIRTUAL_FAULT_READ_HIGH))
		memset(segment->rx, 0xff, segment->length);
}

static double clock_factor_at(const struct virtual_settings *settings, int64_t time_ns)
{
	bool is_idle = virtual_random(settings->seed, time_ns / CLOCK_SPAN_NS) % 2;

	return settings->host.clock_factor * (is_idle ? 1 - settings->host.idle_clock_drop : 1);
}

/*
 * The chip receives the whole message now, with a time for each bit. The caller then sleeps until `end_ns`.
 */
static int deliver(struct board *board, const struct spi_segment *segments, size_t count, int64_t *end_ns)
{
	LOCKED_PANEL panel = virtual_panel_lock(panel_of(board));
	struct virtual_counters *counters = &panel->chip.counters;
	int64_t now_ns = MAX(panel->chip.scan.now_ns, panel->host_busy_until_ns);
	uint32_t random = virtual_random(panel->settings.seed, counters->messages);
	struct virtual_message message = { segments,
					   count,
					   SIZE_MAX,
					   panel->line[BOARD_LINE_DC],
					   now_ns + panel->settings.host.message_ns,
					   clock_factor_at(&panel->settings, now_ns) };
	size_t length = 0;

	int result = check_present(panel);
	if (result == 0)
		result = check_message(panel, segments, count);
	if (result < 0) {
		panel->chip.interrupted = true;
		return result;
	}
	for (size_t i = 0; i < count; i++)
		length += segments[i].length;
	if (virtual_panel_has_fault(panel, VIRTUAL_FAULT_OTHER_TRAFFIC) && random % 4 == 0) {
		message.start_ns += OTHER_MESSAGE_NS;
		if (panel->settings.no_chip_select)
			virtual_chip_inject_reset(&panel->chip, true);
	}
	if (panel->pending_errors > 0) {
		panel->pending_errors--;
		message.delivered = random / 4 % (length + 1);
		result = -EIO;
	}

	*end_ns = virtual_chip_receive(&panel->chip, &message);
	for (size_t i = 0; i < count; i++)
		apply_read_faults(panel, &segments[i]);
	counters->messages++;
	counters->bytes += MIN(length, message.delivered);
	counters->busy_ns += *end_ns - now_ns;
	return result;
}

static int transfer(struct board *board, const struct spi_segment *segments, size_t count)
{
	int64_t end_ns = 0;
	int result = deliver(board, segments, count, &end_ns);

	if (end_ns > 0)
		clock_sleep_until(board->clock, end_ns);
	return result;
}

static void apply_line(struct virtual_panel *unlocked, enum board_line line, bool active)
{
	LOCKED_PANEL panel = virtual_panel_lock(unlocked);

	panel->line[line] = active;
	if (line == BOARD_LINE_RESET)
		virtual_chip_set_reset(&panel->chip, active);
	else if (line == BOARD_LINE_POWER)
		virtual_chip_set_power(&panel->chip, active);
}

/* A line write is too short for a real clock to sleep through, so its time delays the next message. */
static int add_line_write_time(struct board *board)
{
	LOCKED_PANEL panel = virtual_panel_lock(panel_of(board));

	panel->host_busy_until_ns =
		MAX(panel->host_busy_until_ns, panel->chip.scan.now_ns) + panel->settings.host.line_ns;
	panel->chip.counters.busy_ns += panel->settings.host.line_ns;
	return check_present(panel);
}

static int set_line(struct board *board, enum board_line line, bool active)
{
	struct virtual_panel *panel = panel_of(board);
	int result = board->has_line[line] ? add_line_write_time(board) : -ENOTSUP;

	if (result < 0)
		return result;
	do {
		apply_line(panel, line, active);
		panel = panel->next_on_line[line];
	} while (panel != panel_of(board));
	return 0;
}

static int set_backlight(struct board *board, double light)
{
	LOCKED_PANEL panel = virtual_panel_lock(panel_of(board));
	int result = check_present(panel);

	if (result == 0)
		virtual_panel_set_host_light(panel, light);
	return result;
}

static int listen_te(struct board *board, bool listen)
{
	LOCKED_PANEL panel = virtual_panel_lock(panel_of(board));
	int result = board->has_te ? check_present(panel) : -ENOTSUP;

	if (result == 0)
		virtual_te_line_listen(&panel->chip.scan.te, listen, panel->chip.scan.now_ns);
	return result;
}

static int read_te(struct board *board, struct te_edge *edges, size_t capacity)
{
	LOCKED_PANEL panel = virtual_panel_lock(panel_of(board));
	int result = check_present(panel);

	if (result < 0)
		return result;
	return virtual_te_line_read(&panel->chip.scan.te, panel->chip.scan.now_ns, edges, capacity);
}

static struct wakeup te_wakeup(struct board *board)
{
	LOCKED_PANEL panel = virtual_panel_lock(panel_of(board));
	const struct virtual_scan *scan = &panel->chip.scan;

	/* The descriptor of a removed GPIO line is always readable, and reading it fails. */
	if (scan->te.listening && virtual_panel_has_fault(panel, VIRTUAL_FAULT_VANISH))
		return (struct wakeup){ -1, scan->now_ns };
	return (struct wakeup){ -1, virtual_te_line_next(&scan->te, virtual_scan_next_te(scan)) };
}

const struct board_ops virtual_board_ops = {
	.open = open_board,
	.close = close_board,
	.destroy = destroy_board,
	.transfer = transfer,
	.set_line = set_line,
	.set_backlight = set_backlight,
	.listen_te = listen_te,
	.read_te = read_te,
	.te_wakeup = te_wakeup,
};
