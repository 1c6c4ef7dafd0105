# shellcheck shell=bash
# SPDX-License-Identifier: MIT
# The ways in which the project is built for checking. Each goes to $BUILD_DIR-VARIANT, with warnings as errors.
. tools/unpack.sh

unpack_gpiod2() {
	unpack_into "$1" "$(dpkg --print-architecture)" libgpiod-dev/bookworm-backports libgpiod3
	sed -i "s|=/usr|=$1/usr|" "$1"/usr/lib/*/pkgconfig/libgpiod.pc
}

# unpack_sysroot DIRECTORY ARCHITECTURE PACKAGE...: their libraries and headers, and a cross file for meson.
unpack_sysroot() {
	local packages triplet processor link

	mapfile -t packages < <(dependencies_of "${@:2}" | grep -E '^(z?lib|.*-dev$)' | grep -vE 'python|icu')
	unpack_into "$1" "$2" "${packages[@]}"
	find "$1/usr" -type l -lname '/*' | while read -r link; do
		ln -sfn "$1$(readlink "$link")" "$link"
	done

	case $2 in
	arm64) triplet=aarch64-linux-gnu processor=aarch64 ;;
	armhf) triplet=arm-linux-gnueabihf processor=arm ;;
	esac
	# Debian's cross compilers look at their own C library before the sysroot's, which may be of another release.
	cat >"$1/cross.ini" <<-END
		[binaries]
		c = ['$triplet-gcc', '--sysroot=$1', '-B$1/usr/lib/$triplet',
		     '-isystem$1/usr/include/$triplet', '-isystem$1/usr/include']
		ar = '$triplet-ar'
		strip = '$triplet-strip'
		pkgconfig = 'pkg-config'
		exe_wrapper = ['qemu-$processor', '-L', '$1']

		[properties]
		sys_root = '$1'
		pkg_config_libdir = ['$1/usr/lib/$triplet/pkgconfig', '$1/usr/share/pkgconfig']

		[host_machine]
		system = 'linux'
		cpu_family = '$processor'
		cpu = '$processor'
		endian = 'little'
	END
}

# link_foreign_headers DIRECTORY: the system's headers, less those of glibc, which would hide what musl lacks.
link_foreign_headers() {
	local header

	mkdir -p "$1"
	while read -r header; do
		[ -e "$1/${header##*/}" ] || ln -sf "$header" "$1"
	done < <(comm -23 <(printf '%s\n' /usr/include/* "/usr/include/$(gcc -print-multiarch)"/* | sort) \
		<(dpkg -L libc6-dev | sort))
}

# prepare VARIANT: installs and unpacks what it needs, and sets its directory up.
prepare() {
	local options=(-Dwerror=true -Dauto_features=enabled) root roots libraries

	need_packages build test
	# These variants link over a hundred test programs. A fast linker, and debug information that holds only
	# line numbers, save minutes.
	case $1 in
	plain | asan | tsan | minimal) ! command -v mold >/dev/null || local -x CC_LD=mold ;;
	esac
	case $1 in
	plain)
		options+=(-Ddebug=false -Dc_args=-g1)
		;;
	abi)
		options+=(-Ddaemon=false -Dpanelctl=false -Dexamples=false -Dtests=disabled)
		;;
	release)
		options+=(--buildtype=release)
		;;
	asan)
		# With traps, UBSan needs no library. LeakSanitizer would search that library's 6 MB of variables at the end of
		# each of the thousands of processes that the tests start.
		roots=$BUILD_DIR-asan-roots/leak_roots.o
		mkdir -p "${roots%/*}"
		cc -O2 -fPIC -D_GNU_SOURCE -c tests/support/leak_roots.c -o "$roots"
		options+=('-Db_sanitize=address,undefined' -Doptimization=g -Ddebug=false
			'-Dc_args=-g1 -fsanitize-undefined-trap-on-error' "-Dc_link_args=['-fsanitize-undefined-trap-on-error', '$roots']")
		;;
	tsan)
		options+=(-Db_sanitize=thread -Doptimization=g -Ddebug=false -Dc_args=-g1)
		;;
	minimal)
		options=(-Dwerror=true -Dauto_features=disabled -Dtests=enabled -Doptimization=g -Ddebug=false)
		;;
	gpiod2)
		# This variant also stands for a build without the simulator.
		root=$(cached gpiod2 unpack_gpiod2)
		options+=("-Dpkg_config_path=$(echo "$root"/usr/lib/*/pkgconfig)" --buildtype=plain -Dsimulator=false
			-Dtests=disabled -Dpanelctl=false -Dexamples=false -Dman-pages=disabled)
		;;
	arm64 | armhf)
		need_packages cross
		mapfile -t libraries < <(package_names build test | grep -e '^lib.*-dev$')
		root=$(cached "$1" unpack_sysroot "$1" "${libraries[@]}")
		options+=(--cross-file "$root/cross.ini" -Doptimization=g -Ddebug=false)
		;;
	musl)
		need_packages musl
		link_foreign_headers "$BUILD_DIR-musl-include"
		local -x CC=musl-gcc
		options+=(-Dtests=disabled -Dman-pages=disabled -Ddefault_library=shared --buildtype=plain
			"-Dc_args=-idirafter $BUILD_DIR-musl-include"
			"-Dc_link_args=-L/usr/lib/$(uname -m)-linux-musl -L/usr/lib/$(gcc -print-multiarch) -Wl,--allow-shlib-undefined")
		;;
	fuzz)
		need_packages fuzz
		local -x CC=clang
		options+=(-Dfuzzer=true '-Db_sanitize=address,undefined' -Db_lundef=false -Doptimization=1 -Dwerror=false
			'-Dc_args=-fsanitize=fuzzer-no-link -fno-sanitize-recover=all')
		;;
	*)
		die "there is no variant \"$1\"; choose from: plain release asan tsan minimal abi gpiod2 arm64 armhf musl fuzz"
		;;
	esac
	configure "$BUILD_DIR-$1" "${options[@]}"
}
