#include "board/line_pool.h"

#include <assert.h>

#include "board/gpio.h"

struct pooled_line {
	struct pooled_line *next;
	enum board_line role;
	struct line_settings settings;
	unsigned id;

	unsigned claims;
	struct gpio_line *gpio;
	bool is_known, is_active;
};

struct line_pool {
	struct pooled_line *newest;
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

struct pooled_line *line_pool_get(struct line_pool *pool, enum board_line role,
				  const struct line_settings *settings)
{
	struct pooled_line *line;

	/* A line that cannot be shared in this way gets a second entry, which the kernel will refuse. */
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

unsigned pooled_line_id(const struct pooled_line *line)
{
	return line->id;
}

int pooled_line_claim(struct pooled_line *line, bool active, struct error *error)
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

void pooled_line_release(struct pooled_line *line)
{
	assert(line->claims > 0);
	if (--line->claims == 0)
		gpio_close(TAKE_POINTER(line->gpio));
}

int pooled_line_set(struct pooled_line *line, bool active)
{
	if (line->is_known && line->is_active == active)
		return 0;

	int result = gpio_set(line->gpio, active);

	line->is_known = result == 0;
	line->is_active = active;
	return result;
}
