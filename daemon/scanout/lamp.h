/* How bright the backlight is to be: dark until there is a picture, and in step with the picture's gain. */
#pragma once

#include "board/board.h"

struct lamp {
	int64_t lit_from_ns; /* TIME_NEVER while there is no picture */
	double scale, next_scale;
	int64_t next_scale_ns; /* TIME_NEVER if none is due */
	double on_board;       /* what the board was last told */
	int64_t retry_ns;      /* TIME_NEVER unless that failed */
};

void lamp_init(struct lamp *lamp);
void lamp_put_out(struct lamp *lamp);
void lamp_light(struct lamp *lamp, int64_t time_ns);
void lamp_set_scale(struct lamp *lamp, double scale, int64_t time_ns);

/* The light for now, given the one that is asked for. */
double lamp_level(struct lamp *lamp, double asked, int64_t now_ns);
int64_t lamp_deadline(const struct lamp *lamp, int64_t now_ns);

/* Tells the board if the level has changed. Returns its error, and tries again a second later. */
int lamp_drive(struct lamp *lamp, struct board *board, double level, int64_t now_ns);
