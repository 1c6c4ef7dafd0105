# shellcheck shell=bash
# SPDX-License-Identifier: MIT
# What all the jobs of ./dev share. They run from the top of the checkout.
set -euo pipefail
shopt -s inherit_errexit

BUILD_DIR=$(realpath -m "${BUILD_DIR:-build}")

say() {
	printf '== %s\n' "$*" >&2
}

die() {
	printf 'dev: %s\n' "$*" >&2
	exit 1
}

usage_error() {
	sed -n '2s/^# \([^:]*\):.*/Usage: .\/dev \1/p' "$0" >&2
	exit 2
}

# Shows a command's output only if it fails.
quietly() {
	local output

	output=$("$@" 2>&1) && return
	printf '%s\n' "$output" >&2
	return 1
}

# Shows a long command's latest line, in place on a terminal and otherwise every 15 s. If the command fails, shows all
# of its output.
with_progress() {
	local output line shown=$SECONDS status=0

	output=$(mktemp)
	"$@" 2>&1 | tee "$output" | while IFS= read -r line; do
		if [ -t 2 ]; then
			printf '\r\033[K   %.76s' "${line//[[:cntrl:]]/}" >&2
		elif ((SECONDS - shown >= 15)); then
			printf '   %s\n' "$line" >&2
			shown=$SECONDS
		fi
	done || status=$?
	[ ! -t 2 ] || printf '\r\033[K' >&2
	[ "$status" = 0 ] || cat "$output" >&2
	rm "$output"
	return "$status"
}

as_root() {
	if [ "$(id -u)" = 0 ]; then
		"$@"
	elif command -v sudo >/dev/null; then
		sudo "$@"
	else
		die "sudo is not installed; run this as root, then try again: $*"
	fi
}

# package_names LIST...: the words of tools/packages/LIST.
package_names() {
	(cd tools/packages && sed 's/#.*//' "$@") | xargs -n 1 | sort -u
}

update_package_lists() {
	with_progress as_root apt-get update || say "Some package lists could not be updated; trying with the others"
}

# need_packages LIST...: installs those that are missing.
need_packages() {
	local missing

	if ! command -v dpkg-query >/dev/null; then
		say "This is not Debian: install the equivalents of these by hand: $(package_names "$@" | xargs)"
		return
	fi
	mapfile -t missing < <(comm -23 <(package_names "$@") \
		<(dpkg-query -W -f '${db:Status-Status} ${Package}\n' | sed -n 's/^installed //p' | sort -u))
	[ ${#missing[@]} -gt 0 ] || return 0

	say "Installing ${missing[*]}"
	update_package_lists
	with_progress as_root env DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=300 install -y \
		--no-install-recommends "${missing[@]}"
}

# in_turn DIRECTORY COMMAND...: jobs that run side by side take turns in a build directory.
in_turn() {
	mkdir -p "$1"
	flock --close "$1" "${@:2}"
}

# configure DIRECTORY [MESON-OPTION...]: a directory that was set up by hand is left as it is.
configure() {
	if [ -f "$1/dev-options" ] && [ "$(cat "$1/dev-options")" != "${*:2}" ]; then
		rm -rf "$1"
	fi
	[ ! -f "$1/build.ninja" ] || return 0
	say "Configuring ${1##*/}"
	quietly in_turn "$1" meson setup "$@"
	echo "${*:2}" >"$1/dev-options"
}

# compile DIRECTORY [NINJA-TARGET...]
compile() {
	say "Building ${1##*/}"
	if [ -t 1 ]; then
		in_turn "$1" ninja -j "$(nproc)" -C "$@"
	else
		with_progress in_turn "$1" ninja -j "$(nproc)" -C "$@"
	fi
}

# sources PATTERN...: the project's files, committed or not.
sources() {
	git ls-files --cached --others --exclude-standard -- "$@"
}
