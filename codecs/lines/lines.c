/* The lines codec: text cut at its line feeds, for the model of model.h. */
#include "codecs/lines/model.h"
#include "codecs/table.h"

#define LONGEST_PRIMER 1024

/* Primed with the primer's last line. */
static hc_line_model *create_model(const hc_codec_context *context) {
    hc_bytes primer = context->primer;
    if (!primer.size) return hc_line_model_create(primer);
    size_t end = primer.size - (primer.data[primer.size - 1] == '\n'), start = end;
    while (start && end - start < LONGEST_PRIMER && primer.data[start - 1] != '\n') start--;
    return hc_line_model_create((hc_bytes){primer.data + start, end - start});
}

static uint64_t length_of(const hc_codec_context *context, size_t line) {
    return line < context->read_count ? context->reads[line] : 0;
}

static hc_status encode(const hc_codec_context *context, hc_symbols symbols, hc_buffer *out, hc_error *error) {
    hc_line_model *model = create_model(context);
    hc_status status = model ? HC_OK : hc_fail_memory(error);
    hc_coder coder = hc_coder_encoding(out);
    for (size_t at = 0, index = 0; at < symbols.count && status == HC_OK; index++) {
        const uint8_t *start = symbols.data + at, *end = memchr(start, '\n', symbols.count - at);
        hc_bytes line = {start, end ? (size_t)(end - start) : symbols.count - at};
        status = hc_code_line(&coder, model, length_of(context, index), symbols.count - at, &line, error);
        at += line.size + 1;
    }
    hc_coder_finish(&coder);
    hc_line_model_free(model);
    return status;
}

static hc_status decode(const hc_codec_context *context, hc_bytes coded, uint64_t count, unsigned bits, uint8_t *out,
                        hc_error *error) {
    (void)bits;
    hc_line_model *model = create_model(context);
    hc_status status = model ? HC_OK : hc_fail_memory(error);
    hc_coder coder = hc_coder_decoding(coded);
    for (size_t at = 0, index = 0; at < count && status == HC_OK; index++) {
        hc_bytes line = {0};
        status = hc_code_line(&coder, model, length_of(context, index), count - at, &line, error);
        if (line.size) memcpy(out + at, line.data, line.size);
        at += line.size;
        if (at < count) out[at++] = '\n';
    }
    hc_line_model_free(model);
    return status;
}

const hc_codec hc_codec_lines = {HC_CODEC_LINES, "lines", 8, encode, decode};
