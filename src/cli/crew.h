/* Work on many items side by side, whose outcomes are taken in order by the calling thread. */
#ifndef CLI_CREW_H
#define CLI_CREW_H

#include "hecate.h"

typedef struct {
    size_t count;
    unsigned threads; /* the caller's included */
    size_t run;       /* the items that a thread takes at a time */
    size_t outcome_size;
    /* Runs on any thread. The outcome comes zeroed. */
    void (*work)(void *user, size_t index, void *outcome);
    /* Returns whether to go on. */
    bool (*take)(void *user, size_t index, void *outcome);
    /* Releases an outcome, whether it was taken or not. May be NULL. */
    void (*drop)(void *outcome);
    void *user;
} crew_plan;

/* Fails only if memory runs out. If the system refuses threads, it does without. */
HC_MUST_CHECK hc_status run_crew(const crew_plan *plan, hc_error *error);

#endif
