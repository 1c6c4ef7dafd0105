#!/usr/bin/env bash
# SPDX-License-Identifier: MIT
# A status screen with two pages. Touch a tab, or press any button, to turn the page.
# To try it without hardware: paneld --virtual & ./status-screen.sh & panelctl watch
set -euo pipefail

night=0f172a card=1e293b accent=38bdf8 faint=94a3b8

[[ $(panelctl status) =~ \ ([0-9]+)x([0-9]+) ]]
width=${BASH_REMATCH[1]} height=${BASH_REMATCH[2]}
gap=$((height / 32)) row=$((height / 7)) font=$((height / 20))
inner=$((width - 2 * gap)) half=$((width / 2))

# A surface replaces the one of the same name, so the pages share their names and need no clearing.
draw_title() {
	panelctl text "$1" --name title --at "$gap,$((2 * gap))" --size "${inner}x$((2 * row - 2 * gap))" \
		--align center --valign middle
}

# draw_row NUMBER COMMAND ARGUMENT...
draw_row() {
	panelctl "${@:2}" --name "row$1" --at "$gap,$((($1 + 1) * (row + gap)))" --size "${inner}x$row" \
		--background $card --font-size $font
}

# draw_tab NAME X: its name is all that makes a surface a button.
draw_tab() {
	local colors=(--background "$card" --color "$faint")

	[ "$1" != "$page" ] || colors=(--background "$accent" --color "$night")
	panelctl text "$1" --name "$1" --at "$2,$((height - row + gap))" --size "${half}x$((row - gap))" \
		--font sans-serif:bold --font-size $font --align center --valign middle "${colors[@]}"
}

draw_page() {
	if [ "$page" = System ]; then
		draw_title "$(date +%H:%M)"
		draw_row 1 progress --label Load --color $accent \
			"$(awk -v cores="$(nproc)" '{ print ($1 > cores ? 100 : int(100 * $1 / cores)) }' /proc/loadavg)"
		draw_row 2 progress --label Memory --color a78bfa \
			"$(awk '/^MemTotal/ { all = $2 } /^MemAvailable/ { print int(100 - 100 * $2 / all) }' /proc/meminfo)"
		draw_row 3 progress --label Disk --color 4ade80 "$(df -P / | awk 'END { print $(NF - 1) + 0 }')"
	else
		draw_title "${HOSTNAME%%.*}"
		draw_row 1 text "$(hostname -I | awk '{ print (NF ? $1 : "No address") }')"
		draw_row 2 text "$(awk '{ printf "Up %d days, %d h", $1 / 86400, $1 % 86400 / 3600 }' /proc/uptime)"
		draw_row 3 text "Linux $(uname -r | cut -d - -f 1)"
	fi
}

turn_to() {
	page=$1
	draw_tab System 0
	draw_tab About $half
	draw_page
}

clean_up() {
	kill "$input" 2>/dev/null || true
	for name in title row1 row2 row3 System About backdrop; do
		panelctl remove $name 2>/dev/null || true
	done
}

exec < <(exec panelctl input)
input=$!
trap clean_up EXIT
# With a trap, bash lets a running panelctl finish, which would otherwise draw after the clean-up.
trap 'trap - TERM; kill $$' TERM

panelctl fill $night --name backdrop --layer background
turn_to System
while true; do
	# `read` fails with a status above 128 when its time is up, and with 1 when panelctl has ended.
	read -r -t 5 line || { [ $? -gt 128 ] && line=tick; } || exit 1
	case $page:$line in
	System:button*\ pressed | System:touch*\ down\ *\ About) turn_to About ;;
	About:button*\ pressed | About:touch*\ down\ *\ System) turn_to System ;;
	*:tick) draw_page ;;
	esac
done
