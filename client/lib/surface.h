/* A surface as the library knows it, which is enough to make it again in a daemon that has restarted. */
#pragma once

#include "client/lib/connection.h"
#include "client/lib/pixels.h"

enum surface_state {
	SURFACE_UNSHOWN, /* the next commit creates it in the daemon */
	SURFACE_SHOWN,
	SURFACE_TAKEN_AWAY, /* removed or replaced, for good */
	SURFACE_BY_NAME,
};

/* Sent for a surface whose last commit has had its feedback, so that it gets no second one. */
#define SERIAL_OF_RESTORATION 0

enum {
	MAX_FINGERS = 16
};

struct paneld_surface {
	struct paneld *connection;
	TAILQ_ENTRY(paneld_surface) link;
	struct handler handler;
	enum surface_state state;
	uint32_t id; /* 0 while the daemon does not have it */
	char display[PROTO_MAX_NAME_BYTES + 1];
	char name[PROTO_MAX_NAME_BYTES + 1];
	enum paneld_format format;

	/* For the next commit. */
	struct pixels draft;
	bool resized;
	struct damage damage;
	Paneld__Properties pending;

	/* As of the last. */
	struct pixels shared;
	Paneld__Properties current;
	int64_t rank;
	bool has_rank;
	int64_t expires_ns; /* or TIME_NEVER */
	uint64_t serial, sent_serial;
	bool awaits_frame, awaits_feedback;
	int outcome; /* an enum paneld_outcome, or the negative errno of a refusal */

	/* The daemon may not have copied `shared` yet, unless it has answered a call since. */
	bool unread;
	uint64_t answered_calls;

	enum paneld_visibility visibility;
	struct paneld_event touches[MAX_FINGERS]; /* the last event of each finger that is down */
	size_t touch_count;
};

/* surface.c */
struct paneld_surface *surface_find(struct paneld *connection, uint32_t id);
void surfaces_free(struct paneld *connection);

/* commit.c */
void surface_wait_until_read(struct paneld_surface *surface);
int surfaces_restore(struct paneld *connection);

/* surface_events.c */
void surface_queue_event(struct paneld_surface *surface, struct paneld_event event);
void surface_set_visibility(struct paneld_surface *surface, enum paneld_visibility visibility);
void surface_touch(struct paneld_surface *surface, const struct paneld_event *event);
void surface_cancel_touches(struct paneld_surface *surface);
void surface_close(struct paneld_surface *surface, enum paneld_close_reason reason);

/* The daemon does not have it, or not as we thought. */
void surface_start_over(struct paneld_surface *surface);
