/* From a digest to the record that has it. A store does not keep digests, so its FASTA is hashed as far as requests
 * make that necessary, the references first. */
#ifndef CLI_SERVE_DIGESTS_H
#define CLI_SERVE_DIGESTS_H

#include "view/view.h"

/* A request begins no item after so many seconds, and the next goes on from there. */
#define LONGEST_SEARCH 60

typedef struct {
    hc_digests digests;
    uint64_t length;
    uint32_t number; /* of its item */
    uint32_t record;
} digested;

/* Zero it, but for the initializers of the first two. */
typedef struct {
    pthread_mutex_t mutex; /* over the rest */
    pthread_cond_t grown;
    gathered records;
    bool hashing;       /* some thread is at it, and the others wait */
    uint32_t hashed[2]; /* the last number, for each kind of item */
} digests;

/* `digest` is an MD5 in lower case, or starts with "SQ.". It fails with HC_ERR_NOT_FOUND if no item of the listing has
 * it, and with HC_ERR_LIMIT if time runs out or the search is cut short. */
hc_status digests_find(digests *self, view *in, const listing *among, const char *digest, digested *found);

#endif
