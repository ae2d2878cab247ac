/* Inputs and outputs in memory, for the tests of compressed data. */
#ifndef TESTS_FASTX_PIPES_H
#define TESTS_FASTX_PIPES_H

#include "base/reader.h"
#include "fastx/input.h"
#include "tests/support.h"

static inline hc_buffer random_lines(uint64_t seed, size_t size) {
    test_rng rng = {seed};
    hc_buffer text = {0};
    assert_true(hc_buffer_resize(&text, size));
    for (size_t i = 0; i < size; i++) text.data[i] = (uint8_t)(i % 61 == 60 ? '\n' : "ACGT"[rng_below(&rng, 4)]);
    return text;
}

/* Gives less than is asked for, as a pipe does. */
static inline int trickle(void *user, void *data, size_t capacity, size_t *size) {
    hc_reader *reader = user;
    hc_bytes part = hc_read_bytes(reader, hc_min(hc_min(capacity, reader->left), 1 + reader->left % 4999));
    if (part.size) memcpy(data, part.data, part.size);
    *size = part.size;
    return 0;
}

/* Appends all of an input to `text`, asking for `piece` bytes at a time. */
static inline hc_status read_input(const hc_input *input, hc_workers *workers, size_t piece, hc_buffer *text,
                                   hc_error *error) {
    hc_stream *stream = NULL;
    hc_status status = hc_stream_open(&stream, input, workers, error);
    for (size_t size = piece; status == HC_OK && size == piece; text->size += size) {
        assert_true(hc_buffer_reserve(text, piece));
        status = hc_stream_read(stream, text->data + text->size, piece, &size, error);
    }
    hc_stream_close(stream);
    return status;
}

static inline void assert_unwraps_to(hc_bytes packed, hc_bytes expected, hc_workers *workers, size_t piece) {
    hc_reader reader = hc_reader_of(packed);
    hc_buffer text = {0};
    hc_error error;
    assert_ok(read_input(&(hc_input){.read = trickle, .user = &reader}, workers, piece, &text, &error));
    assert_true(hc_bytes_equal(hc_buffer_bytes(&text), expected));
    hc_buffer_free(&text);
}

#endif
