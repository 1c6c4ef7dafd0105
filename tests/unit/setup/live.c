// SPDX-License-Identifier: MIT
/* What paneld-setup does only on a running system, which is here a folder with its own sysfs and usermod. */
#include <string.h>
#include <sys/stat.h>

#include "common/file.h"
#include "setup/setup.h"
#include "tests/support/folder.h"
#include "tests/support/test.h"

static void make_system(const char *root, const char *compatible, const char *config_txt)
{
	folder_write(root, "sys/firmware/devicetree/base/compatible", compatible);
	folder_write(root, "boot/firmware/config.txt", config_txt);
	folder_write(root, "etc/paneld/modules/board.conf",
		     "[module]\ncontroller = st7789v\nspi = /dev/spidev0.0\ndc = GPIO25\nbacklight = "
		     "gpio:GPIO18\n");
	assert_int_equal(
		chmod(folder_write(root, "bin/usermod", "#!/bin/sh\necho \"$@\" >\"$0.log\"\n").text, 0755),
		0);
	setenv("PATH", folder_path(root, "bin").text, 1);
}

static void assert_run(const char *root, bool dry_run, int code, const char *words)
{
	struct path sysfs = folder_path(root, "sys");
	struct setup_request request = { .choice.board = "board",
					 .dry_run = dry_run,
					 .root = root,
					 .sysfs = sysfs.text,
					 .user = "new-user",
					 .own_overlays = OVERLAY_FOLDER };
	AUTO_FREE char *report = NULL;
	size_t length = 0;
	FILE *output = open_memstream(&report, &length);
	struct error error = { "" };
	int result = setup_run(&request, output, &error);

	fclose(output);
	if (result != code || !strstr(code < 0 ? error.text : report, words))
		fail_msg("the result was %d, with \"%s%s\"", result, report, error.text);
}

static void test_the_caller_joins_the_group_except_in_a_dry_run(void **state)
{
	AUTO_FREE char *arguments = NULL;

	make_system(*state, "brcm,bcm2711", "");
	assert_run(*state, true, 0, "new-user joins the group paneld");
	assert_int_equal(access(folder_path(*state, "bin/usermod.log").text, F_OK), -1);
	assert_run(*state, false, 0, "new-user joins the group paneld");
	assert_int_equal(file_read_text(folder_path(*state, "bin/usermod.log").text, 100, &arguments, NULL),
			 0);
	assert_string_equal(arguments, "-aG paneld -- new-user\n");
}

static void test_a_failure_of_usermod_gives_the_command(void **state)
{
	make_system(*state, "brcm,bcm2835", "");
	folder_write(*state, "bin/usermod", "#!/bin/sh\nexit 6\n");
	assert_run(*state, false, 0, "run usermod -aG paneld new-user");
}

static void test_another_host_is_told_what_to_do_instead(void **state)
{
	make_system(*state, "rockchip,rk3399", "");
	assert_run(*state, false, -ENODEV, "turn SPI on in the device tree");
	assert_int_equal(access(folder_path(*state, "etc/paneld/paneld.conf").text, F_OK), -1);
}

static void test_a_line_for_another_model_is_no_conflict(void **state)
{
	make_system(*state, "brcm,bcm2712", "[pi5]\ndtoverlay=hifiberry-dac\n");
	assert_run(*state, true, -EINVAL, "config.txt:2: dtoverlay=hifiberry-dac: this takes GPIO18");
	make_system(*state, "brcm,bcm2711", "[pi5]\ndtoverlay=hifiberry-dac\n");
	assert_run(*state, true, 0, "On a Pi 4, the core clock stays at 500 MHz");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		folder_test(test_the_caller_joins_the_group_except_in_a_dry_run),
		folder_test(test_a_failure_of_usermod_gives_the_command),
		folder_test(test_another_host_is_told_what_to_do_instead),
		folder_test(test_a_line_for_another_model_is_no_conflict),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
