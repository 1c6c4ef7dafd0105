// SPDX-License-Identifier: MIT
/*
 * Scan timing: when the chip's refreshes begin, and how well that is known. The timing comes from the first
 * live source in a list, and the rest of the scanout does not know which source that is.
 *
 * To add a source, implement struct vsync_source_ops in a file of its own, declare its constructor below, and
 * add it to the list in vsync_init().
 */
#pragma once

#include <math.h>

#include "scanout/scanout.h"

enum {
	VSYNC_MAX_SOURCES = 2
};

/* Where the chip's scan is at any time. */
struct scan {
	int64_t origin_ns; /* when some refresh read its first row */
	double period_ns;
	double active_ns; /* from the first row to the end of the last; the vblank follows */
	double error_ns;  /* how far off the next few refreshes may be, either way */
	double bias_ns;   /* the part of that error that all samples share, so that none reveals it */
};

/* When the first refresh that begins at or after this time reads its first row. */
static inline int64_t scan_next_refresh(const struct scan *scan, int64_t time_ns)
{
	return scan->origin_ns +
	       llround(ceil((double)(time_ns - scan->origin_ns) / scan->period_ns) * scan->period_ns);
}

enum vsync_certainty {
	VSYNC_UNKNOWN,
	VSYNC_LIKELY,    /* the phase rests on a single sample */
	VSYNC_CONFIRMED, /* a later refresh came when it was expected */
};

/* What a source has found out since its last verdict. A source is live until a verdict other than LOCKED. */
enum vsync_verdict {
	VSYNC_NO_VERDICT,
	VSYNC_LOCKED,
	VSYNC_IRREGULAR, /* the samples cannot be followed, which is no reason to suspect the chip */
	VSYNC_SILENT,    /* the scan seems to have stopped, so the chip may have been reset */
};

/* Samples cost interrupts or bus time, so a source takes them only on request. */
enum vsync_purpose {
	VSYNC_FOR_UPDATE,
	VSYNC_FOR_HEALTH_CHECK, /* see `serves_health_check` */
};

/* A source's sentences for the log. */
struct vsync_messages {
	const char *irregular, *silent; /* what is wrong, for these verdicts */
	const char *advice;             /* what the user can do about it */
	const char *locked;             /* the source works again after a warning */
	const char *reset_reason;       /* why the chip is reset after VSYNC_SILENT */
};

/* The first member of each source's own struct. */
struct vsync_source {
	const struct vsync_source_ops *ops;
	bool is_live; /* kept by vsync.c */
};

struct vsync_source_ops {
	const char *name; /* the value of `sync` in the status */
	struct vsync_messages messages;
	bool serves_health_check; /* it samples for every check, and so notices a reset at rest */

	void (*destroy)(struct vsync_source *source);

	/* Samples are wanted for the next few refreshes, and in any case until there is a verdict. */
	void (*request)(struct vsync_source *source, enum vsync_purpose purpose, int64_t now_ns);

	/*
	 * Takes the samples that are due, and stops sampling once the requests have expired. It is called
	 * only while the chip is awake, between windows, and outside timed transfers, so it may use the bus
	 * and block for a few refreshes. Sets `verdict`, and returns 0 or the board's error.
	 */
	int (*poll)(struct vsync_source *source, int64_t now_ns, enum vsync_verdict *verdict);

	/* When the source must be polled even if nobody waits for it, or TIME_NEVER. */
	int64_t (*deadline)(const struct vsync_source *source);

	/* What to wait on, after a request, until a poll can take the next sample. */
	struct wakeup (*next_sample)(struct vsync_source *source);

	/* Fills in `scan` unless it returns VSYNC_UNKNOWN. */
	enum vsync_certainty (*get_scan)(const struct vsync_source *source, int64_t now_ns,
					 struct scan *scan);

	/* The estimate of the period in ns, which outlives that of the phase; or 0. */
	double (*period)(const struct vsync_source *source);

	/* The scan stops, and will start again at the same rate. Sampling ends. */
	void (*stop)(struct vsync_source *source);

	/* The period is about to grow by this factor, or by an unknown one if it is 0. Sampling ends. */
	void (*change_rate)(struct vsync_source *source, double factor);
};

/* Only vsync.c writes these members. The sources point here, so the struct must not move. */
struct vsync {
	const char *name;                                /* of the display */
	struct vsync_source *sources[VSYNC_MAX_SOURCES]; /* the preferred one first */
	int source_count;
	int64_t nominal_period_ns; /* the datasheet's, for the rate that is set */
	double measured_period_ns; /* at the last lock, and scaled with the rate since; or 0 */
};

/* The sources. Each returns NULL without memory. */
struct vsync_source *vsync_te_new(const struct vsync *vsync, struct board *board);
struct vsync_source *vsync_scanline_new(const struct vsync *vsync, struct chip *chip, struct clock *clock);

/* Adds the sources that are wired. Returns false without memory; call vsync_finish() either way. */
bool vsync_init(struct vsync *vsync, const char *name, struct chip *chip, struct board *board,
		enum scanline_sync scanline_sync);
void vsync_finish(struct vsync *vsync);

/* Is any source live? Without one, updates cannot be timed. */
bool vsync_is_live(const struct vsync *vsync);

/* Returns the name of the first live source if a health check would notice a reset by it, or NULL. */
const char *vsync_health_source(const struct vsync *vsync);

/* Goes to the first live source, and to the dead ones before it, so that their return is noticed. */
void vsync_request(struct vsync *vsync, enum vsync_purpose purpose, int64_t now_ns);

/* These two ask the first live source. There must be one. */
enum vsync_certainty vsync_get_scan(const struct vsync *vsync, int64_t now_ns, struct scan *scan);
struct wakeup vsync_next_sample(struct vsync *vsync);

/* Each source has its own faults, so these take the index of one. */
int vsync_source_count(const struct vsync *vsync);
int vsync_poll(struct vsync *vsync, int index, int64_t now_ns, enum vsync_verdict *verdict);
const struct vsync_messages *vsync_messages(const struct vsync *vsync, int index);

/* These go to every source. Unless `is_proportional`, the new period is measured from scratch. */
int64_t vsync_deadline(const struct vsync *vsync);
void vsync_stop(struct vsync *vsync);
void vsync_change_rate(struct vsync *vsync, int64_t nominal_period_ns, bool is_proportional);

/* The longest that two refreshes can take. After that time, an untimed change has been seen in full. */
int64_t vsync_two_refreshes(const struct vsync *vsync);

/* Sets `vsync_source`, `has_vsync_wire` and `refresh_hz`. */
void vsync_fill_status(const struct vsync *vsync, struct scanout_status *status);
