#include "scanout/report.h"

#include <math.h>

double report_bus_load(const struct report *report, int64_t now_ns)
{
	return report->status.bus_load * exp(-(double)MAX(now_ns - report->load_time_ns, 0) / NS_PER_S);
}

void report_measure_bus(struct report *report, const struct chip *chip, int64_t now_ns)
{
	struct scanout_status *status = &report->status;
	struct bus_traffic traffic = chip_bus_traffic(chip);
	struct bus_costs costs;

	if (traffic.messages == status->traffic.messages)
		return;
	status->bus_load =
		fmin(report_bus_load(report, now_ns) -
			     expm1(-(double)(traffic.busy_ns - status->traffic.busy_ns) / NS_PER_S),
		     1);
	report->load_time_ns = now_ns;
	status->traffic = traffic;

	costs = chip_bus_costs(chip);
	status->bus_hz = costs.clock_hz;
	status->message_ns = llround(costs.message_ns);
	status->has_chip_id = chip_identity(chip, &status->chip_id);
}
