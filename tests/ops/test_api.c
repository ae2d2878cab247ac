/* The library as a program sees it, through hecate.h alone. */
#include <pthread.h>

#include "base/reader.h"
#include "tests/support.h"

#define LENGTH 30000
#define HEADER ">chr\n"
#define THREADS 4
#define SAMPLES 6

static const char *const names[SAMPLES] = {"ref", "a", "b", "c", "d", "e"};

/* Of one line, so that a region is a slice of the text. Each has a few more changes than the one before. */
static hc_buffer make_genome(size_t number, size_t length) {
    test_rng rng = {1};
    hc_buffer text = {0};
    hc_buffer_print(&text, HEADER);
    for (size_t i = 0; i < length; i++) hc_buffer_put_byte(&text, (uint8_t) "ACGT"[rng_below(&rng, 4)]);
    for (size_t i = 0; i < 20 * number; i++) text.data[strlen(HEADER) + rng_below(&rng, length)] = 'A';
    return text;
}

static int read_text(void *reader, void *data, size_t capacity, size_t *size) {
    hc_bytes part = hc_read_bytes(reader, hc_min(capacity, ((hc_reader *)reader)->left));
    if ((*size = part.size)) memcpy(data, part.data, part.size);
    return 0;
}

static hc_status put_genome(hc_store *store, size_t number, size_t length) {
    hc_buffer text = make_genome(number, length);
    hc_reader reader = hc_reader_of(hc_buffer_bytes(&text));
    hc_input input = {.read = read_text, .user = &reader, .name = names[number]};
    hc_put_options options = {.level = HC_LEVEL_FAST};
    hc_error error;
    hc_status status = number ? hc_put(store, &input, 1, &options, NULL, NULL, &error)
                              : hc_add_ref(store, &input, &options, NULL, NULL, &error);
    hc_buffer_free(&text);
    return status;
}

static bool gives_back(hc_store *store, size_t number, size_t length) {
    hc_buffer text = make_genome(number, length), back = {0};
    hc_error error;
    bool same = hc_get(store, names[number], &(hc_output){append_to_buffer, &back}, &error) == HC_OK &&
                hc_bytes_equal(hc_buffer_bytes(&text), hc_buffer_bytes(&back));
    hc_buffer_free(&text);
    hc_buffer_free(&back);
    return same;
}

typedef struct {
    pthread_t thread;
    size_t number;
    hc_store *store;
    hc_sample *shared;
    bool ok;
} user;

static void *use(void *argument) {
    user *self = argument;
    hc_buffer text = make_genome(1, LENGTH);
    test_rng rng = {self->number};
    hc_error error;
    self->ok = put_genome(self->store, self->number, LENGTH) == HC_OK;
    for (int round = 0; round < 20; round++) {
        hc_sample *own = NULL;
        hc_entry *entries = NULL;
        size_t count, start = rng_below(&rng, LENGTH - 100);
        char residues[100];
        self->ok &= hc_list(self->store, &entries, &count, &error) == HC_OK && count > 2 &&
                    gives_back(self->store, round % 2 ? self->number : 0, LENGTH) &&
                    hc_sample_open(&own, self->store, "a", &error) == HC_OK &&
                    hc_sample_fetch(round % 2 ? own : self->shared, &(hc_region){0, start, start + 100, false},
                                    residues, &error) == HC_OK &&
                    memcmp(residues, text.data + strlen(HEADER) + start, sizeof residues) == 0;
        hc_sample_close(own);
        free(entries);
    }
    hc_buffer_free(&text);
    return NULL;
}

static void many_threads_put_list_get_and_fetch_on_one_handle(void **state) {
    user users[THREADS];
    hc_store *store;
    hc_sample *shared;
    hc_error error;
    assert_ok(hc_store_open(&store, *state, &(hc_store_options){.mode = HC_OPEN_CREATE, .threads = 3}, &error));
    assert_ok(put_genome(store, 0, LENGTH));
    assert_ok(put_genome(store, 1, LENGTH));
    assert_ok(hc_sample_open(&shared, store, "a", &error));
    for (size_t i = 0; i < THREADS; i++) {
        users[i] = (user){.number = 2 + i, .store = store, .shared = shared};
        assert_int_equal(pthread_create(&users[i].thread, NULL, use, &users[i]), 0);
    }
    for (size_t i = 0; i < THREADS; i++) assert_true(pthread_join(users[i].thread, NULL) == 0 && users[i].ok);
    hc_sample_close(shared);

    assert_ok(hc_remove(store, &names[1], 1, &error));
    assert_ok(hc_compact(store, false, &error));
    for (size_t i = 0; i < SAMPLES; i++) assert_int_equal(gives_back(store, i, LENGTH), i != 1);
    hc_store_close(store);
}

static bool go_on(void *calls_left, const hc_progress *progress) {
    (void)progress;
    return --*(int *)calls_left != 0;
}

static void a_cancelled_put_of_many_blocks_stores_nothing_and_the_handle_goes_on(void **state) {
    const size_t length = 9000000;
    int calls_left = -1;
    hc_store *store;
    hc_error error;
    assert_ok(
        hc_store_open(&store, *state, &(hc_store_options){HC_OPEN_CREATE, 3, go_on, .user = &calls_left}, &error));
    assert_ok(put_genome(store, 0, length));
    calls_left = 3;
    assert_int_equal(put_genome(store, 1, length), HC_ERR_CANCELLED);
    assert_int_equal(hc_verify(store, "a", &error), HC_ERR_NOT_FOUND);
    assert_ok(put_genome(store, 1, length));
    assert_true(gives_back(store, 1, length));
    hc_store_close(store);

    assert_ok(hc_store_open(&store, *state, NULL, &error));
    assert_int_equal(put_genome(store, 2, 10), HC_ERR_ARGUMENT);
    hc_store_close(store);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        scratch_test(many_threads_put_list_get_and_fetch_on_one_handle),
        scratch_test(a_cancelled_put_of_many_blocks_stores_nothing_and_the_handle_goes_on)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
