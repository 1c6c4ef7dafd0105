#include "scanout/transfer.h"

#include <errno.h>

#define SLICE_NS (45 * NS_PER_MS)
#define BASE_ALLOWANCE_NS (0.2 * NS_PER_MS)
#define MAX_OVERRUN_NS (3.0 * NS_PER_MS)

void transfer_begin_untimed(struct transfer *transfer, const struct route *route)
{
	transfer->scroll = route->scroll.to;
	transfer->next_step = 0;
	transfer->is_timed = false;
	transfer->margin_ns = -INFINITY;
}

/* For the scheduler. */
static double allowance(const struct transfer *transfer)
{
	return fmin(BASE_ALLOWANCE_NS + transfer->overrun_ns, transfer->schedule.slack_ns / 2);
}

void transfer_begin_timed(struct transfer *transfer, const struct route *route, const struct scan *scan,
			  int64_t not_before_ns)
{
	int64_t reachable_ns = clock_now(transfer->clock) +
			       llround(allowance(transfer) - transfer->schedule.steps[0].start.until_ns);

	transfer_begin_untimed(transfer, route);
	transfer->is_timed = true;
	transfer->margin_ns = INFINITY;
	transfer->target_ns = scan_next_refresh(scan, MAX(reachable_ns, not_before_ns));
}

bool transfer_has_missed(const struct transfer *transfer, int64_t now_ns)
{
	return transfer->is_timed && transfer->next_step == 0 &&
	       (double)(now_ns - transfer->target_ns) >
		       transfer->schedule.steps[0].start.until_ns - allowance(transfer) / 2;
}

static int send_scroll(struct transfer *transfer)
{
	struct chip_scroll in_memory = transfer->scroll;

	in_memory.area.top += transfer->shadow->layout.origin.y;
	transfer->shadow->scroll = transfer->scroll;
	return chip_set_scroll(transfer->chip, in_memory);
}

static int send_window(struct transfer *transfer, struct rect window)
{
	const struct wire_layout *layout = &transfer->shadow->layout;
	const struct wire_image *image = &transfer->shadow->shown;
	struct rect in_memory = {
		.x = layout->origin.x + window.x * layout->cell_pixels,
		.y = layout->origin.y + scroll_row_of_line(transfer->scroll, window.y),
		.width = window.width * layout->cell_pixels,
		.height = window.height,
	};

	return chip_write_window(transfer->chip, in_memory,
				 wire_image_row(image, window.y) + window.x * layout->cell_bytes,
				 image->stride);
}

static int send_step(struct transfer *transfer, const struct step *step)
{
	return rect_is_empty(step->window) ? send_scroll(transfer) : send_window(transfer, step->window);
}

/* Rises quickly and sinks slowly, so that it settles near the worst of what is usual. */
static void note_overrun(struct transfer *transfer, double overrun_ns)
{
	double difference_ns = CLAMP(overrun_ns, 0, MAX_OVERRUN_NS) - transfer->overrun_ns;

	transfer->overrun_ns += difference_ns / (difference_ns > 0 ? 4 : 16);
}

static int continue_timed(struct transfer *transfer, int64_t *resume_ns)
{
	for (; transfer->next_step < transfer->schedule.count; transfer->next_step++) {
		const struct step *step = &transfer->schedule.steps[transfer->next_step];
		double began_ns = (double)(clock_now(transfer->clock) - transfer->target_ns), ended_ns;
		int result;

		if (began_ns < step->start.from_ns) {
			*resume_ns =
				transfer->target_ns +
				(int64_t)ceil(schedule_wake_time(&transfer->schedule, transfer->next_step));
			return -EAGAIN;
		}
		result = send_step(transfer, step);
		if (result < 0)
			return result;
		ended_ns = (double)(clock_now(transfer->clock) - transfer->target_ns);
		transfer->margin_ns = fmin(transfer->margin_ns, step_margin(step, began_ns, ended_ns));
		note_overrun(transfer, ended_ns - began_ns - step->duration_ns);
	}
	return 0;
}

static int continue_untimed(struct transfer *transfer, int64_t *resume_ns)
{
	for (double budget_ns = SLICE_NS; transfer->next_step < transfer->schedule.count;) {
		struct step *step = &transfer->schedule.steps[transfer->next_step], part = *step;
		int result;

		if (budget_ns <= 0) {
			*resume_ns = clock_now(transfer->clock);
			return -EAGAIN;
		}
		if (part.window.height * part.row_ns > SLICE_NS)
			part.window.height = (int)ceil(budget_ns / part.row_ns);
		result = send_step(transfer, &part);
		if (result < 0)
			return result;
		budget_ns -= part.window.height * part.row_ns;
		step->window.y += part.window.height;
		step->window.height -= part.window.height;
		transfer->next_step += step->window.height == 0;
	}
	return 0;
}

int transfer_continue(struct transfer *transfer, int64_t *resume_ns)
{
	return transfer->is_timed ? continue_timed(transfer, resume_ns)
				  : continue_untimed(transfer, resume_ns);
}
