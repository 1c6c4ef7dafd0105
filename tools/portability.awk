# SPDX-License-Identifier: MIT
# Reads C files, and fails on what glibc has and musl lacks. `./dev test-musl` finds most such things by building,
# but it does not build the tests, and Debian's musl still declares basename() in <string.h>.
function refuse(remedy) {
	printf "%s:%d: %s: musl lacks this; use %s\n", FILENAME, FNR, $0, remedy
	failed = 1
}

/^[ \t]*(\/\*|\* |\/\/)/ { next }
/TEMP_FAILURE_RETRY/ { refuse("RETRY_ON_EINTR() from common/macros.h") }
/(^|[^_a-z])basename *\(/ { refuse("file_name_of() from common/file.h") }
/<sys\/queue\.h>/ { refuse("common/queue.h") }

END {
	exit failed
}
