#include "ops/ahead.h"

#include "cohort/open.h"

/* Each holds a few blocks for every thread. */
#define MOST_UNDER_WAY 3

static void leave(hc_store *root, hc_store *session) {
    if (session) hc_release(session, HC_HELD_JOBS);
    if (session) hc_session_give_back(session);
    root->reading_ahead--;
}

void hc_ahead_start(hc_ahead *ahead, hc_store *root, const hc_item *item, size_t block) {
    hc_error ignored;
    hc_ahead_stop(ahead);
    if (root->options.mode != HC_OPEN_READ) return;
    hc_store *session = root->reading_ahead++ < MOST_UNDER_WAY ? hc_session_take(root) : NULL;
    if (session && hc_open_item(&ahead->decoder, session, item, HC_DECODE_TEXT, &ignored) == HC_OK) {
        hc_decoder_skip(ahead->decoder, ahead->next = block);
    } else {
        leave(root, session);
    }
}

bool hc_ahead_take(hc_ahead *ahead, hc_buffer *text) {
    hc_job *job;
    hc_error ignored;
    bool taken = hc_decoder_next(ahead->decoder, &job, &ignored) == HC_OK && job;
    if (taken) hc_buffer_swap(text, &job->text);
    if (!taken || ++ahead->next == ahead->decoder->manifest.blocks.count) hc_ahead_stop(ahead);
    return taken;
}

void hc_ahead_stop(hc_ahead *ahead) {
    if (!ahead->decoder) return;
    hc_store *session = ahead->decoder->store;
    hc_decoder_close(ahead->decoder);
    ahead->decoder = NULL;
    leave(session->root, session);
}
