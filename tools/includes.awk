# SPDX-License-Identifier: MIT
# Reads the C files of the product, and fails on an include that points the wrong way.
BEGIN {
	count = split("config server display compositor policy scanout controller link virtual board base", parts)
	for (i = 1; i <= count; i++)
		depth[parts[i]] = i

	# The files of these folders, from the top down. The library's public header is last, so that each of its files may include it.
	order("client/lib", "libpaneld surface control connection commit transport events event_queue state buffer records paneld")
	order("daemon/config", "config display display_checks display_builder input_checks modules init keys inputs values ini source")
	order("daemon/setup", "main setup boot paneld_conf overlays config_txt needs edit")
	order("common", "finding log parse suggest file text error clock geometry mutex perception queue macros")
}

function order(folder, files,    names, count, i) {
	is_ordered[folder] = 1
	count = split(files, names)
	for (i = 1; i <= count; i++)
		rank[folder "/" names[i]] = i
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
	file = stem(FILENAME)
	folder = FILENAME
	sub(/\/[^\/]*$/, "", folder)
	if (folder in is_ordered && !(file in rank))
		complain("add this file to the order of " folder " in tools/includes.awk")
}

file in rank && /^#[ \t]*include "/ {
	included = stem(substr($NF, 2))
	if (folder ~ /^daemon\//)
		included = "daemon/" included
	if (included in rank && index(included, folder "/") == 1) {
		if (rank[included] < rank[file])
			complain("a file of " folder " may include only those below it")
	} else if ($NF !~ /\// || (folder == "client/lib" && $NF !~ /^"(common|proto)\//)) {
		complain("a file of " folder " may include only those below it, by their full path")
	}
}

/^#[ \t]*include/ {
	split(FILENAME, from, "/")
	split(substr($NF, 2), to, "/")
	is_ours = $NF ~ /^"/
	to_part = is_ours && to[1] in depth
	from_part = from[1] == "daemon" && from[2] in depth

	if (is_ours && to[1] ~ /^(\.\.|daemon|tests)$/)
		complain("name a header by its part, and none of the tests'")
	else if (from[1] == "import" && to_part && to[1] != "controller")
		complain("the importer may use only controller/ of the daemon's parts")
	else if (from[1] != "import" && to[1] == "import")
		complain("the importer is a program of its own")
	else if (from[1] !~ /^(daemon|import)$/ && to_part)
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
