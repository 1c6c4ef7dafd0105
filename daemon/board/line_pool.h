/*
 * The output lines that several Linux boards may share. The kernel gives a line to one consumer only, so
 * the pool requests it once for all the boards. A pool and its boards are used by one thread at a time, so
 * each sender needs its own. linux_board.c implements the pool.
 */
#pragma once

struct line_pool;

/* Returns NULL if memory runs out. */
struct line_pool *line_pool_new(void);
void line_pool_free(struct line_pool *pool);
