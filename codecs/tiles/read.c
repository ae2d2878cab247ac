/* Opening a coded stream, and putting its tiles together. */
#include <stdatomic.h>

#include "base/reader.h"
#include "codecs/codec.h"
#include "codecs/tiles/script.h"

/* The first read is of so many bytes, which hold the whole head of a short stream. */
#define FIRST_READ 1024
/* Tiles are decoded this many at a time: enough strips to fill the lanes, and few enough for the cache. */
#define BATCH_TILES 8
/* The zeros after bases or coded bytes, since whole words are read past their end. */
#define PADDING 16
#define KEPT_SIZE (HC_STRIP_BYTES + PADDING)

struct hc_tiles {
    hc_cpu cpu;
    hc_coded_source coded;
    bool is_plain;
    hc_tile_head head;
    hc_tile_model model;
    uint64_t scripts, strips; /* where they start */
    _Atomic(uint8_t *) *kept; /* for each strip that is a source, its bases once they are decoded */
};

/* What one call of hc_tiles_read() works in. */
typedef struct {
    hc_buffer coded, bases;
    hc_buffer own; /* the strips with the tiles' own literals, but for those that are kept */
    size_t first_own;
    hc_tile_pieces pieces;
    hc_u64s wanted;
    HC_ARRAY(hc_strip_job) jobs;
} batch;

static hc_status append_coded(const hc_tiles *tiles, uint64_t start, uint64_t end, hc_buffer *out, hc_error *error) {
    size_t had = out->size;
    if (!hc_buffer_resize(out, had + (end - start))) return hc_fail_memory(error);
    memset(out->data + out->size, 0, PADDING);
    return end > start ? tiles->coded.read(tiles->coded.user, start, end - start, out->data + had, error) : HC_OK;
}

static hc_status read_head(hc_tiles *tiles, hc_buffer *start, hc_error *error) {
    uint64_t size = tiles->coded.size;
    HC_TRY(append_coded(tiles, 0, hc_min(size, FIRST_READ), start, error));
    hc_reader reader = hc_reader_of(hc_buffer_bytes(start));
    uint64_t head_size = hc_read_bounded(&reader, size), before = start->size - reader.left;
    tiles->scripts = before + head_size;
    if (reader.failed || tiles->scripts > size) return hc_fail_damaged(error, "directory of tiles");
    if (tiles->scripts > start->size) HC_TRY(append_coded(tiles, start->size, tiles->scripts, start, error));

    hc_bit_reader bits = {{start->data + before, head_size}, 0};
    HC_TRY(hc_head_read(&tiles->head, &bits, tiles->head.count, size - tiles->scripts, error));
    tiles->strips = tiles->scripts + tiles->head.tiles[tiles->head.tile_count].script;
    tiles->kept = calloc(tiles->head.strip_count + 1, sizeof *tiles->kept);
    return tiles->kept ? hc_tile_model_read(&tiles->model, &bits, error) : hc_fail_memory(error);
}

hc_status hc_tiles_open(hc_tiles **tiles, hc_cpu cpu, hc_coded_source coded, uint64_t count, hc_error *error) {
    *tiles = NULL;
    if (hc_packed_size(count) > HC_CODEC_MAX_SIZE || coded.size > hc_packed_size(count))
        return hc_fail_damaged(error, "description of a coded stream");
    hc_tiles *made = calloc(1, sizeof *made);
    if (!made) return hc_fail_memory(error);
    made->cpu = cpu;
    made->coded = coded;
    made->head.count = count;
    made->is_plain = coded.size == hc_packed_size(count);

    hc_buffer start = {0};
    hc_status status = made->is_plain ? HC_OK : read_head(made, &start, error);
    hc_buffer_free(&start);
    if (status == HC_OK) *tiles = made;
    if (status != HC_OK) hc_tiles_close(made);
    return status;
}

static uint8_t *kept_strip(const hc_tiles *tiles, size_t strip) {
    return atomic_load_explicit(&tiles->kept[strip], memory_order_acquire);
}

static hc_status read_scripts(const hc_tiles *tiles, batch *b, size_t first, size_t end, hc_error *error) {
    const hc_tile_entry *entries = tiles->head.tiles;
    b->coded.size = b->pieces.count = 0;
    HC_TRY(append_coded(tiles, tiles->scripts + entries[first].script, tiles->scripts + entries[end].script, &b->coded,
                        error));
    for (size_t tile = first; tile < end; tile++) {
        hc_bytes script = {b->coded.data + (entries[tile].script - entries[first].script),
                           entries[tile + 1].script - entries[tile].script};
        if (!hc_tile_script_read(&tiles->head, tile, script, b->bases.data, (uint32_t)(tile - first) * HC_TILE_BASES,
                                 &b->pieces))
            return hc_fail_damaged(error, "script of a tile");
    }
    return b->pieces.failed ? hc_fail_memory(error) : HC_OK;
}

static int compare_numbers(const void *a, const void *b) {
    uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;
    return (x > y) - (x < y);
}

/* Lists the strips that the pieces need and that are not kept yet, in order and once each. */
static hc_status list_strips(const hc_tiles *tiles, batch *b, hc_error *error) {
    b->wanted.count = 0;
    for (size_t i = 0; i < b->pieces.count; i++) {
        const hc_tile_piece *piece = &b->pieces.at[i];
        for (size_t strip = piece->source / HC_STRIP_BASES; strip * HC_STRIP_BASES < piece->source + piece->count;
             strip++) {
            if (piece->is_copy && !tiles->head.is_source[strip]) return hc_fail_damaged(error, "script of a tile");
            if (b->wanted.count && b->wanted.at[b->wanted.count - 1] == strip) continue;
            if (!tiles->head.is_source[strip] || !kept_strip(tiles, strip)) HC_PUSH(&b->wanted, strip);
        }
    }
    if (b->wanted.failed) return hc_fail_memory(error);
    if (b->wanted.count > 1) qsort(b->wanted.at, b->wanted.count, sizeof *b->wanted.at, compare_numbers);
    size_t distinct = 0;
    for (size_t i = 0; i < b->wanted.count; i++)
        if (!distinct || b->wanted.at[distinct - 1] != b->wanted.at[i]) b->wanted.at[distinct++] = b->wanted.at[i];
    b->wanted.count = distinct;
    return HC_OK;
}

/* Reads the coded bytes of the jobs for `strips`, neighbours in one call. */
static hc_status prepare_jobs(const hc_tiles *tiles, batch *b, const uint64_t *strips, size_t count, hc_error *error) {
    const hc_tile_head *head = &tiles->head;
    b->coded.size = b->jobs.count = 0;
    if (!HC_RESERVE(&b->jobs, count)) return hc_fail_memory(error);
    for (size_t i = 0, unread = 0, at = 0; i < count; i++) {
        size_t strip = strips[i], size = head->strips[strip + 1] - head->strips[strip];
        uint8_t *out =
            head->is_source[strip] ? calloc(KEPT_SIZE, 1) : b->own.data + (strip - b->first_own) * HC_STRIP_BYTES;
        if (!out) return hc_fail_memory(error);
        unsigned bases = (unsigned)hc_min(HC_STRIP_BASES, hc_head_literals(head) - strip * HC_STRIP_BASES);
        b->jobs.at[b->jobs.count++] = (hc_strip_job){(uint32_t)at, (uint32_t)(at + size), bases, out};
        at += size;
        if (i + 1 < count && strips[i + 1] == strip + 1) continue;
        HC_TRY(append_coded(tiles, tiles->strips + head->strips[strips[unread]],
                            tiles->strips + head->strips[strip + 1], &b->coded, error));
        unread = i + 1;
    }
    return HC_OK;
}

static hc_status decode_strips(hc_tiles *tiles, batch *b, hc_error *error) {
    hc_status status = prepare_jobs(tiles, b, b->wanted.at, b->wanted.count, error);
    if (status == HC_OK) hc_strips_decode(tiles->cpu, &tiles->model, b->coded.data, b->jobs.at, b->jobs.count);
    for (size_t i = 0; i < b->jobs.count; i++) {
        size_t strip = b->wanted.at[i];
        uint8_t *none = NULL;
        if (!tiles->head.is_source[strip]) continue;
        /* Another thread may have got there first, with the same bases. */
        if (status != HC_OK || !atomic_compare_exchange_strong(&tiles->kept[strip], &none, b->jobs.at[i].out))
            free(b->jobs.at[i].out);
    }
    return status;
}

HC_INLINE void combine_word(uint8_t *word, uint64_t bases) { hc_store64(word, hc_load64(word) ^ bases); }

/* The 64 bits from bit `shift` on. The second word is shifted in two steps, since `shift` may be 0. */
HC_INLINE uint64_t word_from_bit(const uint8_t *bytes, unsigned shift) {
    return hc_load64(bytes) >> shift | hc_load64(bytes + 8) << 1 << (63 - shift);
}

/* Up to the first whole word, then those, and then the rest. */
HC_INLINE void combine(uint8_t *bases, uint64_t at, hc_strand from, uint64_t skipped, uint64_t count) {
    uint64_t within = at % HC_WORD_BASES, done = hc_min(HC_WORD_BASES - within, count);
    uint8_t *word = bases + at / HC_WORD_BASES * 8;
    combine_word(word, (hc_strand_word(from, skipped) & hc_low_bits(2 * done)) << 2 * within);
    size_t whole = (count - done) / HC_WORD_BASES;
    const uint8_t *source = from.data + (skipped + done) / 4;
    unsigned shift = (skipped + done) % 4 * 2;
    word += 8;
    for (size_t i = 0; i < whole; i++)
        combine_word(word + 8 * i, from.reversed ? hc_strand_word(from, skipped + done + i * HC_WORD_BASES)
                                                 : word_from_bit(source + 8 * i, shift));
    done += whole * HC_WORD_BASES;
    if (done < count)
        combine_word(word + 8 * whole, hc_strand_word(from, skipped + done) & hc_low_bits(2 * (count - done)));
}

static void place_piece(const hc_tiles *tiles, batch *b, hc_tile_piece piece) {
    for (uint64_t done = 0, now; done < piece.count; done += now) {
        size_t strip = (piece.source + done) / HC_STRIP_BASES, within = (piece.source + done) % HC_STRIP_BASES;
        const uint8_t *data = tiles->head.is_source[strip] ? kept_strip(tiles, strip)
                                                           : b->own.data + (strip - b->first_own) * HC_STRIP_BYTES;
        now = hc_min(HC_STRIP_BASES - within, piece.count - done);
        if (piece.reversed) {
            combine(b->bases.data, piece.at + piece.count - done - now, (hc_strand){data, within + now, true}, 0, now);
        } else {
            combine(b->bases.data, piece.at + done, (hc_strand){data, within + now, false}, within, now);
        }
    }
}

/* Leaves the tiles from `first` up to `end` in b->bases. */
static hc_status decode_tiles(hc_tiles *tiles, batch *b, size_t first, size_t end, hc_error *error) {
    const hc_tile_head *head = &tiles->head;
    uint64_t start = first * HC_TILE_BYTES, size = hc_min(end * HC_TILE_BYTES, hc_packed_size(head->count)) - start;
    b->bases.size = b->own.size = 0;
    if (tiles->is_plain) return append_coded(tiles, start, start + size, &b->bases, error);

    b->first_own = head->tiles[first].literals / HC_STRIP_BASES;
    size_t own = hc_divide_up(head->tiles[end].literals, HC_STRIP_BASES) - b->first_own;
    if (!hc_buffer_resize(&b->bases, size) || !hc_buffer_resize(&b->own, own * HC_STRIP_BYTES))
        return hc_fail_memory(error);
    memset(b->bases.data, 0, size + PADDING);
    HC_TRY(read_scripts(tiles, b, first, end, error));
    HC_TRY(list_strips(tiles, b, error));
    HC_TRY(decode_strips(tiles, b, error));
    for (size_t i = 0; i < b->pieces.count; i++) place_piece(tiles, b, b->pieces.at[i]);
    for (size_t tile = first; head->check_bytes && tile < end; tile++) {
        uint32_t check = hc_tile_check(head, tile, b->bases.data + (tile - first) * HC_TILE_BYTES);
        if ((check & hc_low_bits(8 * (uint64_t)head->check_bytes)) != head->tiles[tile].check)
            return hc_fail_damaged(error, "tile of bases");
    }
    return HC_OK;
}

hc_status hc_tiles_read(hc_tiles *tiles, uint64_t start, uint64_t count, hc_bases *out, hc_error *error) {
    if (start > tiles->head.count || count > tiles->head.count - start)
        return hc_fail(error, HC_ERR_ARGUMENT, "the stretch passes the end of the coded bases");
    batch b = {0};
    hc_status status = HC_OK;
    for (uint64_t at = start, end = start + count, now; status == HC_OK && at < end; at += now) {
        size_t first = at / HC_TILE_BASES, beyond = hc_min(first + BATCH_TILES, hc_divide_up(end, HC_TILE_BASES));
        uint64_t skipped = at % HC_TILE_BASES;
        now = hc_min(beyond * HC_TILE_BASES, end) - at;
        status = decode_tiles(tiles, &b, first, beyond, error);
        if (status == HC_OK)
            hc_bases_copy(tiles->cpu, out, (hc_strand){b.bases.data, skipped + now, false}, skipped, now);
    }
    hc_buffer_free(&b.coded);
    hc_buffer_free(&b.bases);
    hc_buffer_free(&b.own);
    HC_ARRAY_FREE(&b.pieces);
    HC_ARRAY_FREE(&b.wanted);
    HC_ARRAY_FREE(&b.jobs);
    return status == HC_OK ? hc_buffer_status(&out->bytes, error) : status;
}

void hc_tiles_close(hc_tiles *tiles) {
    if (!tiles) return;
    for (size_t i = 0; tiles->kept && i < tiles->head.strip_count; i++)
        if (tiles->head.is_source[i]) free(kept_strip(tiles, i));
    free((void *)tiles->kept);
    free(tiles->model.rows);
    hc_head_free(&tiles->head);
    free(tiles);
}
