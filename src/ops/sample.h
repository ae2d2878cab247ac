/* A sample that is open for its records, as the files that answer questions about it see it. */
#ifndef OPS_SAMPLE_H
#define OPS_SAMPLE_H

#include "base/names.h"
#include "ops/slices.h"

/* The qualities of the block that was last asked for them. */
typedef struct {
    size_t block; /* from 1 */
    hc_buffer each;
} hc_scores;

struct hc_sample {
    hc_store *session;
    hc_names names;
    hc_u64s starts; /* of each record among the file's residues, and then their end */

    pthread_mutex_t mutex; /* over the rest */
    hc_decoder *decoder;
    hc_slices slices;
    hc_buffer residues;
    hc_scores scores;
};

/* Around the use of its decoder. Leaving puts the sample's name before an error, and returns `status`. */
void hc_sample_enter(hc_sample *sample);
HC_MUST_CHECK hc_status hc_sample_leave(hc_sample *sample, hc_status status, hc_error *error);

/* The record that has this residue of the file; for one before the first record, their count. */
uint64_t hc_sample_record_at(const hc_sample *sample, uint64_t residue);

/* As hc_sample_fetch(), by residues of the file. */
HC_MUST_CHECK hc_status hc_sample_read(hc_sample *sample, uint64_t start, uint64_t end, char *residues,
                                       hc_error *error);

HC_MUST_CHECK hc_status hc_sample_check_region(const hc_sample *sample, const hc_region *region, hc_error *error);

#endif
