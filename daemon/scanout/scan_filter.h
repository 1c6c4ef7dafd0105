// SPDX-License-Identifier: MIT
/*
 * A Kalman filter that follows the phase and the period of the scan, for any source of timing.
 *
 * The filter tracks the time t at which the scan passed the point of the last sample, and the period T. Their
 * covariances are Ptt, PtT and PTT, and R is the variance of the samples' times. For a sample at time z,
 * n refreshes after t, over which the oscillator's drift has variance Q (n need not be a whole number):
 *
 *   predict   PTT' = PTT + Q
 *             PtT' = PtT + n PTT'
 *             Ptt' = Ptt + 2 n PtT + n^2 PTT'
 *
 *   compare   y = z - (t + n T)            the residual
 *             S = Ptt' + R                 its variance; the sample is a stray if |y| > 100 us + 4 sqrt(S)
 *
 *   correct   t = t + n T + y Ptt' / S     Ptt = Ptt' R / S
 *             T = T + y PtT' / S           PtT = PtT' R / S
 *             R = R + (y^2 R / S - R) / 8  PTT = PTT' - PtT'^2 / S
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* All zero: nothing is known. */
struct scan_filter {
	int64_t time_ns;                                   /* t */
	double period_ns;                                  /* T */
	double time_variance, covariance, period_variance; /* Ptt, PtT, PTT */
	double jitter_variance;                            /* R */
};

/* Starts from a period that was measured over this many refreshes, which ended at `time_ns`. */
void scan_filter_start(struct scan_filter *filter, int64_t time_ns, double period_ns, double refreshes);

/* Takes the phase from one sample, and keeps the period. */
void scan_filter_anchor(struct scan_filter *filter, int64_t time_ns);

/* The largest residual that is believed of a sample this many refreshes after t. */
double scan_filter_gate(const struct scan_filter *filter, double refreshes);
void scan_filter_correct(struct scan_filter *filter, double refreshes, double residual_ns);

/* The period is about to grow by this factor. */
void scan_filter_scale(struct scan_filter *filter, double factor);

/* Is the last sample recent enough to time an update by? */
bool scan_filter_is_fresh(const struct scan_filter *filter, int64_t now_ns);

/* 3 sqrt(S), for a sample two refreshes from now. */
double scan_filter_error(const struct scan_filter *filter, int64_t now_ns);
