#include "scanout/lamp.h"

void lamp_init(struct lamp *lamp)
{
	*lamp = (struct lamp){
		.lit_from_ns = TIME_NEVER,
		.scale = 1,
		.next_scale = 1,
		.next_scale_ns = TIME_NEVER,
		.retry_ns = TIME_NEVER,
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
	int64_t change_ns =
		MIN(now_ns < lamp->lit_from_ns ? lamp->lit_from_ns : TIME_NEVER, lamp->next_scale_ns);

	return MIN(change_ns, lamp->retry_ns);
}

int lamp_drive(struct lamp *lamp, struct board *board, double level, int64_t now_ns)
{
	if (level == lamp->on_board && now_ns < lamp->retry_ns)
		return 0;

	int result = board->ops->set_backlight(board, level);

	lamp->on_board = level;
	lamp->retry_ns = result < 0 ? now_ns + NS_PER_S : TIME_NEVER;
	return result;
}
