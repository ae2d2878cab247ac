/* What a sequence is aligned against, and how. */
#ifndef ALIGN_ALIGNER_H
#define ALIGN_ALIGNER_H

#include "align/pattern.h"

typedef struct {
    hc_cpu cpu;
    const hc_pool_view *pool;
    const hc_pattern *pattern; /* may be NULL */
    bool thorough;
    bool small; /* the reference is, so a run of N probably stands for as many of its bases */
    unsigned window_bits;
} hc_aligner;

#endif
