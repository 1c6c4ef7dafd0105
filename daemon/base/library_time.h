// SPDX-License-Identifier: MIT
/*
 * The first include of a file that passes a struct timeval or timespec to or from a library other than libc.
 *
 * Where the toolchain's time_t has 32 bits, the build widens it (see meson.build), but the system's libraries
 * keep the narrow one. This header gives the file the libraries' time_t, so the file's own interface must
 * have no time_t in it. Those libraries see only intervals and the monotonic clock, which 32 bits can hold.
 */
#pragma once

#ifdef _FEATURES_H
#error "include base/library_time.h before any header of the C library"
#endif

#ifdef PANELD_WIDENS_TIME
#undef _TIME_BITS
#endif
