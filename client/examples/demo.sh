#!/usr/bin/env bash
# SPDX-License-Identifier: MIT
# Three programs draw on a virtual panel: live if there is a terminal, and as a PNG in any case.
set -euo pipefail

if [ $# -lt 1 ] || [ $# -gt 2 ]; then
	echo "Usage: $0 BUILD_DIR [PNG]" >&2
	exit 2
fi
build=$(realpath "$1")
picture=${2:-$build/demo.png}
PATH=$build/daemon:$build/client/panelctl:$build/client/examples:$PATH
if [ ! -x "$build/client/examples/gauge" ]; then
	echo "demo: $build has no gauge example; build it with -Dexamples=true -Dcairo=enabled" >&2
	exit 1
fi

# A folder of its own keeps the demo away from any other paneld on this machine.
folder=$(mktemp -d)
export PANELD_SOCKET=$folder/paneld.sock RUNTIME_DIRECTORY=$folder STATE_DIRECTORY=$folder
started=()

# Stops the programs in reverse order, so that no client sees the daemon exit.
stop_all() {
	while [ ${#started[@]} -gt 0 ]; do
		kill "${started[-1]}" 2>/dev/null || true
		wait "${started[-1]}" 2>/dev/null || true
		unset 'started[-1]'
	done
}
trap 'stop_all; rm -rf "$folder"' EXIT

start() {
	"$@" &
	started+=($!)
}

cat >"$folder/paneld.conf" <<END
[display demo]
controller = st7789t3
spi = virtual
speed = 62.5MHz
dither = yes
END
start paneld --config "$folder/paneld.conf" 2>"$folder/log"
until panelctl status >/dev/null 2>&1; do
	if ! kill -0 "${started[0]}" 2>/dev/null; then
		cat "$folder/log" >&2
		exit 1
	fi
	sleep 0.05
done

demo-art wallpaper | panelctl show - --name wallpaper --layer background
panelctl screenshot --glass "$folder/1.png"
if [ -t 1 ]; then
	start panelctl watch
	sleep 1
fi

start gauge
sleep 2.2
panelctl screenshot --glass "$folder/2.png"
sleep 2.8

demo-art alert | panelctl show - --name alert --layer alert --at 10,236 --size 220x72 --timeout 3s
panelctl screenshot --glass "$folder/3.png"
if [ -t 1 ]; then
	sleep 5
fi

status=$(panelctl status)
stop_all
demo-art poster "$folder"/[123].png >"$folder/demo.png"
mv "$folder/demo.png" "$picture"
printf '%s\n\nThe picture is %s\n' "$status" "$picture"
