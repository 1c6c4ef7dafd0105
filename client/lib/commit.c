/* Sends a surface to the daemon: what has changed in it, or all of it. */
#include <errno.h>
#include <string.h>

#include "client/lib/call.h"
#include "client/lib/deadline.h"
#include "client/lib/receive.h"
#include "client/lib/surface.h"

_Static_assert((int)DAMAGE_CAPACITY <= (int)PROTO_MAX_DAMAGE_RECTS, "a commit takes all of the damage");

/* A Commit, with room for what it points to. */
struct commit {
	Paneld__Commit message;
	Paneld__Create create;
	Paneld__Buffer buffer;
	Paneld__Properties properties;
	uint32_t damage[4 * DAMAGE_CAPACITY];
	int fd;
};

#define MERGE(to, from, field) ((from)->has_##field ? (void)PROTO_SET(to, field, (from)->field) : (void)0)

/* All but `restack`, which is something done and not a state. */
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

static void commit_add_buffer(struct commit *commit, const struct pixels *shared, enum paneld_format format)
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

static int send_unanswered(struct paneld_surface *surface, struct commit *commit)
{
	surface->sent_serial = commit->message.serial;
	surface->unread = true;
	surface->answered_calls = surface->connection->answered_calls;
	return call_send(surface->connection, REQUEST(COMMIT, commit, &commit->message), commit->fd);
}

static bool is_unread(const struct paneld_surface *surface)
{
	return surface->unread && surface->connection->state == CONNECTION_READY &&
	       surface->answered_calls == surface->connection->answered_calls;
}

/* A program that waits for its frame events has heard already, and pays nothing here. */
void surface_wait_until_read(struct paneld_surface *surface)
{
	Paneld__Sync sync = PANELD__SYNC__INIT;

	if (is_unread(surface))
		receive_events(surface->connection);
	if (is_unread(surface))
		call_as_is(surface->connection, REQUEST(SYNC, sync, &sync), -1, NULL);
}

static int restore(struct paneld_surface *surface)
{
	struct commit commit;

	surface_cancel_touches(surface);
	if (deadline_now() >= surface->expires_ns) {
		surface_close(surface, PANELD_CLOSE_EXPIRED);
		return 0;
	}

	commit_init(&commit, surface->id, surface->awaits_feedback ? surface->serial : SERIAL_OF_RESTORATION,
		    &surface->current);
	if (surface->expires_ns != TIME_NEVER)
		commit.properties.timeout_ms = MAX(deadline_remaining_ms(surface->expires_ns), 1);
	commit_add_create(&commit, surface);
	commit_add_buffer(&commit, &surface->shared, surface->format);
	surface_set_visibility(surface, PANELD_VISIBILITY_VISIBLE);
	return send_unanswered(surface, &commit);
}

int surfaces_restore(struct paneld *connection)
{
	struct paneld_surface *surface;

	TAILQ_FOREACH(surface, &connection->surfaces, link) {
		int result = 0;

		if (surface->state == SURFACE_SHOWN)
			result = restore(surface);
		else
			surface->id = 0;
		if (result < 0)
			return result;
	}
	return 0;
}

/* The commit has been made: what was pending is now current. */
static void advance(struct paneld_surface *surface, const Paneld__Properties *sent, int64_t sent_ns)
{
	if (sent->has_timeout_ms)
		surface->expires_ns = sent->timeout_ms ? sent_ns + sent->timeout_ms * NS_PER_MS : TIME_NEVER;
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

/* For what the daemon has no reason to refuse. If it is away, it gets this with the rest on its return. */
static int commit_unanswered(struct paneld_surface *surface)
{
	struct paneld *connection = surface->connection;
	struct commit commit;

	pixels_copy(&surface->shared, &surface->draft, &surface->damage);
	await_events(surface);
	commit_init(&commit, surface->id, surface->serial, &surface->pending);
	commit_add_damage(&commit, &surface->damage);
	advance(surface, &commit.properties, deadline_now());

	if (connection->state == CONNECTION_READY)
		send_unanswered(surface, &commit);
	if (connection->state == CONNECTION_CLOSED)
		return connection_step(connection, 0);
	if (connection->state != CONNECTION_READY)
		connection_try_again(connection);
	return 0;
}

/* Each life in the daemon has an id of its own, so that late events of the one before find nothing. */
static int begin_life(struct paneld_surface *surface, struct commit *commit)
{
	Paneld__Release release = PANELD__RELEASE__INIT;
	uint32_t old_id = surface->id;

	surface->id = commit->message.surface = connection_new_id(surface->connection);
	surface->state = SURFACE_SHOWN;
	surface_set_visibility(surface, PANELD_VISIBILITY_VISIBLE);
	commit->properties = surface->current;
	merge_properties(&commit->properties, &surface->pending);
	MERGE(&commit->properties, &surface->pending, restack);
	commit_add_create(commit, surface);

	/* A refusal leaves it open whether the daemon still has the old one. */
	PROTO_SET(&release, surface, old_id);
	return old_id ? call_send(surface->connection, REQUEST(RELEASE, release, &release), -1) : 0;
}

static void take_placement(struct paneld_surface *surface, const Paneld__Placement *placement)
{
	MERGE(&surface->current, placement, x);
	MERGE(&surface->current, placement, y);
	MERGE(&surface->current, placement, layer);
	if (surface->state == SURFACE_SHOWN)
		MERGE(surface, placement, rank);
}

/* Events can arrive in the same read as the reply, so they are awaited first, and given up if it is a
 * refusal. */
static int call_commit(struct paneld_surface *surface, struct commit *commit, struct answer *answer)
{
	bool awaited_frame = surface->awaits_frame, awaited_feedback = surface->awaits_feedback;
	uint64_t sent_serial = surface->sent_serial;
	bool creates = surface->state == SURFACE_UNSHOWN;
	int result = creates ? begin_life(surface, commit) : 0;

	await_events(surface);
	if (result == 0)
		result = call_as_is(surface->connection, REQUEST(COMMIT, commit, &commit->message),
				    commit->fd, answer);
	if (result == 0)
		return 0;

	surface->serial--;
	surface->sent_serial = sent_serial;
	surface->awaits_frame = awaited_frame;
	surface->awaits_feedback = awaited_feedback && surface->state == SURFACE_SHOWN;
	if (creates) {
		surface->state = SURFACE_UNSHOWN;
		surface->id = 0;
	}
	return result;
}

static int commit_answered(struct paneld_surface *surface)
{
	AUTO(pixels_clear) struct pixels fresh = { 0 };
	int64_t sent_ns = deadline_now();
	struct commit commit;
	struct answer answer;
	int result;

	commit_init(&commit, surface->id, surface->serial + 1, &surface->pending);
	if (surface->resized || surface->state == SURFACE_UNSHOWN) {
		result = pixels_init_shared(&fresh, &surface->draft);
		if (result < 0)
			return connection_fail(surface->connection, result,
					       "cannot share the pixels with paneld: %s", strerror(-result));
		commit_add_buffer(&commit, &fresh, surface->format);
	} else {
		pixels_copy(&surface->shared, &surface->draft, &surface->damage);
		commit_add_damage(&commit, &surface->damage);
	}

	result = call_commit(surface, &commit, &answer);
	if (result < 0)
		return result;
	if (fresh.bytes) {
		pixels_clear(&surface->shared);
		surface->shared = fresh;
		fresh.bytes = NULL;
	}
	advance(surface, &commit.properties, sent_ns);
	take_placement(surface, &answer.placement);
	paneld_list_free(answer.records);
	return 0;
}

static int commit_by_name(struct paneld_surface *surface)
{
	Paneld__SetSurface message = PANELD__SET_SURFACE__INIT;

	message.display = surface->display;
	message.name = surface->name;
	message.properties = &surface->pending;

	int result = call(surface->connection, REQUEST(SET_SURFACE, set_surface, &message), -1, NULL);

	if (result == 0) {
		paneld__properties__init(&surface->pending);
		surface->serial++;
	}
	return result;
}

#define CHANGES(surface, field) \
	((surface)->pending.has_##field && (surface)->pending.field != (surface)->current.field)

/* The daemon might refuse it, or we need to hear the new rank. */
static bool needs_answer(const struct paneld_surface *surface)
{
	return surface->state != SURFACE_SHOWN || surface->resized || surface->pending.has_restack ||
	       CHANGES(surface, layer) || CHANGES(surface, retained) || CHANGES(surface, accepts_touch) ||
	       CHANGES(surface, blocks_touch) || deadline_now() >= surface->expires_ns;
}

int paneld_surface_commit(struct paneld_surface *surface)
{
	if (!surface)
		return -EINVAL;
	if (surface->state == SURFACE_BY_NAME)
		return commit_by_name(surface);

	struct paneld *connection = surface->connection;
	int64_t deadline_ns = deadline_in(connection->call_timeout_ms);

	if (!surface->damage.given)
		paneld_surface_damage(surface, 0, 0, surface->draft.size.width, surface->draft.size.height);
	surface_wait_until_read(surface);
	if (!needs_answer(surface))
		return commit_unanswered(surface);

	while (surface->state != SURFACE_TAKEN_AWAY) {
		int result = connection_wait_until_ready(connection, deadline_ns);
		enum surface_state state_before = surface->state;

		surface_wait_until_read(surface);
		if (result == 0 && connection->state == CONNECTION_READY &&
		    surface->state != SURFACE_TAKEN_AWAY)
			result = commit_answered(surface);
		else if (result == 0)
			result = -ECONNRESET;

		/* The daemon or the surface went while this was on its way, and kept none of it. */
		bool overtaken = connection->state == CONNECTION_LOST || surface->state != state_before;

		if (result == 0 || !overtaken || deadline_now() >= deadline_ns)
			return result;
	}
	return connection_fail(connection, -ESTALE,
			       "the surface \"%s\" was removed or replaced; make a new one", surface->name);
}
