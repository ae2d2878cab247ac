/* Samples that are stored together. All of them are read and aligned side by side, against the cohorts as they stood
 * before. A short step in order shares what is new among them, and picks their donors. They are then coded and verified
 * side by side again, each once its donors are, and appended in order. What is stored depends on how samples are
 * grouped into waves, and not on the threads. */
#ifndef COHORT_WAVE_H
#define COHORT_WAVE_H

#include "cohort/entrant.h"

/* Where objects go. */
typedef struct {
    hc_sink sink;
    /* Ends the object that has gone to the sink. `leans` may be NULL. */
    hc_status (*add)(void *user, const hc_item *item, const hc_u64s *leans, hc_error *error);
} hc_destination;

hc_destination hc_store_destination(hc_store *store);

/* Set the members up to the blank line and zero the rest. */
typedef struct {
    hc_encoding encoding; /* its store, whether to verify, the codecs and the progress */
    hc_destination to;
    /* Gives the encoding a feed or a decoder, and encodes the entrant's body. Unless the wave is of one sample or
     * `in_turn`, it is called on any thread, with a quiet session for a store, and perhaps again. */
    hc_status (*read)(void *user, size_t index, hc_encoding *encoding, hc_item *item, hc_error *error);
    void *user;
    bool in_turn;
    size_t coming; /* how many samples there will be in all, if that is known */
    bool lavish;   /* more relatives are tried, for fewer bytes */

    HC_ARRAY(hc_entrant *) entrants;
    size_t cohorts; /* of theirs, which are the last that the store was asked for */
    uint64_t size;  /* of their inputs */
    size_t stored;  /* those before this one, unless they failed or were skipped */
} hc_wave;

/* A larger input is a wave by itself, and its blocks go side by side. */
#define HC_LARGEST_IN_WAVE ((uint64_t)16 << 20)

HC_MUST_CHECK hc_status hc_wave_enter(hc_wave *wave, hc_cohort *cohort, uint64_t size, hc_entrant **entrant,
                                      hc_error *error);

/* Waves are small while a store is, since nearly all is new then. The more are coming, the less that matters. */
bool hc_wave_is_full(const hc_wave *wave);

/* Sets each entrant's status, and fails only for what stops them all. The body of a lone entrant goes straight to the
 * sink. */
HC_MUST_CHECK hc_status hc_wave_read(hc_wave *wave, hc_error *error);

/* Stores those that were read and are not skipped, as the next items, and stops at the first that fails. */
HC_MUST_CHECK hc_status hc_wave_store(hc_wave *wave, hc_error *error);

/* It can then be used again. */
void hc_wave_clear(hc_wave *wave);

#endif
