// SPDX-License-Identifier: MIT
/* panelctl screenshot: the picture, as a PNG. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "common/parse.h"
#include "panelctl/command.h"
#include "panelctl/feature.h"
#include "panelctl/image/png_writer.h"
#include "panelctl/json.h"

static int save(const struct paneld_image *image, const char *path, struct error *error)
{
	FILE *file = strcmp(path, "-") != 0 ? fopen(path, "we") : fdopen(dup(STDOUT_FILENO), "w");
	int r = file ? 0 : -errno;

	if (HAVE_PNG && file)
		r = png_save(file, image->pixels, (struct size){ image->width, image->height },
			     image->stride);
	if (file && fclose(file) != 0 && r >= 0)
		r = -errno;
	return r < 0 ? error_set(error, r, "cannot write %s: %s", path, strerror(-r)) : 0;
}

static bool names_other_format(const char *path)
{
	static const char *const endings[] = { "jpg", "jpeg", "gif", "webp", "bmp",  "pbm",  "pgm",
					       "ppm", "pnm",  "tif", "tiff", "avif", "heic", "jxl",
					       "svg", "pdf",  "raw", "rgb",  NULL };
	const char *dot = strrchr(path, '.');

	return dot && parse_choice(dot + 1, endings, &(int){ 0 }, NULL) >= 0;
}

static int run_screenshot(struct invocation *invocation)
{
	const char *path = invocation->arguments[0];
	enum paneld_source source =
		invocation_has(invocation, OPTION_GLASS) ? PANELD_SOURCE_GLASS : PANELD_SOURCE_COMPOSED;

	if (!HAVE_PNG)
		return feature_missing("png", "PNG", &invocation->error);
	if (!strcmp(path, "-") && (invocation->result || isatty(STDOUT_FILENO))) {
		error_set(&invocation->error, -EINVAL,
			  "a PNG cannot share standard output with %s; name a file",
			  invocation->result ? "--json" : "a terminal");
		return invocation_reject(invocation, NULL);
	}

	int r = invocation_connect(invocation);

	if (r < 0)
		return r;

	AUTO(screenshot_free_pointee) struct paneld_image *image = NULL;

	image = paneld_screenshot(invocation->connection, invocation->options.display, source);
	if (!image)
		return invocation_check(invocation, -errno);
	if ((r = save(image, path, &invocation->error)) < 0)
		return r;
	if (names_other_format(path))
		fputs("panelctl: the file is a PNG, whatever its name says; name it .png, or convert it\n",
		      stderr);
	json_add_text(invocation->result, "file", path);
	json_add_number(invocation->result, "width", image->width);
	json_add_number(invocation->result, "height", image->height);
	return 0;
}

const struct command command_screenshot = {
	.name = "screenshot",
	.arguments = "FILE",
	.summary = "Save the picture as a PNG",
	.details = "The file - is standard output.",
	.example = "panelctl screenshot panel.png",
	.options = WITH(GLASS),
	.min_arguments = 1,
	.max_arguments = 1,
	.argument_kind = ARGUMENT_FILE,
	.run = run_screenshot,
};
