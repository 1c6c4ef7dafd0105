#compdef paneld paneld-setup
# SPDX-License-Identifier: MIT
# Completion of paneld and paneld-setup for zsh. The candidates come from their help and their lists.

local program=${(Q)words[1]}

if compset -P 1 '--virtual='; then
	compadd -- ${${(f)"$($program --list-modules 2>/dev/null)"}%% *} || _files
elif [[ $PREFIX == -* ]]; then
	_gnu_generic
elif [[ $service == paneld-setup && $words[CURRENT-1] != --root ]]; then
	compadd -- ${${(f)"$($program 2>/dev/null | tail -n +3)"}%% *}
else
	_files
fi
