#include "item/descriptor.h"
#include "base/reader.h"

enum { ENCODING_SHIFT = 3, PLACEMENT_SHIFT = 5, FLAG_SHIFT = 7 };

const char *hc_stream_name(hc_stream_id stream) {
    static const char *const names[HC_STREAM_COUNT] = {"ctrl", "hdr", "nuc", "literals", "case", "extra", "qual"};
    return names[stream];
}

unsigned hc_stream_bits(const hc_descriptor *descriptor, hc_stream_id stream) {
    return stream == HC_STREAM_NUC || stream == HC_STREAM_LITERALS ? hc_alphabet_bits(descriptor->alphabet) : 8;
}

static bool states_count(const hc_descriptor *descriptor, hc_stream_id stream) {
    unsigned codec = descriptor->streams[stream].codec;
    return codec != HC_CODEC_MODEL && (codec != HC_CODEC_RAW || hc_stream_bits(descriptor, stream) != 8);
}

void hc_descriptor_write(const hc_descriptor *descriptor, hc_buffer *out) {
    unsigned present = 0;
    for (unsigned i = 0; i < HC_STREAM_COUNT; i++) present |= (unsigned)descriptor->streams[i].present << i;
    hc_buffer_put_byte(out, (uint8_t)(descriptor->alphabet | descriptor->encoding << ENCODING_SHIFT |
                                      descriptor->placement << PLACEMENT_SHIFT |
                                      (unsigned)descriptor->flagged << FLAG_SHIFT));
    hc_buffer_put_varint(out, present);
    for (hc_stream_id i = 0; i < HC_STREAM_COUNT; i++) {
        const hc_stream_entry *stream = &descriptor->streams[i];
        if (!stream->present) continue;
        hc_buffer_put_byte(out, (uint8_t)stream->codec);
        if (states_count(descriptor, i)) hc_buffer_put_varint(out, stream->count);
        if (present >> i > 1) hc_buffer_put_varint(out, stream->size);
    }
}

hc_status hc_descriptor_read(hc_bytes start, uint64_t size, hc_descriptor *descriptor, hc_error *error) {
    hc_reader reader = hc_reader_of(start);
    unsigned kinds = hc_read_byte(&reader);
    uint64_t present = hc_read_varint(&reader);
    *descriptor = (hc_descriptor){.alphabet = (hc_alphabet)(kinds & 7),
                                  .encoding = (hc_text_encoding)(kinds >> ENCODING_SHIFT & 3),
                                  .placement = (hc_placement)(kinds >> PLACEMENT_SHIFT & 3),
                                  .flagged = kinds >> FLAG_SHIFT};
    if (descriptor->alphabet >= HC_ALPHABET_COUNT || descriptor->encoding >= HC_TEXT_ENCODING_COUNT ||
        present >> HC_STREAM_COUNT)
        return hc_fail(error, HC_ERR_UNSUPPORTED, "a block is of a kind that this release does not know");

    for (hc_stream_id i = 0; i < HC_STREAM_COUNT; i++) {
        hc_stream_entry *stream = &descriptor->streams[i];
        stream->present = present >> i & 1;
        if (!stream->present) continue;
        stream->codec = hc_read_byte(&reader);
        if (states_count(descriptor, i)) stream->count = hc_read_bounded(&reader, 2 * HC_MAX_BLOCK_SIZE);
        if (present >> i > 1) stream->size = hc_read_varint(&reader);
    }
    uint64_t offset = start.size - reader.left;
    for (hc_stream_id i = 0; i < HC_STREAM_COUNT && !reader.failed; i++) {
        hc_stream_entry *stream = &descriptor->streams[i];
        if (present >> i == 1) stream->size = size - offset;
        if (!states_count(descriptor, i)) stream->count = stream->size;
        stream->offset = offset;
        reader.failed = stream->size > size - offset;
        offset += stream->size;
    }
    bool two_bits = hc_alphabet_bits(descriptor->alphabet) == 2;
    if (reader.failed || offset != size ||
        (!two_bits && (descriptor->flagged || descriptor->placement >= HC_PLACED_SOURCE)))
        return hc_fail_damaged(error, "block");
    return HC_OK;
}
