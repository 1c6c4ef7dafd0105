#include "scanout/lamp.h"

void lamp_init(struct lamp *lamp)
{
	*lamp = (struct lamp){
		.lit_from_ns = TIME_NEVER, .scale = 1, .next_scale = 1, .next_scale_ns = TIME_NEVER
	};
}

void lamp_put_out(struct lamp *lamp)
{
	lamp->lit_from_ns = TIME_NEVER;
}

void lamp_light(struct lamp *lamp, int64_t time_ns)
{
	lamp->lit_from_ns = time_ns;
}

void lamp_set_scale(struct lamp *lamp, double scale, int64_t time_ns)
{
	if (scale == lamp->next_scale)
		return;
	lamp->scale = lamp->next_scale;
	lamp->next_scale = scale;
	lamp->next_scale_ns = time_ns;
}

double lamp_level(struct lamp *lamp, double asked, int64_t now_ns)
{
	if (now_ns >= lamp->next_scale_ns) {
		lamp->scale = lamp->next_scale;
		lamp->next_scale_ns = TIME_NEVER;
	}
	return now_ns >= lamp->lit_from_ns ? asked * lamp->scale : 0;
}

int64_t lamp_deadline(const struct lamp *lamp, int64_t now_ns)
{
	return MIN(now_ns < lamp->lit_from_ns ? lamp->lit_from_ns : TIME_NEVER, lamp->next_scale_ns);
}

int lamp_drive(struct lamp *lamp, struct board *board, double level)
{
	if (level == lamp->on_board)
		return 0;
	lamp->on_board = level;
	return board->ops->set_backlight(board, level);
}
