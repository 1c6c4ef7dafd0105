// SPDX-License-Identifier: MIT
/*
 * Finds the wire on which a chip answers. A strap that the host cannot see makes a chip answer either on SDO
 * or on its data line, SDA. In an ordinary read the host goes on driving that line, so it would work against
 * a chip of the second kind. The trials therefore go in this order, and stop at the first sign of a reply:
 *
 *   1. The host lets go of the data line, and listens on it.
 *   2. Only if that line stayed silent: an ordinary read, on MISO.
 *   3. A chip that has a register for it is told to answer on the data line, and the host listens as in 1.
 *
 * A host that cannot let go of the data line makes no trial. All three are in SPI mode 3, where the clock
 * rests after the opcode's last bit. In mode 0 it falls once more, and the chip begins to answer before the
 * host has let go. Each trial begins with a reset and leaves the chip asleep, so nothing shows and no init
 * sequence has run.
 */
#include <string.h>

#include "doctor/doctor.h"

enum {
	TRIAL_MODE = 3
};

struct search {
	struct doctor *doctor;
	struct board *board;
	int (*reopen)(struct board *board, const struct spi_settings *spi, struct error *error);
};

static struct spi_settings spi_for_trial(const struct display_settings *settings, enum read_wire wire)
{
	struct spi_settings spi = settings->board.spi;

	spi.mode = TRIAL_MODE;
	spi.shared_data_line = wire == READ_WIRE_SHARED;
	return spi;
}

/* Returns an enum chip_reply, -EOPNOTSUPP if the host refuses the mode, or the bus's error. */
static int try_wire(const struct search *search, enum read_wire wire, bool switches_chip)
{
	const struct display_settings *settings = search->doctor->settings;
	struct spi_settings spi = spi_for_trial(settings, wire);
	struct chip_settings unread = settings->chip;
	enum chip_reply reply = CHIP_REPLY_NONE;
	struct error error;

	if (search->reopen(search->board, &spi, &error) < 0)
		return -EOPNOTSUPP;
	unread.link.read_wire = READ_WIRE_NONE;

	struct chip *chip = chip_new(settings->name, &unread, search->board);
	int result = chip ? doctor_reconcile(chip, search->board->clock,
					     (struct chip_state){ .power = POWER_SLEEP })
			  : -ENOMEM;

	if (result == 0)
		result = chip_try_read(chip, switches_chip, &reply);
	chip_free(chip);
	return result < 0 ? result : (int)reply;
}

/* Returns the reply, or the error, of the last trial, and gives that trial's wire. */
static int try_wires(const struct search *search, enum read_wire *wire)
{
	const struct controller *controller = search->doctor->settings->chip.controller;
	int reply = try_wire(search, *wire = READ_WIRE_SHARED, false);

	if (reply != CHIP_REPLY_NONE)
		return reply;
	if (!search->doctor->miso_is_taken)
		reply = try_wire(search, *wire = READ_WIRE_SEPARATE, false);

	/* A MISO pin that is not wired floats, so noise on it means no more than silence. */
	if (reply == CHIP_REPLY_GARBLED)
		reply = CHIP_REPLY_NONE;
	if (reply == CHIP_REPLY_NONE && controller->share_data_line.length > 0)
		reply = try_wire(search, *wire = READ_WIRE_SHARED, true);
	return reply;
}

static const char *lines_for_shared_wire(const struct display_settings *settings)
{
	return settings->board.spi.mode == TRIAL_MODE ? "read-wire = shared"
						      : "read-wire = shared and spi-mode = 3";
}

static enum read_wire find_unknown_wire(const struct search *search)
{
	struct doctor *doctor = search->doctor;
	const char *by_hand = doctor->settings->board.has_fixed_pins
				      ? "this board has no SDO pin that you could wire"
				      : "if the module has an SDO pin, wire it to MISO, set read-wire = "
					"separate, and run the doctor again";
	enum read_wire wire;
	int reply = try_wires(search, &wire);

	if (reply == CHIP_REPLY_RIGHT) {
		doctor_report(doctor, FINDING_NOTE, "read-wire",
			      "the chip answers on %s; add %s to [display %s]",
			      wire == READ_WIRE_SHARED ? "its data line" : "MISO",
			      wire == READ_WIRE_SHARED ? lines_for_shared_wire(doctor->settings)
						       : "read-wire = separate",
			      doctor->settings->name);
		return wire;
	}

	if (reply == -EOPNOTSUPP)
		doctor_report(doctor, FINDING_NOTE, "read-wire",
			      "no read was tried: this SPI host cannot let go of its data line, on which the "
			      "chip may answer; %s",
			      doctor->miso_is_taken
				      ? "its MISO pin is in use as a GPIO, so the panel cannot be read"
				      : by_hand);
	else if (reply < 0)
		doctor_report(doctor, FINDING_WARNING, "read-wire",
			      "a trial read failed (%s); the kernel's log may say why", strerror(-reply));
	else if (reply == CHIP_REPLY_GARBLED)
		doctor_report(doctor, FINDING_NOTE, "read-wire",
			      "the data line carries something that is not the chip's status, so no other "
			      "read was tried; check controller, and try a lower read-speed");
	else if (doctor->miso_is_taken)
		doctor_report(doctor, FINDING_NOTE, "read-wire",
			      "the chip does not answer on its data line, and the MISO pin is in use as a "
			      "GPIO, so the panel cannot be read");
	else
		doctor_report(doctor, FINDING_NOTE, "read-wire",
			      "the chip answers neither on its data line nor on MISO; %s", by_hand);
	return READ_WIRE_NONE;
}

/* The user's word is taken, unless the chip is heard on the data line. */
static enum read_wire check_separate_wire(const struct search *search)
{
	struct doctor *doctor = search->doctor;

	if (try_wire(search, READ_WIRE_SHARED, false) == CHIP_REPLY_RIGHT) {
		doctor_report(doctor, FINDING_WARNING, "read-wire",
			      "the chip answers on its data line, which the host drives too with read-wire = "
			      "separate; set %s",
			      lines_for_shared_wire(doctor->settings));
		return READ_WIRE_SHARED;
	}
	if (!doctor->miso_is_taken)
		return READ_WIRE_SEPARATE;
	doctor_report(doctor, FINDING_WARNING, "read-wire",
		      "the MISO pin is in use as a GPIO, so no reply can come on it; remove read-wire");
	return READ_WIRE_NONE;
}

/* The kernel refuses a shared data line together with four lanes, so QSPI could not make the first trial. */
static bool may_try_reads(const struct display_settings *settings)
{
	return !settings->forbids_reads && display_settings_allow_reads(settings) &&
	       settings->chip.link.wiring != WIRING_QSPI;
}

bool doctor_find_read_wire(struct doctor *doctor, struct board *board,
			   int (*reopen)(struct board *board, const struct spi_settings *spi,
					 struct error *error),
			   struct display_settings *found)
{
	const struct display_settings *settings = doctor->settings;
	enum read_wire configured = settings->chip.link.read_wire;
	struct search search = { doctor, board, reopen };
	struct error error;

	*found = *settings;
	if (configured == READ_WIRE_SHARED || !may_try_reads(settings))
		return true;

	enum read_wire wire =
		configured == READ_WIRE_NONE ? find_unknown_wire(&search) : check_separate_wire(&search);

	found->chip.link.read_wire = wire;
	if (wire == READ_WIRE_SHARED)
		found->board.spi = spi_for_trial(settings, wire);
	doctor->has_found_read_wire = wire != configured && wire != READ_WIRE_NONE;
	if (reopen(board, &found->board.spi, &error) == 0)
		return true;
	doctor_report(doctor, FINDING_PROBLEM, "devices", "%s", error.text);
	return false;
}
