#include "display/panel.h"

#include <string.h>

#include "board/linux_board.h"

int panel_init(struct panel *panel, const struct display_settings *settings, struct line_pool *pool,
	       struct clock *clock, bool try_devices, struct error *error)
{
	int result = 0;

	*panel = (struct panel){ 0 };
	memcpy(panel->name, settings->name, sizeof(panel->name));
	if (settings->board.is_virtual)
		result = virtual_panel_new(panel->name, &settings->virtual, clock, &panel->virtual, error);
	if (result < 0)
		return error_prefix(error, result, "display \"%s\"", settings->name);

	panel->board = panel->virtual ? virtual_panel_board(panel->virtual)
				      : linux_board_new(&settings->board, pool, clock);
	if (!panel->board)
		return error_no_memory(error);

	if (try_devices || panel->virtual)
		result = panel->board->ops->open(panel->board, error);
	if (result < 0 && result != -ENOENT && result != -EACCES)
		return result;

	panel->chip = chip_new(panel->name, &settings->chip, panel->board);
	if (panel->chip)
		panel->scanout = scanout_new(panel->name, &settings->scanout, panel->chip, panel->board);
	return panel->scanout ? 0 : error_no_memory(error);
}

void panel_finish(struct panel *panel)
{
	scanout_free(panel->scanout);
	chip_free(panel->chip);
	if (panel->board)
		panel->board->ops->destroy(panel->board);
}
