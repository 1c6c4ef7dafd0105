#include "server/pacing.h"

#include <string.h>

#include "server/view.h"

Paneld__Feedback feedback_message(uint32_t surface, uint64_t serial, Paneld__Outcome outcome)
{
	Paneld__Feedback feedback = PANELD__FEEDBACK__INIT;

	PROTO_SET(&feedback, surface, surface);
	PROTO_SET(&feedback, serial, serial);
	PROTO_SET(&feedback, outcome, outcome);
	return feedback;
}

static void supersede_newest(struct view *view)
{
	struct pacing *pacing = &view->pacing;
	Paneld__Feedback feedback =
		feedback_message(view->id, pacing->in_flight[--pacing->in_flight_count].commit,
				 PANELD__OUTCOME__OUTCOME_SUPERSEDED);

	display_count_superseded(view->output->display);
	CLIENT_SEND(view->client, FEEDBACK, feedback, &feedback);
}

void pacing_add_commit(struct view *view, struct flight flight)
{
	struct pacing *pacing = &view->pacing;

	if (pacing->in_flight_count == PACING_MAX_IN_FLIGHT ||
	    (pacing->in_flight_count > 0 && pacing->newest.frame == flight.frame))
		supersede_newest(view);
	pacing->in_flight[pacing->in_flight_count++] = pacing->newest = flight;
	pacing->owes_frame = true;
}

void pacing_offer_frame(struct view *view)
{
	struct pacing *pacing = &view->pacing;

	if (!pacing->owes_frame || pacing->newest.frame > view->output->taken_serial ||
	    pacing->visibility != PANELD__VISIBILITY__VISIBILITY_VISIBLE)
		return;

	Paneld__Frame frame = PANELD__FRAME__INIT;

	pacing->owes_frame = false;
	PROTO_SET(&frame, surface, view->id);
	PROTO_SET(&frame, serial, pacing->newest.commit);
	CLIENT_SEND(view->client, FRAME, frame, &frame);
}

void pacing_report_outcome(struct view *view, uint64_t frame, enum frame_outcome outcome, int64_t time_ns)
{
	struct pacing *pacing = &view->pacing;

	while (pacing->in_flight_count > 0 && pacing->in_flight[0].frame <= frame) {
		Paneld__Feedback feedback = feedback_message(view->id, pacing->in_flight[0].commit,
							     PANELD__OUTCOME__OUTCOME_DEFERRED);

		if (outcome != FRAME_DEFERRED) {
			PROTO_SET(&feedback, outcome, PANELD__OUTCOME__OUTCOME_PRESENTED);
			PROTO_SET(&feedback, time_ns, time_ns);
			PROTO_SET(&feedback, synchronized, outcome == FRAME_SYNCHRONIZED);
		}
		CLIENT_SEND(view->client, FEEDBACK, feedback, &feedback);
		memmove(pacing->in_flight, pacing->in_flight + 1,
			--pacing->in_flight_count * sizeof(struct flight));
	}
}

static Paneld__Visibility visibility_of(struct view *view)
{
	if (!view->output->is_showing)
		return PANELD__VISIBILITY__VISIBILITY_ASLEEP;
	return surface_is_exposed(view->surface) ? PANELD__VISIBILITY__VISIBILITY_VISIBLE
						 : PANELD__VISIBILITY__VISIBILITY_COVERED;
}

void pacing_update_visibility(struct view *view)
{
	if (!view->client || visibility_of(view) == view->pacing.visibility)
		return;

	Paneld__VisibilityChanged changed = PANELD__VISIBILITY_CHANGED__INIT;

	view->pacing.visibility = visibility_of(view);
	PROTO_SET(&changed, surface, view->id);
	PROTO_SET(&changed, visibility, view->pacing.visibility);
	CLIENT_SEND(view->client, VISIBILITY, visibility, &changed);
	pacing_offer_frame(view);
}
