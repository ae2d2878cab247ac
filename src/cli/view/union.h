/* all.fa: the FASTA samples one after another, each ended by a line feed. It is there only if every one of them has an
 * index and no record's name comes twice, which takes a survey of their headers to find out. */
#ifndef CLI_VIEW_UNION_H
#define CLI_VIEW_UNION_H

#include <pthread.h>

#include "view/item.h"

#define UNION_STEM "all"
#define UNION_NAME UNION_STEM ".fa"

typedef struct {
    item *item;
    uint64_t start;
} member;

typedef struct {
    member *members;
    size_t count;
    uint64_t least_size; /* without the line feeds that are added */
    uint64_t tag;        /* stands for its content */
    _Atomic enum { UNION_UNSURE, UNION_THERE, UNION_MISSING } state;

    pthread_mutex_t mutex; /* over the rest, which stays as it is once the state is sure */
    size_t surveyed;
    uint64_t size;
    spool index;
    gathered hashes; /* of the names */
    hc_error reason; /* why it is missing */
} sample_union;

/* False if memory runs out. Free it either way. */
bool union_start(sample_union *self, item *items, size_t count);
void union_free(sample_union *self);

/* Goes on with the survey while *budget lasts; see item_index_cost(). If the file is missing, it fails with
 * HC_ERR_INPUT and says why. */
hc_status union_survey(sample_union *self, pool *from, uint64_t *budget, hc_error *error);

/* It must be there, and so must the bytes. */
hc_status union_read(const sample_union *self, pool *from, const void *reader, uint64_t offset, char *data, size_t size,
                     hc_error *error);

#endif
