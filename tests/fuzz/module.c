// SPDX-License-Identifier: MIT
/* A module file, under a display that leaves everything to it. */
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

#include "common/file.h"
#include "tests/fuzz/config_common.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	AUTO_CLOSE int fd = memfd_create("module", MFD_CLOEXEC);
	char text[96];

	if (fd < 0 || file_write_all(fd, data, size) < 0)
		abort();
	snprintf(text, sizeof(text), "[display]\nspi = virtual\nmodule = /proc/self/fd/%d\n", fd);
	if (!names_other_files(data, size))
		parse_and_verify("fuzz.conf", text, strlen(text));
	return 0;
}
