# shellcheck shell=bash
# SPDX-License-Identifier: MIT
# Completion of panelctl for bash. The candidates come from panelctl itself.

_panelctl() {
	local -a words=() lines
	local i line

	# Bash splits --layer=alert into three words.
	for ((i = 1; i < COMP_CWORD; i++)); do
		[[ ${COMP_WORDS[i]} == = ]] || words+=("${COMP_WORDS[i]}")
	done
	words+=("$2")

	COMPREPLY=()
	mapfile -t lines < <("$1" __complete "${words[@]}" 2>/dev/null)
	case ${lines[0]-} in
	:files)
		compopt -o default 2>/dev/null
		;;
	:program*)
		if ((${lines[0]#* } == ${#words[@]})); then
			mapfile -t COMPREPLY < <(compgen -c -- "$2")
		else
			compopt -o default 2>/dev/null
		fi
		;;
	*)
		# A surface's name is whatever another program chose.
		for line in "${lines[@]}"; do
			printf -v line %q "${line%%$'\t'*}"
			COMPREPLY+=("$line")
		done
		;;
	esac
}

complete -F _panelctl panelctl
