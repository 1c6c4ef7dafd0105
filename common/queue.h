// SPDX-License-Identifier: MIT
/*
 * Intrusive lists, named as in queue(3), because musl has no <sys/queue.h>. A LIST is unordered, and an item
 * leaves it without its head. A TAILQ is ordered, and can be walked both ways. `link` names the member of the
 * item that is the list's entry. Header only, so libpaneld may use it too.
 *
 * A loop must not free its item. Arguments must have no side effects, and an item to insert or remove must
 * not be read from the list, as in TAILQ_REMOVE(head, TAILQ_FIRST(head), link).
 */
#pragma once

#include <stddef.h>

/* A head of zeros is an empty list. It must not move while the list has items. */
#define LIST_HEAD(name, type)       \
	struct name {               \
		struct type *first; \
	}

#define LIST_ENTRY(type)                                                     \
	struct {                                                             \
		struct type *next;                                           \
		struct type **referrer; /* the pointer that leads to here */ \
	}

#define LIST_FIRST(head) ((head)->first)
#define LIST_NEXT(item, link) ((item)->link.next)
#define LIST_EMPTY(head) (!LIST_FIRST(head))
#define LIST_FOREACH(item, head, link) for ((item) = LIST_FIRST(head); (item); (item) = LIST_NEXT(item, link))

#define LIST_INSERT_HEAD(head, item, link)                                 \
	do {                                                               \
		(item)->link.next = (head)->first;                         \
		(item)->link.referrer = &(head)->first;                    \
		if ((head)->first)                                         \
			(head)->first->link.referrer = &(item)->link.next; \
		(head)->first = (item);                                    \
	} while (0)

#define LIST_REMOVE(item, link)                                                   \
	do {                                                                      \
		if ((item)->link.next)                                            \
			(item)->link.next->link.referrer = (item)->link.referrer; \
		*(item)->link.referrer = (item)->link.next;                       \
	} while (0)

#define TAILQ_HEAD(name, type)             \
	struct name {                      \
		struct type *first, *last; \
	}

#define TAILQ_ENTRY(type)                     \
	struct {                              \
		struct type *next, *previous; \
	}

#define TAILQ_INIT(head) ((head)->first = (head)->last = NULL)
#define TAILQ_FIRST(head) ((head)->first)
#define TAILQ_NEXT(item, link) ((item)->link.next)
#define TAILQ_EMPTY(head) (!TAILQ_FIRST(head))
#define TAILQ_FOREACH(item, head, link) \
	for ((item) = TAILQ_FIRST(head); (item); (item) = TAILQ_NEXT(item, link))

/* Unlike those of queue(3), these two do not need the name of the head's struct. */
#define TAILQ_LAST(head) ((head)->last)
#define TAILQ_PREV(item, link) ((item)->link.previous)

/* Inserts the item before `successor`, or at the tail if that is NULL. */
#define TAILQ_INSERT(head, successor, item, link)                                              \
	do {                                                                                   \
		(item)->link.next = (successor);                                               \
		__typeof__(item) *back =                                                       \
			(item)->link.next ? &(item)->link.next->link.previous : &(head)->last; \
		(item)->link.previous = *back;                                                 \
		*(*back ? &(*back)->link.next : &(head)->first) = (item);                      \
		*back = (item);                                                                \
	} while (0)

#define TAILQ_INSERT_TAIL(head, item, link) TAILQ_INSERT(head, NULL, item, link)

#define TAILQ_REMOVE(head, item, link)                                            \
	do {                                                                      \
		if ((head)->first == (item))                                      \
			(head)->first = (item)->link.next;                        \
		else                                                              \
			(item)->link.previous->link.next = (item)->link.next;     \
		if ((head)->last == (item))                                       \
			(head)->last = (item)->link.previous;                     \
		else                                                              \
			(item)->link.next->link.previous = (item)->link.previous; \
	} while (0)
