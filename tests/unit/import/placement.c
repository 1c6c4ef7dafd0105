// SPDX-License-Identifier: MIT
/*
 * For every address mode and form, on random glass, an imported module puts each pixel where the vendor's
 * driver does. The oracle follows one pixel at a time through the datasheets' registers.
 */
#include <stdio.h>
#include <string.h>

#include "config/config.h"
#include "tests/support/fixture.h"
#include "tests/support/folder.h"
#include "tests/unit/import/support.h"

struct command {
	uint8_t opcode, count, parameters[3];
};

struct vendor {
	struct import_request request;
	struct command commands[8];
	size_t count;

	/* The state in which the commands leave the chip. */
	int mode; /* MADCTL, after the registers that are XORed onto it */
	int scroll;
	bool inverts, reverses_sources, reverses_gates;
};

/* The oracle */

static struct point cell_of(const struct vendor *vendor, int x, int y)
{
	struct size memory = vendor->request.memory;
	int column = vendor->request.window.x + x, page = vendor->request.window.y + y;
	int source = vendor->mode & 0x20 ? page : column, gate = vendor->mode & 0x20 ? column : page;

	if (vendor->mode & 0x40)
		source = memory.width - 1 - source;
	if (vendor->mode & 0x80)
		gate = memory.height - 1 - gate;
	gate -= vendor->scroll;
	return (struct point){ vendor->reverses_sources ? memory.width - 1 - source : source,
			       vendor->reverses_gates ? memory.height - 1 - gate : gate };
}

/* Random vendors */

static void add(struct vendor *vendor, struct command command)
{
	vendor->commands[vendor->count++] = command;
}

static void add_st7789_registers(struct vendor *vendor, struct random *random)
{
	int flips = (int)random_between(random, 0, 0x7f), direction = (int)random_between(random, 0, 1);

	add(vendor, (struct command){ 0xc0, 1, { 0x2c ^ flips } });
	add(vendor, (struct command){ 0xe4, 3, { 0x27, 0, 0x10 | direction } });
	vendor->mode ^= (flips & 0x40 ? 0x80 : 0) | (flips & 0x20 ? 0x08 : 0) | (flips & 0x08 ? 0x40 : 0) |
			(flips & 0x02 ? 0x20 : 0);
	vendor->inverts ^= !!(flips & 0x10);
	vendor->reverses_gates = (flips & 1) != direction;
}

static void add_ili9341_registers(struct vendor *vendor, struct random *random)
{
	int scan = (int)random_between(random, 0, 7) << 5,
	    flips = (int)random_between(random, 0, 0xff) & 0xe8;

	add(vendor, (struct command){ 0xb6, 3, { 0x08, scan | 0x02, 0x27 } });
	add(vendor, (struct command){ 0xf6, 3, { flips | 0x01, 0, 0 } });
	vendor->mode ^= flips;
	vendor->inverts ^= !(scan & 0x80);
	vendor->reverses_gates = scan & 0x40;
	vendor->reverses_sources = scan & 0x20;
}

static struct vendor random_vendor(int mode, struct random *random)
{
	static const char *const chips[] = {
		"st7789v", "ili9341", "st7735s", "ili9488", "gc9a01", "mipi-dbi"
	};
	const char *chip = chips[random_between(random, 0, ARRAY_LENGTH(chips) - 1)];
	struct vendor vendor = { request_for(chip), .mode = mode, .inverts = random_one_in(random, 2) };
	struct size memory = vendor.request.memory;
	struct rect *window = &vendor.request.window;

	add(&vendor, (struct command){ 0x36, 1, { random_between(random, 0, 0xff) } });
	add(&vendor, (struct command){ 0x11, 0, { 0 } });
	add(&vendor, (struct command){ 0x36, 1, { mode } });
	add(&vendor, (struct command){ vendor.inverts ? 0x21 : 0x20, 0, { 0 } });
	if (strcmp(chip, "st7789v") == 0 && random_one_in(random, 2))
		add_st7789_registers(&vendor, random);
	if (strcmp(chip, "ili9341") == 0 && random_one_in(random, 2))
		add_ili9341_registers(&vendor, random);
	if (vendor.mode & 0x20)
		memory = (struct size){ memory.height, memory.width };
	window->width = (int)random_between(random, 2, random_one_in(random, 8) ? memory.width : 24);
	window->height = (int)random_between(random, 2, random_one_in(random, 8) ? memory.height : 24);
	window->x = (int)random_between(random, 0, memory.width - window->width);
	window->y = (int)random_between(random, 0, memory.height - window->height);

	/* Some drivers move the picture onto the glass by scrolling. */
	if (!(mode & 0x10) && !vendor.reverses_gates && random_one_in(random, 4)) {
		int top = MIN(cell_of(&vendor, 0, 0).y,
			      cell_of(&vendor, window->width - 1, window->height - 1).y);

		vendor.scroll = (int)random_between(random, 0, top);
		add(&vendor, (struct command){ 0x37, 2, { vendor.scroll >> 8, vendor.scroll & 0xff } });
	}
	add(&vendor, (struct command){ 0x29, 0, { 0 } });
	return vendor;
}

/* The forms. In a template, O is the opcode, N the count, T the number of commands, and P a parameter. */

static const struct form {
	const char *begin, *command, *parameter, *after_command, *end;
	bool is_binary;
} forms[] = {
	{ "", "command 0x@O", " 0x@P", "\n", "", false },
	{ "", "@O@N", "@P", "", "", true },
	{ "init=", "-1,0x@O,", "0x@P,", "", "-3", false },
	{ "static const s16 sequence[] = {\n", "-1, 0x@O, ", "0x@P, ", "\n", "-3 };", false },
	{ "init = <", " 0x10000@O", " 0x@P", "\n", ">;", false },
	{ "_INIT = (\n", "b\"\\x@O\\x@N", "\\x@P", "\"\n", ")", false },
	{ "INIT = (\n", "(0x@O, b'", "\\x@P", "'),\n", ")", false },
	{ "const uint8_t table[] = { 0x@T,\n", "0x@O, 0x@N, ", "0x@P, ", "\n", "};", false },
	{ "void Init(void) {\n", "WriteReg(0x@O);", " WriteData(0x@P);", "\n", "}", false },
	{ "int init(struct par *par) {\n", "write_reg(par, 0x@O", ", 0x@P", ");\n", "}", false },
	{ "def init(self):\n", "  self.command(0x@O)\n", "  self.data(0x@P)\n", "", "", false },
};

static void print_template(FILE *file, const struct form *form, const char *template,
			   const struct vendor *vendor, const struct command *command, int parameter)
{
	for (; *template; template ++) {
		if (*template != '@') {
			fputc(*template, file);
			continue;
		}
		template ++;

		int value = *template == 'O'   ? command->opcode
			    : *template == 'N' ? command->count
			    : *template == 'T' ? (int)vendor->count
					       : parameter;

		if (form->is_binary)
			fputc(value, file);
		else
			fprintf(file, "%02x", value);
	}
}

static struct imported import_in_form(const struct vendor *vendor, const struct form *form)
{
	static const char header[16] = "MIPI DBI\0\0\0\0\0\0\0\1";
	AUTO_FREE char *bytes = NULL;
	struct imported imported = { 0 };
	struct error error;
	size_t length;
	FILE *file = open_memstream(&bytes, &length);

	assert_non_null(file);
	fwrite(header, form->is_binary, sizeof(header), file);
	print_template(file, form, form->begin, vendor, vendor->commands, 0);
	for (const struct command *command = vendor->commands; command < vendor->commands + vendor->count;
	     command++) {
		print_template(file, form, form->command, vendor, command, 0);
		for (size_t i = 0; i < command->count; i++)
			print_template(file, form, form->parameter, vendor, command, command->parameters[i]);
		fputs(form->after_command, file);
	}
	fputs(form->end, file);
	assert_int_equal(fclose(file), 0);
	if (import_module(&vendor->request, "vendor", (const uint8_t *)bytes, length, &imported, &error) < 0)
		fail_msg("%s, in:\n%s", error.text, bytes);
	return imported;
}

/* The checks */

static struct display_settings load(const char *folder, const char *module)
{
	struct path path = folder_write(folder, "glass.conf", module);
	struct config_source source = { .is_virtual = true, .module = path.text };
	struct problems problems = { 0 };
	AUTO(config_free_pointee) struct config *config = config_load(&source, &problems);

	problems_log(&problems);
	assert_non_null(config);
	assert_int_equal(problems.warning_count, 0);
	return config->displays[0];
}

static void check_settings(const struct vendor *vendor, const struct display_settings *settings)
{
	struct size picture = display_settings_picture_size(settings);
	struct rect glass = settings->scanout.glass;

	assert_int_equal(picture.width, vendor->request.window.width);
	assert_int_equal(picture.height, vendor->request.window.height);
	assert_int_equal(settings->chip.invert, vendor->inverts);
	assert_int_equal(settings->chip.bgr, !!(vendor->mode & 0x08));
	for (int y = 0; y < picture.height; y++) {
		for (int x = 0; x < picture.width; x++) {
			struct point cell = cell_of(vendor, x, y);
			struct rect on_glass = orientation_rect_to_glass(
				settings->scanout.orientation, (struct size){ glass.width, glass.height },
				(struct rect){ x, y, 1, 1 });

			if (glass.x + on_glass.x != cell.x || glass.y + on_glass.y != cell.y)
				fail_msg("%d,%d is misplaced with address mode 0x%02X", x, y, vendor->mode);
		}
	}
}

/* Sends noise through the packer and the chip's driver, and finds each pixel on the virtual glass. */
static void check_glass(const struct vendor *vendor, const struct display_settings *settings)
{
	const uint32_t top_bits = 0xf0f0f0;
	struct panel_setup setup = panel_setup(settings->chip.controller->name);
	struct rect glass = settings->scanout.glass;

	setup.chip = settings->chip;
	setup.virtual = settings->virtual;
	setup.scanout.glass = glass;
	setup.scanout.orientation = settings->scanout.orientation;

	struct fixture_panel *panel = fixture_show(&setup);
	AUTO_FREE uint32_t *pixels = calloc((size_t)glass.width * glass.height, sizeof(*pixels));

	assert_non_null(pixels);
	virtual_panel_picture(panel->virtual, pixels, sizeof(*pixels) * glass.width);
	for (int y = 0; y < panel->size.height; y++) {
		for (int x = 0; x < panel->size.width; x++) {
			struct point cell = cell_of(vendor, x, y);

			assert_int_equal(pixels[(cell.y - glass.y) * glass.width + cell.x - glass.x] &
						 top_bits,
					 *fixture_panel_pixel(panel, x, y) & top_bits);
		}
	}
	fixture_panel_assert_right(panel);
	fixture_free(panel->fixture);
}

static void test_each_pixel_lands_where_the_vendors_driver_puts_it(void **state)
{
	struct random random = { 36 };

	for (int mode = 0; mode <= UINT8_MAX; mode++) {
		for (size_t form = 0; form < ARRAY_LENGTH(forms); form++) {
			struct vendor vendor = random_vendor(mode, &random);
			AUTO_IMPORTED struct imported imported = import_in_form(&vendor, &forms[form]);
			struct display_settings settings = load(*state, imported.module);

			check_settings(&vendor, &settings);
			if (mode % 8 == 0 && form == (size_t)mode / 8 % ARRAY_LENGTH(forms))
				check_glass(&vendor, &settings);
		}
	}
}

static void test_gates_are_reversed_within_those_that_are_driven(UNUSED void **state)
{
	struct import_request request = request_for("st7789v");

	request.window = (struct rect){ 0, 10, 240, 200 };

	AUTO_IMPORTED struct imported local = accept_import(request, "command 0xE4 0x1D 0 0x01");
	AUTO_IMPORTED struct imported full = accept_import(request, "command 0xE4 0x1D 0 0x11");

	assert_has(local.module, "offset = 0,30\nglass-rotation = 0\nglass-mirror = y\n");
	assert_has(full.module, "offset = 0,110\nglass-rotation = 0\nglass-mirror = y\n");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		folder_test(test_each_pixel_lands_where_the_vendors_driver_puts_it),
		cmocka_unit_test(test_gates_are_reversed_within_those_that_are_driven),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
