// SPDX-License-Identifier: MIT
#include "scanout/vsync.h"

#include <assert.h>

static bool add_source(struct vsync *vsync, struct vsync_source *source)
{
	if (!source)
		return false;
	assert(vsync->source_count < VSYNC_MAX_SOURCES);
	source->is_live = true;
	vsync->sources[vsync->source_count++] = source;
	return true;
}

bool vsync_init(struct vsync *vsync, const char *name, struct chip *chip, struct board *board,
		enum scanline_sync scanline_sync)
{
	*vsync = (struct vsync){ .name = name, .nominal_period_ns = chip_refresh_period(chip, 0) };
	if (board->has_te && !add_source(vsync, vsync_te_new(vsync, board)))
		return false;
	return !scanline_sync_applies(scanline_sync, chip_capabilities(chip).scanline) ||
	       add_source(vsync, vsync_scanline_new(vsync, chip, board->clock));
}

void vsync_finish(struct vsync *vsync)
{
	for (int i = 0; i < vsync->source_count; i++)
		vsync->sources[i]->ops->destroy(vsync->sources[i]);
}

static struct vsync_source *first_live_source(const struct vsync *vsync)
{
	for (int i = 0; i < vsync->source_count; i++)
		if (vsync->sources[i]->is_live)
			return vsync->sources[i];
	return NULL;
}

bool vsync_is_live(const struct vsync *vsync)
{
	return first_live_source(vsync) != NULL;
}

const char *vsync_health_source(const struct vsync *vsync)
{
	const struct vsync_source *source = first_live_source(vsync);

	return source && source->ops->serves_health_check ? source->ops->name : NULL;
}

void vsync_request(struct vsync *vsync, enum vsync_purpose purpose, int64_t now_ns)
{
	for (int i = 0; i < vsync->source_count; i++) {
		vsync->sources[i]->ops->request(vsync->sources[i], purpose, now_ns);
		if (vsync->sources[i]->is_live)
			return;
	}
}

enum vsync_certainty vsync_get_scan(const struct vsync *vsync, int64_t now_ns, struct scan *scan)
{
	const struct vsync_source *source = first_live_source(vsync);

	assert(source);
	return source->ops->get_scan(source, now_ns, scan);
}

struct wakeup vsync_next_sample(struct vsync *vsync)
{
	struct vsync_source *source = first_live_source(vsync);

	assert(source);
	return source->ops->next_sample(source);
}

int vsync_source_count(const struct vsync *vsync)
{
	return vsync->source_count;
}

int vsync_poll(struct vsync *vsync, int index, int64_t now_ns, enum vsync_verdict *verdict)
{
	struct vsync_source *source = vsync->sources[index];
	int result = source->ops->poll(source, now_ns, verdict);

	if (result < 0 || *verdict == VSYNC_NO_VERDICT)
		return result;
	source->is_live = *verdict == VSYNC_LOCKED;
	if (source->is_live)
		vsync->measured_period_ns = source->ops->period(source);
	return 0;
}

const struct vsync_messages *vsync_messages(const struct vsync *vsync, int index)
{
	return &vsync->sources[index]->ops->messages;
}

int64_t vsync_deadline(const struct vsync *vsync)
{
	int64_t deadline_ns = TIME_NEVER;

	for (int i = 0; i < vsync->source_count; i++) {
		int64_t source_ns = vsync->sources[i]->ops->deadline(vsync->sources[i]);

		deadline_ns = MIN(deadline_ns, source_ns);
	}
	return deadline_ns;
}

void vsync_stop(struct vsync *vsync)
{
	for (int i = 0; i < vsync->source_count; i++)
		vsync->sources[i]->ops->stop(vsync->sources[i]);
}

void vsync_change_rate(struct vsync *vsync, int64_t nominal_period_ns, bool is_proportional)
{
	double factor = is_proportional ? (double)nominal_period_ns / (double)vsync->nominal_period_ns : 0;

	for (int i = 0; i < vsync->source_count; i++)
		vsync->sources[i]->ops->change_rate(vsync->sources[i], factor);
	vsync->nominal_period_ns = nominal_period_ns;
	if (is_proportional)
		vsync->measured_period_ns *= factor;
}

int64_t vsync_two_refreshes(const struct vsync *vsync)
{
	double period_ns = (double)vsync->nominal_period_ns;

	for (int i = 0; i < vsync->source_count; i++)
		period_ns = fmax(period_ns, vsync->sources[i]->ops->period(vsync->sources[i]));
	return (int64_t)period_ns * 9 / 4; /* the oscillator may be a tenth slow */
}

void vsync_fill_status(const struct vsync *vsync, struct scanout_status *status)
{
	const struct vsync_source *source = first_live_source(vsync);

	status->has_vsync_wire = vsync->source_count > 0;
	status->vsync_source = source ? source->ops->name : NULL;
	status->refresh_hz = vsync->measured_period_ns > 0 ? NS_PER_S / vsync->measured_period_ns : 0;
}
