#include "archive/copies.h"

#include "base/files.h"

/* A version is known by a sound chunk among the first so many. */
#define CHUNKS_TRIED 64
/* Two copies of a chunk are spliced if they differ in no more places than this, which end where so many bytes agree. */
#define MOST_PLACES 10
#define LEAST_AGREEING 8

bool hc_copy_read(const hc_copy *copy, uint64_t offset, size_t size, uint8_t *out) {
    size_t there = hc_min(size, copy->size - hc_min(copy->size, offset));
    if (there && hc_read_at(copy->fd, out, there, offset)) there = 0;
    memset(out + there, 0, size - there);
    return there == size;
}

bool hc_chunk_is_sound(const hc_copies *copies, uint64_t index, const uint8_t *chunk) {
    size_t size = hc_copies_chunk_size(copies, index),
           tail = copies->version == 1 ? sizeof(uint64_t) : sizeof(uint32_t);
    if (size <= tail) return false;
    uint64_t checksum = hc_chunk_checksum((hc_bytes){chunk, size - tail}, index, index + 1 == hc_copies_chunks(copies));
    return memcmp(&checksum, chunk + size - tail, tail) == 0;
}

bool hc_copy_chunk(const hc_copies *copies, size_t copy, uint64_t index, uint8_t *chunk) {
    uint64_t offset = hc_copies_head(copies) + hc_parity_offset(&copies->plan, index * hc_copies_stride(copies));
    (void)hc_copy_read(&copies->at[copy], offset, hc_copies_chunk_size(copies, index), chunk);
    return hc_chunk_is_sound(copies, index, chunk);
}

bool hc_copy_frame(const hc_copies *copies, size_t copy, hc_frame_name name, uint8_t frame[HC_FRAME_SIZE]) {
    uint64_t offset = hc_parity_frames_start(&copies->plan, name.end) + name.index * HC_FRAME_SIZE;
    return hc_copy_read(&copies->at[copy], offset, HC_FRAME_SIZE, frame) && hc_frame_is(&copies->plan, name, frame);
}

static bool any_has(const hc_copies *copies, uint64_t index) {
    uint8_t chunk[HC_LARGEST_CHUNK];
    for (size_t copy = 0; copy < copies->count; copy++)
        if (hc_copy_chunk(copies, copy, index, chunk)) return true;
    return hc_copies_splice(copies, index, chunk);
}

/* Takes the first copy's size at which a last chunk ends, or else the largest. Says whether any chunk is sound. */
static bool measure(hc_copies *copies, unsigned version) {
    uint64_t largest = 0;
    copies->version = version;
    for (size_t copy = 0; copy < copies->count; copy++) {
        copies->size = copies->at[copy].size - hc_min(copies->at[copy].size, hc_copies_head(copies));
        if (copies->size && any_has(copies, hc_copies_chunks(copies) - 1)) return true;
        largest = hc_max(largest, copies->size);
    }
    copies->size = largest;
    for (uint64_t index = 0; index < hc_min(hc_copies_chunks(copies), CHUNKS_TRIED); index++)
        if (any_has(copies, index)) return true;
    return false;
}

static bool ends_soundly(hc_copies *copies, unsigned version) {
    return measure(copies, version) && any_has(copies, hc_copies_chunks(copies) - 1);
}

bool hc_copies_recognize(hc_copies *copies) {
    copies->plan = (hc_parity){0};
    if (ends_soundly(copies, 1)) return true;
    copies->version = HC_FORMAT_VERSION;
    for (size_t copy = 0; copy < copies->count; copy++)
        if (hc_parity_find(copies->at[copy].fd, copies->at[copy].size, &copies->plan, &copies->size)) return true;
    return measure(copies, HC_FORMAT_VERSION) || measure(copies, 1);
}

typedef struct {
    size_t start, end;
} place;

/* Returns how many, or more than fit. */
static size_t find_places(const uint8_t *ours, const uint8_t *theirs, size_t size, place places[MOST_PLACES]) {
    size_t count = 0;
    for (size_t at = 0; at < size; at++) {
        if (ours[at] == theirs[at]) continue;
        if (!count || at - places[count - 1].end >= LEAST_AGREEING) {
            if (count == MOST_PLACES) return count + 1;
            places[count++].start = at;
        }
        places[count - 1].end = at + 1;
    }
    return count;
}

/* Goes through every choice, changing one place at a time. */
static bool splice(const hc_copies *copies, uint64_t index, uint8_t *ours, uint8_t *theirs) {
    place places[MOST_PLACES];
    size_t count = find_places(ours, theirs, hc_copies_chunk_size(copies, index), places);
    for (uint64_t turn = 1; count <= MOST_PLACES && !(turn >> count); turn++) {
        place changed = places[hc_lowest_bit(turn)];
        for (size_t at = changed.start; at < changed.end; at++) {
            uint8_t spare = ours[at];
            ours[at] = theirs[at];
            theirs[at] = spare;
        }
        if (hc_chunk_is_sound(copies, index, ours)) return true;
    }
    return false;
}

bool hc_copies_splice(const hc_copies *copies, uint64_t index, uint8_t *chunk) {
    uint8_t other[HC_LARGEST_CHUNK];
    for (size_t first = 0; first < copies->count; first++)
        for (size_t second = first + 1; second < copies->count; second++)
            if (!hc_copy_chunk(copies, first, index, chunk) && !hc_copy_chunk(copies, second, index, other) &&
                splice(copies, index, chunk, other))
                return true;
    return false;
}

bool hc_copy_is_foreign(const hc_copies *copies, size_t copy) {
    uint8_t ours[HC_LARGEST_CHUNK], theirs[HC_LARGEST_CHUNK];
    hc_copies own = {{copies->at[0]}, .count = 1}, other = {{copies->at[copy]}, .count = 1};
    if (!hc_copies_recognize(&own) || !hc_copies_recognize(&other)) return false;
    if (own.version != other.version) return true;
    for (uint64_t index = 0; index < hc_min(hc_copies_chunks(&own), hc_copies_chunks(&other)); index++) {
        size_t size = hc_copies_chunk_size(&own, index);
        if (hc_copy_chunk(&own, 0, index, ours) && hc_copy_chunk(&other, 0, index, theirs) &&
            (size != hc_copies_chunk_size(&other, index) || memcmp(ours, theirs, size) != 0))
            return true;
    }
    return false;
}
