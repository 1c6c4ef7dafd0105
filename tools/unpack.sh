# shellcheck shell=bash
# SPDX-License-Identifier: MIT
# Debian packages that cannot or should not be installed, such as a kernel, a backport or another
# architecture's libraries, unpacked into a cache by an apt with private lists. It needs no privilege.

CACHE_DIR=${XDG_CACHE_HOME:-$HOME/.cache}/paneld
# A caller that changes this also gives its cache another name.
DEBIAN_RELEASE=bookworm

# archive_of LABEL: where this machine's apt gets that part of Debian from.
archive_of() {
	# shellcheck disable=SC2016 # apt expands it
	apt-get indextargets --format '$(REPO_URI)' "Label: $1" | sed -n 1p
}

write_sources() {
	local main security

	[ -n "$(archive_of Debian)" ] || update_package_lists
	main=$(archive_of Debian) security=$(archive_of Debian-Security)
	[ -n "$main" ] || die "this job needs Debian's archive among the sources of apt"
	echo "deb $main $DEBIAN_RELEASE main"
	echo "deb $main $DEBIAN_RELEASE-backports main"
	[ -z "$security" ] || echo "deb $security $DEBIAN_RELEASE-security main"
}

# private_apt ARCHITECTURE PROGRAM [ARGUMENT...]: apt-get or apt-cache, on a system with nothing installed.
private_apt() {
	local state=$CACHE_DIR/apt-$DEBIAN_RELEASE-$1
	local options=(
		-o "APT::Architecture=$1" -o "APT::Architectures=$1" -o "APT::Sandbox::User=$(id -un)"
		-o "Dir::State=$state" -o "Dir::State::status=$state/status" -o "Dir::Cache=$state"
		-o "Dir::Etc::SourceList=$state/sources.list" -o Dir::Etc::SourceParts=/dev/null
		-o "Dir::Cache::pkgcache=$state/cache.bin" -o Acquire::Languages=none -o Acquire::Retries=3
	)

	(
		flock 9
		# The archive drops superseded files, so old lists lead nowhere.
		if [ -z "$(find "$state/status" -mmin -60 2>/dev/null)" ]; then
			mkdir -p "$state/lists/partial"
			write_sources >"$state/sources.list"
			quietly apt-get "${options[@]}" -o Dir::State::status=/dev/null --error-on=any update
			touch "$state/status"
		fi
	) 9>"$state.lock"
	"$2" "${options[@]}" "${@:3}"
}

# dependencies_of ARCHITECTURE PACKAGE...: those packages and all that they need.
dependencies_of() {
	private_apt "$1" apt-get install --simulate --no-install-recommends "${@:2}" | awk '$1 == "Inst" { print $2 }'
}

# unpack_into DIRECTORY ARCHITECTURE PACKAGE...: just those packages, with /usr merged. DIRECTORY/DEBIAN tells
# dpkg-shlibdeps which package each library comes from.
unpack_into() {
	local folder archive list

	mkdir -p "$1/archives" "$1/DEBIAN"
	for folder in bin lib lib64 sbin; do
		mkdir -p "$1/usr/$folder"
		ln -sfn "usr/$folder" "$1/$folder"
	done
	(cd "$1/archives" && quietly private_apt "$2" apt-get download "${@:3}")
	for archive in "$1"/archives/*.deb; do
		dpkg-deb --fsys-tarfile "$archive" | tar -x -C "$1" --keep-directory-symlink --no-same-owner
		for list in shlibs symbols; do
			dpkg-deb --info "$archive" "$list" >>"$1/DEBIAN/$list" 2>/dev/null || true
		done
	done
	rm -r "$1/archives"
}

# cached NAME FUNCTION [ARGUMENT...]: prints a directory that `FUNCTION DIRECTORY ARGUMENT...` has filled,
# now or earlier. A change to the function or its arguments gives a new directory.
cached() {
	local directory

	directory=$CACHE_DIR/$1-$({ declare -f "$2" && echo "$*"; } | sha256sum | cut -c 1-8)
	mkdir -p "$CACHE_DIR"
	(
		flock 8
		[ ! -e "$directory/complete" ] || exit 0
		say "Unpacking $1 into $directory"
		rm -rf "$directory"
		"$2" "$directory" "${@:3}" >&2
		touch "$directory/complete"
	) 8>"$directory.lock"
	echo "$directory"
}
