// SPDX-License-Identifier: MIT
/*
 * The supervisor is a process between panelctl and its two children, sway and the program. When any of the
 * three ends, it ends the others with all their descendants, and removes sway's files. It is a process of its
 * own so that this happens even if panelctl is killed. If the supervisor is killed, panelctl does its work.
 *
 *	panelctl ── supervisor ─┬─ sway ── swaybg, Xwayland
 *	                        └─ the program
 */
#pragma once

#include "panelctl/wayland/sway.h"

/* The supervisor reports when it has a folder, when sway is ready, when the program has ended, and last. */
struct supervisor_report {
	struct sway sway;
	bool is_last;
	int exit_status; /* the program's, or -1 if it never ran */
	bool failed;     /* sway or the program could not be started, or sway ended first */
	int signal;      /* one that the supervisor got too, as when a service is stopped; otherwise 0 */
	struct error error;
};

struct supervisor {
	pid_t pid;
	int channel; /* after the program's start, this becomes readable when the program has ended */
	struct supervisor_report report;
};

/* Forks. Call this before opening anything that should close when panelctl ends. */
int supervisor_open(struct supervisor *supervisor, char *const *program, struct error *error);

/* Returns when sway accepts clients. If this fails, supervisor_close() gives the reason. */
int supervisor_start_sway(struct supervisor *supervisor, struct sway_mode mode);

void supervisor_start_program(struct supervisor *supervisor);

/* Sends the program a signal. If the program has not ended after the grace period, it is killed. */
void supervisor_stop_program(struct supervisor *supervisor, int signal);

/* Ends whatever still runs, waits for that, and completes the report. */
void supervisor_close(struct supervisor *supervisor);
