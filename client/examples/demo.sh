#!/usr/bin/env bash
# SPDX-License-Identifier: MIT
# Two appliances on virtual panels: a pump with a touch screen, and a music player with buttons. The script operates
# each one and saves a PNG of the result. In a terminal, it then lets the user operate it.
set -euo pipefail

if [ $# -lt 1 ] || [ $# -gt 2 ]; then
	echo "Usage: $0 BUILD_DIR [PNG]" >&2
	exit 2
fi
build=$(realpath "$1")
examples=$(dirname "$(realpath "$0")")
picture=${2:-$build/demo.png}
PATH=$build/daemon:$build/client/panelctl:$build/client/examples:$PATH
if [ ! -x "$build/client/examples/gauge" ]; then
	echo "demo: $build has no gauge example; build it with -Dexamples=true -Dcairo=enabled" >&2
	exit 1
fi

# A folder of its own keeps the demo away from any other paneld on this machine.
folder=$(mktemp -d)
export RUNTIME_DIRECTORY=$folder STATE_DIRECTORY=$folder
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
trap 'exit 130' INT

start() {
	"$@" &
	started+=($!)
}

# Repeats a command until it succeeds. Gives up if one of the demo's programs has ended.
await() {
	until "$@" >/dev/null 2>&1; do
		for pid in "${started[@]}"; do
			if ! kill -0 "$pid" 2>/dev/null; then
				echo "demo: a program has ended early. The daemon's log follows." >&2
				cat "$folder/log" >&2
				exit 1
			fi
		done
		sleep 0.1
	done
}

# start_daemon NAME SETTING...
start_daemon() {
	export PANELD_SOCKET=$folder/$1.sock
	printf '%s\n' "[display $1]" "spi = virtual" "${@:2}" >"$folder/paneld.conf"
	start paneld --config "$folder/paneld.conf" 2>"$folder/log"
	await panelctl status
}

has_surface() {
	[[ $(panelctl list) == *" $1 "* ]]
}

has_brightness() {
	[[ $(panelctl brightness) == *"$1"* ]]
}

# In a terminal, shows the panel until the user presses q, or for half a minute.
hand_over() {
	if [ -t 1 ]; then
		timeout --foreground 30 panelctl watch || [ $? = 124 ]
	fi
}

show_alert() {
	demo-art alert | panelctl show - --name alert --layer alert --at 10,236 --size 220x72
}

set_light() {
	panelctl progress "$1" --name slider --label Light --at 0,264 --size 240x56 --background '#0b0b3090' --color '#ffcc40'
	panelctl brightness "$1%" --fade 0
}

# `panelctl input` names the surface under the finger, which makes any surface a control.
follow_touches() {
	local phase x surface

	while read -r _ _ phase _ x _ surface; do
		case $phase:$surface in
		down:alert) panelctl remove alert && set_light 100 ;;
		down:slider) set_light $((x < 76 ? 30 : x > 230 ? 100 : (x - 10) * 100 / 220)) ;;
		esac
	done <"$folder/touches"
}

tap_until_dismissed() {
	panelctl touch 120,244 && has_surface slider
}

show_pump() {
	start_daemon pump "controller = st7789t3" "speed = 62.5MHz" "dither = yes"
	demo-art wallpaper | panelctl show - --name wallpaper --layer background
	start gauge
	await has_surface gauge
	panelctl set gauge --at 15,7
	mkfifo "$folder/touches"
	start follow_touches
	panelctl input >"$folder/touches" &
	started+=($!)

	sleep 3.6 # The pressure rises meanwhile.
	show_alert
	panelctl screenshot --glass "$folder/alert.png"
	await tap_until_dismissed
	panelctl touch 186,302
	await has_brightness 80%
	sleep 0.2
	panelctl screenshot --glass "$folder/touch.png"

	panelctl remove slider
	panelctl brightness 100%
	show_alert
	hand_over
	stop_all
}

show_player() {
	start_daemon player "module = pimoroni-pirate-audio"
	start env PYTHONPATH="$examples/../python" PYTHONDONTWRITEBYTECODE=1 PANELD_LIBRARY="$build/client/lib/libpaneld.so" \
		"${PYTHON:-/usr/bin/python3}" "$examples/now_playing.py"
	await has_surface now-playing
	panelctl press x
	sleep 1.2
	panelctl screenshot --glass "$folder/buttons.png"
	hand_over
	stop_all
}

if [ -t 1 ]; then
	echo "First comes a pump: click its alert, and then the slider. Press q to go on."
	echo "Then comes a music player, whose buttons are the keys a, b, x and y."
	echo "If they look coarse here, open the sharp picture that is saved at the end."
fi
show_pump
show_player
demo-art poster "$folder"/{alert,touch,buttons}.png >"$folder/demo.png"
mv "$folder/demo.png" "$picture"
printf '\nThe sharp picture of the demo is in\n    %s\n' "$picture"
