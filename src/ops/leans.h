/* All that a sample leans on, directly and at any remove. */
#ifndef OPS_LEANS_H
#define OPS_LEANS_H

#include "shelf/store.h"

/* Zeroed, it is empty. */
typedef struct {
    HC_ARRAY(hc_lean) list; /* in the order stored, with no names set */
    hc_buffer names;        /* each ended by a zero byte */
} hc_leans;

HC_MUST_CHECK hc_status hc_list_leans(hc_store *store, const hc_item *item, hc_leans *leans, hc_error *error);
void hc_leans_free(hc_leans *leans);

#endif
