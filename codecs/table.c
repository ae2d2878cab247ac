#include "codecs/table.h"

static const hc_codec *const codecs[] = {&hc_codec_raw,   &hc_codec_zstd,   &hc_codec_bwt,     &hc_codec_light,
                                         &hc_codec_text,  &hc_codec_markov, &hc_codec_huffman, &hc_codec_rans,
                                         &hc_codec_names, &hc_codec_binned, &hc_codec_neural,  &hc_codec_learned,
                                         &hc_codec_tiles, &hc_codec_lines};

const hc_codec *hc_codec_by_id(unsigned id) {
    for (size_t i = 0; i < HC_COUNT_OF(codecs); i++)
        if (codecs[i]->id == id) return codecs[i];
    return NULL;
}

static bool takes_width(const hc_codec *codec, unsigned bits) {
    return (bits == 2 || bits == 4 || bits == 8) && (codec->widths & bits);
}

static hc_status fail_unknown(unsigned id, hc_error *error) {
    return hc_fail(error, HC_ERR_UNSUPPORTED, "codec %u is not known to this release", id);
}

hc_status hc_encode(hc_codec_id id, const hc_codec_context *context, hc_symbols symbols, hc_buffer *out,
                    hc_error *error) {
    const hc_codec *codec = hc_codec_by_id(id);
    if (!codec) return fail_unknown(id, error);
    if (!takes_width(codec, symbols.bits))
        return hc_fail(error, HC_ERR_ARGUMENT, "codec %s does not take %u-bit symbols", codec->name, symbols.bits);
    if (hc_symbols_size(symbols.count, symbols.bits) > HC_CODEC_MAX_SIZE)
        return hc_fail(error, HC_ERR_LIMIT, "codec %s takes at most %zu bytes at once", codec->name, HC_CODEC_MAX_SIZE);
    if (symbols.count) HC_TRY(codec->encode(context, symbols, out, error));
    return hc_buffer_status(out, error);
}

static bool has_clean_padding(const hc_buffer *symbols, uint64_t count, unsigned bits) {
    unsigned used = (unsigned)(count * bits % 8);
    return used == 0 || symbols->data[symbols->size - 1] >> used == 0;
}

hc_status hc_decode(unsigned id, const hc_codec_context *context, hc_bytes coded, uint64_t count, unsigned bits,
                    hc_buffer *out, hc_error *error) {
    const hc_codec *codec = hc_codec_by_id(id);
    out->size = 0;
    if (!codec) return fail_unknown(id, error);
    if (!takes_width(codec, bits) || hc_symbols_size(count, bits) > HC_CODEC_MAX_SIZE || (!count && coded.size))
        return hc_fail_damaged(error, "description of a coded stream");
    if (!hc_buffer_resize(out, hc_symbols_size(count, bits))) return hc_fail_memory(error);

    hc_status status = count ? codec->decode(context, coded, count, bits, out->data, error) : HC_OK;
    if (status == HC_OK && !has_clean_padding(out, count, bits)) status = hc_fail_damaged(error, "end of a stream");
    if (status != HC_OK) out->size = 0;
    return status;
}
