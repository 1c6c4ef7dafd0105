# shellcheck shell=bash
# SPDX-License-Identifier: MIT
# The virtual machine of the kernel tests: Debian's kernel, the test module, and systemd on the host's /usr.

# In the order of their dependencies.
KERNEL_MODULES=(virtio_ring virtio virtio_pci_modern_dev virtio_pci_legacy_dev virtio_pci netfs fscache 9pnet
	9pnet_virtio 9p overlay evdev uinput)

# The releases from which an upgrade is tested.
declare -A RELEASES=([1.0.0]=34c9784 [1.1.0]=9d66fed)

# These turn off what only costs time under emulation. With random addresses, QEMU would translate the shared
# libraries again for each process.
KERNEL_OPTIONS=(console=ttyS0 quiet loglevel=3 panic=-1 mitigations=off nokaslr norandmaps init_on_alloc=0
	cryptomgr.notests audit=0 nowatchdog 8250.nr_uarts=1 transparent_hugepage=never cgroup_disable=memory psi=0)

# unpack_kernel DIRECTORY MODULE...
unpack_kernel() {
	local release start module

	release=$(private_apt amd64 apt-cache depends linux-image-amd64 | sed -n 's/.*Depends: linux-image-//p')
	unpack_into "$1" amd64 "linux-image-$release" "linux-headers-$release" "linux-headers-${release%-*}-common" \
		"linux-kbuild-$(cut -d . -f 1,2 <<<"$release")" busybox-static
	sed -i "s|include /usr|include $1/usr|" "$1/usr/src/linux-headers-$release/Makefile"
	ln -s "usr/src/linux-headers-$release" "$1/headers"
	# QEMU can boot the bare kernel, which saves decompressing it under emulation.
	start=$(LC_ALL=C grep -m 1 -obUaP '\xfd7zXZ\x00' "$1/boot/vmlinuz-$release" | awk -F : 'NR == 1 { print $1 }')
	xz --decompress --single-stream < <(tail -c "+$((start + 1))" "$1/boot/vmlinuz-$release") >"$1/vmlinux"

	mkdir "$1/modules"
	for module in "${@:2}"; do
		find "$1/usr/lib/modules" -name "$module.ko" -exec mv -t "$1/modules" {} +
	done
	rm -r "$1/usr/lib/modules"
}

# unpack_guest DIRECTORY: what the guest needs and the host may lack.
unpack_guest() {
	local packages

	mapfile -t packages < <(dependencies_of amd64 systemd udev | grep -E '^(lib.*|systemd|udev|mount)$' |
		grep -vxE 'libc6|libgcc-s1')
	unpack_into "$1" amd64 "${packages[@]}"
}

# build_release DIRECTORY COMMIT: a release's paneld and libpaneld1 packages, with its own maintainer scripts,
# conffile, units and library. Compiling its daemon would take longer than the test, so the program is a link to
# /payload/old-paneld, which is a copy of today's. tests/release checks the files that each release's own daemon stores.
build_release() {
	local skipped=(dh_auto_test dh_autoreconf dh_dwz dh_installchangelogs dh_python3 dh_shlibdeps dh_strip
		dh_strip_nondeterminism dh_missing)
	local options='-Dauto_features=disabled -Dsystemd=enabled -Dpanelctl=false -Ddefault_library=shared'

	git cat-file -e "$2" 2>/dev/null ||
		die "the upgrade test builds commit $2, which this clone lacks; fetch it with: git fetch --unshallow"
	mkdir -p "$1/source"
	git archive "$2" | tar -x -C "$1/source"
	cd "$1/source" || return
	sed -i -E "/subdir\('(common|daemon|tests)'\)/d" meson.build
	sed -i "s/-Dauto_features=enabled/$options/; /egg_info/d" debian/rules
	printf 'override_%s:\n' "${skipped[@]}" >>debian/rules
	sed -i -E '/^Package: (panelctl|libpaneld-dev|python3-paneld)$/,/^$/d' debian/control
	sed -i -E '\,^usr/(bin|share/man),d' debian/paneld.install
	echo payload/old-paneld usr/bin/paneld >debian/paneld.links
	DEB_CFLAGS_SET=-O0 DPKG_DEB_COMPRESSOR_TYPE=none DEB_RULES_REQUIRES_ROOT=no quietly debian/rules binary
	rm -r "$1/source"
}

# add_releases PAYLOAD: adds a folder of packages for each release.
add_releases() {
	local version packages

	for version in "${!RELEASES[@]}"; do
		packages=$(cached "release-$version" build_release "${RELEASES[$version]}")
		cp -r "$packages" "$1/$version"
	done
}

# make_initramfs DIRECTORY KERNEL GUEST: builds the test module, and leaves DIRECTORY/initramfs.
make_initramfs() {
	local tree=$1/tree index unit

	rm -rf "$tree"
	mkdir -p "$tree/modules" "$tree/etc/systemd/system" "$1/module"
	cp -p tests/kernel/module/* "$1/module"
	quietly make -C "$2/headers" M="$1/module" CONFIG_DEBUG_INFO_BTF_MODULES= W=1 modules

	for index in "${!KERNEL_MODULES[@]}"; do
		cp "$2/modules/${KERNEL_MODULES[index]}.ko" "$tree/modules/$((10 + index)).ko"
	done
	cp "$1/module/test_board.ko" "$tree/modules"
	cp "$2/usr/bin/busybox" tests/kernel/init "$tree"
	cp tests/kernel/tests.service "$tree/etc/systemd/system"
	cp -a /etc/alternatives /etc/fonts /etc/ld.so.cache "$tree/etc"
	echo 0123456789abcdef0123456789abcdef >"$tree/etc/machine-id"
	for unit in ldconfig modprobe@{configfs,dm_mod,drm,efi_pstore,fuse,loop} systemd-{binfmt,firstboot,hwdb-update} \
		systemd-{journal-catalog-update,journal-flush,random-seed,update-done,update-utmp}; do
		ln -s /dev/null "$tree/etc/systemd/system/$unit.service" # slow, and of no use here
	done
	ln -s /dev/null "$tree/etc/systemd/system/proc-sys-fs-binfmt_misc.automount" # unsupported here
	ln -s /dev/null "$tree/etc/systemd/system/systemd-backlight@.service" # it would light the panel by itself
	# Each reload of systemd runs every generator, and the guest needs none.
	mkdir "$tree/etc/systemd/system-generators"
	for unit in {"$3",}/usr/lib/systemd/system-generators/*; do
		ln -sf /dev/null "$tree/etc/systemd/system-generators/${unit##*/}"
	done
	(cd "$tree" && find . | cpio --quiet -o -H newc -R 0:0) >"$1/initramfs"
}

# boot DIRECTORY KERNEL GUEST [TEST...]: runs the tests in DIRECTORY/payload, and prints the console.
boot() {
	local share=local,security_model=none,readonly=on,multidevs=remap

	timeout --foreground 1200 qemu-system-x86_64 -accel tcg -m 768 -nodefaults -nic none -display none -no-reboot \
		-serial stdio -kernel "$2/vmlinux" -initrd "$1/initramfs" \
		-append "${KERNEL_OPTIONS[*]} systemd.setenv=\"TESTS=${*:4}\"" \
		-virtfs "$share,mount_tag=host,path=/usr" \
		-virtfs "$share,mount_tag=guest,path=$3" \
		-virtfs "$share,mount_tag=payload,path=$1/payload" </dev/null
}
