#!/bin/sh
# SPDX-License-Identifier: MIT
# Usage: install-if-absent.sh FILE TARGET. Run by `meson install`, which would overwrite a user's edits.
set -eu

target=${DESTDIR:-}$2
if [ -e "$target" ] || [ -L "$target" ]; then
	echo "Keeping $target"
else
	echo "Installing $target"
	install -D -m 644 "$1" "$target"
fi
