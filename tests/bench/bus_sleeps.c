// SPDX-License-Identifier: MIT
/*
 * A virtual panel sleeps for as long as each message would take on the wire. Preloaded into any build of the
 * daemon, this counts those sleeps, so that the benchmark can tell them from the daemon's own wake-ups. The
 * count is kept in the file $BUS_SLEEPS_FILE.
 */
#include <dlfcn.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

/* A preloaded function has no other place for its state than file scope. */
static int (*real_sleep)(clockid_t, int, const struct timespec *, struct timespec *);
static atomic_int *sleeps;

__attribute__((constructor)) static void start_counting(void)
{
	const char *path = getenv("BUS_SLEEPS_FILE");
	int fd = path ? open(path, O_RDWR | O_CLOEXEC) : -1;

	real_sleep = dlsym(RTLD_NEXT, "clock_nanosleep");
	sleeps = mmap(NULL, sizeof(*sleeps), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
	if (fd < 0 || !real_sleep || sleeps == MAP_FAILED)
		abort();
	close(fd);
}

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): the names in libc are reserved */
int clock_nanosleep(clockid_t clock, int flags, const struct timespec *time, struct timespec *left)
{
	struct rusage before, after;

	getrusage(RUSAGE_THREAD, &before);

	int result = real_sleep(clock, flags, time, left);

	getrusage(RUSAGE_THREAD, &after);
	*sleeps += (int)(after.ru_nvcsw - before.ru_nvcsw);
	return result;
}
