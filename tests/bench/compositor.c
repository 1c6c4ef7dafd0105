// SPDX-License-Identifier: MIT
/* What a commit and its composition cost on a 240x320 display, by the number of surfaces and rectangles. */
#include "compositor/compositor.h"

#include <stdio.h>

#include "tests/support/random.h"

enum {
	WIDTH = 240,
	HEIGHT = 320,
	MAX_RECTS = 1024,
	ROUNDS = 9,
	FRAMES = 100,
};

static uint32_t pixels[WIDTH * HEIGHT];

static struct surface *show(struct compositor *compositor, struct rect rect, enum surface_format format)
{
	struct surface *surface = surface_new(compositor, NULL);
	struct surface_buffer buffer = { pixels, { rect.width, rect.height }, WIDTH * 4, format };
	struct surface_commit commit = { .properties = SURFACE_DEFAULT_PROPERTIES, .buffer = &buffer };

	commit.properties.position = (struct point){ rect.x, rect.y };
	if (!surface || surface_commit(surface, &commit) < 0)
		abort();
	return surface;
}

/* The best round, since other work on the machine only ever adds time. */
static double time_commits_us(struct compositor *compositor, struct surface *surface,
			      const struct rect *rects, size_t count)
{
	struct surface_buffer buffer = { pixels, { WIDTH, HEIGHT }, WIDTH * 4, SURFACE_XRGB8888 };
	struct surface_commit commit = { .properties = *surface_properties(surface),
					 .buffer = &buffer,
					 .damage = rects,
					 .damage_count = count };
	int64_t best_ns = TIME_NEVER;

	for (int round = 0; round < ROUNDS; round++) {
		int64_t start_ns = monotonic_now();

		for (int frame = 0; frame < FRAMES; frame++) {
			surface_commit(surface, &commit);
			compositor_compose(compositor);
		}

		int64_t spent_ns = monotonic_now() - start_ns;

		best_ns = MIN(best_ns, spent_ns);
	}
	return (double)best_ns / FRAMES / NS_PER_US;
}

/* A wallpaper, which is redrawn, under a grid of badges, every other one translucent. */
static void measure(int surfaces, const struct rect *specks)
{
	struct compositor *compositor = compositor_new((struct size){ WIDTH, HEIGHT }, 0);
	struct surface *wallpaper = show(compositor, (struct rect){ 0, 0, WIDTH, HEIGHT }, SURFACE_XRGB8888);

	for (int i = 1; i < surfaces; i++)
		show(compositor, (struct rect){ i % 10 * 24, i / 10 * 32, 20, 28 },
		     i % 2 ? SURFACE_ARGB8888 : SURFACE_XRGB8888);

	printf("| %d |", surfaces);
	printf(" %.1f |", time_commits_us(compositor, wallpaper, &(struct rect){ 2, 2, 20, 28 }, 1));
	printf(" %.1f |", time_commits_us(compositor, wallpaper, specks, 200));
	printf(" %.1f |", time_commits_us(compositor, wallpaper, specks, MAX_RECTS));
	printf(" %.1f |\n", time_commits_us(compositor, wallpaper, NULL, 0));

	for (struct surface *surface; (surface = compositor_surface_below(compositor, NULL));)
		surface_free(surface);
	compositor_free(compositor);
}

int main(void)
{
	struct rect specks[MAX_RECTS];
	struct random random = { 1 };

	for (size_t i = 0; i < ARRAY_LENGTH(pixels); i++)
		pixels[i] = 0x80000000 | (random_next(&random) & 0x7f7f7f);
	for (size_t i = 0; i < MAX_RECTS; i++) {
		specks[i] =
			(struct rect){ .x = random_between(&random, 0, WIDTH - 4), .width = 4, .height = 4 };
		specks[i].y = random_between(&random, 0, HEIGHT - 4);
	}
	puts("Microseconds for a commit and its composition\n");
	puts("| Surfaces | One of 20x28 | 200 of 4x4 | 1024 of 4x4 | The screen |\n|--:|--:|--:|--:|--:|");
	measure(1, specks);
	measure(10, specks);
	measure(100, specks);
	return 0;
}
