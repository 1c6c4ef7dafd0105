// SPDX-License-Identifier: MIT
#include "client/lib/commit.h"

#include <errno.h>
#include <string.h>

#include "client/lib/events.h"
#include "client/lib/transport.h"

_Static_assert((int)DAMAGE_CAPACITY <= (int)PROTO_MAX_DAMAGE_RECTS, "a commit takes all of the damage");

/* A Commit message, with storage for the messages that it points to. */
struct commit {
	Paneld__Commit message;
	Paneld__Create create;
	Paneld__Buffer buffer;
	Paneld__Properties properties;
	uint32_t damage[4 * DAMAGE_CAPACITY];
	int fd;
};

#define MERGE(to, from, field) ((from)->has_##field ? (void)PROTO_SET(to, field, (from)->field) : (void)0)

/* Merges every property but `restack`, which is an action and not a state. */
static void merge_properties(Paneld__Properties *to, const Paneld__Properties *from)
{
	MERGE(to, from, x);
	MERGE(to, from, y);
	MERGE(to, from, layer);
	MERGE(to, from, opacity);
	MERGE(to, from, visible);
	MERGE(to, from, timeout_ms);
	MERGE(to, from, retained);
	MERGE(to, from, accepts_touch);
	MERGE(to, from, blocks_touch);
	MERGE(to, from, accepts_buttons);
	MERGE(to, from, area_rule);
	MERGE(to, from, lossy);
}

static void commit_init(struct commit *commit, uint32_t id, uint64_t serial,
			const Paneld__Properties *properties)
{
	paneld__commit__init(&commit->message);
	PROTO_SET(&commit->message, surface, id);
	PROTO_SET(&commit->message, serial, serial);
	commit->properties = *properties;
	commit->message.properties = &commit->properties;
	commit->message.damage = commit->damage;
	commit->fd = -1;
}

static void commit_add_create(struct commit *commit, struct paneld_surface *surface)
{
	paneld__create__init(&commit->create);
	commit->create.display = surface->display;
	commit->create.name = *surface->name ? surface->name : NULL;
	commit->create.has_rank = surface->has_rank;
	commit->create.rank = surface->rank;
	commit->message.create = &commit->create;
}

static void commit_add_buffer(struct commit *commit, const struct buffer *shared, enum paneld_format format)
{
	paneld__buffer__init(&commit->buffer);
	PROTO_SET(&commit->buffer, width, shared->size.width);
	PROTO_SET(&commit->buffer, height, shared->size.height);
	PROTO_SET(&commit->buffer, stride, shared->stride);
	PROTO_SET(&commit->buffer, format, (Paneld__Format)format);
	commit->message.buffer = &commit->buffer;
	commit->fd = shared->fd;
}

static void commit_add_damage(struct commit *commit, const struct damage *damage)
{
	for (const struct rect *rect = damage->rects; rect < damage->rects + damage->count; rect++) {
		commit->damage[commit->message.n_damage++] = rect->x;
		commit->damage[commit->message.n_damage++] = rect->y;
		commit->damage[commit->message.n_damage++] = rect->width;
		commit->damage[commit->message.n_damage++] = rect->height;
	}
}

static int send_without_reply(struct paneld_surface *surface, struct commit *commit)
{
	surface->sent_serial = commit->message.serial;
	surface->buffer_busy = true;
	surface->reply_count = surface->connection->reply_count;
	return transport_send(surface->connection, REQUEST(COMMIT, commit, &commit->message), commit->fd);
}

static bool is_buffer_busy(const struct paneld_surface *surface)
{
	return surface->buffer_busy && surface->connection->state == CONNECTION_READY &&
	       surface->reply_count == surface->connection->reply_count;
}

/* This costs a round trip only if the program commits again before its frame event has arrived. */
void commit_wait_for_buffer(struct paneld_surface *surface)
{
	Paneld__Sync sync = PANELD__SYNC__INIT;

	if (is_buffer_busy(surface))
		transport_receive(surface->connection);
	if (is_buffer_busy(surface))
		transport_call(surface->connection, REQUEST(SYNC, sync, &sync), -1, NULL);
}

void commit_flush_retained(struct paneld_surface *surface)
{
	if (surface->current.retained)
		commit_wait_for_buffer(surface);
}

int commit_restore(struct paneld_surface *surface)
{
	struct commit commit;

	if (surface->state == SURFACE_NOT_CREATED && surface->display_wait != DISPLAY_NOT_AWAITED &&
	    surface->shared.bytes) {
		surface->id = connection_new_id(surface->connection);
		surface->state = SURFACE_CREATED;
	}
	surface->display_wait = DISPLAY_NOT_AWAITED;
	if (surface->state != SURFACE_CREATED) {
		surface->id = 0;
		return 0;
	}

	if (deadline_now() >= surface->expires_ns) {
		surface_close(surface, PANELD_CLOSE_EXPIRED);
		return 0;
	}

	commit_init(&commit, surface->id, surface->awaits_feedback ? surface->serial : SERIAL_OF_RESTORATION,
		    &surface->current);
	PROTO_SET(&commit.properties, timeout_ms,
		  surface->expires_ns == TIME_NEVER ? 0 : MAX(deadline_remaining_ms(surface->expires_ns), 1));
	commit_add_create(&commit, surface);
	PROTO_SET(&commit.create, restores, !surface->changed_unseen);
	surface->changed_unseen = false;
	surface->restored_serial = surface->serial;
	commit_add_buffer(&commit, &surface->shared, surface->format);
	surface_set_visibility(surface, PANELD_VISIBILITY_VISIBLE);
	return send_without_reply(surface, &commit);
}

/* Makes the pending state the current one. */
static void apply_pending(struct paneld_surface *surface, const Paneld__Properties *sent, int64_t sent_ns)
{
	if (sent->has_x)
		surface->set_by.position = surface->serial;
	if (sent->has_opacity)
		surface->set_by.opacity = surface->serial;
	if (sent->has_visible)
		surface->set_by.visible = surface->serial;
	if (sent->has_area_rule)
		surface->set_by.area_rule = surface->serial;
	if (sent->has_timeout_ms) {
		surface->set_by.timeout = surface->serial;
		surface->expires_ns = sent->timeout_ms ? sent_ns + sent->timeout_ms * NS_PER_MS : TIME_NEVER;
	}
	merge_properties(&surface->current, sent);
	paneld__properties__init(&surface->pending);
	damage_reset(&surface->damage);
	surface->resized = false;
}

static void await_events(struct paneld_surface *surface)
{
	surface->sent_serial = ++surface->serial;
	surface->awaits_frame = surface->awaits_feedback = true;
}

#define CHANGES(surface, field) \
	((surface)->pending.has_##field && (surface)->pending.field != (surface)->current.field)

void commit_without_reply(struct paneld_surface *surface)
{
	struct paneld *connection = surface->connection;
	struct commit commit;

	if (connection->state != CONNECTION_READY)
		surface->changed_unseen |= CHANGES(surface, visible) || CHANGES(surface, opacity) ||
					   CHANGES(surface, x) || CHANGES(surface, y);
	buffer_copy(&surface->shared, &surface->back, &surface->damage);
	await_events(surface);
	commit_init(&commit, surface->id, surface->serial, &surface->pending);
	commit_add_damage(&commit, &surface->damage);
	if (surface->has_lazy_feedback)
		PROTO_SET(&commit.message, lazy_feedback, true);
	apply_pending(surface, &commit.properties, deadline_now());

	if (connection->state == CONNECTION_READY)
		send_without_reply(surface, &commit);
}

/* The surface gets a new id each time that it is created, so that late events for the old id are ignored. */
static int prepare_creation(struct paneld_surface *surface, struct commit *commit)
{
	Paneld__Release release = PANELD__RELEASE__INIT;
	uint32_t old_id = surface->id;

	surface->id = commit->message.surface = connection_new_id(surface->connection);
	surface->state = SURFACE_CREATED;
	surface_set_visibility(surface, PANELD_VISIBILITY_VISIBLE);
	commit->properties = surface->current;
	merge_properties(&commit->properties, &surface->pending);
	MERGE(&commit->properties, &surface->pending, restack);
	commit_add_create(commit, surface);
	if (surface->keeps_visibility)
		PROTO_SET(&commit->create, keeps_visibility, true);

	/* After a refused commit the daemon may still have the old surface, so release that one. */
	PROTO_SET(&release, surface, old_id);
	return old_id ? transport_send(surface->connection, REQUEST(RELEASE, release, &release), -1) : 0;
}

static void apply_placement(struct paneld_surface *surface, const Paneld__Placement *placement)
{
	MERGE(&surface->current, placement, x);
	MERGE(&surface->current, placement, y);
	MERGE(&surface->current, placement, layer);
	if (surface->state == SURFACE_CREATED)
		MERGE(surface, placement, rank);
}

/*
 * The commit's events can arrive in the same read as its reply. So the surface is set to await them before
 * the call, and that is undone if the call fails.
 */
static int call_commit(struct paneld_surface *surface, struct commit *commit, struct reply *reply)
{
	bool awaited_frame = surface->awaits_frame, awaited_feedback = surface->awaits_feedback;
	uint64_t sent_serial = surface->sent_serial;
	bool creates = surface->state == SURFACE_NOT_CREATED;
	int result = creates ? prepare_creation(surface, commit) : 0;

	await_events(surface);
	if (result == 0)
		result = transport_call(surface->connection, REQUEST(COMMIT, commit, &commit->message),
					commit->fd, reply);
	if (result == 0)
		return 0;

	surface->serial--;
	surface->sent_serial = sent_serial;
	surface->awaits_frame = awaited_frame;
	surface->awaits_feedback = awaited_feedback && surface->state == SURFACE_CREATED;
	if (creates) {
		surface->state = SURFACE_NOT_CREATED;
		surface->id = 0;
	}
	return result;
}

int commit_with_reply(struct paneld_surface *surface)
{
	AUTO(buffer_finish) struct buffer new_buffer = { 0 };
	int64_t sent_ns = deadline_now();
	struct commit commit;
	struct reply reply = { 0 };
	int result = connection_check_properties(surface->connection, &surface->pending);

	if (result < 0)
		return result;
	if (surface->keeps_visibility &&
	    !(surface->connection->features & PANELD__FEATURE__FEATURE_KEEP_VISIBILITY))
		return connection_fail(surface->connection, -EOPNOTSUPP,
				       "this paneld is too old to keep a surface's visibility; upgrade it");
	commit_init(&commit, surface->id, surface->serial + 1, &surface->pending);
	if (surface->resized || surface->state == SURFACE_NOT_CREATED) {
		result = buffer_init_shared(&new_buffer, &surface->back);
		if (result < 0)
			return connection_fail(surface->connection, result,
					       "cannot share the pixels with paneld: %s", strerror(-result));
		commit_add_buffer(&commit, &new_buffer, surface->format);
	} else {
		buffer_copy(&surface->shared, &surface->back, &surface->damage);
		commit_add_damage(&commit, &surface->damage);
	}

	result = call_commit(surface, &commit, &reply);
	if (result < 0)
		return result;
	if (new_buffer.bytes) {
		buffer_finish(&surface->shared);
		surface->shared = new_buffer;
		new_buffer.bytes = NULL;
	}
	if (surface->state == SURFACE_CREATED)
		surface->display_wait = DISPLAY_NOT_AWAITED;
	apply_pending(surface, &commit.properties, sent_ns);
	apply_placement(surface, &reply.placement);
	paneld_list_free(reply.records);
	return 0;
}

bool commit_needs_reply(const struct paneld_surface *surface)
{
	return surface->state != SURFACE_CREATED || surface->resized || surface->pending.has_restack ||
	       CHANGES(surface, layer) || CHANGES(surface, retained) || CHANGES(surface, accepts_touch) ||
	       CHANGES(surface, blocks_touch) || CHANGES(surface, accepts_buttons) ||
	       CHANGES(surface, lossy) || deadline_now() >= surface->expires_ns;
}
