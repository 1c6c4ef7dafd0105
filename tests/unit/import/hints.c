// SPDX-License-Identifier: MIT
/* --define and --call settle what a vendor's code leaves open, with no edit of the file. */
#include "tests/unit/import/support.h"

#define TWO_TABLES "int a[] = { -1, 0x11, -1, 0xBB, 1, -3 }, b[] = { -1, 0x11, -1, 0xBB, 2, -3 };"
#define TWO_CLASSES                                                                              \
	"class A:\n  INIT = ((0x11, None), (0xBB, b'\\1'))\n  def init(self):\n    for c, d in " \
	"self.INIT:\n      self.command(c, d)\n"                                                 \
	"class B:\n  INIT = ((0x11, None), (0xBB, b'\\2'))\n  def init(self):\n    super().init()\n"

static struct import_request with(const char *define, const char *call, const char *second_call)
{
	struct import_request request = request_for("st7789v");

	request.defines = (struct import_hints){ { define }, define != NULL };
	request.calls = (struct import_hints){ { call, second_call },
					       (size_t)(call != NULL) + (second_call != NULL) };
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

	assert_string_equal(imported.warnings, "");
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
		cmocka_unit_test(test_define_says_what_a_call_does),
		cmocka_unit_test(test_call_chooses_functions_and_tables_in_order),
		cmocka_unit_test(test_chosen_sequence_brings_no_warning_of_its_alternatives),
		cmocka_unit_test(test_each_class_has_its_own_table),
		cmocka_unit_test(test_separate_address_mode_asks_for_its_rotation),
		cmocka_unit_test(test_hint_that_can_have_no_effect_is_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
