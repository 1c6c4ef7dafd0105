// SPDX-License-Identifier: MIT
#include "panelctl/watch/graphics.h"

#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#if HAVE_SIXEL
#include <sixel.h>
#endif

#include "common/parse.h"
#include "panelctl/image/png_writer.h"

enum {
	FIRST_CLASS_WITH_FEATURES = 61,
	FEATURE_SIXEL = 4,
	SIXEL_COLORS = 1 << 15, /* that libsixel tells apart */
	SIXEL_SAMPLE_STEP = 6,
	LARGEST_CELL = 256,
	FIRST_KITTY_ID = 2,       /* live pictures take turns with this one and the next; 0 is none */
	KITTY_CHUNK_BYTES = 3072, /* the protocol's limit of 4096 characters, in base64 */
};

/* Asks for the size of a character, and then for the device attributes, which nearly every terminal gives. */
void graphics_ask(struct graphics *graphics)
{
	struct winsize window;

	if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col && window.ws_row)
		graphics->next_cell =
			(struct size){ window.ws_xpixel / window.ws_col, window.ws_ypixel / window.ws_row };
	graphics->awaits_answer = true;
	fputs("\033[16t\033[c", stdout);
	fflush(stdout);
}

/* Returns the next number of a list such as "62;4;22", or 0. */
static int take_number(char **list)
{
	int number = 0;

	if (*list)
		parse_int(strsep(list, ";"), 0, LARGEST_CELL, &number, NULL);
	return number;
}

static enum graphics_protocol choose_protocol(struct graphics *graphics, char *attributes)
{
	const char *name = getenv("TERM");

	/* tmux answers as a VT100, and lists sixel even if the terminal around it has none. */
	if (take_number(&attributes) < FIRST_CLASS_WITH_FEATURES || !graphics->cell.width ||
	    !graphics->cell.height)
		return GRAPHICS_NONE;

	/* kitty's protocol has a query too, but some terminals print it as text. */
	if (HAVE_PNG && name && (strstr(name, "kitty") || strstr(name, "ghostty")))
		return GRAPHICS_KITTY;
	while (HAVE_SIXEL && attributes && !graphics->libsixel) {
		if (take_number(&attributes) == FEATURE_SIXEL) {
			/* It is loaded only now, so that other commands neither need it nor wait for it. */
			graphics->libsixel = dlopen("libsixel.so.1", RTLD_NOW);
			graphics->lacks_libsixel = !graphics->libsixel;
		}
	}
	return graphics->libsixel ? GRAPHICS_SIXEL : GRAPHICS_NONE;
}

void graphics_take_answer(struct graphics *graphics, char *parameters, char final)
{
	if (final == 't' && take_number(&parameters) == 6) {
		graphics->next_cell.height = take_number(&parameters);
		graphics->next_cell.width = take_number(&parameters);
	} else if (final == 'c' && *parameters == '?' && graphics->awaits_answer) {
		graphics->cell = graphics->next_cell;
		graphics->protocol = choose_protocol(graphics, parameters + 1);
		graphics->awaits_answer = false;
	}
}

static void write_base64(const uint8_t *bytes, size_t count)
{
	static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

	for (size_t i = 0; i < count; i += 3) {
		uint32_t group = bytes[i] << 16 | (i + 1 < count ? bytes[i + 1] << 8 : 0) |
				 (i + 2 < count ? bytes[i + 2] : 0);

		for (size_t k = 0; k < 4; k++)
			putchar(i + k <= count ? digits[group >> (18 - 6 * k) & 63] : '=');
	}
}

static int write_kitty(pixman_image_t *picture, struct size size, unsigned id)
{
	AUTO_FREE char *png = NULL;
	size_t length = 0;
	FILE *file = open_memstream(&png, &length);
	int r = HAVE_PNG && file ? png_save(file, pixman_image_get_data(picture), size,
					    pixman_image_get_stride(picture))
				 : -ENOMEM;

	if (!file || fclose(file) != 0 || r < 0)
		return -ENOMEM;

	/* Show (a=T) a PNG (f=100) with no reply (q=2). The old picture is deleted (a=d) only afterwards. */
	printf("\033_Ga=T,f=100,q=2,i=%u,", id);
	for (size_t i = 0; i < length; i += KITTY_CHUNK_BYTES) {
		printf("%sm=%d;", i > 0 ? "\033_G" : "", length - i > KITTY_CHUNK_BYTES);
		write_base64((uint8_t *)png + i, MIN(length - i, (size_t)KITTY_CHUNK_BYTES));
		fputs("\033\\", stdout);
	}
	if (id != 0)
		printf("\033_Ga=d,d=I,q=2,i=%u\033\\", id ^ 1);
	return 0;
}

#if HAVE_SIXEL
#define SIXEL(function) (__extension__(__typeof__(sixel_##function) *) dlsym(library, "sixel_" #function))

static int write_bytes(char *bytes, int count, void *file)
{
	return (int)fwrite(bytes, 1, count, file);
}

static int write_sixel(void *library, pixman_image_t *picture, struct size size)
{
	AUTO_FREE uint8_t *rgb = calloc((size_t)size.width * size.height, 3);
	AUTO_FREE uint8_t *samples = calloc((size_t)SIXEL_COLORS * SIXEL_SAMPLE_STEP, 3);
	const uint32_t *pixels = pixman_image_get_data(picture);
	bool is_sampled[SIXEL_COLORS] = { false };
	int count = 0;
	sixel_output_t *output = NULL;
	sixel_dither_t *palette = NULL;

	/* libsixel samples every sixth pixel, and would miss a thin line, so it gets six of each color. */
	for (int i = 0; rgb && samples && i < size.width * size.height; i++) {
		uint8_t color[] = { pixels[i] >> 16, pixels[i] >> 8, pixels[i] };
		int key = color[0] >> 3 << 10 | color[1] >> 3 << 5 | color[2] >> 3;

		memcpy(rgb + 3 * i, color, 3);
		for (int copy = 0; copy < SIXEL_SAMPLE_STEP && !is_sampled[key]; copy++)
			memcpy(samples + 3 * count++, color, 3);
		is_sampled[key] = true;
	}

	bool succeeded = count > 0 && SIXEL(output_new)(&output, write_bytes, stdout, NULL) == SIXEL_OK &&
			 SIXEL(dither_new)(&palette, SIXEL_PALETTE_MAX, NULL) == SIXEL_OK &&
			 SIXEL(dither_initialize)(palette, samples, count, 1, SIXEL_PIXELFORMAT_RGB888,
						  SIXEL_LARGE_NORM, SIXEL_REP_AVERAGE_COLORS,
						  SIXEL_QUALITY_HIGH) == SIXEL_OK;

	if (succeeded) {
		/* With error diffusion, a small change would make the whole picture shimmer. */
		SIXEL(dither_set_diffusion_type)(palette, SIXEL_DIFFUSE_NONE);
		succeeded = SIXEL(encode)(rgb, size.width, size.height, 3, palette, output) == SIXEL_OK;
	}
	if (palette)
		SIXEL(dither_unref)(palette);
	if (output)
		SIXEL(output_unref)(output);
	return succeeded ? 0 : -ENOMEM;
}
#endif

int graphics_write(struct graphics *graphics, pixman_image_t *picture, bool replaces)
{
	struct size size = { pixman_image_get_width(picture), pixman_image_get_height(picture) };

#if HAVE_SIXEL
	if (graphics->protocol == GRAPHICS_SIXEL)
		return write_sixel(graphics->libsixel, picture, size);
#endif
	return write_kitty(picture, size, replaces ? FIRST_KITTY_ID + graphics->pictures++ % 2 : 0);
}
