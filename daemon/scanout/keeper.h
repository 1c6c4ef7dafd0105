/*
 * The sender's side of one panel. Each turn compares what is wanted with what is, and does the next thing:
 * start-up, wake, a new frame and recovery are all that one path.
 */
#pragma once

#include "scanout/health.h"
#include "scanout/lamp.h"
#include "scanout/outage.h"
#include "scanout/presenter.h"

enum keeper_stage {
	KEEPER_DARK,      /* the display is off, and its memory not ready to be seen */
	KEEPER_PAINTING,  /* the picture is on its way there */
	KEEPER_REVEALING, /* the display is being switched on */
	KEEPER_SHOWING,
};

struct keeper {
	const char *name;
	struct scanout_settings settings;
	struct board *board;
	struct chip *chip;
	struct mailbox *mailbox;

	struct te_watch te;
	struct presenter presenter;
	struct health health;
	struct lamp lamp;
	struct outage outage;

	struct orders asked;     /* the newest, which the light follows at once */
	struct orders goal;      /* which the chip follows; changes only between updates */
	struct chip_state modes; /* as last requested of the chip */
	enum keeper_stage stage;
	unsigned reset_count;
	bool has_pulsed_reset; /* for the sender, which tells the panels on the same line and clears it */
	bool is_stopping, has_stopped;
	struct report report;
};

/* Returns false without memory; the keeper can be finished all the same. */
bool keeper_init(struct keeper *keeper, const char *name, const struct scanout_settings *settings,
		 struct chip *chip, struct board *board, struct mailbox *mailbox);
void keeper_finish(struct keeper *keeper);

/* Takes a turn, and says when the next is due. */
struct wakeup keeper_step(struct keeper *keeper);

/* Another panel's keeper has pulsed the reset line that the two share. */
void keeper_note_reset(struct keeper *keeper);

struct keeper *scanout_keeper(struct scanout *scanout);
