// SPDX-License-Identifier: MIT
/* Every form of a sequence reads the same, and what cannot be read is refused with its line. */
#include <glob.h>
#include <stdio.h>
#include <string.h>

#include "common/file.h"
#include "tests/unit/import/support.h"

/* What each of the samples comes to, whatever its form. */
#define SAMPLE_KEYS                                                                                          \
	"glass-rotation = 90\nglass-mirror = none\ninvert = yes\ncolor-order = bgr\npixel-format = rgb565\n" \
	"init = command 0x11 # what follows is sent after paneld's own sleep-out\n"                          \
	"init = delay 120\ninit = command 0xB2 0x0C 0x0D 0x00 0x33 0x34\ninit = command 0xBB 0x19\ninit = "  \
	"delay 150\n\n"

static void assert_is_sample(const char *name, const uint8_t *bytes, size_t length)
{
	struct import_request request = request_for("st7789v");
	AUTO_IMPORTED struct imported imported = { 0 };
	struct error error;

	if (import_module(&request, name, bytes, length, &imported, &error) < 0)
		fail_msg("%s", error.text);
	assert_has(imported.module, SAMPLE_KEYS);
}

/* As Windows saves it: UTF-16 with a byte order mark, and CRLF. */
static void assert_is_sample_in_utf16(const char *name, const uint8_t *bytes, size_t length)
{
	AUTO_FREE uint8_t *wide = calloc(4, length + 1);
	size_t used = 2;

	assert_non_null(wide);
	wide[0] = 0xff;
	wide[1] = 0xfe;
	for (size_t i = 0; i < length; i++, used += 2) {
		if (bytes[i] == '\n') {
			wide[used] = '\r';
			used += 2;
		}
		wide[used] = bytes[i];
	}
	assert_is_sample(name, wide, used);
}

static void test_every_sample_gives_the_same_module_however_it_was_saved(UNUSED void **state)
{
	glob_t files;

	assert_int_equal(glob("tests/fuzz/corpus/import/*", 0, NULL, &files), 0);
	assert_true(files.gl_pathc >= 20);
	for (size_t i = 0; i < files.gl_pathc; i++) {
		AUTO_FREE uint8_t *bytes = NULL;
		size_t length;

		assert_int_equal(file_read(files.gl_pathv[i], INIT_FILE_MAX_BYTES, &bytes, &length, NULL), 0);
		assert_is_sample(files.gl_pathv[i], bytes, length);
		if (!init_file_is_binary(bytes, length))
			assert_is_sample_in_utf16(files.gl_pathv[i], bytes, length);
	}
	globfree(&files);
}

static void assert_gives(const char *text, const char *lines)
{
	AUTO_IMPORTED struct imported imported = accept_import(request_for("st7789v"), text);

	assert_has(imported.module, lines);
}

static void assert_warns(const char *text, const char *words)
{
	AUTO_IMPORTED struct imported imported = accept_import(request_for("st7789v"), text);

	assert_has(imported.warnings, words);
	assert_has(imported.module, words);
}

static void assert_refused(const char *text, int line, const char *words)
{
	assert_import_refused(request_for("st7789v"), text, line, words);
}

static void test_expressions_follow_their_own_language(UNUSED void **state)
{
	assert_gives("cmd(0xB2, 1 << 2 | 1, 7 / 2, (uint8_t)~0xF0 & 0xFF, 0b11u, 1 ? 2 : 3, 10 - 3 - 2, 6 & "
		     "4 == 4);",
		     "0xB2 0x05 0x03 0x0F 0x03 0x02 0x05 0x00\n");
	assert_gives("self.command(0xB2, 7 // 2, 0 or 9, 2 if not 1 == 1 else 3, 6 & 4 == 4, {1: 5}[1], "
		     "*b'\\t\\0A')",
		     "0xB2 0x03 0x09 0x03 0x01 0x05 0x09 0x00 0x41\n");
}

/* generated.py tries these kinds at random; here is one of each. */
static void test_code_means_what_it_means_to_its_compiler(UNUSED void **state)
{
	assert_gives("w, h = 135, 240\nif (w, h) == (135, 240):\n  command(0xBB, {(0, 1): 7}[0, 1])\n",
		     "0xBB 0x07\n");
	assert_gives("import time\nimport os\ncommand(0xB2, int(135/8)*8//4, -7 // 2 & 255)\n",
		     "0xB2 0x20 0xFC\n");
	assert_refused("R = 0\nif 90 <= R <= 180:\n  command(0x21)\n", 2, "keep only the branch");
	assert_gives("uint8_t porch[5] = { 12, 12 };\ncmd(0xB2); data(porch, sizeof(porch));",
		     "0xB2 0x0C 0x0C 0x00 0x00 0x00\n");
	assert_gives("cmd(0xBB, 1);\nfor (i = 0; i < 10; i++) delay_ms(12);",
		     "0xBB 0x01\ninit = delay 120\n");
	assert_gives("lcd.mode = 0x60; touch.mode = 0; cmd(0xBB, lcd.mode);", "0xBB 0x60\n");
	assert_gives("u8 a[] = { 1, 2 }, *p = a; p[1] = 5; int v = 3; { int v = 4; } cmd(0xB2, a[1], v);",
		     "0xB2 0x05 0x03\n");
	assert_gives("#define L(h) h/8-1\ncmd(0xB2, L(80+240) & 0x3f, (uint8_t)0x139 >> 1);\n#undef "
		     "L\n#define L(h) 0\n",
		     "0xB2 0x2D 0x1C\n");
	assert_refused("u8 a[2] = { 1, 2 }, b[] = { 3, 4 }; cmd(0x11);\nmemcpy(a, b, 2);\ncmd(0xB2, a, 2);",
		       3, "\"memcpy\" on line 2");
	assert_gives(
		"void data_twice(int v) { data(v); data(v); }\nvoid init() { cmd(0xB2); data_twice(3); }",
		"0xB2 0x03 0x03\n");
	assert_gives("struct s { int8_t v; } x = { .v = 200 }; cmd(0xBB, x.v < 0);", "0xBB 0x01\n");
	assert_gives("import a\nfor op, *rest in ((0xD0, 1, 2),): command(op, rest)\n", "0xD0 0x01 0x02\n");
	assert_gives("v = 5\nclass A: v = 1\nclass B(A): w = v\ncommand(0xBB, B.w)\n", "0xBB 0x05\n");
	assert_refused("u8 a[] = { 1, 2 };\nadjust(a);\ncmd(0xB2, a, 2);", 3, "\"adjust\" on line 2");
}

static void test_name_with_two_meanings_is_not_guessed(UNUSED void **state)
{
	assert_refused("cmd(0x11);\nwrite_cmd_delay(0x29, 20);\n", 2, "what write_cmd_delay() sends");
	assert_refused("cmd(0xBB);\nlog_data(1);\n", 2, "what log_data() sends");
}

static void test_tables_of_other_libraries_are_read(UNUSED void **state)
{
	assert_gives("u8 init[] = { 0xBB, 1, 2, 10 | 0x80, 0xFF, 0x29, 0, 0 };",
		     "0xBB 0x02\ninit = delay 10\n");
	assert_gives("INIT = ((b'\\x11', b'\\0', 0), (b'\\xbb', b'\\x28', 5))\n",
		     "0xBB 0x28\ninit = delay 5\n");
	assert_gives("Chip('A', initsequence=((0xBB, 0x23), (0x21,), (0xD0, 0xA4, 0xA1)))\n",
		     "0xBB 0x23\ninit = command 0xD0 0xA4 0xA1\n");
	assert_gives("u8 t[] = { 0x11, 0, 0x29, 0, 0 };\nvoid create() { send_cmd_list(t); cmd(0x21); }",
		     "invert = yes");
	assert_gives("command(b'\\x2a', pack(w))\ncommand(0xBB, 1)\n", "0xBB 0x01\n");
	assert_gives("color_order: bgr\ninit_sequence:\n  - [0xBB, 1]\n", "color-order = bgr");
	assert_gives("int init_display(P *par) { write_reg(par, 0x11); write_reg(par, 0x36, 0); }\n"
		     "int set_gamma(P *par, u32 *c) { for (int i = 0; i < par->gamma.num_curves; i++)\n"
		     "write_reg(par, 0xE0 + i, c[i * par->gamma.num_values], c[2 * i + 1]); }\n"
		     "struct fbtft_display d = { .width = 320, .gamma = \"D0 05\\n\" \"0A 0B\" };\n"
		     "FBTFT_REGISTER_SPI_DRIVER(\"a\", \"b\", \"c\", &d);",
		     "0xE0 0xD0 0x05\ninit = command 0xE1 0x0A 0x0B\n");
	assert_refused("u8 init[] = { 0xFF, 2, 0x29, 0, 0xBB, 1, 2, 0xFF, 0xFF };", 1, "in two ways");
	assert_refused("init_sequence:\n  - [0xBB, 1]\n  - [0xB7, ${gate}]\n", 3, "expected an item");
	assert_refused("panel-init-sequence = [\n05 78 01 11 ];", 2, "DSI");
	assert_refused("panel-init-sequence = [\n00 00 01 bb 01 00 02 19 ];", 2, "two hexadecimal digits");
	assert_refused("a { compatible = \"sitronix,st7789v\"; porch-param = [0c 0c]; };", 0, "Zephyr");
}

static void test_macros_and_helpers_are_followed_whatever_their_names(UNUSED void **state)
{
	assert_gives("#define MODE(x) ((x) << 5)\n#define SET(r, v) cmd(r); data(v)\nSET(0x36, MODE(3));",
		     "glass-rotation = 90");
	assert_gives("void set_vcom_reg(int v) { cmd(0xBB); data(v); }\nvoid init() { cmd(0x11); "
		     "set_vcom_reg(1); }",
		     "command 0xBB 0x01\n");
	assert_gives("cmd(0xBB); LCD_1IN16_WriteData(3); i2c_write_reg(0x38, 1);", "command 0xBB 0x03\n");
	assert_gives("void init() { uint8_t v(4); v |= 1; v++; cmd(0xBB, v); }", "command 0xBB 0x06\n");
	assert_gives("void L::init() { cmd(0x11); cmd(0xBB, 2); }\nvoid setup() { lcd.init(); }",
		     "0xBB 0x02\n");
	assert_gives(
		"void window() { u8 c = 0x2A; cmd(c); }\nvoid init() { cmd(0xBB, 1); if (wide) window(); }",
		"0xBB 0x01\n");
	assert_gives("void \"a\\nb\"::init() { cmd(0xBB, 1); }", "# Made by paneld-import from vendor, a\\");
	assert_gives("cmd(0xBB); # Python\ndata(3); # with semicolons\n", "command 0xBB 0x03\n");
}

static void test_delays_have_their_units_and_are_split(UNUSED void **state)
{
	assert_gives("cmd(0xBB, 1); usleep(1500); HAL_Delay(3); sleep(1);",
		     "delay 2\ninit = delay 3\ninit = delay 255\ninit = delay 255\ninit = delay 255\ninit = "
		     "delay 235\n");
	assert_gives("self.command(0xBB, 1)\ntime.sleep(0.07)\ntime.sleep_ms(5)\n",
		     "delay 70\ninit = delay 5\n");
	assert_refused("cmd(0xBB, 1);\ndelay(SETTLE);\n", 2, "--define SETTLE=VALUE");
	assert_refused("cmd(0xBB, 1);\ndelay(1e99);\n", 2, "expected a time");
	assert_refused("cmd(0xBB, 1);\ndelay(20000);\n", 2, "add up to more than");
}

static void test_unknown_value_is_an_error_only_where_it_matters(UNUSED void **state)
{
	assert_gives("if (no_pin) cmd(0x01);\ndelay(WAIT);\ncmd(0x2A, left, right);\ncmd(0xBB, 1);",
		     "0xBB 0x01\n");
	assert_refused("cmd(0x11);\ncmd(0x36);\ndata(MODE);\n", 3, "add --define MODE=VALUE");
	assert_refused("self.command(0x11)\nself.command(VCOM)\n", 2, "add --define VCOM=VALUE");
	assert_refused("cmd(0x36);\nif (WIDE == 0) data(0);\nelse data(0x60);\n", 2, "WIDE is not known");
	assert_refused("cmd(0x36);\n#if WIDE\ndata(0x60);\n#else\ndata(0);\n#endif\n", 3,
		       "WIDE is not known");
	assert_refused("#if WIDE\n#define M 0x60\n#else\n#define M 0\n#endif\ncmd(0x36, M);\n", 6,
		       "WIDE is not known");
	assert_refused("int m = 0;\nif (wide) m = 0x60;\ncmd(0x36, m);\n", 3, "wide is not known");
	assert_refused("cmd(0x11);\nswitch (r) {\ncase 0: cmd(0x36, 0); break;\n}\n", 2, "r is not known");
	assert_refused("cmd(0x11);\nif (id() == 3)\n\tcmd(0x21);\n", 2, "keep only the branch");
	assert_refused("cmd(0xE0);\nfor (i = 0; i < count(); i++)\n\tdata(7);\n", 2, "write its calls out");
	assert_refused("g = [1]\ng.append(2)\nself.command(0xE0, g)\n", 3, "write the value out");
	assert_refused("int n = 1;\nget(&n);\ncmd(0xBB, n);\n", 3, "write the value out");
	assert_refused("match kind:\n  case 1:\n    self.command(0x21)\n", 3, "cannot be read");
	assert_refused("cmd(0x11);\nif (small) return;\ncmd(0x21);\n", 2, "--define small=VALUE");
	assert_refused("cmd(0xBB, 1);\nif (slow) delay(5);\n", 2, "--define slow=VALUE");
	assert_refused("cmd(0xBB, 1);\nif (wide) cmd(0x2A);\ndata(2);\n", 2, "--define wide=VALUE");
}

static void test_counting_loops_are_followed(UNUSED void **state)
{
	assert_gives("u8 g[] = { 4, 5, 6 };\ncmd(0xE0);\nfor (int i = 0; i < sizeof(g) / sizeof(g[0]); i++) "
		     "data(g[i]);",
		     "0xE0 0x04 0x05 0x06\n");
	assert_gives("for (i = 2; i > 0; --i) { cmd(0xDF + i); data(i * 2); }",
		     "0xE1 0x04\ninit = command 0xE0 0x02\n");
	assert_gives("g = [4, 5, 6]\nself.command(0xE0)\nfor i in range(1, len(g)):\n  self.data(g[i])\n",
		     "0xE0 0x05 0x06\n");
	assert_refused("cmd(0xE0);\nfor (i = 0; i < 9; i++) { if (stop) break; data(i); }", 2,
		       "--define stop=VALUE");
	assert_refused("cmd(0xE0);\nfor (i = 0; i < 2000; i++) if (i == 1999) data(1);", 2,
		       "write its calls out");
	assert_refused("cmd(0xE0);\nfor (i = 0; i < 9; i++) { if (skip) i++; data(1); }", 2,
		       "--define skip=VALUE");

	/* Pixels are not worth the work. */
	assert_gives("cmd(0xBB, 1); cmd(0x2C);\nfor (y = 0; y < 128; y++) for (x = 0; x < 128; x++) data(0);",
		     "0xBB 0x01\n");
}

static void test_code_that_is_not_understood_is_refused(UNUSED void **state)
{
	assert_refused("cmd(0x11);\nput(0x3A);\n", 2, "it is not known what put() sends");
	assert_refused("void init(void)\n{\n\tW_C(0x11);\n}\n", 3, "it is not known what W_C() sends");
	assert_refused("cmd(0x11);\nsetRotation(1);\n", 2, "setRotation()");
	assert_refused("cmd(0x11);\nlcd_write(1, 0x3A);\n", 2, "lcd_write()");
	assert_refused("self.command(0x11)\nself.spi.write(b'\\x3a')\n", 2, "write()");
	assert_refused("void cmd_data(int v, int is_data) {}\nvoid init() { cmd_data(0x3A, 0); }\n", 2,
		       "cmd_data()");
	assert_refused("cmd(0x11);\ncmd(0x36)\ndata(0x60);\n", 2, "check the end of the statement");
	assert_refused("cmd(0x11);\nready && cmd(0x21);\n", 2, "--define ready=VALUE");
	assert_refused("data(0x60);\ncmd(0x11);\n", 1, "follows no command");
	assert_refused("cmd(0xBB);\ndata(0x119);\n", 2, "found 281");
	assert_refused("cmd(0xBB);\ndata(010);\n", 2, "0x before hexadecimal");
	assert_refused("cmd(0x11);\ndata(0x55);\n", 1, "takes no parameter");
	assert_refused("cmd(0x11);\ncmd(0x36);\ncmd(0x29);\n", 2, "takes one parameter");
	assert_refused("cmd(0x11);\ngoto end;\ncmd(0x21);\nend:;\n", 2, "goto");
	assert_refused("cmd(0x11);\ngpio_write_cmd(0x21);\n", 2, "gpio_write_cmd()");
	assert_refused("cmd(0x11);\nlcd_write_dc(0, 0x21);\n", 2, "lcd_write_dc()");
	assert_refused("cmd(0x11);\n\033[32mcmd(0x21);\n", 2, "color codes");
	assert_refused("void init() { cmd(0x11);\n#include \"more.h\"\n}", 2, "#include");
	assert_refused("void init() { cmd(0x11);\nif (big()) goto out; cmd(0x21); out:; }", 2, "goto");
	assert_refused("struct A { void more() { cmd(0x21); } } a;\nvoid init() { cmd(0x11); a.more(); }", 2,
		       "whether and when more() runs");
	assert_refused("cmd(0xBB); if (a)\n#if X\nf();\n#endif\ndata(1);", 2, "X is not known");
	assert_refused("cmd(0xBB, 1);\nwait(0.2);", 2, "expected a time");
	assert_refused("struct r { u?t c; u8 d[1], n; };\nstruct r init[] = { { 1 }, { 2 }, { 3 } };", 2,
		       "expected a row");
	assert_refused(
		"class P:\n  @property\n  def v(self): return 4\nx = P()\nx.v = 1\ncommand(0xBB, x.v)\n", 6,
		"write the value out");
	assert_refused("b'a\\nb' x = b'\\x11\\0\\x29\\0'\n", 1, "no command is found");
	assert_refused("Hello.\n", 1, "no command is found");
	assert_refused("", 1, "no command is found");
	assert_refused("\xd0\x0d\xfe\xed", 0, "dtc -I dtb");
	assert_refused("command 0x11\nLCD_WR_REG(0x29);\n", 2, "as in the lines before");
}

static void test_a_name_is_not_believed_against_the_code(UNUSED void **state)
{
	static const char text[] = "void emit(int v) { cmd(0xBB); data(v); }\n"
				   "void set_vcom_reg(int v) { emit(v); }\n"
				   "void init() { cmd(0x11); set_vcom_reg(0x19); }\n";
	struct import_request request = request_for("st7789v");

	assert_import_refused(request, text, 3, "--define set_vcom_reg=follow2 ");
	request.defines.texts[request.defines.count++] = "set_vcom_reg=follow2";

	AUTO_IMPORTED struct imported followed = accept_import(request, text);
	AUTO_IMPORTED struct imported renamed = accept_import(
		request_for("st7789v"), "from time import sleep_ms as sleep\ncommand(0xBB, 1)\nsleep(5)\n");

	assert_has(followed.module, "init = command 0xBB 0x19\n");
	assert_has(renamed.module, "init = delay 5\n");
	assert_refused(
		"void read_otp(int v) { cmd(0xBB); data(v); }\nvoid init() { cmd(0x11); read_otp(1); }", 2,
		"sends command 0xBB");
	assert_refused("struct A { void reset() { cmd(0x21); } } a;\nvoid init() { cmd(0x11); a.reset(); }",
		       2, "cannot be worked out");
}

static void test_a_function_that_sends_says_what_its_arguments_are(UNUSED void **state)
{
	AUTO_IMPORTED struct imported imported =
		accept_import(request_for("st7789v"),
			      "void lcd_cmd(int c, int n, ...) {}\n"
			      "void lcd_reg(int c, u8 *v, int len, int delay) {}\n"
			      "void init() { lcd_cmd(0xBB, 1, 0x19); lcd_reg(0xC3, \"\\x12?\", 1, 10);\n"
			      "ret = set_more(25); vTaskDelay(1); }");

	assert_has(imported.module, "init = command 0xBB 0x19\ninit = command 0xC3 0x12\ninit = delay 10\n");
	assert_has(imported.warnings, "set_more() is not in the file");
	assert_has(imported.warnings, "a tick is taken to be 1 ms");
	assert_refused("void write_reg(u8 r, u16 v) { spi(v >> 8); }\nvoid init() { write_reg(0xD0, 0xA1); }",
		       2, "16 bits");
	assert_refused("void init() { cmd(0xBB);\nLCD->LCD_RAM = 0x19; }", 2, "a register of the bus");
}

static void test_a_caller_that_changes_the_sequence_is_not_passed_over(UNUSED void **state)
{
	static const char text[] = "int v = 1; void init() { cmd(0x11); cmd(0xBB, v); }\n"
				   "int main() { v = 2; init(); }";
	struct import_request request = request_for("st7789v");

	assert_import_refused(request, text, 2, "add --call main for those");
	request.calls.texts[request.calls.count++] = "main";

	AUTO_IMPORTED struct imported imported = accept_import(request, text);

	assert_has(imported.module, "init = command 0xBB 0x02\n");
}

static void test_an_option_is_not_stretched_in_silence(UNUSED void **state)
{
	struct import_request request = request_for("st7789v");

	request.window = (struct rect){ 0, 0, 240, 240 };
	assert_import_refused(request, "WIDTH, HEIGHT = 240, 320\ncommand(0xBB, HEIGHT // 8) # lines\n#\n", 1,
			      "add --define HEIGHT=240,");
	assert_import_refused(request, "#define LCD_H 320\ncmd(0xBB, LCD_H / 8);", 1,
			      "add --define LCD_H=240,");

	AUTO_IMPORTED struct imported sized = accept_import(request, "#define HEIGHT 320\ncmd(0xBB, 1);");

	assert_has(sized.warnings, "vendor:1: this size contradicts --size");
	request.defines.texts[request.defines.count++] = "mode=9";
	assert_import_refused(request, "void init() { cmd(0xBB, lcd.mode);\ntouch.mode = 3; }", 2,
			      "--define mode would set two variables, here and on line 1");
	assert_import_refused(request, "int mode = 1;\nvoid init() { int mode = 2; cmd(0xBB, mode); }", 2,
			      "two variables");
	assert_import_refused(request,
			      "class A:\n  def f(self): self.mode = 1\nA().f(); A().f(); command(0xBB, 1)\n",
			      2, "two variables");
	assert_import_refused(request, "mode = 1\ndef init(mode=2): command(0xBB, mode)\n", 2,
			      "two variables");
}

static void test_a_null_pointer_is_no_parameter(UNUSED void **state)
{
	assert_gives("void send_cmd(u8 c, const u8 *p, int k) {} void init() { send_cmd(0xD9, 0, 0); }",
		     "command 0xD9\n");
	assert_gives("struct r { u8 op, *p, k; } r = { 0xD9, 0, 0 }; cmd(r.op); send_data(r.p, r.k);",
		     "command 0xD9\n");
	assert_gives("u8 a[] = { 1 }, *p = a; cmd(0xBB); if (p != 0) data(*p);", "command 0xBB 0x01\n");
}

static void test_aliases_and_inherited_methods_are_followed(UNUSED void **state)
{
	assert_gives("void f() { cmd(0xBB, 1); } void init() { cmd(0x2C); ops.reset = f; ops.reset(); }",
		     "0xBB 0x01\n");
	assert_gives("class A:\n  def reg(self, c, v): command(c, v, self.last)\n"
		     "a = A(); a.last = 9; b = A(); b.last = 8; b.write_reg = a.reg; b.write_reg(0xD9, 1)\n",
		     "0xD9 0x01 0x09\n");
	assert_gives("struct A { void f() { cmd(0xBB, 1); } }; struct B : A {}; void init() { cmd(0x11); "
		     "B::f(); }",
		     "0xBB 0x01\n");
}

static void test_lists_are_compared_by_kind_and_items(UNUSED void **state)
{
	assert_gives("import a\ncommand(0xD9, [1] != [], b'' != b'', (1,) == [1], range(1) == [0], "
		     "b'a' == bytearray(b'a'), (0, 1) == range(2))\n",
		     "0xD9 0x01 0x00 0x00 0x00 0x01 0x00\n");
}

static void test_pixels_hide_nothing_that_follows(UNUSED void **state)
{
	assert_gives("void fill() { cmd(0x2C); for (int i = 0; i < 9999; i++) data(0); }\n"
		     "void init() { for (int k = 0; k < 2; k++) { cmd(0xD9, k); fill(); } }",
		     "0xD9 0x01\n");
	assert_warns("cmd(0xBB, 1); cmd(0x2C); LCD_Direction(1);", "LCD_Direction() is not in the file");
}

static void test_objects_beyond_the_subset_are_refused(UNUSED void **state)
{
	static const char *const texts[] = {
		"using B = int8_t; void init() { B x = 200; cmd(0xBB, x > 100); }",
		"typedef int &R; void init() { int a = 1; R r = a; r = 2; cmd(0xBB, a); }",
		"namespace a { u8 v[] = { 1 }; } namespace b { u8 v[] = { 2 }; } cmd(0xBB, a::v[0]);",
		"template <class T> T f(T x) { return x / 2 * 2; } cmd(0xBB, f(5.0));",
		"struct A { v() {} f() { v(); cmd(0x11); } }; struct B : A { v() { cmd(0x21); } };",
		"A::f() {} B::f() { cmd(0x21); } A::g() { f(); } B::init() { cmd(0x11); A::g(); }",
		"self.command(0xD0)\nx = list(map(self.data, (1, 2)))\n",
		"void data(int v) {} void init() { cmd(0xD0); each(values, data); }",
		"void init() { uint8_t a, b; a = ({ b = 4; 5; }); a++; cmd(0xBB); data(a); }",
		"uint16_t v[] = { 1, 2 }; cmd(0xD0); send_data(v, 2);",
		"struct s { u8 a, b; } x = { 1, 2 }, y; y = x; x.a = 5; cmd(0xBB, y.a);",
		"struct s { u8 a[2], b; } x = { 1, 2, 3 }; cmd(0xBB, x.b);",
		"struct s { u8 a[4]; } x = { { 1 } }; cmd(0xD0, x.a, sizeof(x.a));",
		"struct S { int v; }; void init() { S a; S b = a; b.v = 1; a.v = 2; cmd(0xBB, b.v); }",
		"void f() { cmd(0x21); } void init() { cmd(0x11); cmd(0x2C); t[i] = f; t[0](); }",
		"def f(): command(0x21)\ng = f if big() else None\ncommand(0xBB, 1); command(0x2C); g()\n",
		"def f(s, c): command(c, 9)\nclass A: write_cmd = f\nA().write_cmd(0xBB)\n",
		"struct s { u16 a[2][2]; } x = { { { 1, 2 } } }; cmd(0xD0); send_data(x.a[0], 2);",
		"double long f = 2; cmd(0xBB, 5 / f * 2);",
		"struct A { void f() { cmd(0x21); } }; struct B : A { void f(); }; cmd(0x11); B::f();",
		"import a\nx = [1]; y = (x,); x.append(2); command(0xBB, y == ([1, 2],))\n",
		"void init() { int op = 0x2A; cmd(0x11); while (more()) { cmd(op); op = 0x21; } }",
		"int a = 1, b = 1, c = 1; while (more()) { if (c > 1) a = 2; c = b; b = 2; } cmd(0xBB, a);",
		"T = [1]\ndef f(): return T\nif big(): f()[0] = 5\ncommand(0xBB, T)\n",
		"T, N = [1, 1], 0\ndef f():\n global N; T[N] = 2; N += 1\n[f() for _ in x]; cmd(0xBB, T[1])",
		"class A:\n def f(s): s.__v = 1; s._A__v = 2; command(0xBB, s.__v)\nA().f()\n",
		"import a\nfor i in range(1, 4, 2): command(0xBB, i)\n",
		"#pragma pop_macro(\"X\")\ncmd(0xBB, 1);",
		"@dataclass\nclass C:\n  v: int = 3\ncommand(0xBB, C(5).v)\n",
		"class C:\n  def __len__(self): return 0\ncommand(0xBB, 1 if C() else 2)\n",
		"class C:\n  def __enter__(self): data(1)\nwith C(): command(0xBB, 3)\n",
		"class A: v = 1\nclass B(A): w = 0\nclass C(A): v = 2\nclass D(B, C): w = 0\ncmd(0xBB, D.v)",
	};
	struct import_request request = request_for("st7789v");

	for (size_t i = 0; i < ARRAY_LENGTH(texts); i++) {
		AUTO_IMPORTED struct imported imported = { 0 };
		struct error error;

		if (import_module(&request, "vendor", (const uint8_t *)texts[i], strlen(texts[i]), &imported,
				  &error) == 0)
			fail_msg("imported: %s", texts[i]);
		if (strncmp(error.text, "vendor:", 7) != 0 || strtol(error.text + 7, NULL, 10) < 1)
			fail_msg("refused without a line: %s: %s", texts[i], error.text);
	}
}

/* It takes the sanitizers to see a read before the first token. */
static void test_a_file_may_begin_in_the_middle_of_an_assignment(UNUSED void **state)
{
	assert_refused(": self.m=v\nlcd=A()\nsend_it(0xB2, lcd)\n", 3, "send_it()");
}

static void test_what_code_that_is_not_run_assigns_is_unknown(UNUSED void **state)
{
#define PANEL "class A:\n  v = 1\n  def init(self):\n    self.command(0xBB, self.v)\n"
	assert_refused(PANEL "class B(A):\n  v = 2\n", 4, "\"B\" on line 5");
	assert_refused(PANEL "  def __init__(self):\n    self.v, self.w = 2, 3\n", 4,
		       "\"__init__\" on line 5");
	assert_refused(PANEL "  def __init__(self, big=False):\n    if big: self.v = 2\n", 4,
		       "\"__init__\" on line 5");
	assert_refused(PANEL "class M:\n  v = 2\nclass B(M, A): pass\n", 4, "\"M\" on line 5");
	assert_refused(PANEL "a = A()\na.v = 2\n", 4, "\"v\" on line 6");
	assert_refused(PANEL "  def __init__(self): setattr(self, 'v', 2)\n", 4, "\"__init__\" on line 5");
	assert_refused(PANEL "  def __init__(self): self.v = [2]\n", 4, "\"__init__\" on line 5");
	assert_refused("class A:\n  v = [1]\n  def init(self): command(0xBB, self.v)\n  def __init__(self): "
		       "self.v.append(2)\n",
		       3, "\"__init__\" on line 4");
	assert_refused(PANEL "class B(A):\n  def turn(self):\n    self.v |= 2\n", 4, "\"turn\" on line 6");
	assert_refused("int v = 1; struct S { S() { v = 3; } } s;\nvoid init() { cmd(0xBB, v); }", 2,
		       "\"S\" on line 1");
	assert_refused(
		"int v = 1; __attribute__((constructor)) void f() { v++; }\nvoid init() { cmd(0xBB, v); }", 2,
		"\"f\" on line 1");
	assert_refused("struct S { ~S() { data(4); } };\nvoid init() { cmd(0xD0); S s; }", 2,
		       "whether and when S() runs");

	AUTO_IMPORTED struct imported unrelated =
		accept_import(request_for("st7789v"), PANEL "class B:\n  v = 2\n");
	AUTO_IMPORTED struct imported with_setter =
		accept_import(request_for("st7789v"),
			      "int v = 1; void init() { cmd(0xBB, v); }\nvoid set(int x) { v = x; }");

	assert_gives(
		"class A:\n  v = 1\n  def init(self):\n    self.v |= 2\n    self.command(0xBB, self.v)\n",
		"0xBB 0x03\n");
	assert_has(unrelated.module, "init = command 0xBB 0x01\n");
	assert_has(with_setter.warnings, "vendor:2: v is taken at its first value");
	assert_warns("u8 v[] = { 1 }; void init() { cmd(0xBB, v[0]); } void set(int i) { v[i] = 2; }",
		     "v is taken at its first value");
	assert_warns("u8 v = 1; void init() { cmd(0xBB, v); } void load() { eeprom_get(&v); }",
		     "v is taken at its first value");
}

static void test_what_is_not_modelled_is_refused_with_its_line(UNUSED void **state)
{
	static const char *const texts[] = {
		"int x = 1; switch (2) { int y; case 2: x = 5; }\ncmd(0xBB, x);",
		"int v = 1; int &f() { return v; } void init() { f() = 5;\ncmd(0xBB, v); }",
		"namespace a { u8 v = 1; } namespace b { u8 v = 1; } b::v = 2;\ncmd(0xBB, a::v);",
		"u8 a[2] = { 1, 2 };\ncmd(0xBB, *((u8 *)(&a + 1) - 1));",
		"import a\ncommand(0xBB, '\\u0041' == 'A')\n",
		"def f(a, b=2): return b\ncommand(0xBB, f(1, **{'b': 5}))\n",
		"def f(x, y=3): return y\ndef init(): command(0xBB, A().f(5))\nclass A: f = f\n",
		"class A: v = 1\ndef init(): command(0xBB, A.v)\ntype(A()).v = 5\n",
		"class A: v = 1\ndef init(): command(0xBB, A.v)\nA().__class__.v = 5\n",
		"class A:\n  def f(self): command(0xBB, self.__v)\n  __v = 1\nclass B(A): __v = 2\nB().f()\n",
		"def init():\n  class P: v = 1\n  command(0xBB, P.v)\n",
		"class E(Enum): A = 3\ncommand(0xBB, E.A == 3)\n",
		"def init():\n  command(0xBB, v)\ntry: v = 1\nexcept ImportError: v = 2\n",
		"import a\ncommand(0xD0); assert True, data(1)\n",
		"import a\ndef init(): command(0xD0); x = g()\nasync def g(): data(1)\n",
	};

	for (size_t i = 0; i < ARRAY_LENGTH(texts); i++)
		assert_refused(texts[i], 2, "");
	assert_refused("#if TFT_SLPOUT\ncmd(0x21);\n#endif\ncmd(0x11);", 2, "--define TFT_SLPOUT=");

	AUTO_IMPORTED struct imported imported =
		accept_import(request_for("st7789v"), "enum { TRUE = 4 }; cmd(0xD0); data(TRUE);");

	assert_has(imported.module, "init = command 0xD0 0x04\n");
}

static void test_what_is_taken_on_trust_is_a_warning(UNUSED void **state)
{
	static const char *const cases[][2] = {
		{ "int init() { cmd(0x11); if (busy()) return -1; cmd(0x21); }", "no error" },
		{ "try: command(0x21)\nexcept OSError: pass\n", "no error" },
		{ "void touch_up() { cmd(0xD0, 1); } void init() { cmd(0x11); cmd(0x21); touch_up(); }",
		  "touch_up() is taken to do only" },
		{ "void put_reg(int a) { data(a); data(a); } void init() { put_reg(0x21); }",
		  "put_reg() is taken to do only" },
		{ "#define WRITE_REG(x) emit(x + 1)\nWRITE_REG(0x21);", "its macro is not read" },
		{ "import a\ncommand(0xBB, [1], 1)\n", "taken for its length" },
		{ "cmd(0xBB); delay(5); data(1);", "is moved after them" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		AUTO_IMPORTED struct imported imported = accept_import(request_for("st7789v"), cases[i][0]);

		assert_has(imported.warnings, cases[i][1]);
	}
}

static void test_zeros_that_may_be_a_null_pointer_are_a_warning(UNUSED void **state)
{
	assert_warns("cmd(0x11);\ncmd(0xD9, 0, 0);", "vendor:2: \"0, 0\" is taken for two parameters");
	assert_warns("cmd(0xD9); send_data(0, 0);", "if the first is a pointer");
	assert_gives("cmd(0xD9, NULL, 0);", "command 0xD9\n");
}

static void test_what_only_a_script_assigns_is_a_warning(UNUSED void **state)
{
#define MAIN "v = [1]\nw = 1\ndef init(): command(0xBB, v[0], w)\nif __name__ == '__main__':\n"
	AUTO_IMPORTED struct imported reader = accept_import(request_for("st7789v"), MAIN "  x = w\n");

	assert_null(strstr(reader.warnings, "first value"));
	assert_warns(MAIN "  w, x = 2, 3\n  init()\n", "vendor:5: w is taken at its first value");
	assert_warns(MAIN "  v.insert(0, 2)\n", "vendor:5: v is taken at its first value");
	assert_warns(PANEL "if __name__ == '__main__':\n  a = A()\n  a.v = 2\n", "vendor:7: v is taken at");
#undef MAIN
}

static void test_a_constant_that_setattr_may_change_is_a_warning(UNUSED void **state)
{
	assert_warns("class A:\n  V = 1\n  def init(self): self.command(0xBB, self.V)\n"
		     "  def tune(self): setattr(self, 'V', 2)\n",
		     "vendor:4: V is taken at its first value, though tune");
}

static void test_a_global_does_not_stand_in_for_a_member(UNUSED void **state)
{
#define BASES                                                                               \
	"struct A { static const int v = 1; static void f() { data(1); } }; struct B {};\n" \
	"struct D : A, B {}; int v = 2; void f() { data(2); }\n"
	assert_refused(BASES "void init() { cmd(0x11); cmd(0xBB); D::f(); }", 3, "f()");
	assert_gives(BASES "void init() { cmd(0xBB, D::v); }", "0xBB 0x01\n");
	assert_refused("struct A { static void f(); }; void f() { data(2); }\ncmd(0xBB); A::f();", 2, "f()");
	assert_gives("namespace n { void f() { data(2); } } cmd(0xBB); n::f();", "0xBB 0x02\n");
#undef BASES
}

static void test_an_alias_is_not_believed_against_the_original_name(UNUSED void **state)
{
	static const char *const texts[] = {
		"import a; write_cmd = data\ncommand(0xBB); write_cmd(0x21)\n",
		"self.write_cmd = bus.data\nself.command(0xBB); self.write_cmd(0x21)\n",
		"from a import data as write_cmd\ncommand(0xBB); write_cmd(0x21)\n",
		"void (*write_cmd)(int) = data;\nvoid init() { cmd(0xBB); write_cmd(0x21); }",
		"void (*write_cmd)(int) = &data;\nvoid init() { cmd(0xBB); write_cmd(0x21); }",
		"ops.write_cmd = data;\ncmd(0xBB); ops.write_cmd(0x21);",
	};

	for (size_t i = 0; i < ARRAY_LENGTH(texts); i++)
		assert_refused(texts[i], 2, "write_cmd() stands for data");
	assert_gives("from a import regs as reg\ncommand(reg.INVON)\n", "invert = yes");
	assert_gives("from time import sleep_ms as sleep\nwait = sleep\ncommand(0xBB, 1); wait(5)\n",
		     "delay 5\n");
	assert_gives("import a\nwrite_cmd = a.command\nwrite_cmd(0xBB, 1)\n", "0xBB 0x01\n");
}

static void test_a_method_that_is_kept_from_super_is_refused(UNUSED void **state)
{
#define DERIVED "class A:\n  def a(self): data(1)\nclass B(A):\n  def init(self):\n    command(0xBB)\n"
	assert_refused(DERIVED "    f = super().a; f()\n", 6, "which function");
	assert_refused(DERIVED "    s = super(); s.a()\n", 6, "a()");
	assert_gives(DERIVED "    super().a()\n", "0xBB 0x01\n");
#undef DERIVED
}

static void test_a_members_default_holds_unless_it_may_be_replaced(UNUSED void **state)
{
#define CLASS "struct L { uint8_t v = 0x119; void init() { cmd(0xBB, v); }\n"
	assert_gives(CLASS "};", "0xBB 0x19\n");
	assert_warns(CLASS "void set() { this->v = 2; } };", "v is taken at its first value");
	assert_refused(CLASS "L() { v = 2; } };", 1, "\"L\" on line 2");
	assert_refused(CLASS "L(); }; L::L() : v(2) {}", 1, "--define v=");
	assert_refused(CLASS "}; L a; void setup() { a.v = 2; }", 1, "--define v=");
	assert_refused(CLASS "}; L a = { 2 };", 1, "--define v=");
	assert_refused("struct L { L() : v(2) {} const int v = 1; void init() { cmd(0xBB, v); } };", 1,
		       "--define v=");
#undef CLASS
}

static void test_a_class_method_takes_the_class(UNUSED void **state)
{
#define CLASS "class A:\n  v = 1\n  @classmethod\n  def init(cls, x=7): command(0xBB, cls.v, x)\n"
	assert_gives(CLASS, "0xBB 0x01 0x07\n");
	assert_gives(CLASS "class B(A): v = 2\nB.init(3)\n", "0xBB 0x02 0x03\n");
	assert_gives(CLASS "a = A(); a.v = 2; a.init(3)\n", "0xBB 0x01 0x03\n");
	assert_refused(CLASS "class B(A): v = 2\n", 4, "\"B\" on line 5");
	assert_refused(CLASS "class B:\n  v = 2\n  f = A.init\ncommand(0x11); B().f()\n", 8,
		       "which function");
#undef CLASS
}

static void test_float_constants_have_single_precision(UNUSED void **state)
{
	assert_gives("cmd(0xBB, 1); delay(0.12f * 1000); delay(120.0f); sleep(0.1f);",
		     "delay 120\ninit = delay 120\ninit = delay 100\n");
	assert_gives(
		"cmd(0xB2, (int)(0.29f * 100), (int)(0.29 * 100), 0.1f == 0.1, 16777217 == 16777216.0f);",
		"0xB2 0x1D 0x1C 0x00 0x01\n");
	assert_refused("cmd(0xBB, 1);\ndelay(0.12f * 1000.0);", 2, "expected a time");
}

static void test_units_and_counts_of_parameters_are_heeded(UNUSED void **state)
{
	AUTO_IMPORTED struct imported imported =
		accept_import(request_for("st7789v"),
			      "void lcd_cmd(int c, int delay_us) {} void init() { lcd_cmd(0xD0, 9000); }");

	assert_has(imported.module, "init = delay 9\n");
	assert_refused("int n = 1; u8 v[2] = { 1 }; void init() { cmd(0x11); cmd(0xD0, v, n); }\nint main() "
		       "{ n = 2; init(); }",
		       2, "--call main");
}

static void test_code_that_is_cut_short_is_refused(UNUSED void **state)
{
	assert_refused("void init(void)\n{\n\tcmd(0x11);\n", 2, "never closed");
	assert_refused("cmd(0x11);\n/* cmd(0x21);\n", 2, "never closed");
	assert_refused("cmd(0x11);\n#ifdef A\ncmd(0x21);\n", 2, "no #endif");
	assert_refused("cmd(0x11);\n#else\ncmd(0x21);\n", 2, "no #if");
	assert_refused("self.command(0x11)\nif x:\nself.command(0x21)\n", 2, "indentation");
	assert_refused("-1,0x11,\n-1,0x3A,0x55\n", 2, "does not end in -3");
	assert_refused("-1,0x11,-3,\n-1,0x29,-3\n", 2, "follows the -3");
	assert_refused("init = <0x1000011\n0x100003a 0x55", 1, "do not end");
	assert_refused("init = <0x1000011\n0x2000078 0x55>;", 2, "expected a command such as");
	assert_refused("b\"\\x11\\x00\"\nb\"\\xb2\\x05\\x0c\"\n", 2, "ends in the middle");
	assert_refused("uint8_t init[] = { 3,\n0x11, 0,\n0x3A, 1, 0x55 };", 1, "number of commands");
	assert_refused("row_t init[] = {\n{ 0x11, { 0 }, 0 },\n{ 0xB2, { 1 }, 5 },\n{ 0, { 0 }, 0xFF } };", 3,
		       "the count is more");
}

static void test_choice_between_sequences_is_the_users(UNUSED void **state)
{
	assert_refused(
		"void init_a() { cmd(0x11); cmd(0xBB, 1); }\nvoid init_b() { cmd(0x11); cmd(0xBB, 2); }\n", 1,
		"2 sequences: init_a on line 1, init_b on line 2");
	assert_refused("class A:\n  INIT = b'\\x11\\0\\x29\\0'\nclass B:\n  INIT = b'\\x11\\0\\x21\\0'\n", 2,
		       "A.INIT on line 2, B.INIT on line 4");
	assert_refused("INIT = b'\\x11\\0\\x29\\0'\nINIT = b'\\x11\\0\\x21\\0'\n", 2, "line 1 has");
	assert_refused("a { init = <0x1000011>; };\nb { init = <0x1000029>; };\n", 2, "line 1 has");
	assert_refused("init=-1,0x11,-3\ninit=-1,0x29,-3\n", 2, "line 1 has");
	assert_refused("void init() { cmd(0x11); }\nvoid turn(int r) { cmd(0x36, r); }\n", 2,
		       "sets the address mode");
	assert_refused("def init():\n  command(0x11)\ncommand(0x29)\n", 3, "not those of init");
	assert_refused("\n#ifdef BOARD\ncmd(0x11);\n#endif\n", 2, "your build defines: BOARD");
	assert_refused("#ifdef ILI9341\ncmd(0x11);\n#endif\n", 1, "your build defines: ILI9341");
}

static void test_assumptions_are_warnings(UNUSED void **state)
{
	assert_warns("cmd(0x36, 0);\n#ifdef IPS\ncmd(0x21);\n#endif\n", "taken as not defined: IPS");
	assert_warns("def init(invert=True):\n  if invert:\n    command(0x21)\n",
		     "vendor:1: invert is taken at its default");
	assert_warns("cmd(0x36, 0);\nmore_setup();\n", "vendor:2: more_setup() is not in the file");
	assert_warns("cmd(0x36, 0);\nMORE_SETUP;\n", "vendor:2: MORE_SETUP is not in the file");
	assert_warns("cmd(TFT_MADCTL, 0);\n", "usual values");
	assert_warns("void init() { cmd(0x11); cmd(0x36, 0); }\nvoid turn() { cmd(0x36, 0x60); }\n",
		     "vendor:2: turn is not read");
	assert_warns("cmd(0x11);\ndelay(WAKE);\n", "vendor:2: the delay after the sleep-out is not known");
	assert_warns("cmd(0x36, 0);\n", "sets no inversion");
	assert_warns("#ifdef ST7789_DRIVER\ncmd(0x11);\n#endif\n",
		     "vendor:1: ST7789_DRIVER is taken as defined");
	assert_warns("void init() { cmd(0x11); }\nvoid set_rotation() { cmd(0x36, 0x60); }\n",
		     "vendor:2: set_rotation is taken to run after");
	assert_warns("void init() { cmd(0x11); }\nvoid invert(int on) { cmd(0x20 + on); }\n",
		     "vendor:2: invert is not read, though it sets the inversion");
	assert_warns("void init() { cmd(0x11); }\nvoid set_gamma(u8 *g) { cmd(0xE0, g); }\n",
		     "vendor:2: set_gamma is not read");
	assert_warns("cmd(0x11);\n", "sets no address mode");
}

static void test_fbtft_settings_decide_the_address_mode(UNUSED void **state)
{
#define NODE(settings) "a { compatible = \"sitronix,st7789v\";\n" settings "\ninit = <0x1000036 0xc0>; };"
	assert_gives("b { rotate = <0>; bgr; };" NODE("rotate = <270>;"),
		     "glass-rotation = 90\nglass-mirror = none\ninvert = no\ncolor-order = rgb");
	assert_gives(NODE("rotate = <90>; bgr = <0>;"),
		     "glass-rotation = 270\nglass-mirror = none\ninvert = no\ncolor-order = bgr");
	assert_gives(NODE(""), "glass-rotation = 180");
	assert_refused(NODE("rotate = <45>;"), 2, "0, 90, 180 or 270");
	assert_gives("# rotate=180\nmodprobe fbtft_device name=fb_st7789v rotate=270 bgr=1 init=-1,0x11,-3",
		     "glass-rotation = 90\nglass-mirror = none\ninvert = no\ncolor-order = bgr");
	assert_warns("a { compatible = \"x,y\";\nrotate = <90>; init = <0x1000011>; };",
		     "vendor:2: \"rotate\" is not applied");
	assert_refused(
		"a { compatible = \"ilitek,ili9340\";\nrotate = <90>; bgr; };", 2,
		"fb_ili9340.c from Linux's drivers/staging/fbtft with --define rotate=90 --define bgr=1");

	/* fb_st7735r turns the other way from fb_st7789v. */
	assert_gives("modprobe x name=fb_st7735r rotate=90 init=-1,0x11,-3",
		     "glass-rotation = 90\nglass-mirror = none");
	assert_gives("modprobe x name=fb_st7735r rotate=270 init=-1,0x11,-3",
		     "glass-rotation = 270\nglass-mirror = none");
#undef NODE
}

static void test_nesting_and_work_have_limits(UNUSED void **state)
{
	char text[4096] = "";

	memset(text, '(', 1000);
	assert_refused(text, 1, "nested more than");
	memset(text, '~', 1000);
	assert_refused(text, 1, "nested more than");

	/* Each function calls the next twice. */
	text[0] = '\0';
	for (int i = 0; i < 40; i++)
		snprintf(text + strlen(text), 80, "void f%d() { cmd(0); f%d(); f%d(); }\n", i, i + 1, i + 1);
	assert_refused(text, 0, "too much to read");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_every_sample_gives_the_same_module_however_it_was_saved),
		cmocka_unit_test(test_expressions_follow_their_own_language),
		cmocka_unit_test(test_code_means_what_it_means_to_its_compiler),
		cmocka_unit_test(test_name_with_two_meanings_is_not_guessed),
		cmocka_unit_test(test_tables_of_other_libraries_are_read),
		cmocka_unit_test(test_macros_and_helpers_are_followed_whatever_their_names),
		cmocka_unit_test(test_delays_have_their_units_and_are_split),
		cmocka_unit_test(test_unknown_value_is_an_error_only_where_it_matters),
		cmocka_unit_test(test_counting_loops_are_followed),
		cmocka_unit_test(test_fbtft_settings_decide_the_address_mode),
		cmocka_unit_test(test_code_that_is_not_understood_is_refused),
		cmocka_unit_test(test_a_name_is_not_believed_against_the_code),
		cmocka_unit_test(test_a_null_pointer_is_no_parameter),
		cmocka_unit_test(test_aliases_and_inherited_methods_are_followed),
		cmocka_unit_test(test_lists_are_compared_by_kind_and_items),
		cmocka_unit_test(test_pixels_hide_nothing_that_follows),
		cmocka_unit_test(test_objects_beyond_the_subset_are_refused),
		cmocka_unit_test(test_an_option_is_not_stretched_in_silence),
		cmocka_unit_test(test_a_function_that_sends_says_what_its_arguments_are),
		cmocka_unit_test(test_a_caller_that_changes_the_sequence_is_not_passed_over),
		cmocka_unit_test(test_a_file_may_begin_in_the_middle_of_an_assignment),
		cmocka_unit_test(test_what_code_that_is_not_run_assigns_is_unknown),
		cmocka_unit_test(test_what_is_not_modelled_is_refused_with_its_line),
		cmocka_unit_test(test_what_is_taken_on_trust_is_a_warning),
		cmocka_unit_test(test_zeros_that_may_be_a_null_pointer_are_a_warning),
		cmocka_unit_test(test_what_only_a_script_assigns_is_a_warning),
		cmocka_unit_test(test_a_constant_that_setattr_may_change_is_a_warning),
		cmocka_unit_test(test_a_global_does_not_stand_in_for_a_member),
		cmocka_unit_test(test_an_alias_is_not_believed_against_the_original_name),
		cmocka_unit_test(test_a_method_that_is_kept_from_super_is_refused),
		cmocka_unit_test(test_a_members_default_holds_unless_it_may_be_replaced),
		cmocka_unit_test(test_a_class_method_takes_the_class),
		cmocka_unit_test(test_float_constants_have_single_precision),
		cmocka_unit_test(test_units_and_counts_of_parameters_are_heeded),
		cmocka_unit_test(test_code_that_is_cut_short_is_refused),
		cmocka_unit_test(test_choice_between_sequences_is_the_users),
		cmocka_unit_test(test_assumptions_are_warnings),
		cmocka_unit_test(test_nesting_and_work_have_limits),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
