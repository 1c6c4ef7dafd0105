// SPDX-License-Identifier: MIT
/*
 * Linked into every program of the asan variant, where it saves a third of the cost of a short process.
 *
 * When a process ends, LeakSanitizer searches the variables of every library for pointers, and that includes
 * 6 MB of libasan's own tables. This dl_iterate_phdr() reports libasan's variables as read-only, so they are
 * not searched. Fewer places to search can only reveal more leaks, and never hide one.
 */
#include <dlfcn.h>
#include <link.h>
#include <string.h>

enum {
	MAX_SEGMENTS = 32
};

typedef int visit_fn(struct dl_phdr_info *library, size_t size, void *context);

struct visitor {
	visit_fn *visit;
	void *context;
};

static int visit_library(struct dl_phdr_info *library, size_t size, void *context)
{
	const struct visitor *visitor = context;
	struct dl_phdr_info copy = *library;
	ElfW(Phdr) segments[MAX_SEGMENTS];

	if (strstr(library->dlpi_name, "/libasan.") && library->dlpi_phnum <= MAX_SEGMENTS) {
		for (int i = 0; i < library->dlpi_phnum; i++) {
			segments[i] = library->dlpi_phdr[i];
			segments[i].p_flags &= ~PF_W;
		}
		copy.dlpi_phdr = segments;
	}
	return visitor->visit(&copy, size, visitor->context);
}

int dl_iterate_phdr(visit_fn *callback, void *data)
{
	/* ASan makes the first call as it starts. dlsym() could deadlock later, while threads are stopped. */
	static int (*next)(visit_fn *, void *);

	if (!next)
		next = (int (*)(visit_fn *, void *))dlsym(RTLD_NEXT, "dl_iterate_phdr");
	return next(visit_library, &(struct visitor){ callback, data });
}
