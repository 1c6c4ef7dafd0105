/*
 * Output lines that several boards may have in common. The kernel gives a line to one holder only, so the
 * pool holds it for them. One thread at a time uses a pool and its boards: make one for each sender.
 */
#pragma once

#include <stdbool.h>

#include "board/settings.h"

struct line_pool;
struct pooled_line;

/* NULL without memory. */
struct line_pool *line_pool_new(void);
void line_pool_free(struct line_pool *pool);

/* Finds the line or adds it, unclaimed. It lives as long as the pool. NULL without memory. */
struct pooled_line *line_pool_get(struct line_pool *pool, enum board_line role,
				  const struct line_settings *settings);

/* Not 0, and unique within the pool. */
unsigned pooled_line_id(const struct pooled_line *line);

/* The first claim takes the line from the kernel, at the given level. The last release gives it back. */
int pooled_line_claim(struct pooled_line *line, bool active, struct error *error);
void pooled_line_release(struct pooled_line *line);

/* Setting what is set already is free. */
int pooled_line_set(struct pooled_line *line, bool active);
