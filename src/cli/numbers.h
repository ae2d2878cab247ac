/* Small helpers for numbers. The program sees none of the library's. */
#ifndef CLI_NUMBERS_H
#define CLI_NUMBERS_H

#include <stdint.h>
#include <time.h>

#define DIGITS "0123456789"

static inline uint64_t smaller(uint64_t a, uint64_t b) { return a < b ? a : b; }

/* -1, 0 or 1, as qsort() and bsearch() want it. */
static inline int order_of(uint64_t a, uint64_t b) { return (a > b) - (a < b); }

/* For measuring how long something takes: setting the date does not move it. */
static inline double steady_seconds(void) {
    struct timespec now = {0};
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

#endif
