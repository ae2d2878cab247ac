/* What every unit test includes: cmocka, and a seeded source of random numbers. */
#ifndef TESTS_SUPPORT_H
#define TESTS_SUPPORT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "hecate.h"

#define assert_ok(call) assert_int_equal((call), HC_OK)

typedef struct {
    uint64_t state;
} test_rng;

static inline uint64_t rng_next(test_rng *rng) {
    uint64_t z = rng->state += 0x9E3779B97F4A7C15ULL;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9ULL;
    z = (z ^ z >> 27) * 0x94D049BB133111EBULL;
    return z ^ z >> 31;
}

/* A number from 0 to limit - 1; 0 if the limit is 0. */
static inline size_t rng_below(test_rng *rng, size_t limit) { return limit ? (size_t)(rng_next(rng) % limit) : 0; }

#endif
