#include "scanout/scanout.h"

#include "scanout/keeper.h"

struct scanout {
	struct packer packer;   /* the event loop's */
	struct mailbox mailbox; /* shared */
	struct keeper keeper;   /* the sender's */
	struct clock *clock;
};

struct scanout *scanout_new(const char *name, const struct scanout_settings *settings, struct chip *chip,
			    struct board *board)
{
	struct chip_capabilities facts = chip_capabilities(chip);
	struct wire_layout layout = wire_layout_of(facts.format, settings->glass, facts.memory);
	struct scanout *scanout = calloc(1, sizeof(*scanout));

	if (!scanout)
		return NULL;
	scanout->clock = board->clock;
	if (mailbox_init(&scanout->mailbox, &layout) && packer_init(&scanout->packer, settings, &layout) &&
	    keeper_init(&scanout->keeper, name, settings, chip, board, &scanout->mailbox))
		return scanout;
	scanout_free(scanout);
	return NULL;
}

void scanout_free(struct scanout *scanout)
{
	if (!scanout)
		return;
	keeper_finish(&scanout->keeper);
	packer_finish(&scanout->packer);
	mailbox_finish(&scanout->mailbox);
	free(scanout);
}

struct keeper *scanout_keeper(struct scanout *scanout)
{
	return &scanout->keeper;
}

uint64_t scanout_submit(struct scanout *scanout, const struct scanout_frame *frame)
{
	return mailbox_put_frame(&scanout->mailbox, &scanout->packer, frame);
}

void scanout_set_state(struct scanout *scanout, const struct scanout_state *state)
{
	mailbox_put_order(&scanout->mailbox, state);
}

void scanout_restart(struct scanout *scanout)
{
	mailbox_put_order(&scanout->mailbox, NULL);
}

bool scanout_next_event(struct scanout *scanout, int64_t now_ns, struct scanout_event *event)
{
	return mailbox_next_event(&scanout->mailbox, now_ns, event);
}

int64_t scanout_deadline(struct scanout *scanout)
{
	return mailbox_deadline(&scanout->mailbox);
}

void scanout_get_status(struct scanout *scanout, struct scanout_status *status)
{
	struct report report;

	mailbox_get_report(&scanout->mailbox, &report);
	*status = report.status;
	status->bus_load = report_bus_load(&report, clock_now(scanout->clock));
}
