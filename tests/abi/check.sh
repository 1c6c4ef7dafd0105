#!/usr/bin/env bash
# SPDX-License-Identifier: MIT
# Fails if the library's ABI or the protocol has changed incompatibly from the baseline of any release. It then
# makes trial changes in a copy of the sources, to show that the check catches them.
#
# At a release, --update adds the baselines of the build's version, in a folder beside this script.
set -euo pipefail

if [ $# = 0 ] || [ "${2:---update}" != --update ]; then
	echo "Usage: $0 BUILD_DIR [--update]" >&2
	exit 2
fi
build=$(realpath "$1")
cd "$(dirname "$0")/../.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

fail() {
	echo "abi: $*" >&2
	exit 1
}

# describe_library LIBRARY: only what the public header shows. The baseline holds for any 64-bit machine.
describe_library() {
	readelf -SW "$1" | grep '\.debug_info' >/dev/null || fail "$1 has no debug information; build it with -Ddebug=true"
	abidw --headers-dir "$build/client/lib/include" --drop-private-types --exported-interfaces-only \
		--drop-undefined-syms --no-architecture --no-corpus-path --no-comp-dir-path --short-locs --no-show-locs --no-elf-needed \
		--type-id-style hash "$1"
}

# without_new_event_members BASELINE: the library allocates struct paneld_event and programs only read it, so it may
# gain members at its end. This filter cuts it back to the baseline's size. A suppression for abidiff would hide other
# changes to the struct too.
without_new_event_members() {
	awk -F "'" '
		/<class-decl name=.paneld_event. size/ { if (NR == FNR) bits = $4; else { $4 = bits; inside = 1 } }
		/<\/class-decl>/ { inside = is_new = 0 }
		inside && /<data-member/ { is_new = $4 >= bits }
		NR != FNR && !is_new' OFS="'" "$1" -
}

library_is_compatible() {
	local baseline

	describe_library "$1" >"$scratch/whole.abi" || exit 1
	for baseline in tests/abi/*/libpaneld.abi; do
		without_new_event_members "$baseline" <"$scratch/whole.abi" >"$scratch/now.abi" || exit 1
		abidiff --no-added-syms --no-architecture "$baseline" "$scratch/now.abi" || return
	done
}

protocol_is_compatible() {
	tests/abi/list_protocol.py "$1" >"$scratch/now.txt" || exit 1
	! { grep -vxFf "$scratch/now.txt" tests/abi/*/protocol.txt || grep LABEL_REQUIRED "$scratch/now.txt"; }
}

# edited SED-SCRIPT: a copy of the sources, in $scratch/tree, with that change.
edited() {
	rm -rf "$scratch/tree"
	mkdir "$scratch/tree"
	cp -r --parents client/lib common proto "$scratch/tree"
	sed -i -E "$1" "$scratch"/tree/{client/lib/*.{c,h,map},proto/paneld.proto}
	! { diff -r client/lib "$scratch/tree/client/lib" && diff -r proto "$scratch/tree/proto"; } >/dev/null ||
		fail "the trial change $1 no longer applies"
}

library_takes() {
	edited "$1"
	(cd "$scratch/tree" && cc -g -w -shared -fPIC -D_GNU_SOURCE -I. -I"$build" -I"$build/proto" client/lib/libpaneld.c \
		-Wl,-soname,libpaneld.so.1,--version-script=client/lib/libpaneld.map -o libpaneld.so) || exit 1
	library_is_compatible "$scratch/tree/libpaneld.so" >/dev/null
}

protocol_takes() {
	edited "$1"
	protocol_is_compatible "$scratch/tree/proto/paneld.proto" >/dev/null
}

ninja -C "$build" client/lib/include/paneld.h "$(meson introspect --targets "$build" | grep -o 'client/lib/libpaneld\.so[.0-9]*"' |
	tr -d '"' | head -n 1)" >/dev/null
if [ $# = 2 ]; then
	release=tests/abi/$(meson introspect --projectinfo "$build" | sed 's/.*"version": "\([^"]*\)".*/\1/')
	mkdir "$release" || fail "the baselines of a release are never recorded again"
	describe_library "$build/client/lib/libpaneld.so" >"$release/libpaneld.abi"
	tests/abi/list_protocol.py proto/paneld.proto >"$release/protocol.txt"
fi

library_is_compatible "$build/client/lib/libpaneld.so" || fail "the ABI of libpaneld has changed as shown above"
protocol_is_compatible proto/paneld.proto || fail "the protocol has changed incompatibly in the lines above"

for change in '/^\tpaneld_wake;/d' 's/\tint x, y; /\tint y, x; /' 's/\tPANELD_POWER_ON,/\tPANELD_POWER_ON = 1,/' \
	's/unsigned topics\)/uint64_t topics)/'; do
	! library_takes "$change" || fail "the check missed this change to the library: $change"
done
for change in 's/ wake = 35/ wake = 135/' '/ fade_ms = /d' 's/sint32 x = 1/int32 x = 1/' 's/POWER_OFF = 4/POWER_OFF = 5/' \
	's/default = true/default = false/' 's/^message Sync \{/&required bool all = 1;/'; do
	! protocol_takes "$change" || fail "the check missed this change to the protocol: $change"
done
library_takes 's/\tPANELD_POWER_OFF,/& PANELD_POWER_NEW,/' || fail "the check refused a new enum value"
protocol_takes 's/^message Sync \{/&optional bool all = 1;/' || fail "the check refused a new field"
echo "abi: the library and the protocol are compatible with their baselines"
