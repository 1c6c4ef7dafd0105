# SPDX-License-Identifier: MIT
# Reads the C files of the product, and fails on an include that points the wrong way.
BEGIN {
	count = split("import config server display compositor policy scanout controller link virtual board base", parts)
	for (i = 1; i <= count; i++)
		depth[parts[i]] = i

	# The files of client/lib, from the top down. The public header is last, so that each of them may include it.
	count = split("libpaneld surface control connection commit transport events event_queue state buffer records paneld", names)
	for (i = 1; i <= count; i++)
		library_depth[names[i]] = i
}

function complain(reason) {
	printf "%s:%d: %s: %s\n", FILENAME, FNR, $0, reason
	failed = 1
}

function stem(name) {
	sub(/\..*/, "", name)
	return name
}

FNR == 1 {
	in_library = FILENAME ~ /^client\/lib\//
	library_file = stem(substr(FILENAME, length("client/lib/") + 1))
	if (in_library && !(library_file in library_depth))
		complain("add this file to the order of client/lib in tools/includes.awk")
}

in_library && library_file in library_depth && /^#[ \t]*include "/ && $NF !~ /^"(common|proto)\// {
	included = stem(substr($NF, length("\"client/lib/") + 1))
	if ($NF !~ /^"client\/lib\// || !(included in library_depth) || library_depth[included] < library_depth[library_file])
		complain("a file of client/lib may include only those below it, by their full path")
}

/^#[ \t]*include/ {
	split(FILENAME, from, "/")
	split(substr($NF, 2), to, "/")
	is_ours = $NF ~ /^"/
	to_part = is_ours && to[1] in depth
	from_part = from[1] == "daemon" && from[2] in depth

	if (is_ours && to[1] ~ /^(\.\.|daemon|tests)$/)
		complain("name a header by its part, and none of the tests'")
	else if (from[1] != "daemon" && to_part)
		complain("only the daemon may use the daemon's parts")
	else if (from_part && is_ours && !to_part && to[1] !~ /^(common|proto)$/)
		complain("a part may include only itself, those below it, and common/")
	else if (from_part && to_part && depth[to[1]] < depth[from[2]])
		complain(to[1] "/ is above " from[2] "/")
	else if (from[1] == "daemon" && from[2] != "server" && $NF ~ /pb-c\.h|protobuf/)
		complain("protobuf types stop at server/")
	else if (from[1] == "proto" && is_ours && to[1] != "proto" && $NF != "\"common/macros.h\"")
		complain("proto/ depends on nothing of ours")
}

END {
	exit failed
}
