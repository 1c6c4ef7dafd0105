#include "scanout/health.h"

#define FIRST_PAUSE_NS (250 * NS_PER_MS)

enum {
	MAX_DOUBLINGS = 11
}; /* some eight minutes */

static void symptom_absent(struct symptom *symptom)
{
	*symptom = (struct symptom){ .was_ever_absent = true };
}

static enum remedy symptom_present(struct symptom *symptom, int64_t now_ns)
{
	bool is_first = symptom->treatments == 0;

	/* What was never right is a wire that is missing. One rewrite rules out a mishap during start-up. */
	if (now_ns < symptom->next_treatment_ns || (!symptom->was_ever_absent && !is_first))
		return REMEDY_NONE;
	symptom->next_treatment_ns = now_ns + (FIRST_PAUSE_NS << symptom->treatments);
	symptom->treatments = MIN(symptom->treatments + 1, MAX_DOUBLINGS);
	return is_first && symptom->was_ever_absent ? REMEDY_RESET : REMEDY_REWRITE;
}

void health_init(struct health *health, const char *name, const struct scanout_settings *settings,
		 struct chip *chip, struct te_watch *te)
{
	bool has_signs = te->board->has_te || chip_capabilities(chip).can_read;

	*health = (struct health){
		.name = name,
		.chip = chip,
		.te = te,
		.check_interval_ns = has_signs ? settings->health_interval_ns : TIME_NEVER,
		.repaint_interval_ns = settings->repaint_interval_ns,
		/* A read that makes no sense counts as unknown, so one that says "upset" can be believed. */
		.read_back_wrong.was_ever_absent = true,
	};
}

/* On whole multiples, so that the panels of one sender share their wake-ups. */
static int64_t next_multiple(int64_t interval_ns, int64_t now_ns)
{
	return interval_ns == TIME_NEVER ? TIME_NEVER : (now_ns / interval_ns + 1) * interval_ns;
}

void health_start(struct health *health, int64_t now_ns)
{
	te_watch_need(health->te, now_ns);
	health->next_check_ns = next_multiple(health->check_interval_ns, now_ns);
	health->next_repaint_ns = next_multiple(health->repaint_interval_ns, now_ns);
}

static void prescribe(struct health *health, enum remedy remedy, const char *reason, int64_t now_ns)
{
	if (remedy == REMEDY_RESET && log_limit_allows(&health->log_limit, now_ns))
		log_warning("display %s: %s; resetting the chip and restoring the picture", health->name,
			    reason);
	health->remedy = MAX(health->remedy, remedy);
}

static void note_te_heard(struct health *health, int64_t now_ns)
{
	if (health->has_warned_of_te && log_limit_allows(&health->log_limit, now_ns))
		log_info("display %s: TE is pulsing; frames are synchronized again", health->name);
	health->has_warned_of_te = false;
	symptom_absent(&health->te_silent);
}

static void note_te_lost(struct health *health, bool is_silent, int64_t now_ns)
{
	enum remedy remedy = REMEDY_NONE;

	if (is_silent && health->check_interval_ns != TIME_NEVER)
		remedy = symptom_present(&health->te_silent, now_ns);
	if (remedy == REMEDY_RESET && health->read_back == CHIP_HEALTH_GOOD) {
		/* The chip can be asked, and its answer decides. */
		health->next_check_ns = now_ns;
		return;
	}
	prescribe(health, remedy, "TE has stopped", now_ns);
	if (remedy == REMEDY_RESET || health->has_warned_of_te ||
	    !log_limit_allows(&health->log_limit, now_ns))
		return;
	log_warning("display %s: TE is %s, so frames go on unsynchronized and may tear; check the wire, or "
		    "remove the te key",
		    health->name, is_silent ? "not pulsing" : "irregular");
	health->has_warned_of_te = true;
}

int health_poll_te(struct health *health, int64_t now_ns)
{
	enum te_verdict verdict;
	int result = te_watch_poll(health->te, now_ns, &verdict);

	if (verdict == TE_HEARD)
		note_te_heard(health, now_ns);
	else if (verdict != TE_NO_NEWS)
		note_te_lost(health, verdict == TE_SILENT, now_ns);
	return result;
}

int health_check(struct health *health, int64_t now_ns)
{
	int result;

	if (now_ns >= health->next_repaint_ns) {
		health->next_repaint_ns = next_multiple(health->repaint_interval_ns, now_ns);
		health->remedy = MAX(health->remedy, REMEDY_REWRITE);
	}
	if (now_ns < health->next_check_ns)
		return 0;
	health->next_check_ns = next_multiple(health->check_interval_ns, now_ns);
	te_watch_need(health->te, now_ns);

	result = chip_check_health(health->chip, &health->read_back);
	if (result < 0)
		return result;
	if (health->read_back == CHIP_HEALTH_GOOD)
		symptom_absent(&health->read_back_wrong);
	if (health->read_back == CHIP_HEALTH_FAULTY)
		prescribe(health, symptom_present(&health->read_back_wrong, now_ns),
			  "the chip has lost its settings", now_ns);
	return 0;
}

int64_t health_deadline(const struct health *health)
{
	return MIN(health->next_check_ns, health->next_repaint_ns);
}
