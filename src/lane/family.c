#include "lane/family.h"

/* A family is full at this size, or at a multiple of its reference's if that is more: a block of a large sample needs a
 * window of each of its donors. */
#define FULL_SIZE ((size_t)256 << 20)
#define FULL_SIZE_IF_SMALL ((size_t)32 << 20)
#define FULL_PER_BASE 4
#define FULLEST ((size_t)512 << 20)
/* No window is smaller than a tile. */
#define LEAST_WINDOW_BITS 16
/* Within the limits on their size, a reference has at most 2 to this power of windows. */
#define WINDOW_COUNT_BITS 6
#define FIRST_CHUNK ((size_t)256 << 10)
#define LARGEST_CHUNK ((size_t)4 << 20)
/* Of so many references at a time. */
#define MOST_FAMILIES 8
#define KIND_BITS 2
#define FIRST_SLOT_BITS 8

typedef struct {
    uint64_t key; /* 0 if it is empty */
    void *value;
} slot;

struct hc_family_stores {
    hc_family *next;
    atomic_size_t holders;
    atomic_size_t size;
    pthread_mutex_t mutex; /* over the rest */
    slot *slots;
    unsigned slot_bits;
    size_t used;
    HC_ARRAY(void *) chunks;
    uint8_t *room;
    size_t room_size;
    size_t largest_chunk;
};

static uint64_t key_of(hc_kept kind, uint64_t id) { return id << KIND_BITS | kind; }
static hc_kept kind_of(uint64_t key) { return (hc_kept)(key & hc_low_bits(KIND_BITS)); }

void hc_family_hold(hc_family *family) { atomic_fetch_add(&family->stores->holders, 1); }

void hc_family_drop(hc_family *family) {
    if (!family || atomic_fetch_sub(&family->stores->holders, 1) > 1) return;
    hc_family_stores *stores = family->stores;
    for (size_t i = 0; stores->slots && i >> stores->slot_bits == 0; i++)
        if (kind_of(stores->slots[i].key) == HC_KEPT_PART) hc_stock_drop(stores->slots[i].value);
    for (size_t i = 0; i < stores->chunks.count; i++) free(stores->chunks.at[i]);
    HC_ARRAY_FREE(&stores->chunks);
    free(stores->slots);
    hc_stock_drop(family->reference);
    free(family);
}

bool hc_family_is_full(const hc_family *family) {
    if (family->size <= HC_SMALL_REFERENCE) return family->stores->size >= FULL_SIZE_IF_SMALL;
    return family->stores->size >= hc_min(hc_max(FULL_SIZE, family->size * FULL_PER_BASE), FULLEST);
}

static void drop_all(void *first) {
    for (hc_family *family = first, *next; family; family = next) {
        next = family->stores->next;
        hc_family_drop(family);
    }
}

static unsigned window_bits_for(uint64_t size) {
    if (size <= HC_SMALL_REFERENCE) return HC_POSITION_BITS;
    return (unsigned)hc_clamp((int)hc_bit_width(size) - WINDOW_COUNT_BITS, LEAST_WINDOW_BITS, HC_LARGE_WINDOW_BITS);
}

/* Takes over the stock. */
static hc_family *create(hc_store *root, uint64_t id, hc_stock *reference) {
    struct {
        hc_family family;
        hc_family_stores stores;
    } *self = malloc(sizeof *self);
    if (!self) {
        hc_stock_drop(reference);
        return NULL;
    }
    uint64_t size = hc_stock_count(reference);
    self->stores = (hc_family_stores){.holders = 1, .mutex = HC_BUSY_MUTEX};
    self->stores.largest_chunk = size <= HC_SMALL_REFERENCE ? FIRST_CHUNK : LARGEST_CHUNK;
    self->family = (hc_family){root, id, reference, size, window_bits_for(size), &self->stores};
    return &self->family;
}

/* Takes the reference's family out of the root's list, with the list's hold on it. */
static hc_family *unlist(hc_store *root, uint64_t id) {
    hc_family *first = root->held[HC_HELD_FAMILIES].data, **link = &first;
    while (*link && (*link)->id != id) link = &(*link)->stores->next;
    hc_family *found = *link;
    if (found) *link = found->stores->next;
    root->held[HC_HELD_FAMILIES].data = first;
    return found;
}

static void list_first(hc_store *root, hc_family *family) {
    family->stores->next = root->held[HC_HELD_FAMILIES].data;
    root->held[HC_HELD_FAMILIES] = (hc_held){family, drop_all};
    hc_family *last = family;
    for (unsigned count = 1; count < MOST_FAMILIES && last->stores->next; count++) last = last->stores->next;
    drop_all(last->stores->next);
    last->stores->next = NULL;
}

/* Gives the listed family, or if there is none, one with `stock`, which it takes over and which may be NULL. */
static hc_family *take_listed(hc_store *root, uint64_t id, hc_stock *stock) {
    pthread_mutex_lock(&root->mutex);
    hc_family *family = unlist(root, id), *full = NULL;
    if (family) hc_stock_drop(stock);
    if (family && hc_family_is_full(family)) {
        full = family;
        stock = full->reference;
        hc_stock_hold(stock);
        family = NULL;
    }
    if (!family && stock) family = create(root, id, stock);
    if (family) {
        hc_family_hold(family);
        list_first(root, family);
    }
    pthread_mutex_unlock(&root->mutex);
    hc_family_drop(full);
    return family;
}

static hc_status open_reference(hc_store *store, uint64_t reference, hc_stock **stock, hc_error *error) {
    hc_item item, original;
    hc_store *home;
    HC_TRY(hc_shelf_item(store, reference, &item, error));
    HC_TRY(hc_shelf_home(store, &item, &home, &original, error));
    hc_status status = hc_stock_of_body(stock, home, &original, error);
    if (status != HC_OK) hc_shelf_blame(store, reference, error);
    return status;
}

hc_status hc_family_take(hc_store *store, uint64_t reference, hc_family **family, hc_error *error) {
    hc_stock *stock;
    if ((*family = take_listed(store->root, reference, NULL))) return HC_OK;
    HC_TRY(open_reference(store, reference, &stock, error));
    *family = take_listed(store->root, reference, stock);
    return *family ? HC_OK : hc_fail_memory(error);
}

hc_status hc_family_create(hc_store *store, uint64_t reference, hc_family **family, hc_error *error) {
    hc_stock *stock;
    HC_TRY(open_reference(store, reference, &stock, error));
    *family = create(store->root, reference, stock);
    return *family ? HC_OK : hc_fail_memory(error);
}

static void *allocate(hc_family_stores *stores, size_t size) {
    if (size > stores->room_size) {
        size_t usual = hc_min(hc_max(stores->size, FIRST_CHUNK), stores->largest_chunk);
        bool apart = size > usual / 4;
        uint8_t *chunk = HC_RESERVE(&stores->chunks, 1) ? hc_allocate(apart ? size : usual, 1) : NULL;
        if (!chunk) return NULL;
        stores->chunks.at[stores->chunks.count++] = chunk;
        stores->size += apart ? size : usual;
        if (apart) return chunk;
        stores->room = chunk;
        stores->room_size = usual;
    }
    stores->room += size;
    stores->room_size -= size;
    return stores->room - size;
}

void *hc_family_allocate(hc_family *family, size_t size) {
    pthread_mutex_lock(&family->stores->mutex);
    void *memory = allocate(family->stores, size / 8 * 8 + 8);
    pthread_mutex_unlock(&family->stores->mutex);
    return memory;
}

void *hc_family_copy(hc_family *family, const void *data, size_t size) {
    void *copy = hc_family_allocate(family, size);
    return copy && size ? memcpy(copy, data, size) : copy;
}

static slot *slot_for(slot *slots, unsigned bits, uint64_t key) {
    size_t at = hc_scatter(key, bits);
    while (slots[at].key && slots[at].key != key) at = (at + 1) & hc_low_bits(bits);
    return &slots[at];
}

void *hc_family_find(hc_family *family, hc_kept kind, uint64_t id) {
    hc_family_stores *stores = family->stores;
    pthread_mutex_lock(&stores->mutex);
    void *value = stores->slots ? slot_for(stores->slots, stores->slot_bits, key_of(kind, id))->value : NULL;
    pthread_mutex_unlock(&stores->mutex);
    return value;
}

static bool make_room(hc_family_stores *stores) {
    if (stores->slots && 2 * stores->used >> stores->slot_bits == 0) return true;
    unsigned bits = stores->slots ? stores->slot_bits + 1 : FIRST_SLOT_BITS;
    slot *slots = calloc((size_t)1 << bits, sizeof *slots);
    if (!slots) return false;
    for (size_t i = 0; stores->slots && i >> stores->slot_bits == 0; i++)
        if (stores->slots[i].key) *slot_for(slots, bits, stores->slots[i].key) = stores->slots[i];
    free(stores->slots);
    stores->slots = slots;
    stores->slot_bits = bits;
    return true;
}

void *hc_family_keep(hc_family *family, hc_kept kind, uint64_t id, void *value) {
    hc_family_stores *stores = family->stores;
    pthread_mutex_lock(&stores->mutex);
    slot *found = make_room(stores) ? slot_for(stores->slots, stores->slot_bits, key_of(kind, id)) : NULL;
    if (found && !found->key) {
        *found = (slot){key_of(kind, id), value};
        stores->used++;
    }
    value = found ? found->value : NULL;
    pthread_mutex_unlock(&stores->mutex);
    return value;
}

/* Takes over the stock. */
static hc_status keep_part(hc_family *family, uint64_t id, hc_stock **stock, hc_error *error) {
    hc_stock *kept = hc_family_keep(family, HC_KEPT_PART, id, *stock);
    if (kept == *stock) family->stores->size += hc_packed_size(hc_min(hc_stock_count(kept), HC_PART_SLAB));
    if (kept != *stock) hc_stock_drop(*stock);
    return (*stock = kept) ? HC_OK : hc_fail_memory(error);
}

hc_status hc_family_adopt(hc_family *family, uint64_t id, hc_strand part, hc_error *error) {
    hc_stock *stock;
    if (!part.count) return HC_OK;
    HC_TRY(hc_stock_of_bases(&stock, part, error));
    return keep_part(family, id, &stock, error);
}

static hc_status open_part(hc_family *family, uint64_t id, hc_stock **stock, hc_error *error) {
    hc_item item;
    HC_TRY(hc_shelf_leans(family->root, id, false, &item, NULL, error));
    if (item.reference != family->id) return hc_fail_damaged(error, "catalogue");
    HC_TRY(hc_stock_of_part(stock, family->root, &item, error));
    return keep_part(family, id, stock, error);
}

hc_status hc_family_bases(hc_family *family, uint64_t start, uint64_t end, hc_strand *bases, hc_error *error) {
    uint64_t owner = hc_owner_of(start), origin = hc_origin_of(owner);
    hc_stock *stock = owner ? hc_family_find(family, HC_KEPT_PART, owner) : family->reference;
    hc_status status = stock ? HC_OK : open_part(family, owner, &stock, error);
    if (status == HC_OK) status = hc_stock_bases(stock, start - origin, end - origin, bases, error);
    if (status != HC_OK) hc_shelf_blame(family->root, owner ? owner : family->id, error);
    return status;
}
