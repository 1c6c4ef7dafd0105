// SPDX-License-Identifier: MIT
/*
 * Linked into a copy of the daemon, this adds up the CPU time that goes into simulating the panel, so that
 * the benchmark can leave it out. The total, in nanoseconds, is kept in the file $SIMULATION_CPU_FILE.
 */
#include <fcntl.h>
#include <sys/mman.h>
#include <time.h>

#include "virtual/virtual_panel.h"

/* The linker's --wrap leaves no other way in than file scope. */
static struct board_ops simulated, metered;
static int64_t *total_ns;

static int64_t cpu_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	return now.tv_sec * NS_PER_S + now.tv_nsec;
}

static int charged_since(int64_t began_ns, int result)
{
	*total_ns += cpu_now() - began_ns;
	return result;
}

static int transfer(struct board *board, const struct spi_segment *segments, size_t count)
{
	int64_t began_ns = cpu_now();

	return charged_since(began_ns, simulated.transfer(board, segments, count));
}

static int read_te(struct board *board, struct te_edge *edges, size_t capacity)
{
	int64_t began_ns = cpu_now();

	return charged_since(began_ns, simulated.read_te(board, edges, capacity));
}

struct board *__real_virtual_panel_board(struct virtual_panel *panel);
struct board *__wrap_virtual_panel_board(struct virtual_panel *panel);

struct board *__wrap_virtual_panel_board(struct virtual_panel *panel)
{
	struct board *board = __real_virtual_panel_board(panel);
	const char *path = getenv("SIMULATION_CPU_FILE");
	AUTO_CLOSE int fd = path ? open(path, O_RDWR | O_CLOEXEC) : -1;

	total_ns = mmap(NULL, sizeof(*total_ns), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
	if (total_ns == MAP_FAILED)
		abort();
	metered = simulated = *board->ops;
	metered.transfer = transfer;
	metered.read_te = read_te;
	board->ops = &metered;
	return board;
}
