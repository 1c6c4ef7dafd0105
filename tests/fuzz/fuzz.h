// SPDX-License-Identifier: MIT
/*
 * The entry point of a fuzz target, which libFuzzer or replay.c calls. It returns 0, or aborts on a finding.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Declares the replacement of a function that meson.build lists under `wraps`, and the real one. */
#define WRAP(function) __typeof__(function) __real_##function, __wrap_##function

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
