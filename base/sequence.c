#include "base/sequence.h"

#include "base/reader.h"
#include "base/sort.h"

bool hc_sequence_is_lower(const hc_sequence *sequence) {
    if (sequence->symbols.count && (sequence->toggles.count != 1 || sequence->toggles.at[0])) return false;
    for (size_t i = 0; i < sequence->holes.count; i++)
        if (sequence->holes.at[i].letter - 'A' <= 'Z' - 'A') return false;
    return true;
}

void hc_sequence_set_case(hc_sequence *sequence, bool lower) {
    sequence->toggles.count = 0;
    if (lower && sequence->symbols.count) HC_PUSH(&sequence->toggles, 0);
    for (size_t i = 0; i < sequence->holes.count; i++)
        if (sequence->holes.at[i].letter - (lower ? 'A' : 'a') <= 'Z' - 'A') sequence->holes.at[i].letter ^= 'a' ^ 'A';
}

void hc_sequence_copy_marks(hc_sequence *to, uint64_t at, const hc_sequence *from, uint64_t start, uint64_t end) {
    const hc_u64s *toggles = &from->toggles;
    size_t i = hc_lower_bound(toggles->at, toggles->count, sizeof *toggles->at, start + 1);
    if (start < end) hc_set_case(&to->toggles, at, i & 1);
    for (; i < toggles->count && toggles->at[i] < end; i++) HC_PUSH(&to->toggles, toggles->at[i] - start + at);

    const hc_holes *holes = &from->holes;
    i = hc_lower_bound(holes->at, holes->count, sizeof *holes->at, start);
    for (; i < holes->count && holes->at[i].at < end; i++)
        HC_PUSH(&to->holes, (hc_hole){holes->at[i].at - start + at, holes->at[i].length, holes->at[i].letter});
}

void hc_toggles_write(const hc_sequence *sequence, hc_buffer *out) {
    const uint64_t *toggles = sequence->toggles.at;
    for (size_t i = 0; i < sequence->toggles.count; i++)
        hc_buffer_put_varint(out, toggles[i] - (i ? toggles[i - 1] + 1 : 0));
}

void hc_holes_write(const hc_sequence *sequence, hc_buffer *out) {
    const hc_hole *holes = sequence->holes.at;
    for (size_t i = 0; i < sequence->holes.count; i++) {
        hc_buffer_put_varint(out, holes[i].at - (i ? holes[i - 1].at : 0));
        hc_buffer_put_varint(out, holes[i].length - 1);
        hc_buffer_put_byte(out, (uint8_t)holes[i].letter);
    }
}

bool hc_toggles_read(hc_bytes bytes, hc_sequence *sequence) {
    hc_reader reader = hc_reader_of(bytes);
    for (uint64_t floor = 0; reader.left && floor < sequence->symbols.count; floor++) {
        floor += hc_read_bounded(&reader, sequence->symbols.count - floor - 1);
        HC_PUSH(&sequence->toggles, floor);
    }
    return hc_reader_finished(&reader);
}

bool hc_holes_read(hc_bytes bytes, hc_sequence *sequence) {
    hc_reader reader = hc_reader_of(bytes);
    for (hc_hole hole = {0}; reader.left;) {
        hole.at += hc_read_bounded(&reader, sequence->symbols.count - hole.at);
        hole.length = (uint32_t)hc_read_bounded(&reader, UINT32_MAX - 1) + 1;
        hole.letter = hc_read_byte(&reader);
        HC_PUSH(&sequence->holes, hole);
    }
    return hc_reader_finished(&reader);
}

void hc_sequence_free(hc_sequence *sequence) {
    hc_buffer_free(&sequence->symbols.bytes);
    HC_ARRAY_FREE(&sequence->toggles);
    HC_ARRAY_FREE(&sequence->holes);
    sequence->symbols.count = 0;
}
