/* Cutting, splitting and joining, on text that mixes every odd form and is cut at every kind of place. */
#include "fastx/cutter.h"
#include "fastx/residues.h"
#include "tests/fastx/pipes.h"

#define PICK(rng, array) ((array)[rng_below((rng), HC_COUNT_OF(array))])

static void put_text(hc_buffer *out, const char *text) { hc_buffer_append(out, text, strlen(text)); }

typedef struct {
    hc_buffer text;
    hc_buffer residues;
    uint64_t records;
} document;

static void add_record(test_rng *rng, document *doc, const char *ending) {
    static const char *const alphabets[] = {
        "ACGT", "ACGT", "acgt", "ACGTacgt", "ACGU", "N", "ACGTACGTACGTACGTN", "ACGTRYKMn-", "MKVLAWY*", "ACGTU."};
    static const char *const headers[] = {">a", ">b c\td", ">", ">M\xfcnchen >", ">x;y"};
    static const size_t widths[] = {1, 7, 31, 32, 60, 61, 80, 100000};
    put_text(&doc->text, PICK(rng, headers));
    put_text(&doc->text, ending);
    doc->records++;
    if (rng_below(rng, 8) == 0) put_text(&doc->text, ";note"), put_text(&doc->text, ending);
    size_t width = PICK(rng, widths), column = 0;
    bool ragged = rng_below(rng, 6) == 0, grouped = rng_below(rng, 6) == 0;
    for (size_t runs = rng_below(rng, 4); runs; runs--) {
        const char *letters = PICK(rng, alphabets);
        for (size_t count = rng_below(rng, 700); count; count--) {
            uint8_t letter = (uint8_t)letters[rng_below(rng, strlen(letters))];
            hc_buffer_put_byte(&doc->text, letter);
            hc_buffer_put_byte(&doc->residues, letter);
            if (++column == width || (ragged && rng_below(rng, 40) == 0)) {
                put_text(&doc->text, ending);
                column = 0;
            } else if (grouped && column % 10 == 0) {
                put_text(&doc->text, " ");
            }
        }
    }
    for (size_t lines = rng_below(rng, 2) + (column > 0); lines; lines--) put_text(&doc->text, ending);
}

/* Takes the text through blocks of this size, and returns what they hold. */
static document pass_through(hc_cpu cpu, hc_bytes text, size_t block_size) {
    hc_cutter cutter = {.block_size = block_size, .reads_block_size = block_size, .any_content = true};
    hc_reader reader = hc_reader_of(text);
    hc_streams streams = {0};
    hc_buffer block = {0}, scratch = {0};
    hc_error error;
    document got = {0};
    assert_ok(hc_stream_open(&cutter.stream, &(hc_input){.read = trickle, .user = &reader}, NULL, &error));
    for (hc_cut cut = {0}; !cut.last;) {
        assert_ok(hc_cutter_next(&cutter, &block, &cut, &error));
        assert_ok(hc_split(cpu, hc_buffer_bytes(&block), cut.start, &streams, &error));
        got.records += streams.records;
        assert_ok(hc_join_compare(cpu, &streams, hc_buffer_bytes(&block), &scratch, &error));
        if (block.size) {
            block.data[block.size / 2] ^= 1;
            assert_int_equal(hc_join_compare(cpu, &streams, hc_buffer_bytes(&block), &scratch, &error), HC_ERR_DAMAGED);
        }
        assert_ok(hc_join(cpu, &streams, &block, &error));
        hc_buffer_append(&got.text, block.data, block.size);

        uint64_t count = hc_count_residues(&streams.sequence);
        assert_true(hc_buffer_reserve(&got.residues, count));
        uint8_t *out = got.residues.data + got.residues.size;
        hc_spell_residues(cpu, streams.alphabet, &streams.sequence, 0, count / 3, out);
        hc_spell_residues(cpu, streams.alphabet, &streams.sequence, count / 3, count, out + count / 3);
        got.residues.size += count;
    }
    hc_stream_close(cutter.stream);
    hc_cutter_free(&cutter);
    hc_streams_free(&streams);
    hc_buffer_free(&block);
    hc_buffer_free(&scratch);
    return got;
}

static void free_document(document *doc) {
    hc_buffer_free(&doc->text);
    hc_buffer_free(&doc->residues);
}

static void widen(hc_buffer *text, bool big_endian) {
    hc_buffer wide = {0};
    put_text(&wide, big_endian ? "\xFE\xFF" : "\xFF\xFE");
    for (size_t i = 0; i < 2 * text->size; i++) hc_buffer_put_byte(&wide, i % 2 == big_endian ? text->data[i / 2] : 0);
    hc_buffer_free(text);
    *text = wide;
}

static void any_layout_gives_back_its_text_its_residues_and_its_records(void **state) {
    (void)state;
    static const char *const endings[] = {"\n", "\n", "\r\n", "\r", " \n", "\n\n"};
    static const size_t block_sizes[] = {16, 62, 200, 1024, 1 << 20};
    test_rng rng = {1};
    for (int round = 0; round < 1500; round++) {
        document doc = {0};
        const char *ending = PICK(&rng, endings);
        if (rng_below(&rng, 8) == 0) put_text(&doc.text, "\n\n");
        for (size_t records = 1 + rng_below(&rng, 5); records; records--) add_record(&rng, &doc, ending);
        if (rng_below(&rng, 4) == 0) doc.text.size--;
        if (rng_below(&rng, 8) == 0) widen(&doc.text, round % 2);

        document got = pass_through(round % 2 ? hc_cpu_detect() : HC_CPU_PORTABLE, hc_buffer_bytes(&doc.text),
                                    PICK(&rng, block_sizes));
        assert_bytes_equal(hc_buffer_bytes(&got.text), hc_buffer_bytes(&doc.text));
        assert_bytes_equal(hc_buffer_bytes(&got.residues), hc_buffer_bytes(&doc.residues));
        assert_int_equal(got.records, doc.records);
        free_document(&doc);
        free_document(&got);
    }
}

static void any_bytes_at_all_come_back(void **state) {
    (void)state;
    static const char *const starts[] = {">", "@", "\xFF\xFE>", "\xFE\xFF", "@a\nAC\n+\nII\n"};
    static const char letters[] = "\n\n\r >;@+AACGTNacu\0\xD8\xDC\xFF";
    test_rng rng = {2};
    for (int round = 0; round < 3000; round++) {
        hc_buffer text = {0};
        put_text(&text, PICK(&rng, starts));
        for (size_t size = rng_below(&rng, 300); size; size--) hc_buffer_put_byte(&text, (uint8_t)PICK(&rng, letters));
        document got = pass_through(hc_cpu_detect(), hc_buffer_bytes(&text), 16 + 2 * rng_below(&rng, 200));
        assert_bytes_equal(hc_buffer_bytes(&got.text), hc_buffer_bytes(&text));
        free_document(&got);
        hc_buffer_free(&text);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(any_layout_gives_back_its_text_its_residues_and_its_records),
                                       cmocka_unit_test(any_bytes_at_all_come_back)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
