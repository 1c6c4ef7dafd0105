/* What the chip says of itself, where a wire brings its answers back. */
#include "common/log.h"
#include "controller/driver.h"

/* The reply to DCS_GET_POWER_MODE. */
enum {
	MODE_BOOSTER = 0x80,
	MODE_IDLE = 0x40,
	MODE_PARTIAL = 0x20,
	MODE_AWAKE = 0x10,
	MODE_NORMAL = 0x08,
	MODE_DISPLAY_ON = 0x04,
	MODE_ALWAYS_ZERO = 0x03,

	/* Whether scrolling counts as normal mode, and when the booster reports, is not stated. */
	MODE_COMPARED = MODE_IDLE | MODE_PARTIAL | MODE_AWAKE | MODE_DISPLAY_ON,
};

/* Before each read, because it is lost in the very reset that the read is to reveal. */
static int health_route_replies(struct chip *chip)
{
	if (chip->settings.link.read_wire != READ_WIRE_SHARED)
		return 0;
	return chip_send_script(chip, &chip->controller->share_data_line);
}

static void health_judge_id(struct chip *chip)
{
	const struct controller *named = controller_with_id(chip->id);

	if (chip->id == 0 || chip->controller->id == 0 || named == chip->controller || chip->has_warned_of_id)
		return;
	chip->has_warned_of_id = true;
	if (named)
		log_warning("display %s: the chip's ID is %06X, that of the %s; set controller = %s",
			    chip->name, chip->id, named->name, named->name);
	else
		log_warning("display %s: the chip's ID is %06X, not the %s's %06X; if the picture is right, "
			    "the module's maker has changed it",
			    chip->name, chip->id, chip->controller->name, chip->controller->id);
}

/* One byte at a time, since most datasheets are silent on the dummy clock of the three-byte read. */
int health_read_id(struct chip *chip)
{
	uint32_t id = 0;

	if (!chip_capabilities(chip).can_read)
		return 0;

	int result = health_route_replies(chip);

	for (int opcode = DCS_GET_ID1; result == 0 && opcode <= DCS_GET_ID3; opcode++) {
		uint8_t byte = 0;

		result = chip_read(chip, opcode, &byte, 1);
		id = id << 8 | byte;
	}
	if (result < 0)
		return result;
	chip->id = id == 0xffffff ? 0 : id;
	health_judge_id(chip);
	return 0;
}

bool chip_identity(const struct chip *chip, uint32_t *id)
{
	if (chip->id == 0)
		return false;
	*id = chip->id;
	return true;
}

static int health_read_mode(struct chip *chip, uint8_t *mode)
{
	uint8_t status[4];
	int result = health_route_replies(chip);

	if (result < 0)
		return result;
	if (controller_has(chip->controller, DCS_GET_POWER_MODE))
		return chip_read(chip, DCS_GET_POWER_MODE, mode, 1);

	result = chip_read(chip, DCS_GET_STATUS, status, sizeof(status));
	if (result == 0)
		*mode = (status[0] & MODE_BOOSTER) | (status[1] & 0x0f) << 3 | (status[2] & MODE_DISPLAY_ON);
	return result;
}

static uint8_t health_expected_mode(const struct chip *chip)
{
	const struct registers *registers = &chip->registers;

	return MODE_AWAKE | (registers->eight_colors == 1 ? MODE_IDLE : 0) |
	       (registers->partial.height > 0 ? MODE_PARTIAL : 0) |
	       (registers->display_on == 1 ? MODE_DISPLAY_ON : 0);
}

/* A wire that is stuck at either level fails this. */
static bool mode_makes_sense(uint8_t mode)
{
	return mode != 0 && !(mode & MODE_ALWAYS_ZERO) && !((mode & MODE_PARTIAL) && (mode & MODE_NORMAL));
}

static bool mode_shows_reset(uint8_t mode)
{
	return !(mode & (MODE_BOOSTER | MODE_AWAKE)) && (mode & (MODE_PARTIAL | MODE_NORMAL));
}

int chip_check_health(struct chip *chip, enum chip_health *health)
{
	uint8_t mode = 0, again = 0;

	if (!chip_capabilities(chip).can_read) {
		*health = CHIP_HEALTH_UNKNOWN;
		return 0;
	}

	int result = health_read_mode(chip, &mode);

	if (result < 0)
		return result;
	if (mode_makes_sense(mode) && (mode & MODE_COMPARED) == health_expected_mode(chip)) {
		chip->has_answered_well = true;
		*health = CHIP_HEALTH_GOOD;
		return 0;
	}

	/* Noise does not repeat, and a wire that garbles every answer must not cause a reset every time. */
	result = health_read_mode(chip, &again);
	if (result < 0)
		return result;

	bool is_believed = mode == again && mode_makes_sense(mode) &&
			   (mode_shows_reset(mode) || chip->has_answered_well);

	*health = is_believed ? CHIP_HEALTH_FAULTY : CHIP_HEALTH_UNKNOWN;
	return 0;
}
