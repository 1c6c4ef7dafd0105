// SPDX-License-Identifier: MIT
/*
 * The library is compiled as this one translation unit, so that the functions which its files share can be
 * static. A static library has no version script, and a global name in it could clash with a program's.
 *
 * The files are listed from the bottom up. Each calls only those before it, and compiles on its own too.
 */
#define INTERNAL static UNUSED

/* NOLINTBEGIN(bugprone-suspicious-include) */
/* clang-format off */
#include "proto/arena.c"
#include "proto/framing.c"
#include "proto/socket_path.c"

#include "client/lib/records.c"
#include "client/lib/buffer.c"
#include "client/lib/state.c"
#include "client/lib/event_queue.c"
#include "client/lib/events.c"
#include "client/lib/transport.c"
#include "client/lib/commit.c"
#include "client/lib/connection.c"
#include "client/lib/control.c"
#include "client/lib/surface.c"
/* clang-format on */
/* NOLINTEND(bugprone-suspicious-include) */
