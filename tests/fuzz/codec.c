/* Every decoder, on any bytes. The input is a codec, a width, a count in two bytes, and the coded stream. With the top
 * bit of the width set the rest is symbols instead: they must come back, and their coded form is then decoded again
 * with one byte changed, which reaches deeper than random bytes do. */
#include "item/choice.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    hc_reader input = hc_reader_of((hc_bytes){data, size});
    unsigned codec = hc_read_byte(&input) % (HC_CODEC_LINES + 1), setting = hc_read_byte(&input),
             bits = 2U << (setting & 3) % 3;
    uint64_t count = hc_read_byte(&input);
    count |= (uint64_t)(hc_read_byte(&input) & 31) << 8;
    if (input.failed || codec == HC_CODEC_MODEL || (codec != HC_CODEC_REPEATS && !hc_codec_by_id(codec))) return 0;
    hc_choice context = {.codec.cpu = setting & 4 ? hc_cpu_detect() : HC_CPU_PORTABLE};
    context.codec.level = setting & 8 ? HC_LEVEL_FAST : HC_LEVEL_DEFAULT;
    context.assignment.streams[HC_STREAM_NUC] = (hc_assigned){true, codec};

    hc_buffer given = {0}, coded = {0}, out = {0};
    hc_error error;
    hc_buffer_append(&given, input.at, input.left);
    hc_symbols symbols = {given.data, given.size * 8 / bits, bits};
    if (!(setting & 128)) {
        (void)!hc_unpack(codec, &context.codec, (hc_bytes){input.at, input.left}, count, bits, &out, &error);
    } else if (given.size && hc_pack(&context, HC_STREAM_NUC, symbols, &codec, &coded, &error) == HC_OK) {
        require(hc_unpack(codec, &context.codec, hc_buffer_bytes(&coded), symbols.count, bits, &out, &error) == HC_OK);
        require(hc_bytes_equal(hc_buffer_bytes(&out), hc_buffer_bytes(&given)));
        if (coded.size) coded.data[count / 8 % coded.size] ^= (uint8_t)(1U << count % 8);
        (void)!hc_unpack(codec, &context.codec, hc_buffer_bytes(&coded), symbols.count, bits, &out, &error);
    }
    hc_buffer_free(&given);
    hc_buffer_free(&coded);
    hc_buffer_free(&out);
    return 0;
}
