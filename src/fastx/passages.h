/* A block's text as CTRL and HDR give it: every byte but the residues and scores, and where those go. */
#ifndef FASTX_PASSAGES_H
#define FASTX_PASSAGES_H

#include "fastx/streams.h"

/* So many residues or scores and then the text, so many times over. */
typedef struct {
    uint64_t letters;
    hc_bytes text;
    uint64_t times;
} hc_passage;

/* Returns whether to go on. */
typedef bool (*hc_passage_fn)(void *user, hc_passage passage);

/* For a block of this many residues. UTF-16 comes as UTF-8. No passage is empty. */
HC_MUST_CHECK hc_status hc_visit_passages(const hc_streams *streams, uint64_t residues, hc_passage_fn visit, void *user,
                                          hc_error *error);

HC_MUST_CHECK hc_status hc_measure_text(const hc_streams *streams, uint64_t residues, uint64_t *size, hc_error *error);

/* Gives the block's residues from `start` to `end`. */
typedef hc_status (*hc_residues_fn)(void *user, uint64_t start, uint64_t end, const uint8_t **residues,
                                    hc_error *error);

typedef struct {
    uint64_t start; /* in the block's text */
    size_t size;
    uint8_t *out;
    hc_residues_fn residues; /* called once at most */
    void *user;
} hc_excerpt;

/* Writes part of the text of a block that has no reads and is not UTF-16. */
HC_MUST_CHECK hc_status hc_join_excerpt(const hc_streams *streams, uint64_t residues, hc_excerpt excerpt,
                                        hc_error *error);

#endif
