// SPDX-License-Identifier: MIT
/* --define and --call settle what a vendor's code leaves open, with no edit of the file. */
#include <stdio.h>
#include <string.h>

#include "tests/unit/import/support.h"

#define TWO_TABLES "int a[] = { -1, 0x11, -1, 0xBB, 1, -3 }, b[] = { -1, 0x11, -1, 0xBB, 2, -3 };"
#define TWO_CLASSES                                                                              \
	"class A:\n  INIT = ((0x11, None), (0xBB, b'\\1'))\n  def init(self):\n    for c, d in " \
	"self.INIT:\n      self.command(c, d)\n"                                                 \
	"class B:\n  INIT = ((0x11, None), (0xBB, b'\\2'))\n  def init(self):\n    super().init()\n"

static struct import_request with(const char *define, const char *call, const char *second_call)
{
	struct import_request request = request_for("st7789v");

	request.defines = (struct import_hints){ { define }, .count = define != NULL };
	request.calls = (struct import_hints){ { call, second_call },
					       .count = (size_t)(call != NULL) + (second_call != NULL) };
	return request;
}

static void assert_gives(struct import_request request, const char *text, const char *lines)
{
	AUTO_IMPORTED struct imported imported = accept_import(request, text);

	assert_has(imported.module, lines);
}

static void test_define_gives_a_value_whatever_the_file_says(UNUSED void **state)
{
	assert_gives(with("bgr=1", NULL, NULL),
		     "void init(struct par *par) { write_reg(par, 0x36, par->bgr << 3); }",
		     "color-order = bgr");
	assert_gives(with("IPS", NULL, NULL), "cmd(0x11);\n#if IPS\ncmd(0x21);\n#endif\n", "invert = yes");
	assert_gives(with("V=HIGH", NULL, NULL), "#define HIGH 9\n#define V 1\ncmd(0xBB, V);", "0xBB 0x09\n");
	assert_gives(with("invert=False", NULL, NULL),
		     "def init(invert=True):\n  command(0x21 if invert else 0x20)\n", "invert = no");
	assert_gives(with("v=HIGH", NULL, NULL), "HIGH = 9\nself.v = 1\ncommand(0xBB, self.v)\n",
		     "0xBB 0x09\n");
	assert_gives(with("v=2", NULL, NULL), "command(0xBB, v)\n", "# With --define v=2\n");
}

static void test_define_sets_only_what_it_names(UNUSED void **state)
{
	const char *class = "class A:\n  def __init__(self, turn=0):\n    self.turn = (1, 2)[turn]\n    "
			    "self.turn |= 8\n    self.command(0xBB, self.turn)\n";
	AUTO_IMPORTED struct imported unused =
		accept_import(with("v=5", NULL, NULL), "void put(int v) { cmd(0xBB, v); }\nput(1);");

	assert_gives(with("turn=1", NULL, NULL), class, "0xBB 0x0A\n");
	assert_gives(with("m=4", NULL, NULL), "int m = 0; m |= 1; cmd(0xBB, m);", "0xBB 0x05\n");
	assert_gives(with("p=0", NULL, NULL), "void init() { u8 *p = NULL; cmd(0xBB, lcd->p ? 1 : 2); }",
		     "0xBB 0x02\n");
	assert_has(unused.module, "0xBB 0x01\n");
	assert_has(unused.warnings, "--define v has no effect");
}

/* Adds the option that each refusal offers, with `value` for its VALUE, until the import succeeds. */
static void assert_advice_gives(struct import_request request, const char *text, const char *value,
				const char *lines)
{
	char options[4][64], name[32];

	for (size_t round = 0; round < ARRAY_LENGTH(options); round++) {
		AUTO_IMPORTED struct imported imported = { 0 };
		struct error error;

		if (import_module(&request, "vendor", (const uint8_t *)text, strlen(text), &imported,
				  &error) == 0) {
			assert_true(round > 0);
			assert_has(imported.module, lines);
			return;
		}

		const char *call = strstr(error.text, "--call "),
			   *list = strstr(error.text, "build defines: ");
		const char *advice = call   ? call
				     : list ? strrchr(list, ' ')
					    : strstr(error.text, "--define ");
		struct import_hints *hints = call ? &request.calls : &request.defines;

		assert_non_null(advice);
		assert_int_equal(sscanf(strchr(advice, ' '), " %31[^ ,;]", name), 1);

		char *placeholder = strstr(name, "VALUE");

		if (placeholder)
			*placeholder = '\0';
		snprintf(options[round], sizeof(options[round]), "%s%s", name, placeholder ? value : "");
		hints->texts[hints->count++] = options[round];
	}
	fail_msg("the advice leads nowhere for:\n%s", text);
}

static void test_advice_of_a_refusal_leads_to_the_module(UNUSED void **state)
{
	struct import_request plain = request_for("st7789v"), square = plain;

	square.window = (struct rect){ 0, 0, 240, 240 };
	assert_advice_gives(plain,
			    "#if defined A\nu8 m[] = { 1 };\n#elif defined B\nu8 m[] = { 2 "
			    "};\n#endif\ncmd(0xBB, &m[0], 1);",
			    "", "0xBB 0x02\n");
	assert_advice_gives(plain,
			    "def init(spi=None, dc=None):\n  if spi is None:\n    raise E()\n  if not dc:\n  "
			    "  raise E()\n  command(0xBB, 1)\n",
			    "1", "0xBB 0x01\n");
	assert_advice_gives(plain, "void init(P *p) { int v = 2; if (p->own) v = p->v; cmd(0xBB, v); }", "0",
			    "0xBB 0x02\n");
	assert_advice_gives(plain, "#if USE_IT\nu8 init[] = { 0xBB, 1, 3, 0x29, 0, 0 };\n#endif\n", "1",
			    "0xBB 0x03\n");
	assert_advice_gives(plain, "cmd(0x11); W_C(0xBB); data(4);", "", "0xBB 0x04\n");
	assert_advice_gives(plain,
			    "const u8 t[] = { 0xBB, 1, 5, 0x11, 0, 0x29, 0, 0 };\nvoid init() { for (auto b "
			    ": t) cmd(b); }",
			    "", "0xBB 0x05\n");
	assert_advice_gives(plain, TWO_TABLES, "", "0xBB 0x01\n");
	assert_advice_gives(square,
			    "#define TFT_HEIGHT 320\n#if TFT_HEIGHT == 240\ncmd(0x21);\n#endif\ncmd(0x11);",
			    "", "invert = yes");
	assert_advice_gives(square, "def init(height=320):\n  command(0xBB, height // 8)\n", "",
			    "0xBB 0x1E\n");

	/* A size that only sets a window decides nothing. */
	assert_gives(square, "#define HEIGHT 320\ncmd(0x2B, 0, 0, HEIGHT >> 8, HEIGHT & 255); cmd(0xBB, 1);",
		     "0xBB 0x01\n");
}

static void test_define_says_what_a_call_does(UNUSED void **state)
{
	assert_gives(with("W_C=command", NULL, NULL), "W_C(0xBB); data(1);", "0xBB 0x01\n");
	assert_gives(with("put=data", NULL, NULL), "self.command(0xBB)\nself.put(0x01)\n", "0xBB 0x01\n");
	assert_gives(with("beep=ignore", NULL, NULL), "cmd(0xBB); beep(0x20); data(1);", "0xBB 0x01\n");
}

static void test_call_chooses_functions_and_tables_in_order(UNUSED void **state)
{
	const char *code = "#define FLIP 0xC0\nvoid init(void) { cmd(0x11); cmd(0x36, 0); }\nvoid turn(int "
			   "r) { cmd(0x36, r); }";

	assert_gives(with(NULL, "b", NULL), TWO_TABLES, "0xBB 0x02\n");
	assert_gives(with(NULL, "init", "turn(FLIP);"), code, "glass-rotation = 180");
	assert_gives(with(NULL, "turn(FLIP)", "init()"), code, "glass-rotation = 0");
	assert_gives(with(NULL, "a", "command(0x36, 0x60)"), TWO_TABLES, "glass-rotation = 90");
	assert_gives(with(NULL, "command(0x21)", NULL), "-1,0x11,-3", "invert = yes");
}

static void test_chosen_sequence_brings_no_warning_of_its_alternatives(UNUSED void **state)
{
	AUTO_IMPORTED struct imported imported =
		accept_import(with(NULL, "b", "command(0x36, 0)"), TWO_TABLES);

	assert_null(strstr(imported.warnings, "is not read"));
}

static void test_each_class_has_its_own_table(UNUSED void **state)
{
	assert_gives(with(NULL, "A.init", NULL), TWO_CLASSES, "0xBB 0x01\n");
	assert_gives(with(NULL, "B.init()", NULL), TWO_CLASSES, "0xBB 0x02\n");
	assert_gives(with(NULL, "A.INIT", NULL), TWO_CLASSES, "0xBB 0x01\n");
	assert_import_refused(with(NULL, "init", NULL), TWO_CLASSES, 3, "put its class before it");
}

static void test_separate_address_mode_asks_for_its_rotation(UNUSED void **state)
{
	const char *code =
		"void init() { cmd(0x11); }\nvoid setRotation(int r) { cmd(0x36, r ? 0x60 : 0); }\n";

	assert_import_refused(with(NULL, NULL, NULL), code, 2, "--define r=VALUE");
	assert_gives(with("r=1", NULL, NULL), code, "glass-rotation = 90");
}

static void test_hint_that_can_have_no_effect_is_refused(UNUSED void **state)
{
	assert_import_refused(with("IPX", NULL, NULL), "cmd(0x11, IPS);", 0, "does not have that name");
	assert_import_refused(with("a=", NULL, NULL), TWO_TABLES, 0, "expected NAME or NAME=VALUE");
	assert_import_refused(with("v=v+1", NULL, NULL), "command(0xBB, v)\n", 0, "nested more than");
	assert_import_refused(with(NULL, "c", NULL), TWO_TABLES, 0, "no such function or table");
	assert_import_refused(with(NULL, ";", NULL), TWO_TABLES, 0, "expected a name");
	assert_import_refused(with(NULL, "a(", NULL), TWO_TABLES, 0, "never closed");
	assert_import_refused(with(NULL, "command(0x21)", NULL), TWO_TABLES, 0, "put --call a first");
	assert_import_refused(with(NULL, "init", NULL), "command 0x11\n", 0, "--call is for C and Python");
	assert_import_refused(with("rotate=90", NULL, NULL), "rotate = <0>; init = <0x1000011>;", 0,
			      "--define is for C and Python");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_define_gives_a_value_whatever_the_file_says),
		cmocka_unit_test(test_define_sets_only_what_it_names),
		cmocka_unit_test(test_advice_of_a_refusal_leads_to_the_module),
		cmocka_unit_test(test_define_says_what_a_call_does),
		cmocka_unit_test(test_call_chooses_functions_and_tables_in_order),
		cmocka_unit_test(test_chosen_sequence_brings_no_warning_of_its_alternatives),
		cmocka_unit_test(test_each_class_has_its_own_table),
		cmocka_unit_test(test_separate_address_mode_asks_for_its_rotation),
		cmocka_unit_test(test_hint_that_can_have_no_effect_is_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
