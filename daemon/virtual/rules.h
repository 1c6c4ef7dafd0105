/* The record of the datasheet's rules that a driver has broken. */
#pragma once

#include "virtual/virtual_panel.h"

struct virtual_rules {
	char name[64];
	uint64_t count;
	char last[VIRTUAL_RULE_LENGTH];
	char texts[VIRTUAL_MAX_RULES][VIRTUAL_RULE_LENGTH];
	size_t text_count;
	bool state_unknown; /* a fault has reset the chip behind the driver's back */
};

/* Equal texts are logged once, so a text holds no measured value. */
void virtual_rules_break(struct virtual_rules *rules, const char *format, ...) PRINTF_LIKE(2);

/* For a rule that a driver can keep only if it knows the chip's state. */
#define virtual_rules_break_knowingly(rules, ...) \
	((rules)->state_unknown ? (void)0 : virtual_rules_break(rules, __VA_ARGS__))
