#!/usr/bin/env bash
# SPDX-License-Identifier: MIT
# check_debs.sh FOLDER: unpacks the Debian packages in the folder, and draws with python3-paneld from there.
set -euo pipefail

root=$(mktemp -d)
trap 'jobs -rp | xargs -r kill; wait; rm -rf "$root"' EXIT
for package in python3-paneld libpaneld1 paneld panelctl; do
	dpkg-deb --extract "$1/${package}"_*.deb "$root"
done
dpkg-deb --field "$1"/python3-paneld_*.deb Depends | grep 'python3.*libpaneld1\|libpaneld1.*python3' >/dev/null
cp "$(dirname "$0")/installed.py" "$root"
cd "$root"

unset PANELD_LIBRARY
LD_LIBRARY_PATH=$(dirname "$root"/usr/lib/*/libpaneld.so.1)
export LD_LIBRARY_PATH PYTHONPATH=$root/usr/lib/python3/dist-packages
export PANELD_SOCKET=$root/socket STATE_DIRECTORY=$root RUNTIME_DIRECTORY=$root
printf '[display main]\ncontroller = st7789t3\nspi = virtual\n' >paneld.conf
usr/bin/paneld --config paneld.conf 2>log &
timeout 60 sh -c 'until usr/bin/panelctl status >/dev/null 2>&1; do sleep 0.1; done'
/usr/bin/python3 installed.py "$root"
echo "python3-paneld draws"
