/* A lock that a real-time thread has in common with ordinary ones. */
#pragma once

#include <pthread.h>

/* Its holder runs at the priority of whoever waits for it, where the system can do that. */
static inline void mutex_init_inheriting(pthread_mutex_t *mutex)
{
	pthread_mutexattr_t attributes;

	pthread_mutexattr_init(&attributes);
	pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_INHERIT);
	if (pthread_mutex_init(mutex, &attributes) != 0)
		pthread_mutex_init(mutex, NULL);
	pthread_mutexattr_destroy(&attributes);
}
