// SPDX-License-Identifier: MIT
/* A mutex that a real-time thread shares with ordinary threads. */
#pragma once

#include <pthread.h>

/* Uses priority inheritance where the system supports it, and an ordinary mutex elsewhere. */
static inline void mutex_init_inheriting(pthread_mutex_t *mutex)
{
	pthread_mutexattr_t attributes;

	pthread_mutexattr_init(&attributes);
	pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_INHERIT);
	if (pthread_mutex_init(mutex, &attributes) != 0)
		pthread_mutex_init(mutex, NULL);
	pthread_mutexattr_destroy(&attributes);
}
