# SPDX-License-Identifier: MIT
# Reads C files, and fails on what works only with glibc, or only on a 64-bit host. `./dev test-musl` finds most of the
# first kind by building, but it leaves the tests out, and Debian's musl still declares basename() in <string.h>.
function refuse(reason) {
	printf "%s:%d: %s: %s\n", FILENAME, FNR, $0, reason
	failed = 1
}

FNR == 1 { has_library_time = 0 }
/^#include "base\/library_time\.h"/ { has_library_time = 1 }
/^[ \t]*(\/\*|\* |\/\/)/ { next }

/TEMP_FAILURE_RETRY/ { refuse("musl lacks this; use RETRY_ON_EINTR() from common/macros.h") }
/(^|[^_a-z])basename *\(/ { refuse("musl lacks this; use file_name_of() from common/file.h") }
/<sys\/queue\.h>/ { refuse("musl lacks this; use common/queue.h") }
/(^|[^_a-z])(event_add|evtimer_add|event_base_loopexit|event_base_once)\(/ && !/NULL\)/ && !has_library_time {
	refuse("libevent may have a narrower struct timeval; use the timers of base/event_loop.h")
}

END {
	exit failed
}
