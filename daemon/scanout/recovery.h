// SPDX-License-Identifier: MIT
/*
 * Detects the faults of one panel and chooses the response, which the panel state carries out.
 *
 * A fault of the chip shows as a vsync that has stopped or as a wrong read-back, and gets a recovery action.
 * A reset blanks the panel, so a fault that one reset did not cure gets only repaints from then on, with a
 * growing backoff: the fault may be in the wire that reports it.
 * While no wire would show a reset, the chip gets a repaint at intervals, if that cannot be seen.
 *
 * An error from the board gets a backoff too, and a few in a row take the panel offline.
 */
#pragma once

#include "scanout/vsync.h"

/* From the mildest to the strongest. */
enum recovery_action {
	RECOVERY_NONE,
	RECOVERY_REPAINT, /* write the modes and the picture again; see repaint.h */
	RECOVERY_RESET,
};

struct recovery;

/* The name, chip, board and vsync must outlive the recovery. Returns NULL without memory. */
struct recovery *recovery_new(const char *name, const struct scanout_settings *settings, struct chip *chip,
			      struct board *board, struct vsync *vsync);
void recovery_free(struct recovery *recovery);

/* Call this when the display has come on. It checks vsync at once, and starts the intervals. */
void recovery_start_checks(struct recovery *recovery, int64_t now_ns);

/* While the chip is awake: polls vsync and acts on its verdicts. Returns 0 or a negative errno. */
int recovery_poll_vsync(struct recovery *recovery, int64_t now_ns);

/* Between updates: checks the health or calls for a repaint, if due. Returns 0 or a negative errno. */
int recovery_check_health(struct recovery *recovery, int64_t now_ns);
int64_t recovery_next_check(const struct recovery *recovery);

/* The strongest action that any fault has called for. It stays pending until it is canceled. */
enum recovery_action recovery_pending_action(const struct recovery *recovery);
void recovery_cancel_action(struct recovery *recovery);

/* Returns whether the board may be used now. Tries to open a closed board once the backoff is over. */
bool recovery_try_board(struct recovery *recovery, int64_t now_ns);
int64_t recovery_retry_time(const struct recovery *recovery);

/* Starts a backoff. -ENODEV also closes the board and takes the panel offline at once. */
void recovery_note_error(struct recovery *recovery, int error, int64_t now_ns);
void recovery_note_success(struct recovery *recovery, int64_t now_ns);
bool recovery_is_offline(const struct recovery *recovery);

/* Sets `online`, `problem`, `read_back` and `reset_recovery`. */
void recovery_fill_status(const struct recovery *recovery, struct scanout_status *status);
