#include "base/sequence.h"

#include "base/sort.h"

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

void hc_sequence_free(hc_sequence *sequence) {
    hc_buffer_free(&sequence->symbols.bytes);
    HC_ARRAY_FREE(&sequence->toggles);
    HC_ARRAY_FREE(&sequence->holes);
    sequence->symbols.count = 0;
}
