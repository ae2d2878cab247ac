#include "ops/choice.h"

/* Shorter text stays raw: it gains little, and a .hec file codes it together with that of other samples. */
#define SHORTEST_CODED_TEXT 128
#define MOST_TEXT_CODED ((size_t)256 << 10)
/* Up to here the light model beats block sorting, in about the same time. */
#define MOST_LIGHT_BASES ((size_t)1 << 20)

hc_codec_id hc_choose_codec(const hc_block_context *context, hc_stream_id stream, uint64_t count, unsigned bits) {
    bool fast = context->codec.level == HC_LEVEL_FAST;
    switch (stream) {
    case HC_STREAM_CASE:
    case HC_STREAM_EXTRA: return HC_CODEC_MODEL;
    case HC_STREAM_NUC:
    case HC_STREAM_LITERALS:
        if (fast) return HC_CODEC_ZSTD;
        return bits == 2 && (stream == HC_STREAM_LITERALS || count <= MOST_LIGHT_BASES) ? HC_CODEC_LIGHT : HC_CODEC_BWT;
    default:
        if (count < SHORTEST_CODED_TEXT) return HC_CODEC_RAW;
        return fast || count > MOST_TEXT_CODED ? HC_CODEC_ZSTD : HC_CODEC_TEXT;
    }
}

hc_status hc_encode_or_keep(unsigned *codec, const hc_codec_context *context, hc_symbols symbols, hc_buffer *out,
                            hc_error *error) {
    size_t start = out->size;
    HC_TRY(hc_encode(*codec, context, symbols, out, error));
    if (*codec == HC_CODEC_RAW || out->size - start < hc_symbols_size(symbols.count, symbols.bits)) return HC_OK;
    out->size = start;
    *codec = HC_CODEC_RAW;
    return hc_encode(HC_CODEC_RAW, context, symbols, out, error);
}
