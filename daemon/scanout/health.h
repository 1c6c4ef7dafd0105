/*
 * Looks for signs that the chip is upset, and says what to do about them. A reset blanks the panel, so a
 * symptom that one did not cure gets only invisible rewrites from then on, ever more seldom: the fault may
 * be in the wire that shows it.
 */
#pragma once

#include "common/log.h"
#include "scanout/scanout.h"
#include "scanout/te_watch.h"

enum remedy {
	REMEDY_NONE,
	REMEDY_REWRITE, /* modes and picture, without a reset */
	REMEDY_RESET,
};

struct symptom {
	bool was_ever_absent;
	unsigned treatments;
	int64_t next_treatment_ns;
};

struct health {
	const char *name;
	struct chip *chip;
	struct te_watch *te;
	int64_t check_interval_ns, repaint_interval_ns;

	int64_t next_check_ns, next_repaint_ns;
	struct symptom te_silent, read_back_wrong;
	enum chip_health read_back;
	enum remedy remedy; /* the strongest that is called for; whoever applies it clears it */
	bool has_warned_of_te;
	struct log_limit log_limit;
};

void health_init(struct health *health, const char *name, const struct scanout_settings *settings,
		 struct chip *chip, struct te_watch *te);

/* The display has just come on: TE is heard at once, and the intervals begin. */
void health_start(struct health *health, int64_t now_ns);

/* While the chip is awake: takes in what TE has said. Returns 0 or the line's error. */
int health_poll_te(struct health *health, int64_t now_ns);

/* Between updates: does what the intervals call for. Returns 0 or the bus's error. */
int health_check(struct health *health, int64_t now_ns);
int64_t health_deadline(const struct health *health);
