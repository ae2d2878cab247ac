/* Two codecs of CRAM, from htscodecs: order-1 rANS, and the tokeniser for read names. */
#include <ctype.h>
#include <pthread.h>
#include <stdint.h> /* which their headers need, and do not include */

#include <htscodecs/rANS_static4x16.h>
#include <htscodecs/tokenise_name3.h>

#include "codecs/table.h"

/* From this size on, 32 interleaved states repay the bytes they take. */
#define WIDE_FROM ((size_t)256 << 10)
#define MOST_TOKENS 110
#define FAST_NAMES 1
#define THOROUGH_NAMES 9

/* The first byte of a names stream. */
enum { TOKENISED, PLAIN };

/* Before 1.5.2 the SSE4 decoder, which runs where there is no AVX2, can get the last bytes of a 32-way stream wrong.
 * The choice of kernels is a global of htscodecs, and the library that is loaded may be older than its headers. */
static void ban_sse4(void) {
#if defined(__x86_64__)
    rans_set_cpu(0xFFFF & ~RANS_CPU_DEC_SSE4);
#endif
}

static void choose_decoders(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    (void)pthread_once(&once, ban_sse4);
}

static hc_status encode_rans(const hc_codec_context *context, hc_symbols symbols, hc_buffer *out, hc_error *error) {
    (void)context;
    unsigned size = (unsigned)hc_symbols_size(symbols.count, symbols.bits);
    int order = 1 | (size >= WIDE_FROM ? RANS_ORDER_X32 : 0);
    unsigned room = rans_compress_bound_4x16(size, order);
    if (!hc_buffer_reserve(out, room) ||
        !rans_compress_to_4x16((uint8_t *)symbols.data, size, out->data + out->size, &room, order))
        return hc_fail_memory(error);
    out->size += room;
    return HC_OK;
}

static bool unpack(hc_bytes coded, uint8_t *out, unsigned wanted) {
    unsigned size = wanted;
    return rans_uncompress_to_4x16((uint8_t *)coded.data, (unsigned)coded.size, out, &size) && size == wanted;
}

static hc_status decode_rans(const hc_codec_context *context, hc_bytes coded, uint64_t count, unsigned bits,
                             uint8_t *out, hc_error *error) {
    (void)context;
    unsigned wanted = (unsigned)hc_symbols_size(count, bits);
    if (!coded.size || coded.data[0] & ~(1 | RANS_ORDER_X32 | RANS_ORDER_CAT))
        return hc_fail_damaged(error, "rans-o1 stream");
    choose_decoders();
    if (unpack(coded, out, wanted)) return HC_OK;
    /* 1.3.0 refuses a stream of its own whose symbols cost nothing beyond their table, unless a byte follows it. */
    hc_buffer longer = {0};
    hc_buffer_append(&longer, coded.data, coded.size);
    hc_buffer_put_byte(&longer, 0);
    hc_status status = hc_buffer_status(&longer, error);
    if (status == HC_OK && (coded.data[0] != 1 || !unpack(hc_buffer_bytes(&longer), out, wanted)))
        status = hc_fail_damaged(error, "rans-o1 stream");
    hc_buffer_free(&longer);
    return status;
}

const hc_codec hc_codec_rans = {HC_CODEC_RANS, "rans-o1", 2 | 4 | 8, encode_rans, decode_rans};

/* The tokeniser ends each name with a zero. */
static bool untokenise(hc_bytes coded, size_t count, uint8_t *out) {
    if (coded.size < 9 || hc_load32(coded.data) != count) return false; /* it allocates what that says */
    uint32_t size = 0;
    choose_decoders();
    uint8_t *names = tok3_decode_names((uint8_t *)coded.data, (uint32_t)coded.size, &size);
    bool whole = names && size == count;
    for (size_t i = 0; whole && i < count; i++) out[i] = names[i] ? names[i] : '\n';
    free(names);
    return whole;
}

/* It overruns its tables on a name of many tokens, so those are counted here, generously. */
static bool suits_tokeniser(hc_symbols text) {
    size_t line = 0, tokens = 0;
    for (size_t i = 0; i < text.count; i++) {
        uint8_t byte = text.data[i];
        if (byte == '\n' ? line == 0 : byte < ' ' || byte > '~' || line == UINT8_MAX || tokens > MOST_TOKENS)
            return false;
        tokens += line % 8 == 0 || !isalnum(byte) || !isalnum(text.data[i - 1]) ||
                  !isdigit(byte) != !isdigit(text.data[i - 1]);
        line++;
        if (byte == '\n') line = tokens = 0;
    }
    return line == 0;
}

/* False if the tokeniser refuses the names, or would give back others. */
static bool tokenise(const hc_codec_context *context, hc_symbols text, hc_buffer *out) {
    uint8_t *copy = suits_tokeniser(text) ? hc_allocate(text.count, 1) : NULL;
    if (!copy) return false;
    memcpy(copy, text.data, text.count);
    int size = 0, level = context->level == HC_LEVEL_FAST ? FAST_NAMES : THOROUGH_NAMES;
    uint8_t *coded = tok3_encode_names((char *)copy, (int)text.count, level, level == THOROUGH_NAMES, &size, NULL);
    bool faithful =
        coded && untokenise((hc_bytes){coded, (size_t)size}, text.count, copy) && !memcmp(copy, text.data, text.count);
    if (faithful) {
        hc_buffer_put_byte(out, TOKENISED);
        hc_buffer_append(out, coded, (size_t)size);
    }
    free(coded);
    free(copy);
    return faithful;
}

static hc_status encode_names(const hc_codec_context *context, hc_symbols symbols, hc_buffer *out, hc_error *error) {
    if (tokenise(context, symbols, out)) return HC_OK;
    hc_buffer_put_byte(out, PLAIN);
    return hc_codec_zstd.encode(context, symbols, out, error);
}

static hc_status decode_names(const hc_codec_context *context, hc_bytes coded, uint64_t count, unsigned bits,
                              uint8_t *out, hc_error *error) {
    if (coded.size == 0 || coded.data[0] > PLAIN) return hc_fail_damaged(error, "names stream");
    hc_bytes rest = {coded.data + 1, coded.size - 1};
    if (coded.data[0] == PLAIN) return hc_codec_zstd.decode(context, rest, count, bits, out, error);
    return untokenise(rest, count, out) ? HC_OK : hc_fail_damaged(error, "names stream");
}

const hc_codec hc_codec_names = {HC_CODEC_NAMES, "names", 8, encode_names, decode_names};
