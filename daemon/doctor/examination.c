#include "doctor/examination.h"

#include <stdarg.h>

void examination_report(struct examination *examination, enum finding_level level, const char *check,
			const char *format, ...)
{
	const char *display = examination->settings ? examination->settings->name : "";
	char text[2 * sizeof(struct error)];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	examination->problems += level == FINDING_PROBLEM;
	finding_write((struct finding){ level, display, check, text }, examination->output);
}
