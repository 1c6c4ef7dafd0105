#include "config/draft.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "board/gpio.h"
#include "config/modules.h"

/* Blames the line that has the key, or the display's heading if none has. */
static PRINTF_LIKE(3) void refuse(const struct draft *draft, const char *key, const char *format, ...)
{
	const struct entry *entry = form_entry(&draft->form, key);
	struct error reason;
	va_list arguments;

	if (form_doubts(&draft->form, key))
		return;
	va_start(arguments, format);
	vsnprintf(reason.text, sizeof(reason.text), format, arguments);
	va_end(arguments);
	if (entry)
		entry_refuse(entry, draft->form.problems, "%s", reason.text);
	else
		problems_add(draft->form.problems, draft->section->place, "%s", reason.text);
}

static void refuse_missing_init(const struct draft *draft, const char *reason)
{
	char modules[256];

	if (draft->init_in_doubt || form_doubts(&draft->form, "init", "init-file", "module"))
		return;
	module_names_join(config_path(draft->source), draft->settings.chip.controller->name, modules,
			  sizeof(modules));
	refuse(draft, "controller", "%s; the modules for this chip are: %s", reason, modules);
}

#define CULPRIT(name, member)                                                     \
	{                                                                         \
		name, offsetof(struct chip_settings, member), sizeof(chip.member) \
	}

/* The chip names one culprit at a time. With that one back at its default, it can name the next. */
static bool check_chip(const struct draft *draft)
{
	struct chip_settings chip = draft->settings.chip;
	static const struct {
		const char *key;
		size_t offset, size;
	} culprits[] = {
		[CHIP_SETTING_MEMORY] = { "memory", 0, 0 },
		[CHIP_SETTING_WIRING] = { "wiring", 0, 0 },
		[CHIP_SETTING_PIXEL_CLOCK] = CULPRIT("speed", link.pixel_hz),
		[CHIP_SETTING_COMMAND_CLOCK] = CULPRIT("command-speed", link.command_hz),
		[CHIP_SETTING_READ_CLOCK] = CULPRIT("read-speed", link.read_hz),
		[CHIP_SETTING_FORMAT] = CULPRIT("pixel-format", format),
		[CHIP_SETTING_REFRESH] = CULPRIT("refresh", refresh_hz),
		[CHIP_SETTING_GAMMA] = CULPRIT("gamma", gamma),
		[CHIP_SETTING_BACKLIGHT] = CULPRIT("backlight", drives_backlight),
		[CHIP_SETTING_BACKLIGHT_FREQUENCY] = CULPRIT("backlight-frequency", backlight_hz),
	};
	enum chip_setting culprit = CHIP_SETTING_INIT;
	struct error error;

	for (size_t i = 0; i <= ARRAY_LENGTH(culprits) && chip_settings_check(&chip, &culprit, &error) < 0;
	     i++) {
		if (culprit == CHIP_SETTING_INIT) {
			refuse_missing_init(draft, error.text);
			break;
		}
		if (!form_doubts(&draft->form, "overclock", "wiring"))
			refuse(draft, culprits[culprit].key, "%s", error.text);
		if (culprits[culprit].size == 0)
			return false;
		memset((char *)&chip + culprits[culprit].offset, 0, culprits[culprit].size);
	}
	return true;
}

static void check_glass(const struct draft *draft)
{
	const struct display_settings *settings = &draft->settings;
	struct size memory = chip_settings_memory(&settings->chip);
	struct size picture = display_settings_picture_size(settings);
	struct rect glass = settings->scanout.glass, area = settings->policy.ambient_area;
	bool is_too_large = glass.width > memory.width || glass.height > memory.height;
	bool fits_turned = glass.height <= memory.width && glass.width <= memory.height;

	if (form_doubts(&draft->form, "memory", "size", "offset"))
		return;
	if (is_too_large)
		refuse(draft, "size", "the glass is larger than the %dx%d memory of the %s; %s", memory.width,
		       memory.height, settings->chip.controller->name,
		       fits_turned ? "swap width and height, and turn the picture with rotation = 90"
				   : "check the size and the controller");
	else if (rect_right(glass) > memory.width || rect_bottom(glass) > memory.height)
		refuse(draft, "offset",
		       "a %dx%d glass does not fit the %dx%d memory from there; check the size, or keep the "
		       "offset within %d,%d",
		       glass.width, glass.height, memory.width, memory.height, memory.width - glass.width,
		       memory.height - glass.height);
	if ((rect_right(area) > picture.width || rect_bottom(area) > picture.height) &&
	    !form_doubts(&draft->form, "rotation"))
		refuse(draft, "ambient-area", "this reaches outside the picture; keep it within %dx%d",
		       picture.width, picture.height);
}

static void check_wiring(const struct draft *draft)
{
	const struct board_settings *board = &draft->settings.board;
	const struct link_settings *link = &draft->settings.chip.link;
	bool has_dc = line_is_wired(&board->lines[BOARD_LINE_DC]);

	if (form_doubts(&draft->form, "wiring", "spi"))
		return;
	if (link->wiring == WIRING_4_WIRE && !has_dc && !board->is_virtual)
		refuse(draft, "dc",
		       "4-wire SPI needs a D/C line; name it as in dc = GPIO25, or set wiring = 3-wire if "
		       "the module has no such pin");
	if (link->wiring != WIRING_4_WIRE && has_dc)
		refuse(draft, "dc", "%s wiring has no D/C line; remove this key, or check the wiring key",
		       wiring_name(link->wiring));
	if (board->spi.chip_select != CHIP_SELECT_NONE)
		return;
	if (link->wiring != WIRING_4_WIRE)
		refuse(draft, "chip-select",
		       "%s wiring ends each message by chip select; wire it, or use 4-wire",
		       wiring_name(link->wiring));
	if (link->read_wire != READ_WIRE_NONE)
		refuse(draft, "read-wire",
		       "only chip select can end a read, and this module has none; set read-wire = none");
}

static void check_dimming(const struct draft *draft)
{
	const struct policy_settings *policy = &draft->settings.policy;
	enum backlight_kind kind = draft->settings.board.backlight.kind;
	const struct {
		const char *key;
		bool dims;
	} uses[] = {
		{ "brightness", policy->brightness > 0 && policy->brightness < 100 },
		{ "brightness-ceiling", policy->brightness_ceiling < 100 },
		{ "light-sensor", draft->settings.inputs.light_sensor[0] },
		{ "night", policy->night.begins != policy->night.ends &&
				   (policy->night_brightness > 0 || kind == BACKLIGHT_NONE) },
		{ "cabc", policy->cabc != CABC_OFF },
		{ "dim-after", policy->dim_after_ns != TIME_NEVER && kind == BACKLIGHT_NONE },
	};

	if (policy->brightness_floor >= policy->brightness_ceiling)
		refuse(draft,
		       form_entry(&draft->form, "brightness-floor") ? "brightness-floor"
								    : "brightness-ceiling",
		       "the floor of %g%% must be below the ceiling of %g%%", policy->brightness_floor,
		       policy->brightness_ceiling);
	if (form_doubts(&draft->form, "backlight"))
		return;
	if (kind != BACKLIGHT_PWM && kind != BACKLIGHT_CONTROLLER &&
	    form_entry(&draft->form, "backlight-frequency"))
		refuse(draft, "backlight-frequency",
		       "only a pwm: or controller backlight has one; remove this key");
	for (size_t i = 0; i < ARRAY_LENGTH(uses) && !backlight_kind_can_dim(kind); i++)
		if (uses[i].dims)
			refuse(draft, uses[i].key,
			       "this dims the light, and %s; use a pwm:, sysfs: or controller backlight, or "
			       "remove this key",
			       kind == BACKLIGHT_GPIO ? "a GPIO backlight is only on or off"
						      : "no backlight is set");
}

static void warn(const struct draft *draft, const char *key, const char *text)
{
	struct place place = form_entry(&draft->form, key)->place;

	error_set(&draft->form.problems->warning, 0, "%s:%d: %s: %s", place.path, place.line, key, text);
}

static void check_idle_times(const struct draft *draft)
{
	static const char skipped[] =
		"a deeper state comes first, so this one never does; all the times count "
		"from the last activity";
	const struct policy_settings *policy = &draft->settings.policy;
	bool dims = policy->dim_after_ns != TIME_NEVER;

	/* The state is still entered, and programs that hear of it can darken their own pictures. */
	if (dims && draft->settings.board.backlight.kind == BACKLIGHT_GPIO)
		warn(draft, "dim-after",
		     "a GPIO backlight is only on or off, and stays fully on in the dim state; use a "
		     "pwm:, sysfs: or controller backlight, or sleep-after");
	if (dims && policy->dim_after_ns >= MIN(policy->ambient_after_ns, policy->sleep_after_ns))
		warn(draft, "dim-after", skipped);
	if (policy->ambient_after_ns != TIME_NEVER && policy->ambient_after_ns >= policy->sleep_after_ns)
		warn(draft, "ambient-after", skipped);
}

static void check_inputs(const struct draft *draft)
{
	static const char reason[] =
		"this paneld was built without input devices; build it with -Dinput=enabled";

	if (!HAVE_INPUT && draft->settings.inputs.touch[0])
		refuse(draft, "touch", "%s", reason);
	if (!HAVE_INPUT && draft->settings.inputs.wake_input[0])
		refuse(draft, "wake-input", "%s", reason);
}

/* Its errors begin with the places of the lines. */
static void check_lines(const struct draft *draft)
{
	struct error error;

	if (!form_doubts(&draft->form, "dc", "reset", "te", "power", "backlight") &&
	    board_settings_check(&draft->settings.board, &error) < 0)
		problems_add(draft->form.problems, (struct place){ 0 }, "%s", error.text);
}

static void check_button(const struct draft *draft)
{
	const struct board_settings *board = &draft->settings.board;
	const char *button = draft->settings.inputs.wake_button.name;
	bool is_taken = gpio_is_written_alike(button, board->te.name) ||
			(board->backlight.kind == BACKLIGHT_GPIO &&
			 gpio_is_written_alike(button, board->backlight.device));

	for (size_t i = 0; i < BOARD_LINE_COUNT; i++)
		is_taken |= gpio_is_written_alike(button, board->lines[i].name);
	if (is_taken)
		refuse(draft, "wake-button", "the panel is wired to this line; choose another");
}

void draft_check(const struct draft *draft)
{
	if (!form_entry(&draft->form, "spi") && !draft->settings.board.is_virtual)
		refuse(draft, "spi", "the display has no bus; add spi = /dev/spidev0.0, or spi = virtual");
	if (!draft->settings.chip.controller) {
		if (!form_doubts(&draft->form, "module"))
			refuse(draft, "controller",
			       "the display has no chip; add module = NAME (see paneld --list-modules), or a "
			       "controller such as controller = st7789v");
	} else if (check_chip(draft)) {
		check_glass(draft);
		check_wiring(draft);
	}
	check_lines(draft);
	check_button(draft);
	check_dimming(draft);
	check_idle_times(draft);
	check_inputs(draft);
}
