// SPDX-License-Identifier: MIT
/*
 * A paneld surface as an LVGL 9 display and pointer. Add lv_paneld.c to your program, and link it with
 * libpaneld:
 *
 *     lv_init();
 *     struct paneld *connection = paneld_connect(NULL);
 *     lv_paneld_create(paneld_surface_new(connection, NULL, 0, 0, PANELD_FORMAT_RGB565));
 *     build_your_screens();
 *     for (;;)
 *             paneld_dispatch(connection, (int)lv_timer_handler());
 *
 * LVGL draws only when paneld asks for a frame, so never while the surface is covered or the panel sleeps.
 */
#pragma once

#include <lvgl.h>
#include <paneld.h>

#ifdef __cplusplus
extern "C" {
#endif

/*
 * Sets the surface's handler and LVGL's tick callback. The caller still owns the surface: set its position
 * and layer as you like, do not resize it, and free it after lv_display_delete().
 *
 * Returns NULL if `surface` is NULL or has no pixels, or if memory runs out. Before LVGL 9.3, it also returns
 * NULL for ARGB8888, and for RGB565 with an odd width.
 */
lv_display_t *lv_paneld_create(struct paneld_surface *surface);

#ifdef __cplusplus
}
#endif
