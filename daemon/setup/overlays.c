// SPDX-License-Identifier: MIT
#include "setup/overlays.h"

#include <string.h>

#include "common/file.h"

#define PANEL_OVERLAYS                                                                                    \
	"mipi-dbi-spi fbtft pitft* minipitft* drm-*tft* drm-st77* adafruit18 adafruit-st77* sainsmart18 " \
	"waveshare[0-9]* tft[0-9]* mhs[0-9]* mis35* piscreen* rpi-display watterott-display hy28* "       \
	"tinylcd35 mz61581 gc9a01"
#define PANEL_PARAMETERS                                                                                \
	"spi[0-9]-[0-9] speed compatible write-only cpha cpol width* height* ?-offset clock-frequency " \
	"reset* dc* backlight* led_pin rotate bgr fps txbuflen debug swapxy xohms"
#define SOUND_CARDS                                                                                       \
	"hifiberry-* iqaudio-* justboom-* allo-* audioinjector-* rpi-dac* rpi-codeczero rpi-digiampplus " \
	"i2s-dac i2s-master-dac max98357a adau* *-soundcard seeed-*-voicecard"

/* Every row that matches counts. The defaults are those of the firmware's overlays/README. */
static const struct {
	const char *overlays;
	uint32_t pins;
	const char *parameter; /* names one more pin */
	int default_pin;
} uses[] = {
	{ SOUND_CARDS " spi1-?cs", RASPBERRY_PI_I2S_PINS, NULL, 0 },
	{ "pwm pwm-2chan", 0, "pin", 18 },
	{ "pwm-2chan", 0, "pin2", 19 },
	{ "pwm-gpio", 0, "gpio", 4 },
	{ "w1-gpio*", 0, "gpiopin", 4 },
	{ "gpio-fan", 0, "gpiopin", 12 },
	{ "gpio-poweroff", 0, "gpiopin", 26 },
	{ "pps-gpio", 0, "gpiopin", 18 },
	{ "gpio-ir gpio-ir-tx pwm-ir-tx", 0, "gpio_pin", 18 },
	{ "gpio-shutdown", 0, "gpio_pin", 3 },
	{ "gpio-key", 0, "gpio", 3 },
	{ "ads7846", MISO, "penirq", RASPBERRY_PI_PINS },
	{ "paneld-stmpe610 touch-stmpe", CS1 | MISO | PIN_BIT(24), NULL, 0 },
	{ "mcp2515-can0", CS0 | MISO, "interrupt", 25 },
	{ "mcp2515-can1", CS1 | MISO, "interrupt", 25 },
	{ "enc28j60", CS0 | MISO, "int_pin", 25 },
	{ "spi0-0cs", CS0 | CS1, NULL, 0 },
	{ "spi0-1cs*", CS1, NULL, 0 },
};

static long number_of(const struct statement *statement, const char *parameter, long fallback)
{
	const char *value = statement_parameter(statement, parameter);

	return value ? strtol(value, NULL, 0) : fallback;
}

static uint32_t mask_of(long pin)
{
	return pin >= 0 && pin < RASPBERRY_PI_PINS ? PIN_BIT(pin) : 0;
}

/* The line is gpio=LIST=SETTINGS, with a list such as 4,22-27. */
static uint32_t listed_pins(const char *list)
{
	uint32_t pins = 0;
	char *end;

	for (;; list = end + 1) {
		long first = strtol(list, &end, 10), last = *end == '-' ? strtol(end + 1, &end, 10) : first;

		for (long pin = MAX(first, 0); pin <= last && pin < RASPBERRY_PI_PINS; pin++)
			pins |= PIN_BIT(pin);
		if (*end != ',')
			return pins;
	}
}

uint32_t overlay_pins(const struct statement *statement)
{
	uint32_t pins = 0;

	if (strcmp(statement->key, "gpio") == 0)
		return listed_pins(statement->value);
	if (strcmp(statement->key, "dtparam") == 0) {
		const char *i2s = statement_parameter(statement, "i2s");

		return i2s && !word_matches(i2s, "of* n* f* 0*") ? RASPBERRY_PI_I2S_PINS : 0;
	}
	for (size_t i = 0; i < ARRAY_LENGTH(uses); i++) {
		if (!statement_loads(statement, uses[i].overlays))
			continue;
		pins |= uses[i].pins;
		if (uses[i].parameter)
			pins |= mask_of(number_of(statement, uses[i].parameter, uses[i].default_pin));
	}
	if (statement_loads(statement, "ads7846"))
		pins |= number_of(statement, "cs", 1) == 0 ? CS0 : CS1;

	/* Most overlays for a chip on SPI name its bus and its chip select in this way. */
	if (statement_loads(statement, "*") && statement_parameter(statement, "spi0-0*"))
		pins |= CS0 | MISO;
	if (statement_loads(statement, "*") && statement_parameter(statement, "spi0-1*"))
		pins |= CS1 | MISO;
	return pins;
}

struct file_path overlay_path(const struct config_txt *config, const char *name)
{
	return file_path("%s/overlays/%s.dtbo", config->folder.text, name);
}

/* Makers name their overlays as they like, but the kernel's drivers for SPI panels all take dc-gpios. */
static bool file_describes_panel(const char *path)
{
	AUTO_FREE uint8_t *bytes = NULL;
	size_t length = 0;

	return file_read(path, MAX_OVERLAY_BYTES, &bytes, &length, NULL) == 0 &&
	       memmem(bytes, length, "dc-gpios", sizeof("dc-gpios")) &&
	       memmem(bytes, length, "spi0", sizeof("spi0"));
}

bool overlay_drives_panel(const struct statement *statement, uint32_t chip_selects,
			  const struct config_txt *config)
{
	if (!statement_loads(statement, "?*"))
		return false;
	if (statement_parameter(statement, "spi[0-9]-[0-9]") && !(overlay_pins(statement) & chip_selects))
		return false;
	return statement_loads(statement, PANEL_OVERLAYS) ||
	       file_describes_panel(overlay_path(config, statement->value).text);
}

bool overlay_is_panel_dtparam(const struct statement *statement)
{
	return statement_parameter(statement, PANEL_PARAMETERS) != NULL;
}
