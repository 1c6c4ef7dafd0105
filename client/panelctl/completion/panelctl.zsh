#compdef panelctl
# SPDX-License-Identifier: MIT
# Completion of panelctl for zsh. The candidates come from panelctl itself.

local -a typed lines
local first

typed=("${(@Q)words[2,CURRENT-1]}")
if compset -P 1 '--*='; then
	typed+=("${IPREFIX%=}")
fi
lines=("${(@f)$("${(Q)words[1]}" __complete "${typed[@]}" "${(Q)PREFIX}" 2>/dev/null)}")

case $lines[1] in
:files)
	_files
	;;
:program*)
	first=${lines[1]#* }
	shift $first words
	(( CURRENT -= first ))
	_normal
	;;
?*)
	lines=("${(@)${(@)${(@)${(@)lines//\\/\\\\}//:/\\:}%$'\t'}/$'\t'/:}")
	_describe panelctl lines
	;;
*)
	return 1
	;;
esac
