/* The progress bar, on standard error. */
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include "hecate.h"

/* Has an effect only on a terminal. */
void progress_enable(void);
bool progress_is_enabled(void);
/* For when data is going to the terminal too. */
void progress_disable(void);

/* Makes one bar of several calls to the library: the next call is for `size` bytes of `total`, after `before`. */
void progress_part(uint64_t before, uint64_t size, uint64_t total);

/* For hc_store_options. Any thread may call it. */
bool progress_update(void *user, const hc_progress *progress);

/* Takes the bar off the screen until the next update. Safe in a signal handler. */
void progress_clear(void);

#endif
