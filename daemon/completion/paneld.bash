# shellcheck shell=bash
# SPDX-License-Identifier: MIT
# Completion of paneld and paneld-setup for bash. The candidates come from their help and their lists.

_paneld() {
	local option=$3 words=''

	# Bash splits --virtual=NAME into three words.
	[[ $option != = ]] || option=${COMP_WORDS[COMP_CWORD - 2]}
	if [[ $option == --virtual && " ${COMP_WORDS[*]:COMP_CWORD-1:2} " == *" = "* ]]; then
		words=$("$1" --list-modules 2>/dev/null | cut -d ' ' -f 1)
	elif [[ $2 == -* ]]; then
		words=$("$1" --help | grep -oE '^  (-h, )?--[a-z-]+' | cut -d , -f 2)
	elif [[ $1 == *-setup && $option != --root ]]; then
		words=$("$1" 2>/dev/null | tail -n +3 | cut -d ' ' -f 1)
	fi
	mapfile -t COMPREPLY < <(awk -v typed="$2" 'NF && substr($1, 1, length(typed)) == typed { print $1 }' <<<"$words")
}

complete -o default -F _paneld paneld paneld-setup
