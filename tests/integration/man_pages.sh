#!/usr/bin/env bash
# SPDX-License-Identifier: MIT
# man_pages.sh PAGE...: checks the man pages that the build made from docs/man/, as a terminal shows them.
set -euo pipefail
export LC_ALL=C

# shellcheck source=tests/support/promise.sh
. "$(dirname "$0")/../support/promise.sh"

# render COLUMNS PAGE [OPTION...]
render() {
	groff -t -man -Tascii -P-cbou -rLL="$(($1 - 2))n" "${@:3}" "$2"
}

# Prints each word once, without a link's target or a code block's language. A hyphen does not end a word.
words() {
	sed -E 's/\]\([^)]*\)//g; s/^`{3}.*//' | grep -oE '[-A-Za-z0-9_]*[A-Za-z0-9]' | sort -u
}

for page; do
	name=$(basename "$page")
	promise "$name renders with no warning" "$(render 80 "$page" -ww -z 2>&1)"
	promise "$name fits 80 columns" "$(render 80 "$page" | grep -E '.{81}')"
	promise "$name shows no markup" "$(render 80 "$page" | grep -E '`|[^ ]\*|\]\(|^ *: ')"
	for columns in 60 80; do
		shown=$(render "$columns" "$page" 2>/dev/null)
		promise "$name has every word of its source in $columns columns" \
			"$(comm -23 <(words <"docs/man/$name.md") <(words <<<"$shown"))"
		promise "$name splits no word in $columns columns" "$(grep -E '[[:alnum:]_]-$' <<<"$shown" | grep -v 'REL_X-$')"
	done
done

exported=$(grep -oE 'paneld_[a-z_]+' client/lib/libpaneld.map | sort)
listed=$(sed -n '/^## FUNCTIONS/,/^## /p' docs/man/libpaneld.3.md | grep -oE 'paneld_[a-z_]+' | sort)
promise "libpaneld.3 lists each exported function once, and no other" "$(comm -3 <(echo "$exported") <(echo "$listed"))"

exit "$failed"
