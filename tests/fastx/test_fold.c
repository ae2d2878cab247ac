/* CTRL with the lengths of the records taken out, and put back. */
#include "fastx/fold.h"
#include "fastx/streams.h"
#include "tests/support.h"

#define PICK(rng, array) ((array)[rng_below((rng), HC_COUNT_OF(array))])

typedef struct {
    hc_buffer text;
    hc_u64s starts; /* the residues before each header but one at the very start */
    uint64_t residues;
    hc_streams streams;
    hc_u64s cuts;
    hc_buffer folded;
} document;

static void add_lines(document *doc, size_t length, size_t width, const char *ending) {
    for (size_t i = 1; i <= length; i++) hc_buffer_print(&doc->text, "A%s", i % width && i < length ? "" : ending);
    doc->residues += length;
}

static void add_record(document *doc, size_t length, size_t width, const char *ending) {
    if (doc->text.size) HC_PUSH(&doc->starts, doc->residues);
    hc_buffer_print(&doc->text, ">name%s", ending);
    add_lines(doc, length, width, ending);
}

static void fold(document *doc) {
    hc_error error;
    assert_true(hc_buffer_reserve(&doc->text, HC_SLACK));
    assert_ok(hc_split(HC_CPU_PORTABLE, hc_buffer_bytes(&doc->text), (hc_block_start){0}, &doc->streams, &error));
    assert_ok(hc_list_cuts(hc_buffer_bytes(&doc->streams.ctrl), &doc->cuts, &error));
    assert_ok(hc_fold_layout(hc_buffer_bytes(&doc->streams.ctrl), &doc->folded, &error));
}

static void free_document(document *doc) {
    hc_buffer_free(&doc->text);
    hc_buffer_free(&doc->folded);
    hc_streams_free(&doc->streams);
    HC_ARRAY_FREE(&doc->starts);
    HC_ARRAY_FREE(&doc->cuts);
}

static document random_document(test_rng *rng) {
    static const char *const endings[] = {"\n", "\n", "\n", "\r\n", "\n\n"};
    static const size_t widths[] = {60, 60, 60, 7, 100000};
    document doc = {0};
    if (rng_below(rng, 8) == 0) add_lines(&doc, rng_below(rng, 100), 60, "\n");
    for (size_t records = 1 + rng_below(rng, 8); records; records--) {
        add_record(&doc, rng_below(rng, 5) ? rng_below(rng, 400) : 0, PICK(rng, widths), PICK(rng, endings));
        if (rng_below(rng, 8) == 0) hc_buffer_print(&doc.text, ";note\n");
        if (rng_below(rng, 8) == 0) add_lines(&doc, rng_below(rng, 200), PICK(rng, widths), "\n");
    }
    if (rng_below(rng, 4) == 0) doc.text.size--;
    return doc;
}

static void cuts_are_where_records_start_and_unfolding_gives_the_layout_back(void **state) {
    (void)state;
    test_rng rng = {1};
    hc_buffer ctrl = {0};
    hc_error error;
    for (int round = 0; round < 3000; round++) {
        document doc = random_document(&rng);
        fold(&doc);
        assert_int_equal(doc.cuts.count, doc.starts.count);
        for (size_t i = 0; i < doc.cuts.count; i++) assert_int_equal(doc.cuts.at[i], doc.starts.at[i]);
        assert_ok(hc_unfold_layout(hc_buffer_bytes(&doc.folded), &doc.cuts, doc.residues, &ctrl, &error));
        assert_bytes_equal(hc_buffer_bytes(&ctrl), hc_buffer_bytes(&doc.streams.ctrl));
        free_document(&doc);
    }
    hc_buffer_free(&ctrl);
}

static void files_of_one_width_fold_alike_whatever_their_records(void **state) {
    (void)state;
    test_rng rng = {2};
    document few = {0}, many = {0};
    for (int i = 0; i < 3; i++) add_record(&few, 200 + rng_below(&rng, 900), 60, "\n");
    for (int i = 0; i < 500; i++) add_record(&many, 200 + rng_below(&rng, 900), 60, "\n");
    fold(&few);
    fold(&many);
    assert_bytes_equal(hc_buffer_bytes(&few.folded), hc_buffer_bytes(&many.folded));
    free_document(&few);
    free_document(&many);
}

static void a_layout_that_is_cut_short_or_does_not_fit_its_cuts_is_damaged(void **state) {
    (void)state;
    document doc = {0};
    hc_buffer ctrl = {0};
    hc_error error;
    for (size_t i = 0; i < 3; i++) add_record(&doc, 300, 50 + i, "\n");
    fold(&doc);
    hc_bytes folded = hc_buffer_bytes(&doc.folded);
    for (size_t size = 0; size < folded.size; size++)
        assert_int_equal(hc_unfold_layout((hc_bytes){folded.data, size}, &doc.cuts, 900, &ctrl, &error),
                         HC_ERR_DAMAGED);
    assert_int_equal(hc_unfold_layout(folded, &doc.cuts, 599, &ctrl, &error), HC_ERR_DAMAGED);
    assert_int_equal(hc_unfold_layout(folded, &(hc_u64s){0}, 900, &ctrl, &error), HC_ERR_DAMAGED);
    assert_int_equal(hc_list_cuts(hc_text_bytes("\x7F"), &doc.cuts, &error), HC_ERR_DAMAGED);
    hc_buffer_free(&ctrl);
    free_document(&doc);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cuts_are_where_records_start_and_unfolding_gives_the_layout_back),
        cmocka_unit_test(files_of_one_width_fold_alike_whatever_their_records),
        cmocka_unit_test(a_layout_that_is_cut_short_or_does_not_fit_its_cuts_is_damaged)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
