# shellcheck shell=bash
# SPDX-License-Identifier: MIT
# The virtual machine of the kernel tests: Debian's kernel, the test module, and systemd on the host's /usr.

# In the order of their dependencies.
KERNEL_MODULES=(virtio_ring virtio virtio_pci_modern_dev virtio_pci_legacy_dev virtio_pci netfs fscache 9pnet
	9pnet_virtio 9p overlay evdev uinput)

# unpack_kernel DIRECTORY MODULE...
unpack_kernel() {
	local release module

	release=$(private_apt amd64 apt-cache depends linux-image-amd64 | sed -n 's/.*Depends: linux-image-//p')
	unpack_into "$1" amd64 "linux-image-$release" "linux-headers-$release" "linux-headers-${release%-*}-common" \
		"linux-kbuild-$(cut -d . -f 1,2 <<<"$release")" busybox-static
	sed -i "s|include /usr|include $1/usr|" "$1/usr/src/linux-headers-$release/Makefile"
	ln -s "usr/src/linux-headers-$release" "$1/headers"
	ln -s "boot/vmlinuz-$release" "$1/vmlinuz"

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

# make_initramfs DIRECTORY KERNEL: builds the test module, and leaves DIRECTORY/initramfs.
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
	for unit in ldconfig systemd-hwdb-update systemd-journal-catalog-update; do
		ln -s /dev/null "$tree/etc/systemd/system/$unit.service" # slow, and of no use here
	done
	ln -s /dev/null "$tree/etc/systemd/system/systemd-backlight@.service" # it would light the panel by itself
	(cd "$tree" && find . | cpio --quiet -o -H newc -R 0:0) >"$1/initramfs"
}

# boot DIRECTORY KERNEL GUEST [TEST...]: runs the tests in DIRECTORY/payload, and prints the console.
boot() {
	local share=local,security_model=none,readonly=on,multidevs=remap

	timeout --foreground 1200 qemu-system-x86_64 -accel tcg -m 768 -nodefaults -nic none -display none -no-reboot \
		-serial stdio -kernel "$2/vmlinuz" -initrd "$1/initramfs" \
		-append "console=ttyS0 quiet loglevel=3 panic=-1 mitigations=off nokaslr systemd.setenv=\"TESTS=${*:4}\"" \
		-virtfs "$share,mount_tag=host,path=/usr" \
		-virtfs "$share,mount_tag=guest,path=$3" \
		-virtfs "$share,mount_tag=payload,path=$1/payload" </dev/null
}
