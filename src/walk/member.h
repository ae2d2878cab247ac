/* What a walk through the inputs comes upon, in order: a file to store, or something to know about those around it. */
#ifndef WALK_MEMBER_H
#define WALK_MEMBER_H

#include "fastx/input.h"

typedef enum {
    HC_MEMBER_FILE,    /* it can be opened at any time, and on any thread */
    HC_MEMBER_LIVE,    /* a file that can be opened once, before the walk goes on */
    HC_MEMBER_LINK,    /* a file with the content of an earlier one, which has the name in `text` */
    HC_MEMBER_PIPE,    /* the next input may block or call back, and is walked by the calling thread */
    HC_MEMBER_FAILURE, /* these three have a message in `text` */
    HC_MEMBER_NOTE,
    HC_MEMBER_WARNING,
    HC_MEMBER_DOUBT, /* a checksum will show whether the next are right, up to the matching one of these two: */
    HC_MEMBER_SOUND,
    HC_MEMBER_UNSOUND,
    HC_MEMBER_END /* no more will come, though the walk may take a while to return */
} hc_member_kind;

typedef struct hc_member {
    hc_member_kind kind;
    size_t index; /* of the input that it came from */
    hc_input input;
    uint64_t size;              /* 0 if unknown */
    const char *file;           /* to be remembered in place of the input's own name, or NULL */
    hc_compression compression; /* likewise, if its content does not show it */
    const char *text;
    const char *target; /* the file of what a link leads to */
    hc_status status;
    int system_error;
    hc_buffer held; /* the content of one that came out of a stream */
    bool fetched;   /* or of a small file that was read ahead, which must make no difference to what is stored */
    bool cold;      /* a file that was not in the page cache */
    struct hc_member *next;
} hc_member;

/* Takes a member over, whether it succeeds or not. A failure ends the walk. */
typedef struct {
    hc_status (*take)(void *user, hc_member *member, hc_error *error);
    void *user;
} hc_taker;

/* Passes on a copy with texts of its own, which takes over what is held. */
HC_MUST_CHECK hc_status hc_member_pass(const hc_taker *taker, hc_member *member, hc_error *error);
/* NULL is allowed. */
void hc_member_free(hc_member *member);

HC_INLINE bool hc_member_holds_up_walk(const hc_member *member) {
    return member->kind == HC_MEMBER_LIVE || member->kind == HC_MEMBER_PIPE;
}

#endif
