/* Tells a surface's client when to draw, what became of each commit, and whether it can be seen. */
#pragma once

#include "display/display.h"
#include "proto/paneld.pb-c.h"

enum {
	PACING_MAX_IN_FLIGHT = 8 /* more than the frames that can lie between the compositor and the glass */
};

/* Starts zeroed. */
struct pacing {
	struct flight {
		uint64_t commit; /* the client's serial */
		uint64_t frame;  /* the display's */
	} newest, in_flight[PACING_MAX_IN_FLIGHT];
	size_t in_flight_count;
	bool owes_frame;
	Paneld__Visibility visibility;
};

struct view;

/* These do nothing for a view without a client, which has no commits. */
void pacing_add_commit(struct view *view, struct flight flight);
void pacing_offer_frame(struct view *view);
void pacing_report_outcome(struct view *view, uint64_t frame, enum frame_outcome outcome, int64_t time_ns);
void pacing_update_visibility(struct view *view);

Paneld__Feedback feedback_message(uint32_t surface, uint64_t serial, Paneld__Outcome outcome);
