// SPDX-License-Identifier: MIT
#include "tests/support/harness.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

int harness_setup(void **state)
{
	struct harness *harness = calloc(1, sizeof(*harness));

	assert_non_null(harness);
	assert_int_equal(folder_setup((void **)&harness->folder), 0);
	harness->socket = folder_path(harness->folder, "paneld.sock");
	harness->config = folder_path(harness->folder, "paneld.conf");
	assert_int_equal(mkdir(folder_path(harness->folder, "run").text, 0700), 0);
	assert_int_equal(mkdir(folder_path(harness->folder, "state").text, 0700), 0);
	*state = harness;
	return 0;
}

int harness_setup_running(void **state)
{
	harness_setup(state);
	harness_start(*state, HARNESS_DISPLAY);
	return 0;
}

static struct process *start_in_folder(struct harness *harness, const char *const *arguments)
{
	AUTO_FREE char *path = NULL, *socket = NULL, *user = NULL, *runtime = NULL, *state = NULL;

	assert_true(asprintf(&path, "PATH=%s:%s", PROGRAM_PATH, getenv("PATH")) > 0);
	assert_true(asprintf(&socket, "PANELD_SOCKET=%s", harness->socket.text) > 0);
	assert_true(asprintf(&user, "XDG_RUNTIME_DIR=%s", harness->folder) > 0);
	assert_true(asprintf(&runtime, "RUNTIME_DIRECTORY=%s/run", harness->folder) > 0);
	assert_true(asprintf(&state, "STATE_DIRECTORY=%s/state", harness->folder) > 0);
	return process_start(arguments,
			     ARGUMENTS(path, socket, user, runtime, state, "NOTIFY_SOCKET", "DISPLAY"));
}

static struct paneld *try_to_connect(struct harness *harness)
{
	struct paneld *connection = paneld_new();

	assert_int_equal(paneld_set_call_timeout(connection, WAIT_LIMIT_MS), 0);
	if (paneld_open(connection, harness->socket.text) == 0)
		return connection;
	paneld_free(connection);
	return NULL;
}

static bool daemon_answers(struct harness *harness)
{
	struct paneld *connection = try_to_connect(harness);

	if (!connection && process_has_ended(harness->daemon))
		fail_msg("paneld ended with status %d:\n%s", harness->daemon->status, harness_log(harness));
	if (harness->connection)
		paneld_free(connection);
	else
		harness->connection = connection;
	return connection;
}

static void launch(struct harness *harness)
{
	assert_true(!harness->daemon || process_has_ended(harness->daemon));
	process_free(harness->daemon);
	harness->daemon = start_in_folder(
		harness, *harness->virtual_option ? ARGUMENTS("paneld", harness->virtual_option)
						  : ARGUMENTS("paneld", "--config", harness->config.text));
	WAIT_UNTIL(daemon_answers(harness));
	assert_int_equal(paneld_settle(harness->connection, NULL), 0);
}

void harness_write_config(struct harness *harness, const char *config_text)
{
	folder_write(harness->folder, "paneld.conf", config_text);
}

void harness_start(struct harness *harness, const char *config_text)
{
	*harness->virtual_option = '\0';
	harness_write_config(harness, config_text);
	launch(harness);
}

void harness_start_module(struct harness *harness, const char *module)
{
	snprintf(harness->virtual_option, sizeof(harness->virtual_option), "--virtual=%s", module);
	launch(harness);
}

/* These checks return a result instead of asserting, so that the teardown always runs to its end. */
static bool rules_were_kept(struct harness *harness)
{
	struct paneld_list *status = paneld_get_status(harness->connection, NULL);
	bool kept = status;

	if (!status)
		print_error("no status: %s\n", paneld_error(harness->connection));
	for (size_t i = 0; paneld_list_at(status, i); i++) {
		const struct paneld_value *broken =
			paneld_record_find(paneld_list_at(status, i), "broken_rules");

		if (broken && broken->integer > 0 && !harness->allows_broken_rules) {
			print_error("a virtual panel counted %lld broken rules\n",
				    (long long)broken->integer);
			kept = false;
		}
	}
	paneld_list_free(status);
	return kept;
}

static bool stops_cleanly(struct harness *harness)
{
	bool kept = true;

	if (!process_has_ended(harness->daemon)) {
		harness_signal(harness, SIGCONT);
		kept = rules_were_kept(harness);
		harness_signal(harness, SIGTERM);
	}
	if (process_wait(harness->daemon) == 0 && kept)
		return true;
	fprintf(stderr, "paneld ended with status %d, and logged:\n%s", harness->daemon->status,
		harness_log(harness));
	return false;
}

void harness_stop(struct harness *harness)
{
	assert_true(stops_cleanly(harness));
}

void harness_kill(struct harness *harness)
{
	harness_signal(harness, SIGKILL);
	process_expect(harness->daemon, 128 + SIGKILL);
	harness->daemon->status = 0; /* the kill was intended, so the teardown must not fail */
}

void harness_restart(struct harness *harness)
{
	harness_stop(harness);
	launch(harness);
}

void harness_crash_and_restart(struct harness *harness)
{
	harness_kill(harness);
	harness_restart(harness);
}

int harness_teardown(void **state)
{
	AUTO_FREE struct harness *harness = *state;

	for (size_t i = 0; i < HARNESS_MAX_OWNED; i++)
		process_free(harness->processes[i]);
	for (size_t i = 0; i < harness->connection_count; i++)
		paneld_free(harness->connections[i]);

	bool clean = !harness->daemon || stops_cleanly(harness);

	paneld_free(harness->connection);
	process_free(harness->daemon);
	paneld_list_free(harness->status);
	paneld_image_free(harness->image);
	return folder_teardown((void **)&harness->folder) == 0 && clean ? 0 : -1;
}

void harness_signal(struct harness *harness, int signal_number)
{
	process_signal(harness->daemon, signal_number);
}

const char *harness_reload(struct harness *harness, const char *config_text)
{
	size_t before = strlen(harness_log(harness));

	if (config_text)
		harness_write_config(harness, config_text);
	harness_signal(harness, SIGHUP);
	WAIT_UNTIL(strstr(harness_log(harness) + before, "reloaded"));
	return harness_log(harness) + before;
}

/* The daemon keeps 32 removed displays at most, so this adds and removes that many, in two batches. */
void harness_reload_and_expire(struct harness *harness, const char *config_text)
{
	static unsigned number;

	harness_reload(harness, config_text);
	for (int batch = 0; batch < 2; batch++) {
		AUTO_FREE char *text = NULL;
		size_t size;
		FILE *stream = open_memstream(&text, &size);

		fputs(config_text, stream);
		for (int i = 0; i < 16; i++)
			fprintf(stream,
				"\n[display filler%u]\ncontroller = st7789t3\nspi = virtual\nsize = 8x8\n",
				number++);
		assert_int_equal(fclose(stream), 0);
		assert_null(strstr(harness_reload(harness, text), "not reloaded"));
	}
	harness_reload(harness, config_text);
}

const char *harness_log(struct harness *harness)
{
	return process_read(harness->daemon)->errors;
}

struct paneld *harness_connect(struct harness *harness)
{
	struct paneld *connection = try_to_connect(harness);

	assert_non_null(connection);
	assert_true(harness->connection_count < HARNESS_MAX_OWNED);
	harness->connections[harness->connection_count++] = connection;
	return connection;
}

void harness_disconnect(struct harness *harness, struct paneld *connection)
{
	for (size_t i = 0; i < harness->connection_count; i++)
		if (harness->connections[i] == connection)
			harness->connections[i] = harness->connections[--harness->connection_count];
	paneld_free(connection);
}

struct process *harness_spawn(struct harness *harness, const char *const *arguments)
{
	struct process **slot;

	do
		slot = &harness->processes[harness->process_count++ % HARNESS_MAX_OWNED];
	while (*slot && (*slot)->pid > 0);
	process_free(*slot);
	*slot = start_in_folder(harness, arguments);
	return *slot;
}

struct process *harness_run(struct harness *harness, const char *const *arguments, const void *input,
			    size_t length)
{
	struct process *process = harness_spawn(harness, arguments);

	process_write(process, input, length);
	process_wait(process);
	return process;
}

const struct paneld_value *harness_status(struct harness *harness, const char *display, const char *name)
{
	paneld_list_free(harness->status);
	harness->status = paneld_get_status(harness->connection, display);

	const struct paneld_value *value = paneld_record_find(paneld_list_at(harness->status, 0), name);

	if (!value)
		fail_msg("the status has no \"%s\". %s", name,
			 harness->status ? "" : paneld_error(harness->connection));
	return value;
}

bool harness_status_is(struct harness *harness, const char *name, const char *text)
{
	return strcmp(harness_status(harness, NULL, name)->text, text) == 0;
}

bool harness_has_file(struct harness *harness, const char *name)
{
	return access(folder_path(harness->folder, name).text, F_OK) == 0;
}

size_t harness_surface_count(struct harness *harness)
{
	struct paneld_list *surfaces = paneld_list_surfaces(harness->connection, NULL);
	size_t count = 0;

	assert_non_null(surfaces);
	while (paneld_list_at(surfaces, count))
		count++;
	paneld_list_free(surfaces);
	return count;
}

const struct paneld_image *harness_screenshot(struct harness *harness, const char *display,
					      enum paneld_source source)
{
	paneld_image_free(harness->image);
	harness->image = paneld_screenshot(harness->connection, display, source);
	if (!harness->image)
		fail_msg("no screenshot: %s", paneld_error(harness->connection));
	return harness->image;
}

uint32_t harness_glass_pixel(struct harness *harness, int x, int y)
{
	return image_pixel(harness_screenshot(harness, NULL, PANELD_SOURCE_GLASS), x, y);
}

void paint_rect(struct paneld_surface *surface, struct rect rect, uint32_t pixel)
{
	uint32_t *pixels = paneld_surface_pixels(surface);

	for (int y = rect.y; y < rect_bottom(rect); y++)
		for (int x = rect.x; x < rect_right(rect); x++)
			pixels[y * (paneld_surface_stride(surface) / 4) + x] = pixel;
}

struct paneld_surface *paint_surface(struct paneld *connection, struct rect rect, uint32_t pixel)
{
	struct paneld_surface *surface =
		paneld_surface_new(connection, NULL, rect.width, rect.height, PANELD_FORMAT_ARGB8888);

	if (!surface)
		fail_msg("no surface: %s", paneld_error(connection));
	paint_rect(surface, (struct rect){ 0, 0, rect.width, rect.height }, pixel);
	assert_int_equal(paneld_surface_set_position(surface, rect.x, rect.y), 0);
	return surface;
}

void present(struct paneld_surface *surface)
{
	assert_int_equal(paneld_surface_commit(surface), 0);

	int outcome = paneld_surface_wait_presented(surface, WAIT_LIMIT_MS);

	assert_true(outcome == PANELD_OUTCOME_PRESENTED || outcome == PANELD_OUTCOME_DEFERRED);
}
