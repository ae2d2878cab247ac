/* What every unit test includes: cmocka, a seeded source of random numbers, and scratch folders. */
#ifndef TESTS_SUPPORT_H
#define TESTS_SUPPORT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include <cmocka.h>

#include "base/buffer.h"
#include "base/files.h"

#ifdef __clang_analyzer__ /* which cannot see that a failed assertion of cmocka never returns */
#undef assert_true
#undef assert_int_equal
#define assert_true(condition) ((condition) ? (void)0 : abort())
#define assert_int_equal(a, b) assert_true((uintmax_t)(a) == (uintmax_t)(b))
#endif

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

static inline void rng_fill(test_rng *rng, hc_buffer *out, size_t size) {
    while (size--) hc_buffer_put_byte(out, (uint8_t)rng_next(rng));
}

#define assert_bytes_equal(a, b) assert_true(hc_bytes_equal((a), (b)))

static inline int append_to_buffer(void *buffer, const void *data, size_t size) {
    hc_buffer_append(buffer, data, size);
    return 0;
}

/* For cmocka_unit_test_setup_teardown(): the state is the path of an empty folder. */
static inline int make_scratch(void **state) {
    hc_path *path = *state = malloc(sizeof *path);
    const char *parent = getenv("TMPDIR");
    return !path || hc_path_join(path, parent ? parent : "/tmp", "hecate-test-XXXXXX") || !mkdtemp(path->text);
}

static inline int remove_scratch(void **state) {
    int code = hc_remove_tree(*state);
    free(*state);
    return code;
}

#define scratch_test(name) cmocka_unit_test_setup_teardown(name, make_scratch, remove_scratch)

static inline hc_path write_file(const char *folder, const char *name, hc_bytes bytes) {
    hc_path path;
    assert_int_equal(hc_path_join(&path, folder, name), 0);
    FILE *file = fopen(path.text, "wb");
    assert_true(file && (!bytes.size || fwrite(bytes.data, bytes.size, 1, file) == 1) && fclose(file) == 0);
    return path;
}

#endif
