/* What programs compiled against the first release rely on. The numbers are those of its hecate.h, on any 64-bit Linux.
 */
#include "base/reader.h"
#include "tests/support.h"

#define assert_at(type, member, offset) assert_int_equal(offsetof(type, member), offset)

static void structs_that_a_program_fills_in_keep_their_layout(void **state) {
    (void)state;
    assert_int_equal(sizeof(hc_input), 64);
    assert_at(hc_input, read, 8);
    assert_at(hc_input, user, 16);
    assert_at(hc_input, name, 24);

    assert_int_equal(sizeof(hc_output), 16);
    assert_at(hc_output, user, 8);

    assert_int_equal(sizeof(hc_store_options), 72);
    assert_at(hc_store_options, threads, 4);
    assert_at(hc_store_options, on_progress, 8);
    assert_at(hc_store_options, on_note, 16);
    assert_at(hc_store_options, user, 24);
    assert_at(hc_store_options, reference_store, 32);

    assert_int_equal(sizeof(hc_put_options), 72);
    assert_at(hc_put_options, reference, 8);
    assert_at(hc_put_options, no_reference, 16);
    assert_at(hc_put_options, split_records, 17);
    assert_at(hc_put_options, replace, 18);
    assert_at(hc_put_options, skip_verify, 19);
    assert_at(hc_put_options, codecs, 24);
    assert_at(hc_put_options, codec_count, 32);
    assert_at(hc_put_options, flags, 40); /* the first reserved word */
}

static void structs_that_a_program_allocates_or_steps_through_keep_their_layout(void **state) {
    (void)state;
    assert_int_equal(sizeof(hc_error), 2056);
    assert_at(hc_error, system_error, 4);
    assert_at(hc_error, message, 8);

    assert_int_equal(sizeof(hc_record), 16);
    assert_at(hc_record, length, 8);

    assert_int_equal(sizeof(hc_region), 32);
    assert_at(hc_region, start, 8);
    assert_at(hc_region, end, 16);
    assert_at(hc_region, clipped, 24);

    assert_int_equal(sizeof(hc_locus_piece), 56);
    assert_at(hc_locus_piece, reversed, 32);
    assert_at(hc_locus_piece, reference_start, 40);
    assert_at(hc_locus_piece, reference_end, 48);

    assert_int_equal(sizeof(hc_entry), 88);
    assert_at(hc_entry, kind, 8);
    assert_at(hc_entry, reference, 16);
    assert_at(hc_entry, level, 24);
    assert_at(hc_entry, size, 32);
    assert_at(hc_entry, stored_size, 40);
    assert_at(hc_entry, checksum, 48);

    assert_int_equal(sizeof(hc_stream_size), 24);
    assert_at(hc_stream_size, codec, 8);
    assert_at(hc_stream_size, stored_size, 16);

    assert_int_equal(sizeof(hc_summary), 96);
    assert_at(hc_summary, references, 8);
    assert_at(hc_summary, samples, 16);
    assert_at(hc_summary, size, 24);
    assert_at(hc_summary, stored_size, 32);
    assert_at(hc_summary, removed_size, 40);
    assert_at(hc_summary, data_size, 48);
    assert_at(hc_summary, cache_size, 56);
}

static void structs_handed_out_singly_grow_only_at_the_end(void **state) {
    (void)state;
    assert_at(hc_progress, name, 8);
    assert_at(hc_progress, done, 16);
    assert_at(hc_progress, total, 24);

    assert_at(hc_put_result, name, 8);
    assert_at(hc_put_result, error, 16);
    assert_at(hc_put_result, reference, 24);
    assert_at(hc_put_result, reference_chosen, 32);
    assert_at(hc_put_result, unchanged, 33);
    assert_at(hc_put_result, size, 40);
    assert_at(hc_put_result, stored_size, 48);
    assert_at(hc_put_result, bases, 56);
    assert_at(hc_put_result, matched_bases, 64);

    assert_at(hc_details, records, 88);
    assert_at(hc_details, residues, 96);
    assert_at(hc_details, blocks, 104);
    assert_at(hc_details, streams, 112);
    assert_at(hc_details, stream_count, 120);

    assert_at(hc_digests, refget, 33);
}

static int read_text(void *reader, void *data, size_t capacity, size_t *size) {
    hc_bytes part = hc_read_bytes(reader, hc_min(capacity, ((hc_reader *)reader)->left));
    if ((*size = part.size)) memcpy(data, part.data, part.size);
    return 0;
}

static hc_status put_text(hc_store *store, const char *text, const hc_put_options *options) {
    hc_reader reader = hc_reader_of(hc_text_bytes(text));
    hc_error error;
    return hc_put(store, &(hc_input){.read = read_text, .user = &reader, .name = "a"}, 1, options, NULL, NULL, &error);
}

static void what_a_program_left_in_padding_is_no_option(void **state) {
    hc_put_options options = {.no_reference = true, .replace = true};
    memset((uint8_t *)&options + 4, 0xFF, 4);
    memset((uint8_t *)&options + 20, 0xFF, 4);
    hc_store *store;
    hc_error error;
    assert_ok(hc_store_open(&store, *state, &(hc_store_options){.mode = HC_OPEN_CREATE}, &error));
    assert_ok(put_text(store, ">a\nACGT\n", &options));
    assert_int_equal(put_text(store, "", &options), HC_ERR_INPUT);
    options.flags = HC_PUT_ALLOW_EMPTY;
    assert_ok(put_text(store, "", &options));
    hc_store_close(store);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(structs_that_a_program_fills_in_keep_their_layout),
        cmocka_unit_test(structs_that_a_program_allocates_or_steps_through_keep_their_layout),
        cmocka_unit_test(structs_handed_out_singly_grow_only_at_the_end),
        scratch_test(what_a_program_left_in_padding_is_no_option)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
