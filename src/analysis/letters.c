#include "analysis/letters.h"

/* A window starts this far before what is asked for, since readers step back as well. */
#define LOOK_BACK (HC_LETTERS_WINDOW / 2)

hc_letter_pair *hc_letter_pair_new(hc_sample *sample, hc_sample *reference, hc_error *error) {
    hc_letter_pair *pair = calloc(1, sizeof *pair);
    if (!pair) return NULL;
    pair->ours.file = sample;
    pair->theirs.file = reference;
    pair->ours.status = pair->theirs.status = &pair->status;
    pair->ours.error = pair->theirs.error = error;
    return pair;
}

static uint8_t letter_of(uint8_t residue) {
    static const uint8_t FROM_A_TO_Z[] = "ABCDNNGHNNKNMNNNNRSTTVWNYN";
    unsigned lower_case = residue | ('a' - 'A');
    if (lower_case >= 'a' && lower_case <= 'z') return FROM_A_TO_Z[lower_case - 'a'];
    return hc_is_gap(residue) ? HC_GAP : 'N';
}

void hc_letters_load(hc_letters *letters, uint64_t at) {
    bool onwards = at == letters->end, backwards = at + 1 == letters->start;
    uint64_t before = onwards ? LOOK_BACK / 16 : backwards ? HC_LETTERS_WINDOW - LOOK_BACK / 16 : LOOK_BACK;
    letters->start = at - hc_min(at, before);
    letters->end = hc_min(letters->start + HC_LETTERS_WINDOW, letters->file->decoder->item.residues);
    if (*letters->status == HC_OK)
        *letters->status =
            hc_sample_read(letters->file, letters->start, letters->end, letters->residues, letters->error);
    if (*letters->status != HC_OK) memset(letters->residues, 'N', sizeof letters->residues);
    for (size_t i = 0; i < HC_LETTERS_WINDOW; i++) letters->letters[i] = letter_of((uint8_t)letters->residues[i]);
}

uint64_t hc_count_letters(hc_letters *letters, uint64_t start, uint64_t end, uint64_t most) {
    uint64_t count = 0;
    for (uint64_t at = start; at < end && count <= most; at++) count += hc_letter_at(letters, at) != HC_GAP;
    return count;
}
