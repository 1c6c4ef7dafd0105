#include <string.h>

#include "link/framing.h"

const uint8_t *rows_run(const struct link_rows *rows, size_t offset, size_t *length)
{
	if (rows->stride == rows->row_bytes)
		return rows->bytes + offset;

	size_t column = offset % rows->row_bytes;

	*length = MIN(*length, rows->row_bytes - column);
	return rows->bytes + offset / rows->row_bytes * rows->stride + column;
}

void rows_copy(const struct link_rows *rows, size_t offset, size_t length, uint8_t *buffer)
{
	for (size_t done = 0; done < length;) {
		size_t run_length = length - done;
		const uint8_t *run = rows_run(rows, offset + done, &run_length);

		memcpy(buffer + done, run, run_length);
		done += run_length;
	}
}

const uint8_t *rows_gather(const struct link_rows *rows, size_t offset, size_t length, uint8_t *buffer)
{
	size_t run_length = length;
	const uint8_t *run = rows_run(rows, offset, &run_length);

	if (run_length == length)
		return run;
	rows_copy(rows, offset, length, buffer);
	return buffer;
}
