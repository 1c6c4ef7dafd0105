#include "config/server_keys.h"

#include <errno.h>
#include <grp.h>
#include <pwd.h>
#include <string.h>

#include "common/parse.h"
#include "config/values.h"
#include "server/settings.h"

/* Numbers need no entry in the user database, which a small system may not have. */
static bool read_id(const char *text, id_t *id)
{
	int64_t number = 0;

	if (parse_integer(text, 0, UINT32_MAX - 1, &number, NULL) < 0)
		return false;
	*id = (id_t)number;
	return true;
}

static int find_group(const char *name, gid_t *id, struct error *error)
{
	const struct group *group;

	if (read_id(name, id))
		return 0;
	group = getgrnam(name);
	if (!group)
		return error_set(error, -ENOENT, "there is no group \"%s\"; create it, or give its number",
				 name);
	*id = group->gr_gid;
	return 0;
}

static int find_user(const char *name, uid_t *id, struct error *error)
{
	const struct passwd *user;

	if (read_id(name, id))
		return 0;
	user = getpwnam(name);
	if (!user)
		return error_set(error, -ENOENT,
				 "there is no user \"%s\"; expected users, groups as @NAME, everyone or none",
				 name);
	*id = user->pw_uid;
	return 0;
}

static int read_group(const struct reading *reading, struct error *error)
{
	return find_group(reading->text + (*reading->text == '@'), reading->field, error);
}

static int read_mode(const struct reading *reading, struct error *error)
{
	size_t digits = strspn(reading->text, "01234567");
	unsigned long mode = strtoul(reading->text, NULL, 8);

	if (digits < 3 || reading->text[digits] || mode > 0777 || (mode & 0600) != 0600)
		return error_set(error, -EINVAL,
				 "expected an octal mode that admits the owner, such as 0660");
	*(mode_t *)reading->field = (mode_t)mode;
	return 0;
}

static int add_holder(struct access_rule *rule, const char *name, struct error *error)
{
	if (parse_is_word(name, "everyone")) {
		rule->everyone = true;
		return 0;
	}
	if (parse_is_word(name, "nobody"))
		return error_set(error, -EINVAL,
				 "\"nobody\" is also a user's name; write none, or give that user's number");
	if ((*name == '@' ? rule->group_count : rule->user_count) == ACCESS_MAX_ENTRIES)
		return error_set(error, -E2BIG,
				 "expected at most %d users and as many groups; put them in one group",
				 ACCESS_MAX_ENTRIES);
	if (*name == '@')
		return find_group(name + 1, &rule->groups[rule->group_count++], error);
	return find_user(name, &rule->users[rule->user_count++], error);
}

static int read_rule(const struct reading *reading, struct error *error)
{
	struct access_rule rule = { 0 };
	const char *list = parse_is_word(reading->text, "none") ? "" : reading->text;
	char name[257];

	while (take_list_item(&list, name, sizeof(name))) {
		int result = add_holder(&rule, name, error);

		if (result < 0)
			return result;
	}
	if (*list)
		return error_set(error, -ENAMETOOLONG, "expected names of at most %zu bytes",
				 sizeof(name) - 1);
	*(struct access_rule *)reading->field = rule;
	return 0;
}

#define READ(reader, type, member) .read = (reader), .offset = KEY_FIELD(struct server_settings, member, type)
#define RULE(privilege) READ(read_rule, struct access_rule, access[privilege])

const struct key socket_keys[] = {
	{ "group", READ(read_group, gid_t, socket_group) },
	{ "mode", READ(read_mode, mode_t, socket_mode) },
	{ 0 },
};

const struct key access_keys[] = {
	{ "overlay-layer", RULE(PRIVILEGE_OVERLAY_LAYER) },
	{ "alert-layer", RULE(PRIVILEGE_ALERT_LAYER) },
	{ "power", RULE(PRIVILEGE_POWER) },
	{ "brightness", RULE(PRIVILEGE_BRIGHTNESS) },
	{ "screenshot", RULE(PRIVILEGE_SCREENSHOT) },
	{ "other-surfaces", RULE(PRIVILEGE_OTHER_SURFACES) },
	{ 0 },
};

const struct key limits_keys[] = {
	{ "connections", READ(read_number, unsigned, limits.connections), .min = 1, .max = 4096 },
	{ "surfaces", READ(read_number, unsigned, limits.surfaces), .min = 1, .max = 4096 },
	{ "pixel-memory", READ(read_bytes, uint64_t, limits.pixel_bytes), .min = 1 << 12, .max = 1 << 30 },
	{ 0 },
};
