/* What the files of a history share: history.c decides, growth.c adds, files.c loads and saves. */
#ifndef FORMAT1_PARTS_H
#define FORMAT1_PARTS_H

#include "format1/share.h"
#include "item/decoder.h"
#include "item/reference.h"
#include "shelf/cache.h"

typedef struct {
    uint64_t chain;
    hc_image *image; /* NULL while it is only on disk */
} hc_generation;

typedef struct hc_history {
    struct hc_history *next;
    hc_store *store;
    hc_reference *reference;
    hc_path path;
    const char *folder; /* NULL keeps the pool and the panel in memory */
    bool loaded;
    bool unsaved;
    bool broken; /* a file of the pool or the panel is missing, or they are half changed */

    hc_epoch tip;
    uint64_t last_member;          /* the id of the item that made the tip */
    uint64_t seen;                 /* and of the last that was looked at */
    HC_ARRAY(hc_segment) segments; /* the first is borrowed from the reference */
    hc_u64s chains;                /* one a segment */
    HC_ARRAY(hc_generation) panels;

    uint64_t verified; /* the objects of its members up to this id have been read and are sound */
} hc_history;

bool hc_history_damaged(const hc_history *history);

/* Takes the pool and the panel from the cache, if it has them and they fit the catalogue. */
void hc_history_load(hc_history *history);
void hc_history_save(hc_history *history);
/* Goes back to the reference alone. With `erase`, so does the cache. */
void hc_history_reset(hc_history *history, bool erase);

/* The panel as of a time. False if its file is gone. */
HC_MUST_CHECK bool hc_history_panel(hc_history *history, uint64_t time, hc_panel_view *view);

/* Moves the tip past a sample that was coded against it, whose blocks the decoder gives. */
HC_MUST_CHECK hc_status hc_history_grow(hc_history *history, hc_decoder *decoder, hc_error *error);

#endif
