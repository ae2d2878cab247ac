/* One Zstandard frame of the packed symbols, with the primer as its prefix. */
#include <zstd.h>
#include <zstd_errors.h>

#include "codecs/table.h"

#define FAST_LEVEL 1
/* That level looks for repeats of seven bytes, which are 28 bases, in a small table. These find more in no more time.
 */
#define FAST_MIN_MATCH 5
#define FAST_HASH_BITS 16

/* The slow levels save a few percent on most things, which is worth a second or so. On protein and on alignments, which
 * are all long repeats, they save far more. */
#define SLOW_LEVEL 19
#define MIDDLE_LEVEL 12
#define LONG_WINDOW_BITS 24

static int level_for(const hc_codec_context *context, size_t size) {
    if (context->level == HC_LEVEL_FAST) return FAST_LEVEL;
    return size <= (size_t)2 << 20 || context->is_sequence ? SLOW_LEVEL : MIDDLE_LEVEL;
}

static bool ran_out_of_memory(size_t result) { return ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation; }

static hc_status encode(const hc_codec_context *context, hc_symbols symbols, hc_buffer *out, hc_error *error) {
    size_t size = hc_symbols_size(symbols.count, symbols.bits), bound = ZSTD_compressBound(size);
    ZSTD_CCtx *zstd = hc_buffer_reserve(out, bound) ? ZSTD_createCCtx() : NULL;
    if (!zstd) return hc_fail_memory(error);

    size_t result = ZSTD_CCtx_setParameter(zstd, ZSTD_c_compressionLevel, level_for(context, size));
    if (!ZSTD_isError(result) && context->level != HC_LEVEL_FAST)
        result = ZSTD_CCtx_setParameter(zstd, ZSTD_c_windowLog, LONG_WINDOW_BITS);
    bool fast_bases = context->level == HC_LEVEL_FAST && symbols.bits == 2;
    if (!ZSTD_isError(result) && fast_bases) result = ZSTD_CCtx_setParameter(zstd, ZSTD_c_minMatch, FAST_MIN_MATCH);
    if (!ZSTD_isError(result) && fast_bases) result = ZSTD_CCtx_setParameter(zstd, ZSTD_c_hashLog, FAST_HASH_BITS);
    if (!ZSTD_isError(result)) result = ZSTD_CCtx_setParameter(zstd, ZSTD_c_contentSizeFlag, 0);
    if (!ZSTD_isError(result)) result = ZSTD_CCtx_refPrefix(zstd, context->primer.data, context->primer.size);
    if (!ZSTD_isError(result)) result = ZSTD_compress2(zstd, out->data + out->size, bound, symbols.data, size);
    ZSTD_freeCCtx(zstd);

    if (ran_out_of_memory(result)) return hc_fail_memory(error);
    if (ZSTD_isError(result)) return hc_fail(error, HC_ERR_INTERNAL, "zstd: %s", ZSTD_getErrorName(result));
    out->size += result;
    return HC_OK;
}

static hc_status decode(const hc_codec_context *context, hc_bytes coded, uint64_t count, unsigned bits, uint8_t *out,
                        hc_error *error) {
    ZSTD_DCtx *zstd = ZSTD_createDCtx();
    if (!zstd) return hc_fail_memory(error);

    size_t size = hc_symbols_size(count, bits);
    size_t result = ZSTD_DCtx_refPrefix(zstd, context->primer.data, context->primer.size);
    if (!ZSTD_isError(result)) result = ZSTD_decompressDCtx(zstd, out, size, coded.data, coded.size);
    ZSTD_freeDCtx(zstd);

    if (ran_out_of_memory(result)) return hc_fail_memory(error);
    return result == size ? HC_OK : hc_fail_damaged(error, "zstd stream");
}

const hc_codec hc_codec_zstd = {HC_CODEC_ZSTD, "zstd", 2 | 4 | 8, encode, decode};
