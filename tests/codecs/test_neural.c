/* The neural engine: its parts, its chunks and its help. */
#include "codecs/neural/neural.h"
#include "tests/support.h"

#define UNIT 4000
#define COUNT 24001

/* A random unit and then copies of it on either strand, each with one base in 16 changed and one in 100 dropped. */
static hc_bases make_family(void) {
    test_rng rng = {1};
    hc_bases bases = {0};
    while (bases.count < UNIT) hc_bases_put(&bases, rng_next(&rng), 1);
    for (uint64_t at = 0; bases.count < COUNT; at += rng_below(&rng, 100) ? 1 : 2) {
        unsigned base = hc_strand_base((hc_strand){bases.bytes.data, UNIT, at / UNIT % 2}, at % UNIT);
        hc_bases_put(&bases, rng_below(&rng, 16) ? base : base ^ 2, 1);
    }
    return bases;
}

/* Returns the size. The portable code on one thread must write what the quickest code on three does. */
static size_t round_trip(hc_neural_plan plan, hc_neural_help help, const hc_bases *bases) {
    hc_codec_context plain = {.cpu = HC_CPU_PORTABLE},
                     quick = {.cpu = hc_cpu_detect(), .workers = hc_workers_create(3)};
    hc_symbols symbols = {bases->bytes.data, bases->count, 2};
    hc_buffer first = {0}, second = {0};
    hc_error error;
    uint8_t back[COUNT / 4 + 1];
    assert_ok(hc_neural_encode(&plain, plan, help, symbols, &first, &error));
    assert_ok(hc_neural_encode(&quick, plan, help, symbols, &second, &error));
    assert_true(hc_bytes_equal(hc_buffer_bytes(&first), hc_buffer_bytes(&second)));
    assert_ok(hc_neural_decode(&quick, help, hc_buffer_bytes(&first), bases->count, back, &error));
    assert_memory_equal(back, bases->bytes.data, bases->bytes.size);
    size_t size = first.size;
    hc_buffer_free(&first);
    hc_buffer_free(&second);
    hc_workers_free(quick.workers);
    return size;
}

static void the_parts_that_remember_find_changed_copies_on_both_strands(void **state) {
    (void)state;
    hc_bases bases = make_family();
    size_t alone = round_trip((hc_neural_plan){HC_PART_FRAMES, 1}, (hc_neural_help){0}, &bases);
    assert_in_range(alone, COUNT / 4 * 9 / 10, COUNT / 4 * 21 / 20);
    /* The unit costs 1,000 bytes, and the changes about 1,050. */
    assert_in_range(round_trip((hc_neural_plan){HC_PART_COPIES, 1}, (hc_neural_help){0}, &bases), 2000, 3000);
    assert_in_range(round_trip((hc_neural_plan){HC_PART_TOLERANT, 1}, (hc_neural_help){0}, &bases), 2000,
                    alone * 4 / 5);
    hc_buffer_free(&bases.bytes);
}

static void chunks_come_back_with_every_part_and_with_or_without_passing(void **state) {
    (void)state;
    hc_bases bases = make_family();
    assert_in_range(round_trip((hc_neural_plan){HC_ALL_PARTS, 3}, (hc_neural_help){0}, &bases), 20000, 25000);
    assert_in_range(round_trip((hc_neural_plan){HC_PART_PUBLIC | HC_PART_DYNAMIC, 5}, (hc_neural_help){0}, &bases),
                    5000, 6500);
    hc_bases_clear(&bases);
    hc_bases_put(&bases, 0x1B, 7);
    assert_in_range(
        round_trip((hc_neural_plan){HC_PART_PASSING | HC_PART_COPIES, HC_MOST_CHUNKS}, (hc_neural_help){0}, &bases), 1,
        50);
    hc_buffer_free(&bases.bytes);
}

static void known_bases_and_guides_make_it_cheap(void **state) {
    (void)state;
    hc_bases bases = make_family();
    hc_neural_plan plan = hc_neural_select(HC_CODEC_NEURAL, COUNT);
    assert_in_range(round_trip(plan, (hc_neural_help){.known = hc_bases_strand(&bases)}, &bases), 1, 300);
    static uint8_t guides[COUNT + 2];
    for (size_t i = 0; i < COUNT; i++)
        guides[i] = (uint8_t)(hc_packed_base(bases.bytes.data, i) | HC_GUIDE_EXPECTED | HC_GUIDE_CERTAIN);
    assert_in_range(round_trip(plan, (hc_neural_help){.guides = guides}, &bases), 1, 4);
    hc_buffer_free(&bases.bytes);
}

static bool refuse(void *user) {
    ++*(unsigned *)user;
    return false;
}

static void the_meter_can_stop_it_after_a_round(void **state) {
    (void)state;
    hc_bases bases = make_family();
    unsigned reports = 0;
    hc_meter meter = {.report = refuse, .user = &reports, .owner = pthread_self()};
    hc_buffer out = {0};
    hc_error error;
    assert_int_equal(hc_encode(HC_CODEC_NEURAL, &(hc_codec_context){.meter = &meter},
                               (hc_symbols){bases.bytes.data, COUNT, 2}, &out, &error),
                     HC_ERR_CANCELLED);
    assert_int_equal(reports, 1);
    assert_in_range(meter.done, 1, COUNT / 2);
    hc_buffer_free(&out);
    hc_buffer_free(&bases.bytes);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_parts_that_remember_find_changed_copies_on_both_strands),
                                       cmocka_unit_test(chunks_come_back_with_every_part_and_with_or_without_passing),
                                       cmocka_unit_test(known_bases_and_guides_make_it_cheap),
                                       cmocka_unit_test(the_meter_can_stop_it_after_a_round)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
