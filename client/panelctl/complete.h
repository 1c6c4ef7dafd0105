/*
 * The shells' completion scripts know no command or option. They run `panelctl __complete WORD...` with the
 * words up to the cursor, and get either candidates for the last one, as lines of "WORD<tab>DESCRIPTION", or
 * one of the lines
 * ":files" and ":program N", where the Nth word begins another program's command line.
 */
#pragma once

#define COMPLETE_WORD "__complete"

/* Returns the exit status. */
int complete(char **words, int count);
