/* hc_get_many() and hc_verify_many(), as a program sees them. */
#include <errno.h>

#include "base/reader.h"
#include "tests/support.h"

#define SAMPLES 150
#define LENGTH 3000
/* This one is too large to be decoded beside others. */
#define LARGE 70
#define LARGE_LENGTH 20000000
#define ASKED 400

typedef struct {
    hc_store *store;
    hc_path *folder;
    char names[SAMPLES][8];
    hc_buffer texts[SAMPLES];
} shelf;

static int read_text(void *reader, void *data, size_t capacity, size_t *size) {
    hc_bytes part = hc_read_bytes(reader, hc_min(capacity, ((hc_reader *)reader)->left));
    if ((*size = part.size)) memcpy(data, part.data, part.size);
    return 0;
}

/* The first is the reference, and each of the others has a change more than the one before. */
static int fill(void **state) {
    shelf *s = *state = calloc(1, sizeof *s);
    test_rng rng = {1};
    hc_error error;
    char genome[LENGTH];
    assert_true(s && make_scratch((void **)&s->folder) == 0);
    assert_ok(hc_store_open(&s->store, s->folder->text, &(hc_store_options){HC_OPEN_CREATE, .threads = 3}, &error));
    for (size_t i = 0; i < LENGTH; i++) genome[i] = "ACGT"[rng_below(&rng, 4)];
    for (size_t i = 0; i < SAMPLES; i++) {
        hc_buffer *text = &s->texts[i];
        genome[rng_below(&rng, LENGTH)] = "ACGTN"[rng_below(&rng, 5)];
        (void)snprintf(s->names[i], sizeof s->names[i], "s%zu", i);
        hc_buffer_print(text, ">%s\n%.*s", s->names[i], LENGTH, genome);
        while (i == LARGE && text->size < LARGE_LENGTH) hc_buffer_print(text, "%s", "NNNNNNNNNNNNNNNNNNNNNNNNNNNNNN");
        hc_reader reader = hc_reader_of(hc_buffer_bytes(text));
        hc_input input = {.read = read_text, .user = &reader, .name = s->names[i]};
        assert_ok(i ? hc_put(s->store, &input, 1, &(hc_put_options){.no_reference = i % 50 == 0}, NULL, NULL, &error)
                    : hc_add_ref(s->store, &input, NULL, NULL, NULL, &error));
    }
    return 0;
}

static int clear(void **state) {
    shelf *s = *state;
    hc_store_close(s->store);
    for (size_t i = 0; i < SAMPLES; i++) hc_buffer_free(&s->texts[i]);
    int code = remove_scratch((void **)&s->folder);
    free(s);
    return code;
}

/* Names in any order, some of them twice, and some that the store lacks. */
typedef struct {
    const char *names[ASKED];
    const hc_buffer *texts[ASKED]; /* NULL for those */
    bool verifies;
    size_t stop_after;
    size_t heard;
    size_t wrong;
    hc_buffer written; /* since the last was heard of */
} question;

static void ask(const shelf *s, question *q) {
    test_rng rng = {2};
    for (size_t i = 0; i < ASKED; i++) {
        size_t sample = i == ASKED / 2 ? LARGE : rng_below(&rng, SAMPLES + 10);
        q->names[i] = sample < SAMPLES ? s->names[sample] : "absent";
        q->texts[i] = sample < SAMPLES ? &s->texts[sample] : NULL;
    }
}

static bool hear(void *user, size_t index, const hc_error *failure) {
    question *q = user;
    const hc_buffer *text = q->texts[index];
    q->wrong += index != q->heard++;
    q->wrong += text ? failure != NULL : !failure || failure->status != HC_ERR_NOT_FOUND;
    q->wrong += text && !q->verifies ? !hc_bytes_equal(hc_buffer_bytes(&q->written), hc_buffer_bytes(text))
                                     : q->written.size > 0;
    q->written.size = 0;
    return q->heard != q->stop_after;
}

static hc_status answer(const shelf *s, question *q, size_t count) {
    hc_error error;
    ask(s, q);
    hc_status status = q->verifies ? hc_verify_many(s->store, q->names, count, hear, q, &error)
                                   : hc_get_many(s->store, q->names, count, &(hc_output){append_to_buffer, &q->written},
                                                 hear, q, &error);
    assert_int_equal(q->wrong, 0);
    assert_int_equal(q->written.size, 0);
    hc_buffer_free(&q->written);
    return status;
}

static void each_is_heard_of_in_turn_after_its_own_bytes_and_a_failure_stops_no_other(void **state) {
    static const size_t counts[] = {0, 1, ASKED};
    for (size_t i = 0; i < 2 * HC_COUNT_OF(counts); i++) {
        question q = {.verifies = i % 2};
        assert_ok(answer(*state, &q, counts[i / 2]));
        assert_int_equal(q.heard, counts[i / 2]);
    }
}

static void the_listener_can_stop_it_and_nothing_is_written_after(void **state) {
    static const size_t stops[] = {1, 90, ASKED / 2, ASKED / 2 + 1};
    for (size_t i = 0; i < 2 * HC_COUNT_OF(stops); i++) {
        question q = {.verifies = i % 2, .stop_after = stops[i / 2]};
        assert_int_equal(answer(*state, &q, ASKED), HC_ERR_CANCELLED);
        assert_int_equal(q.heard, stops[i / 2]);
    }
}

static int refuse(void *user, const void *data, size_t size) {
    (void)user, (void)data, (void)size;
    return ENOSPC;
}

static bool count_full_disks(void *count, size_t index, const hc_error *failure) {
    (void)index;
    *(size_t *)count += failure && failure->status == HC_ERR_IO && failure->system_error == ENOSPC;
    return true;
}

static void an_output_that_fails_is_the_failure_of_each_item(void **state) {
    const shelf *s = *state;
    const char *names[] = {s->names[1], s->names[LARGE], s->names[0]};
    size_t count = 0;
    hc_error error;
    assert_ok(hc_get_many(s->store, names, 3, &(hc_output){refuse, NULL}, count_full_disks, &count, &error));
    assert_int_equal(count, 3);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_is_heard_of_in_turn_after_its_own_bytes_and_a_failure_stops_no_other),
        cmocka_unit_test(the_listener_can_stop_it_and_nothing_is_written_after),
        cmocka_unit_test(an_output_that_fails_is_the_failure_of_each_item)};
    return cmocka_run_group_tests(tests, fill, clear);
}
