/* What the programs in this folder share: reading the bases of FASTA, and a clock. */
#ifndef DATASETS_GENOME_H
#define DATASETS_GENOME_H

#include <stdio.h>
#include <time.h>

#include "base/packed.h"

static inline double now(void) {
    struct timespec time = {0};
    (void)clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

/* Appends every A, C, G and T outside the headers, in either case. */
static inline bool read_bases(FILE *file, hc_bases *bases) {
    static const char letters[] = "ACGTacgt";
    bool in_header = false;
    for (int letter; (letter = getc_unlocked(file)) != EOF;) {
        in_header = letter == '>' || (in_header && letter != '\n');
        const char *found = in_header || !letter ? NULL : strchr(letters, letter);
        if (found) hc_bases_put(bases, (uint64_t)(found - letters) & 3, 1);
    }
    return !ferror(file) && bases->count && !bases->bytes.failed;
}

#endif
