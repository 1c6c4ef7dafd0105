# shellcheck shell=bash
# SPDX-License-Identifier: MIT
# For tests that are shell scripts, which end with `exit "$failed"`.
# shellcheck disable=SC2034

failed=0

# promise NAME FINDINGS: holds if there are none.
promise() {
	if [ -n "$2" ]; then
		printf 'not ok: %s\n%s\n' "$1" "$2"
		failed=1
	else
		echo "ok: $1"
	fi
}
