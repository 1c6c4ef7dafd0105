#!/usr/bin/env bash
# SPDX-License-Identifier: MIT
# A status screen with two pages. Touch a tab, or press any button, to turn the page.
# To try it without hardware: paneld --virtual & ./status-screen.sh & panelctl watch
set -euo pipefail

night=0f172a card=1e293b accent=38bdf8 faint=94a3b8

[[ $(panelctl status) =~ \ ([0-9]+)x([0-9]+) ]]
width=${BASH_REMATCH[1]} height=${BASH_REMATCH[2]} left=0 top=0

# On round glass, the page keeps clear of the missing corners.
if [[ $(panelctl --json status) =~ \"shape\":\"([a-z]+) && ${BASH_REMATCH[1]} = round ]]; then
	left=$((width / 6)) top=$((height / 8))
	width=$((width - 2 * left)) height=$((height - 2 * top))
fi

# The page has a title, three rows and the tabs. The title gets the height that the others leave.
gap=$(((width < height ? width : height) / 32)) row=$((height < 160 ? height / 6 : height < 200 ? 28 : height / 7))
font=$((width / 9 < row * 3 / 8 ? width / 9 : row * 3 / 8))
font=$((font < 9 ? 9 : font)) title=$((height - 4 * row - 3 * gap))
inner=$((width - 2 * gap)) half=$((width / 2))

# Loading the fonts takes a hundred times as long as drawing a line. So each field of a page has one panelctl,
# which follows a pipe. A surface replaces the one of the same name, so the pages need no clearing.
declare -A pipes=()
followers=()

# follow NAME COMMAND ARGUMENT...
follow() {
	local pipe

	exec {pipe}> >(exec panelctl "${@:2}" - --name "$1")
	pipes[$1]=$pipe followers+=("$!")
}

stop_following() {
	local pipe

	kill "${followers[@]}" 2>/dev/null || true
	for pipe in "${pipes[@]}"; do
		exec {pipe}>&-
	done
	((${#followers[@]} == 0)) || wait "${followers[@]}" || true
	pipes=() followers=()
}

# follow_row NUMBER COMMAND ARGUMENT...
follow_row() {
	follow "row$1" "${@:2}" --at "$((left + gap)),$((top + title + ($1 - 1) * (row + gap)))" --size "${inner}x$row" \
		--background $card --font-size $font
}

# draw_tab NAME X: its name is all that makes a surface a button.
draw_tab() {
	local colors=(--background "$card" --color "$faint")

	[ "$1" != "$page" ] || colors=(--background "$accent" --color "$night")
	panelctl text "$1" --name "$1" --at "$((left + $2)),$((top + height - row))" --size "${half}x$row" \
		--font sans-serif:bold --font-size $font --align center --valign middle "${colors[@]}"
}

draw_page() {
	if [ "$page" = System ]; then
		date +%H:%M >&"${pipes[title]}"
		awk -v cores="$(nproc)" '{ print ($1 > cores ? 100 : int(100 * $1 / cores)) }' /proc/loadavg >&"${pipes[row1]}"
		awk '/^MemTotal/ { all = $2 } /^MemAvailable/ { print int(100 - 100 * $2 / all) }' /proc/meminfo >&"${pipes[row2]}"
		df -P / | awk 'END { print $(NF - 1) + 0 }' >&"${pipes[row3]}"
	else
		echo "${HOSTNAME%%.*}" >&"${pipes[title]}"
		{ hostname -I || echo; } | awk '{ print (NF ? $1 : "No address") }' >&"${pipes[row1]}"
		awk '{ printf "Up %d days, %d h\n", $1 / 86400, $1 % 86400 / 3600 }' /proc/uptime >&"${pipes[row2]}"
		echo "Linux $(uname -r | cut -d - -f 1)" >&"${pipes[row3]}"
	fi
}

turn_to() {
	page=$1
	stop_following
	draw_tab System 0
	draw_tab About $half
	follow title text --lines 1 --at "$((left + gap)),$((top + gap))" --size "${inner}x$((title - 2 * gap))" \
		--align center --valign middle
	if [ "$page" = System ]; then
		follow_row 1 progress --label Load --color 3b82f6
		follow_row 2 progress --label RAM --color 8b5cf6
		follow_row 3 progress --label Disk --color 16a34a
	else
		for number in 1 2 3; do
			follow_row $number text --lines 1
		done
	fi
	draw_page
}

# A follower ends if somebody removes its surface. The page is then drawn anew.
refresh() {
	local follower

	for follower in "${followers[@]}"; do
		if ! kill -0 "$follower" 2>/dev/null; then
			turn_to "$page"
			return
		fi
	done
	draw_page
}

clean_up() {
	# The signal may have come before the newest follower was on the list.
	followers+=("$input" "$!")
	stop_following 2>/dev/null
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
	*:tick) refresh ;;
	esac
done
