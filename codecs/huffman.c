/* Huffman codes for k-mers: the packed symbols are read in units of 8, 12 or 16 bits, which for bases are 4-, 6- and
 * 8-mers. The stream is the width of a unit, the code lengths with their size before them, and the canonical codes,
 * first bit highest. */
#include "base/reader.h"
#include "base/sort.h"
#include "codecs/adaptive.h"
#include "codecs/table.h"

#define WIDEST_UNIT 16
#define UNITS (1 << WIDEST_UNIT)
#define LENGTH_BITS 5
#define LONGEST_CODE 31

typedef struct {
    unsigned width;
    uint8_t lengths[UNITS]; /* 0 for a unit that does not occur */
    uint32_t codes[UNITS];
    uint16_t by_code[UNITS];
    uint32_t first_code[LONGEST_CODE + 1];  /* of each length, */
    uint32_t first_index[LONGEST_CODE + 2]; /* and where that is in `by_code` */
} code_book;

typedef struct {
    code_book book;
    uint64_t counts[UNITS];
    uint64_t leaves[UNITS]; /* a weight above a unit */
    uint64_t weights[UNITS];
    uint32_t parents[2 * UNITS];
} builder;

static unsigned unit_at(hc_bytes bytes, unsigned width, size_t index) {
    size_t bit = index * width;
    uint32_t word = 0;
    for (size_t i = 0; i < 3 && bit / 8 + i < bytes.size; i++) word |= (uint32_t)bytes.data[bit / 8 + i] << 8 * i;
    return word >> bit % 8 & (unsigned)hc_low_bits(width);
}

/* Returns the longest length. Counts are first shifted down, which flattens the tree. */
static unsigned set_lengths(builder *b, unsigned shift) {
    size_t count = 0;
    memset(b->book.lengths, 0, sizeof b->book.lengths);
    for (unsigned unit = 0; unit >> b->book.width == 0; unit++)
        if (b->counts[unit]) b->leaves[count++] = ((b->counts[unit] >> shift) + (shift > 0)) << WIDEST_UNIT | unit;
    hc_sort(b->leaves, b->weights, count, WIDEST_UNIT);
    /* Inner nodes come into being in order of weight, so the lightest two are at the front of the two lists. */
    for (size_t made = 0, leaf = 0, inner = 0; made + 1 < count; made++) {
        b->weights[made] = 0;
        for (int child = 0; child < 2; child++) {
            bool take_leaf = leaf < count && (inner == made || b->leaves[leaf] >> WIDEST_UNIT <= b->weights[inner]);
            b->weights[made] += take_leaf ? b->leaves[leaf] >> WIDEST_UNIT : b->weights[inner];
            b->parents[take_leaf ? leaf++ : count + inner++] = (uint32_t)(count + made);
        }
    }
    unsigned longest = 0;
    for (size_t leaf = 0; leaf < count; leaf++) {
        unsigned length = count == 1;
        for (size_t node = leaf; node < 2 * count - 2; node = b->parents[node]) length++;
        b->book.lengths[(uint16_t)b->leaves[leaf]] = (uint8_t)length;
        longest = (unsigned)hc_max(longest, length);
    }
    return longest;
}

static void code_lengths(hc_coder coder, code_book *book) {
    hc_node nodes[LONGEST_CODE + 1][1 << LENGTH_BITS] = {{0}};
    for (unsigned unit = 0, last = 0; unit >> book->width == 0; unit++)
        last = book->lengths[unit] =
            (uint8_t)hc_code_tree(&coder, nodes[last], NULL, LENGTH_BITS, LONGEST_CODE, book->lengths[unit]);
    hc_coder_finish(&coder);
}

static void assign_codes(code_book *book) {
    uint32_t code = 0, index = 0;
    for (unsigned length = 1; length <= LONGEST_CODE; length++, code <<= 1) {
        book->first_code[length] = code;
        book->first_index[length] = index;
        for (unsigned unit = 0; unit >> book->width == 0; unit++) {
            if (book->lengths[unit] != length) continue;
            book->codes[unit] = code++;
            book->by_code[index++] = (uint16_t)unit;
        }
    }
    book->first_index[LONGEST_CODE + 1] = index;
}

/* Makes the book for this width, replaces `table` with its lengths, and returns the bits that all would take. */
static uint64_t plan(builder *b, hc_bytes bytes, unsigned width, hc_buffer *table) {
    memset(b->counts, 0, sizeof *b->counts << width);
    b->book.width = width;
    for (size_t i = 0; i < hc_divide_up(8 * bytes.size, width); i++) b->counts[unit_at(bytes, width, i)]++;
    for (unsigned shift = 0; set_lengths(b, shift) > LONGEST_CODE;) shift += 2;
    table->size = 0;
    code_lengths(hc_coder_encoding(table), &b->book);
    uint64_t bits = 8 * table->size;
    for (unsigned unit = 0; unit >> width == 0; unit++) bits += b->counts[unit] * b->book.lengths[unit];
    return bits;
}

static hc_status encode(const hc_codec_context *context, hc_symbols symbols, hc_buffer *out, hc_error *error) {
    (void)context;
    hc_bytes bytes = {symbols.data, hc_symbols_size(symbols.count, symbols.bits)};
    builder *b = hc_allocate(1, sizeof *b);
    if (!b) return hc_fail_memory(error);
    hc_buffer table = {0};
    unsigned best = 8;
    for (uint64_t width = 8, fewest = UINT64_MAX; width <= WIDEST_UNIT && bytes.size >> (width - 8); width += 4) {
        uint64_t bits = plan(b, bytes, (unsigned)width, &table);
        if (bits < fewest) best = (unsigned)width;
        fewest = hc_min(fewest, bits);
    }
    (void)plan(b, bytes, best, &table);
    assign_codes(&b->book);
    hc_buffer_put_byte(out, (uint8_t)best);
    hc_buffer_put_sized(out, hc_buffer_bytes(&table));

    uint64_t pending = 0;
    unsigned held = 0;
    for (size_t i = 0; i < hc_divide_up(8 * bytes.size, best); i++) {
        unsigned unit = unit_at(bytes, best, i);
        pending = pending << b->book.lengths[unit] | b->book.codes[unit];
        for (held += b->book.lengths[unit]; held >= 8; held -= 8)
            hc_buffer_put_byte(out, (uint8_t)(pending >> (held - 8)));
    }
    if (held) hc_buffer_put_byte(out, (uint8_t)(pending << (8 - held)));
    hc_status status = hc_buffer_status(&table, error);
    hc_buffer_free(&table);
    free(b);
    return status;
}

static bool read_units(const code_book *book, hc_reader *codes, uint8_t *out, size_t size) {
    uint64_t window = 0, units = 0; /* the next code is at the top of the one; the other is bits to write */
    unsigned available = 0, held = 0, shortest = 1;
    while (shortest < LONGEST_CODE && book->first_index[shortest + 1] == 0) shortest++;
    for (size_t done = 0; done < size;) {
        for (; available <= 56 && codes->left; available += 8)
            window |= (uint64_t)hc_read_byte(codes) << (56 - available);
        unsigned length = shortest;
        uint32_t rank;
        while ((rank = (uint32_t)(window >> (64 - length)) - book->first_code[length]) >=
               book->first_index[length + 1] - book->first_index[length])
            if (++length > LONGEST_CODE) return false;
        if (length > available) return false;
        window <<= length;
        available -= length;
        units |= (uint64_t)book->by_code[book->first_index[length] + rank] << held;
        for (held += book->width; held >= 8 && done < size; held -= 8, units >>= 8) out[done++] = (uint8_t)units;
    }
    return true;
}

static hc_status decode(const hc_codec_context *context, hc_bytes coded, uint64_t count, unsigned bits, uint8_t *out,
                        hc_error *error) {
    (void)context;
    hc_reader reader = hc_reader_of(coded);
    code_book *book = calloc(1, sizeof *book);
    if (!book) return hc_fail_memory(error);
    book->width = hc_read_byte(&reader);
    bool sound = book->width == 8 || book->width == 12 || book->width == WIDEST_UNIT;
    if (sound) {
        code_lengths(hc_coder_decoding(hc_read_sized(&reader)), book);
        assign_codes(book);
        sound = read_units(book, &reader, out, hc_symbols_size(count, bits));
    }
    free(book);
    return sound ? HC_OK : hc_fail_damaged(error, "huffman stream");
}

const hc_codec hc_codec_huffman = {HC_CODEC_HUFFMAN, "huffman", 2 | 4 | 8, encode, decode};
