/* The light codec: one range-coded number, from the model of model.h. */
#include "codecs/light/bases.h"
#include "codecs/table.h"

static hc_status code(hc_cpu cpu, hc_coder coder, hc_light_bases bases, hc_error *error) {
    bool (*run)(hc_coder, hc_light_bases) = hc_light_code_portable;
#if HC_HAVE_AVX2
    if (cpu == HC_CPU_AVX2) run = hc_light_code_avx2;
#else
    (void)cpu;
#endif
    return run(coder, bases) ? HC_OK : hc_fail_memory(error);
}

static hc_status encode(const hc_codec_context *context, hc_symbols symbols, hc_buffer *out, hc_error *error) {
    HC_TRY(code(context->cpu, hc_coder_encoding(out), (hc_light_bases){symbols.data, NULL, symbols.count}, error));
    return hc_buffer_status(out, error);
}

static hc_status decode(const hc_codec_context *context, hc_bytes coded, uint64_t count, unsigned bits, uint8_t *out,
                        hc_error *error) {
    (void)bits;
    return code(context->cpu, hc_coder_decoding(coded), (hc_light_bases){NULL, out, count}, error);
}

const hc_codec hc_codec_light = {HC_CODEC_LIGHT, "light", 2, encode, decode};
