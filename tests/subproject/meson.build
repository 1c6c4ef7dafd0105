# A user's project that takes libpaneld from subprojects/paneld. ./dev test-install builds it.
project('appliance', 'c')

executable('badge', 'badge.c', dependencies: dependency('paneld', fallback: 'paneld'))
