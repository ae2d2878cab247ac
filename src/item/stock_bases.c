#include "item/stock_parts.h"

#include "diff/source.h"
#include "shelf/cache.h"

/* A thread decodes up to this many tiles in one go, while others may be waiting for them. */
#define TILES_AT_ONCE 16
#define TILES_A_SHARE 4
#define ZEROS_AFTER (HC_STOCK_MARGIN / 4 + HC_SLACK)

enum { MISSING, COMING, THERE };

static hc_status create(hc_stock **stock, hc_store *store, const hc_item *item, hc_error *error) {
    *stock = malloc(sizeof **stock);
    if (!*stock) return hc_fail_memory(error);
    **stock = (hc_stock){.root = store ? store->root : NULL,
                         .id = item ? item->id : 0,
                         .file_size = item ? item->size : 0,
                         .holders = 1,
                         .mutex = PTHREAD_MUTEX_INITIALIZER,
                         .filled = PTHREAD_COND_INITIALIZER,
                         .opening = PTHREAD_MUTEX_INITIALIZER};
    return HC_OK;
}

/* Memory that is never touched costs nothing. */
static hc_status finish(hc_stock **stock, hc_status status, hc_error *error) {
    hc_stock *self = *stock;
    if (status == HC_OK) {
        self->bases = malloc(hc_packed_size(self->count) + ZEROS_AFTER);
        if (self->bases) memset(self->bases + hc_packed_size(self->count), 0, ZEROS_AFTER);
        if (self->root) self->tiles = calloc(self->count / HC_TILE_BASES + 1, sizeof *self->tiles);
        if (!self->bases || (self->root && !self->tiles)) status = hc_fail_memory(error);
    }
    if (status == HC_OK) return HC_OK;
    hc_stock_drop(self);
    *stock = NULL;
    return status;
}

hc_status hc_stock_of_body(hc_stock **stock, hc_store *store, const hc_item *item, hc_error *error) {
    HC_TRY(create(stock, store, item, error));
    hc_status status = hc_list_body(*stock, item, error);
    if (status == HC_OK && item->kind == HC_KIND_REFERENCE) {
        hc_image_place place = hc_cache_place(store->cache, HC_CACHE_BASES, item->chain);
        (*stock)->cached = hc_cache_open(&place);
        if ((*stock)->count != item->pooled) status = hc_fail_damaged(error, "catalogue");
    }
    return finish(stock, status, error);
}

hc_status hc_stock_of_part(hc_stock **stock, hc_store *store, const hc_item *item, hc_error *error) {
    HC_TRY(create(stock, store, item, error));
    return finish(stock, hc_list_part(*stock, item, error), error);
}

hc_status hc_stock_of_bases(hc_stock **stock, hc_strand bases, hc_error *error) {
    HC_TRY(create(stock, NULL, NULL, error));
    (*stock)->count = bases.count;
    HC_TRY(finish(stock, HC_OK, error));
    if (bases.count) memcpy((*stock)->bases, bases.data, hc_packed_size(bases.count));
    return HC_OK;
}

void hc_stock_hold(hc_stock *stock) { atomic_fetch_add(&stock->holders, 1); }

void hc_stock_drop(hc_stock *stock) {
    if (!stock || atomic_fetch_sub(&stock->holders, 1) > 1) return;
    hc_free_units(stock);
    hc_image_free(stock->cached);
    free(stock->bases);
    free(stock->tiles);
    free(stock);
}

uint64_t hc_stock_count(const hc_stock *stock) { return stock->count; }

uint64_t hc_stock_filled(const hc_stock *stock) { return stock->tiles_filled * HC_TILE_BASES; }

static bool is_cached(const hc_stock *stock, uint64_t start, uint64_t end) {
    hc_bytes bases = stock->cached->sections[HC_SEGMENT_BASES];
    return hc_packed_size(end) <= bases.size &&
           hc_image_check(stock->cached, bases.data + start / 4, hc_packed_size(end) - start / 4);
}

static hc_status fill(hc_stock *stock, size_t first, size_t end, hc_error *error) {
    uint64_t start = first * (uint64_t)HC_TILE_BASES, stop = hc_min(end * (uint64_t)HC_TILE_BASES, stock->count);
    if (stock->cached && is_cached(stock, start, stop)) {
        memcpy(stock->bases + start / 4, stock->cached->sections[HC_SEGMENT_BASES].data + start / 4,
               hc_packed_size(stop - start));
        return HC_OK;
    }
    hc_bases decoded = {0};
    hc_status status = hc_read_units(stock, start, stop, &decoded, error);
    if (status == HC_OK && decoded.count) memcpy(stock->bases + start / 4, decoded.bytes.data, decoded.bytes.size);
    hc_buffer_free(&decoded.bytes);
    return status;
}

/* Makes sure of the tile `first`, and decodes with it those up to `last` that nobody has begun. */
static hc_status provide(hc_stock *stock, size_t first, size_t last, hc_error *error) {
    pthread_mutex_lock(&stock->mutex);
    while (stock->tiles[first] == COMING) pthread_cond_wait(&stock->filled, &stock->mutex);
    size_t end = first;
    while (end <= last && end - first < TILES_AT_ONCE && stock->tiles[end] == MISSING) stock->tiles[end++] = COMING;
    pthread_mutex_unlock(&stock->mutex);
    if (end == first) return HC_OK;

    hc_status status = fill(stock, first, end, error);
    pthread_mutex_lock(&stock->mutex);
    for (size_t i = first; i < end; i++) stock->tiles[i] = status == HC_OK ? THERE : MISSING;
    stock->tiles_filled += end - first;
    pthread_cond_broadcast(&stock->filled);
    pthread_mutex_unlock(&stock->mutex);
    return status;
}

hc_status hc_stock_bases(hc_stock *stock, uint64_t start, uint64_t end, hc_strand *bases, hc_error *error) {
    if (end > stock->count || start >= end) return hc_fail_damaged(error, "lane (it reaches past the bases)");
    start -= hc_min(start, HC_STOCK_MARGIN);
    end += HC_STOCK_MARGIN;
    *bases = (hc_strand){stock->bases, stock->count, false};
    /* No zeros follow the bases of the image, so its last ones are copied. */
    if (stock->cached && is_cached(stock, start, end)) {
        bases->data = stock->cached->sections[HC_SEGMENT_BASES].data;
        return HC_OK;
    }
    size_t last = (hc_min(end, stock->count) - 1) / HC_TILE_BASES;
    for (size_t tile = start / HC_TILE_BASES; stock->tiles && tile <= last; tile++)
        if (atomic_load_explicit(&stock->tiles[tile], memory_order_acquire) != THERE)
            HC_TRY(provide(stock, tile, last, error));
    return HC_OK;
}

typedef struct {
    hc_stock *stock;
    size_t first, end; /* tiles */
} fetching;

static void fetch_share(void *user, size_t share) {
    const fetching *f = user;
    size_t first = f->first + share * TILES_A_SHARE, end = hc_min(first + TILES_A_SHARE, f->end);
    hc_error ignored;
    for (size_t tile = first; tile < end; tile++)
        if (f->stock->tiles[tile] == MISSING && provide(f->stock, tile, end - 1, &ignored) != HC_OK) return;
}

void hc_stock_fetch(hc_stock *stock, uint64_t start, uint64_t end) {
    fetching f = {stock, start / HC_TILE_BASES, hc_divide_up(hc_min(end, stock->count), HC_TILE_BASES)};
    if (stock->cached || !stock->tiles) return;
    while (f.first < f.end && stock->tiles[f.first] != MISSING) f.first++;
    if (f.first < f.end)
        hc_workers_for(stock->root->workers, hc_divide_up(f.end - f.first, TILES_A_SHARE), fetch_share, &f);
}
