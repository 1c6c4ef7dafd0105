#!/usr/bin/env bash
# SPDX-License-Identifier: MIT
# interface.sh HEADER LIBRARY...: what a program gets by linking libpaneld, and what it does not.
set -euo pipefail
export LC_ALL=C

header=$1
# shellcheck source=tests/support/promise.sh
. "$(dirname "$0")/../../support/promise.sh"

# What sanitizers and the compiler add begins with an underscore.
ours() {
	grep -v '^_' || true
}

check_shared() {
	local declared exported needed imported

	declared=$(grep -oE '^[a-z].*[ *]paneld_[a-z_]+\(' "$header" | grep -oE 'paneld_[a-z_]+\($' | tr -d '(' | sort)
	exported=$(nm -D --defined-only "$1" | awk '$2 != "A" { print $3 }' | ours)
	needed=$(readelf -d "$1" | sed -n 's/.*(NEEDED).*\[\(.*\)\]/\1/p')
	imported=$(nm -D --undefined-only "$1" | awk '{ sub(/@.*/, "", $2); print $2 }')

	promise "exports what the header declares and no more" \
		"$(comm -3 <(echo "$declared") <(cut -d @ -f 1 <<<"$exported" | sort))"
	promise "every symbol has a version" "$(grep -v @@PANELD_ <<<"$exported")"
	promise "needs only libc and protobuf-c" "$(grep -vE '^(libc\.|libprotobuf-c\.|ld-|lib(a|ub|t)san\.)' <<<"$needed")"
	promise "has no threads, signals, printing or exits" \
		"$(grep -E '^_*(pthread_|thrd_|sig|v?[fd]?printf|f?puts|perror|syslog|std(out|err)|exit|fork)' <<<"$imported")"
}

check_static() {
	promise "the archive's names all begin with paneld_" \
		"$(nm -g --defined-only "$1" | awk 'NF == 3 && $3 !~ /^paneld_/ { print $3 }' | ours)"
	promise "has no global state" \
		"$(nm -f sysv "$1" | awk -F '|' '$4 ~ /OBJECT|TLS/ && $7 ~ /^\.t?(data|bss)/ && $7 !~ /\.rel\.ro/' | ours)"
}

for library in "${@:2}"; do
	case $library in
	*.a) check_static "$library" ;;
	*) check_shared "$library" ;;
	esac
done

for language in 'cc -x c -std=c99' 'c++ -x c++ -std=c++11'; do
	# shellcheck disable=SC2086 # a command and its options
	promise "the header compiles with $language" \
		"$($language -pedantic -Wall -Wextra -Werror -fsyntax-only -include "$header" /dev/null 2>&1)"
done
promise "C++ sees the functions' C names" \
	"$(c++ -x c++ -S -o - -include "$header" - <<<'void *use() { return paneld_new(); }' 2>&1 | grep '_Z.*paneld_new')"
exit $failed
