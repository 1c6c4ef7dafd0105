/* The things that go wrong in the field, on request. */
#include "common/parse.h"
#include "virtual/panel.h"

enum {
	MIN_MESSAGE_BYTES = 2 * SPI_SEGMENT_ROUNDING
};

static const char *const names[] = {
	[VIRTUAL_FAULT_RESET] = "reset",
	[VIRTUAL_FAULT_POWER_LOSS] = "power-loss",
	[VIRTUAL_FAULT_EIO] = "eio",
	[VIRTUAL_FAULT_EMSGSIZE] = "emsgsize",
	[VIRTUAL_FAULT_VANISH] = "vanish",
	[VIRTUAL_FAULT_TE_LOST] = "te-lost",
	[VIRTUAL_FAULT_TE_STUCK] = "te-stuck",
	[VIRTUAL_FAULT_TE_MISSED] = "te-missed",
	[VIRTUAL_FAULT_TE_SPURIOUS] = "te-spurious",
	[VIRTUAL_FAULT_READ_LOW] = "read-low",
	[VIRTUAL_FAULT_READ_HIGH] = "read-high",
	[VIRTUAL_FAULT_OTHER_TRAFFIC] = "other-traffic",
	[VIRTUAL_FAULT_NONE] = "none",
	NULL,
};

const char *virtual_fault_name(enum virtual_fault fault)
{
	return names[fault];
}

int virtual_fault_parse(const char *name, enum virtual_fault *fault, struct error *error)
{
	int index;
	int result = parse_choice(name, names, &index, error);

	if (result < 0)
		return error_prefix(error, result, "unknown fault \"%s\"", name);
	*fault = (enum virtual_fault)index;
	return 0;
}

static void hold_te(struct virtual_scan *scan, bool level)
{
	scan->te.stuck = false;
	virtual_te_line_drive(&scan->te, level, scan->now_ns);
	scan->te.stuck = true;
}

static void mend(struct virtual_panel *panel)
{
	struct virtual_te_line *te = &panel->chip.scan.te;

	if (virtual_panel_has_fault(panel, VIRTUAL_FAULT_VANISH))
		virtual_chip_upset(&panel->chip, true);
	panel->lasting_faults = 0;
	panel->pending_errors = 0;
	panel->real_message_bytes = virtual_panel_usual_limit(panel);
	te->stuck = te->misses = te->strays = false;
}

void virtual_panel_inject(struct virtual_panel *panel, enum virtual_fault fault)
{
	LOCKED_PANEL locked = virtual_panel_enter(panel);
	struct virtual_chip *chip = &locked->chip;

	panel->lasting_faults |= 1U << fault;
	switch (fault) {
	case VIRTUAL_FAULT_RESET:
	case VIRTUAL_FAULT_POWER_LOSS:
		virtual_chip_upset(chip, fault == VIRTUAL_FAULT_POWER_LOSS);
		break;
	case VIRTUAL_FAULT_EIO:
		panel->pending_errors++;
		break;
	case VIRTUAL_FAULT_EMSGSIZE:
		if (panel->real_message_bytes > MIN_MESSAGE_BYTES)
			panel->real_message_bytes = MAX(panel->real_message_bytes / 2, MIN_MESSAGE_BYTES);
		break;
	case VIRTUAL_FAULT_VANISH:
		virtual_chip_upset(chip, true);
		virtual_panel_set_host_light(panel, 0);
		break;
	case VIRTUAL_FAULT_TE_LOST:
	case VIRTUAL_FAULT_TE_STUCK:
		hold_te(&chip->scan, fault == VIRTUAL_FAULT_TE_STUCK);
		break;
	case VIRTUAL_FAULT_TE_MISSED:
		chip->scan.te.misses = true;
		break;
	case VIRTUAL_FAULT_TE_SPURIOUS:
		chip->scan.te.strays = true;
		break;
	case VIRTUAL_FAULT_READ_LOW:
	case VIRTUAL_FAULT_READ_HIGH:
	case VIRTUAL_FAULT_OTHER_TRAFFIC:
		break; /* each message looks for these */
	case VIRTUAL_FAULT_NONE:
		mend(panel);
		break;
	}
}
