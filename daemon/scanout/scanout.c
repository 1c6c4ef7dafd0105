// SPDX-License-Identifier: MIT
#include "scanout/scanout.h"

#include "scanout/mailbox.h"
#include "scanout/packer.h"
#include "scanout/panel_state.h"

struct scanout {
	struct packer packer;      /* used only by the event loop */
	struct mailbox *mailbox;   /* used by both threads */
	struct panel_state *panel; /* used only by the sender */
	struct clock *clock;
};

struct scanout *scanout_new(const char *name, const struct scanout_settings *settings, struct chip *chip,
			    struct board *board)
{
	struct chip_capabilities capabilities = chip_capabilities(chip);
	struct wire_layout layout = wire_layout_of(capabilities.format, settings->glass, capabilities.memory);
	struct scanout *scanout = calloc(1, sizeof(*scanout));

	if (!scanout)
		return NULL;
	scanout->clock = board->clock;
	scanout->mailbox = mailbox_new(&layout);
	if (scanout->mailbox)
		scanout->panel = panel_state_new(name, settings, chip, board, scanout->mailbox);
	if (scanout->panel && packer_init(&scanout->packer, settings, &layout))
		return scanout;
	scanout_free(scanout);
	return NULL;
}

void scanout_free(struct scanout *scanout)
{
	if (!scanout)
		return;
	packer_finish(&scanout->packer);
	panel_state_free(scanout->panel);
	mailbox_free(scanout->mailbox);
	free(scanout);
}

/* Returns the cells that hold the frame's change, or none if it is more than a quarter of the glass. */
static struct rect small_change(const struct packer *packer, const struct scanout_frame *frame)
{
	struct rect area = orientation_rect_to_glass(packer->orientation, packer->glass, frame->change);

	if (rect_is_empty(area) || 4 * area.width * area.height > packer->glass.width * packer->glass.height)
		return (struct rect){ 0 };
	return wire_layout_cells(&packer->layout, area);
}

uint64_t scanout_submit(struct scanout *scanout, const struct scanout_frame *frame)
{
	struct wire_image *image = mailbox_begin_frame(scanout->mailbox);

	packer_pack(&scanout->packer, frame, image);
	return mailbox_end_frame(scanout->mailbox, frame, small_change(&scanout->packer, frame));
}

void scanout_set_state(struct scanout *scanout, const struct scanout_state *state)
{
	mailbox_request_state(scanout->mailbox, state);
}

void scanout_restart(struct scanout *scanout)
{
	mailbox_request_restart(scanout->mailbox);
}

bool scanout_next_event(struct scanout *scanout, int64_t now_ns, struct scanout_event *event)
{
	return mailbox_next_event(scanout->mailbox, now_ns, event);
}

int64_t scanout_deadline(struct scanout *scanout)
{
	return mailbox_deadline(scanout->mailbox);
}

void scanout_get_status(struct scanout *scanout, struct scanout_status *status)
{
	mailbox_get_status(scanout->mailbox, clock_now(scanout->clock), status);
}

struct scanout_pace scanout_pace(struct scanout *scanout)
{
	return mailbox_pace(scanout->mailbox);
}

struct mailbox *scanout_mailbox(struct scanout *scanout)
{
	return scanout->mailbox;
}

struct panel_state *scanout_panel_state(struct scanout *scanout)
{
	return scanout->panel;
}
