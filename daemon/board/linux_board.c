// SPDX-License-Identifier: MIT
#include "board/linux_board.h"

#include <assert.h>

#include "board/gpio.h"
#include "board/raspberry_pi.h"
#include "board/spidev.h"
#include "common/log.h"
#include "common/queue.h"

#define SYSFS "/sys"

enum {
	EDGES_AT_A_TIME = 16
};

struct pooled_line {
	struct pooled_line *next;
	enum board_line role;
	struct line_settings settings;
	unsigned id; /* not 0, and unique within the pool */

	unsigned claims;
	struct gpio_line *gpio;
	bool is_known, is_active;
};

struct line_pool {
	struct pooled_line *newest;
	LIST_HEAD(, linux_board) boards;
};

struct linux_board {
	struct board board;
	struct line_pool *pool;
	LIST_ENTRY(linux_board) link;
	struct board_settings settings;
	struct pooled_line *lines[BOARD_LINE_COUNT]; /* NULL: not wired */

	struct spidev spidev;
	bool has_claimed[BOARD_LINE_COUNT];
	struct gpio_line *te;
	struct backlight *backlight;
	bool has_warned_of_polarity;
};

struct line_pool *line_pool_new(void)
{
	return calloc(1, sizeof(struct line_pool));
}

void line_pool_free(struct line_pool *pool)
{
	if (!pool)
		return;
	while (pool->newest) {
		struct pooled_line *line = pool->newest;

		pool->newest = line->next;
		gpio_close(line->gpio);
		free(line);
	}
	free(pool);
}

/* Finds the line or adds it, unclaimed. The pool owns the line. Returns NULL if memory runs out. */
static struct pooled_line *line_pool_get(struct line_pool *pool, enum board_line role,
					 const struct line_settings *settings)
{
	struct pooled_line *line;

	/*
	 * A power line, or a line with another role or polarity, cannot be shared. It gets a second entry,
	 * which the kernel will refuse to claim.
	 */
	for (line = pool->newest; line; line = line->next) {
		if (line->role == role && role != BOARD_LINE_POWER &&
		    line->settings.active_low == settings->active_low &&
		    gpio_is_same_line(line->settings.name, settings->name))
			return line;
	}

	line = malloc(sizeof(*line));
	if (!line)
		return NULL;
	*line = (struct pooled_line){
		.next = pool->newest,
		.role = role,
		.settings = *settings,
		.id = pool->newest ? pool->newest->id + 1 : 1,
	};
	pool->newest = line;
	return line;
}

/* The first claim requests the line from the kernel, at the given level. The last release returns it. */
static int pooled_line_claim(struct pooled_line *line, bool active, struct error *error)
{
	struct gpio_request request = {
		.name = line->settings.name,
		.role = board_line_name(line->role),
		.active_low = line->settings.active_low,
		.is_output = true,
		.active = active,
	};

	if (line->claims == 0) {
		int result = gpio_open(&request, &line->gpio, error);

		if (result < 0)
			return result;
		line->is_known = true;
		line->is_active = active;
	}
	line->claims++;
	return 0;
}

static void pooled_line_release(struct pooled_line *line)
{
	assert(line->claims > 0);
	if (--line->claims == 0)
		gpio_close(TAKE_POINTER(line->gpio));
}

/* Makes no system call if the line is at that level already. */
static int pooled_line_set(struct pooled_line *line, bool active)
{
	if (line->is_known && line->is_active == active)
		return 0;

	int result = gpio_set(line->gpio, active);

	line->is_known = result == 0;
	line->is_active = active;
	return result;
}

static struct linux_board *linux_board_of(struct board *board)
{
	return CONTAINER_OF(board, struct linux_board, board);
}

static void linux_board_close(struct board *board)
{
	struct linux_board *self = linux_board_of(board);

	backlight_close(TAKE_POINTER(self->backlight));
	gpio_close(TAKE_POINTER(self->te));
	for (enum board_line line = 0; line < BOARD_LINE_COUNT; line++) {
		if (self->has_claimed[line])
			pooled_line_release(self->lines[line]);
		self->has_claimed[line] = false;
	}
	spidev_close(&self->spidev);
	board->is_open = false;
}

/* Reset starts inactive and the supply starts on, so that claiming the lines disturbs no panel. */
static int linux_board_claim_lines(struct linux_board *self, struct error *error)
{
	const struct line_settings *te = &self->settings.te;

	for (enum board_line line = 0; line < BOARD_LINE_COUNT; line++) {
		if (!self->lines[line])
			continue;

		int result = pooled_line_claim(self->lines[line], line == BOARD_LINE_POWER, error);

		if (result < 0)
			return error_prefix(error, result, "%s", self->settings.lines[line].origin);
		self->has_claimed[line] = true;
	}
	if (!line_is_wired(te))
		return 0;

	/* The bias keeps a disconnected wire from making edges. */
	struct gpio_request request = {
		.name = te->name, .role = "te", .active_low = te->active_low, .bias = GPIO_BIAS_INACTIVE
	};
	int result = gpio_open(&request, &self->te, error);

	return result < 0 ? error_prefix(error, result, "%s", te->origin) : 0;
}

/*
 * A chip with no reset line cannot be kept from hearing the byte that settles the clock. Zeros, with D/C low,
 * are the no-op or a part of it, and the chip drops a part as chip select ends. If the byte fails to go out,
 * the next transfer reports the error.
 */
static void settle_clock_without_reset(struct linux_board *self)
{
	if (!self->spidev.clock_idles_high || self->lines[BOARD_LINE_RESET])
		return;
	if (!self->lines[BOARD_LINE_DC] || pooled_line_set(self->lines[BOARD_LINE_DC], false) == 0)
		spidev_settle_clock(&self->spidev);
}

/*
 * A chip in reset ignores its bus, and begins to count bits as the reset ends. One pulse serves all the
 * panels on the line, which may be on different buses. Returns the result for `self`.
 */
static int settle_clocks_in_reset(struct linux_board *self)
{
	struct linux_board *other;

	LIST_FOREACH(other, &self->pool->boards, link)
		if (other != self && other->board.is_open &&
		    other->lines[BOARD_LINE_RESET] == self->lines[BOARD_LINE_RESET])
			spidev_settle_clock(&other->spidev);
	return spidev_settle_clock(&self->spidev);
}

/* The SPI device comes first: its lock turns a second daemon away before it has touched a line. */
static int linux_board_claim(struct linux_board *self, struct error *error)
{
	const struct board_settings *settings = &self->settings;
	int result = spidev_open(&settings->spi, SYSFS, &self->spidev, error);

	if (result < 0)
		return error_prefix(error, result, "%s", settings->spi.origin);
	result = linux_board_claim_lines(self, error);
	if (result < 0)
		return result;
	result = backlight_open(&settings->backlight, SYSFS, &self->backlight, error);
	return result < 0 ? error_prefix(error, result, "%s", settings->backlight_origin) : 0;
}

static int linux_board_open(struct board *board, struct error *error)
{
	struct linux_board *self = linux_board_of(board);

	assert(!board->is_open);

	int result = linux_board_claim(self, error);

	if (result < 0) {
		linux_board_close(board);
		if (error)
			raspberry_pi_name_board(error->text, sizeof(error->text), self->settings.module);
		return result;
	}
	if (self->spidev.ignores_polarity && !self->has_warned_of_polarity) {
		self->has_warned_of_polarity = true;
		log_warning("%s: " SPIDEV_POLARITY_WARNING, self->settings.spi.origin);
	}
	settle_clock_without_reset(self);
	board->max_message_bytes = self->spidev.max_message_bytes;
	board->has_nine_bit_words = self->spidev.has_nine_bit_words;
	board->is_open = true;
	return 0;
}

static void linux_board_destroy(struct board *board)
{
	linux_board_close(board);
	LIST_REMOVE(linux_board_of(board), link);
	free(linux_board_of(board));
}

static int linux_board_transfer(struct board *board, const struct spi_segment *segments, size_t count)
{
	return spidev_transfer(&linux_board_of(board)->spidev, segments, count);
}

static int linux_board_set_line(struct board *board, enum board_line line, bool active)
{
	struct linux_board *self = linux_board_of(board);

	assert(self->has_claimed[line]);

	int result = pooled_line_set(self->lines[line], active);

	return result == 0 && line == BOARD_LINE_RESET && active ? settle_clocks_in_reset(self) : result;
}

static int linux_board_set_backlight(struct board *board, double light)
{
	return backlight_set(linux_board_of(board)->backlight, light);
}

static int linux_board_listen_te(struct board *board, bool listen)
{
	return board->has_te ? gpio_watch(linux_board_of(board)->te, listen) : 0;
}

static int linux_board_read_te(struct board *board, struct te_edge *edges, size_t capacity)
{
	struct gpio_edge taken[EDGES_AT_A_TIME];

	if (!board->has_te)
		return 0;

	int count = gpio_read_edges(linux_board_of(board)->te, taken, MIN(capacity, ARRAY_LENGTH(taken)));

	for (int i = 0; i < count; i++)
		edges[i] = (struct te_edge){ taken[i].time_ns, taken[i].rising };
	return count;
}

static struct wakeup linux_board_te_wakeup(struct board *board)
{
	return (struct wakeup){ board->has_te ? gpio_fd(linux_board_of(board)->te) : -1, TIME_NEVER };
}

static const struct board_ops linux_board_ops = {
	.open = linux_board_open,
	.close = linux_board_close,
	.destroy = linux_board_destroy,
	.transfer = linux_board_transfer,
	.set_line = linux_board_set_line,
	.set_backlight = linux_board_set_backlight,
	.listen_te = linux_board_listen_te,
	.read_te = linux_board_read_te,
	.te_wakeup = linux_board_te_wakeup,
};

struct board *linux_board_new(const struct board_settings *settings, struct line_pool *pool,
			      struct clock *clock)
{
	AUTO_FREE struct linux_board *self = calloc(1, sizeof(*self));

	if (!self)
		return NULL;
	self->board = (struct board){
		.ops = &linux_board_ops,
		.clock = clock,
		.has_te = line_is_wired(&settings->te),
	};
	self->pool = pool;
	self->settings = *settings;
	self->spidev.fd = -1;

	for (enum board_line line = 0; line < BOARD_LINE_COUNT; line++) {
		if (!line_is_wired(&settings->lines[line]))
			continue;
		self->lines[line] = line_pool_get(pool, line, &settings->lines[line]);
		if (!self->lines[line])
			return NULL;
		self->board.has_line[line] = true;
		self->board.line_id[line] = self->lines[line]->id;
	}
	LIST_INSERT_HEAD(&pool->boards, self, link);
	return &TAKE_POINTER(self)->board;
}

int linux_board_reopen(struct board *board, const struct spi_settings *spi, struct error *error)
{
	linux_board_close(board);
	linux_board_of(board)->settings.spi = *spi;
	return linux_board_open(board, error);
}
