// SPDX-License-Identifier: MIT
/*
 * Preloaded into the daemon: counts the allocations of all its threads and libraries, and fails one on
 * demand.
 */
#include "tests/integration/heap_probe.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

static struct heap_probe *probe;

__attribute__((constructor)) static void attach(void)
{
	const char *path = getenv("HEAP_PROBE");
	int fd = path ? open(path, O_RDWR | O_CLOEXEC) : -1;
	void *shared = mmap(NULL, sizeof(*probe), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);

	if (shared == MAP_FAILED)
		abort();
	close(fd);
	probe = shared;
}

static bool must_fail(void)
{
	if (!probe || ++probe->allocations != probe->fails_at)
		return false;
	errno = ENOMEM;
	return true;
}

/* The allocator behind this one: the C library's, or a sanitizer's. */
#define NEXT(function) ((__typeof__(&(function)))dlsym(RTLD_NEXT, #function))

void *malloc(size_t size)
{
	return must_fail() ? NULL : NEXT(malloc)(size);
}

void *calloc(size_t nmemb, size_t size)
{
	return must_fail() ? NULL : NEXT(calloc)(nmemb, size);
}

void *realloc(void *ptr, size_t size)
{
	return must_fail() ? NULL : NEXT(realloc)(ptr, size);
}

void *aligned_alloc(size_t alignment, size_t size)
{
	return must_fail() ? NULL : NEXT(aligned_alloc)(alignment, size);
}
