#include "virtual/rules.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "common/log.h"

void virtual_rules_break(struct virtual_rules *rules, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(rules->last, sizeof(rules->last), format, arguments);
	va_end(arguments);
	rules->count++;

	for (size_t i = 0; i < rules->text_count; i++)
		if (strcmp(rules->texts[i], rules->last) == 0)
			return;
	if (rules->text_count == VIRTUAL_MAX_RULES)
		return;
	memcpy(rules->texts[rules->text_count++], rules->last, sizeof(rules->last));
	log_warning("display %s: the virtual panel saw a broken rule: %s", rules->name, rules->last);
}
