/* Eight strips to a vector, and up to four vectors in turn to hide the time that each waits for its rows. */
#include "codecs/tiles/strip.h"

#if HC_HAVE_AVX2
#include <immintrin.h>

#define MOST_VECTORS (HC_STRIP_LANES / 8)
#define KERNEL HC_AVX2 HC_INLINE
/* NOLINTNEXTLINE(bugprone-macro-parentheses): it declares v */
#define EACH_VECTOR(v) _Pragma("GCC unroll 4") for (size_t v = 0; (v) < vectors; (v)++)

typedef struct {
    __m256i state, at, end;
    __m256i recent; /* the last 16 bases, the newest highest */
    __m256i tables; /* for the next three bases, a byte each */
    __m256i ahead;  /* coded bytes from `at` on */
} eight;

/* A shuffle that does the same to the bytes of each lane. */
KERNEL __m256i in_each_lane(int picks) {
    return _mm256_add_epi8(_mm256_set1_epi32(picks), _mm256_setr_epi32(0, 0x04040404, 0x08080808, 0x0C0C0C0C, 0,
                                                                       0x04040404, 0x08080808, 0x0C0C0C0C));
}

KERNEL void pull(eight *e, const uint32_t *rows, __m256i shift) {
    const __m256i byte = _mm256_set1_epi32(255);
    __m256i table = _mm256_and_si256(e->tables, _mm256_set1_epi32((int)0xE0000000));
    __m256i index = _mm256_srlv_epi32(_mm256_or_si256(table, _mm256_srli_epi32(e->recent, 3)), shift);
    __m256i row = _mm256_i32gather_epi32((const int *)rows, index, 4);
    e->tables = _mm256_shuffle_epi8(e->tables, in_each_lane(0x02010300));

    __m256i slots = _mm256_shuffle_epi8(e->state, in_each_lane(0));
    __m256i reached = _mm256_cmpeq_epi8(_mm256_max_epu8(slots, row), slots);
    __m256i pairs = _mm256_maddubs_epi16(_mm256_set1_epi32(0x08080800), reached);
    __m256i base_times_8 = _mm256_madd_epi16(pairs, _mm256_set1_epi16(-1));
    e->recent = _mm256_or_si256(_mm256_srli_epi32(e->recent, 2), _mm256_slli_epi32(base_times_8, 27));

    __m256i below = _mm256_srlv_epi32(row, base_times_8);
    __m256i share = _mm256_and_si256(_mm256_sub_epi8(_mm256_srli_epi32(below, 8), below), byte);
    __m256i within = _mm256_and_si256(_mm256_sub_epi8(e->state, below), byte);
    e->state = _mm256_add_epi32(_mm256_mullo_epi32(_mm256_srli_epi32(e->state, 8), share), within);
}

KERNEL void refill(eight *e) {
    __m256i low = _mm256_cmpeq_epi32(_mm256_srli_epi32(e->state, 16), _mm256_setzero_si256());
    __m256i needs = _mm256_and_si256(low, _mm256_cmpgt_epi32(e->end, e->at));
    __m256i shift = _mm256_and_si256(needs, _mm256_set1_epi32(16));
    __m256i taken = _mm256_and_si256(e->ahead, _mm256_srli_epi32(needs, 16));
    e->state = _mm256_or_si256(_mm256_sllv_epi32(e->state, shift), taken);
    e->ahead = _mm256_srlv_epi32(e->ahead, shift);
    e->at = _mm256_sub_epi32(e->at, _mm256_add_epi32(needs, needs));
}

KERNEL void decode(const hc_tile_model *model, const uint8_t *coded, hc_strip_lanes *lanes, size_t vectors,
                   unsigned cells) {
    uint32_t turns[HC_TABLES];
    for (unsigned table = 0; table < HC_TABLES; table++) {
        unsigned next = hc_next_table(model->genes, table);
        turns[table] = table << 29 | next << 21 | hc_next_table(model->genes, next) << 13;
    }
    const __m256i all_turns = _mm256_loadu_si256((const __m256i *)turns);
    const __m256i shift = _mm256_set1_epi32(29 - 2 * (int)model->order);
    const __m256i strides =
        _mm256_mullo_epi32(_mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7), _mm256_set1_epi32(HC_STRIP_CELLS));
    const uint32_t *rows = model->rows;

    eight e[MOST_VECTORS];
    EACH_VECTOR(v) {
        e[v] = (eight){.state = _mm256_loadu_si256((const __m256i *)lanes->state + v),
                       .at = _mm256_loadu_si256((const __m256i *)lanes->at + v),
                       .end = _mm256_loadu_si256((const __m256i *)lanes->end + v)};
    }
    for (unsigned half = 0; half < 2 * cells; half++) {
        if (half % 2 == 0) {
            EACH_VECTOR(v) {
                __m256i first = _mm256_i32gather_epi32((const int *)&lanes->tables[8 * v][half / 2], strides, 1);
                e[v].tables = _mm256_permutevar8x32_epi32(all_turns, first);
            }
        }
        for (unsigned pair = 0; pair < 8; pair++) {
            if (pair % 2 == 0) {
                EACH_VECTOR(v) e[v].ahead = _mm256_i32gather_epi32((const int *)coded, e[v].at, 1);
            }
            EACH_VECTOR(v) pull(&e[v], rows, shift);
            EACH_VECTOR(v) pull(&e[v], rows, shift);
            EACH_VECTOR(v) refill(&e[v]);
        }
        EACH_VECTOR(v) {
            uint32_t recent[8];
            _mm256_storeu_si256((__m256i *)recent, e[v].recent);
            for (size_t i = 0; i < 8; i++) lanes->halves[8 * v + i][half] = recent[i];
        }
    }
}

HC_AVX2 void hc_lanes_decode_avx2(const hc_tile_model *model, const uint8_t *coded, hc_strip_lanes *lanes, size_t count,
                                  unsigned cells) {
    switch (hc_divide_up(count, 8)) {
    case 1: decode(model, coded, lanes, 1, cells); break;
    case 2: decode(model, coded, lanes, 2, cells); break;
    case 3: decode(model, coded, lanes, 3, cells); break;
    default: decode(model, coded, lanes, MOST_VECTORS, cells); break;
    }
}
#endif
