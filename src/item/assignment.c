/* Codecs by name, and which streams each suits. */
#include <stdio.h>

#include "item/choice.h"

#define ONLY(stream) (1U << HC_STREAM_##stream)
#define ANY_STREAM (ONLY(CTRL) | ONLY(HDR) | ONLY(NUC) | ONLY(CASE) | ONLY(EXTRA) | ONLY(QUAL))

const char *hc_codec_name(unsigned id) {
    const hc_codec *codec = hc_codec_by_id(id);
    switch (id) {
    case HC_CODEC_MODEL: return "model";
    case HC_CODEC_REPEATS: return "repeats";
    case HC_CODEC_GUIDED: return "guided";
    default: return codec ? codec->name : "unknown";
    }
}

static unsigned streams_of(unsigned id) {
    const hc_codec *codec = hc_codec_by_id(id);
    switch (id) {
    case HC_CODEC_MODEL: return ONLY(CASE) | ONLY(EXTRA);
    case HC_CODEC_REPEATS: return ONLY(NUC);
    case HC_CODEC_NAMES:
    case HC_CODEC_LINES: return ONLY(HDR);
    case HC_CODEC_BINNED: return ONLY(QUAL);
    default:
        return !codec ? 0 : !(codec->widths & 8) ? ONLY(NUC) : codec->widths & 2 ? ANY_STREAM : ANY_STREAM & ~ONLY(NUC);
    }
}

static hc_status assign(hc_assignment *assignment, const char *text, hc_error *error) {
    size_t size = strcspn(text, "=");
    hc_stream_id stream = 0;
    while (stream < HC_STREAM_COUNT &&
           !hc_bytes_equal(hc_text_bytes(hc_stream_name(stream)), (hc_bytes){(const uint8_t *)text, size}))
        stream++;
    if (!text[size] || !(ANY_STREAM >> stream & 1))
        return hc_fail(error, HC_ERR_ARGUMENT,
                       "'%s' is not STREAM=CODEC, with a stream of ctrl, hdr, nuc, case, extra or qual", text);

    char fitting[HC_MESSAGE_SIZE / 4] = "";
    bool known = false;
    for (unsigned id = 0; id <= UINT8_MAX; id++) {
        bool named = streams_of(id) && strcmp(hc_codec_name(id), text + size + 1) == 0;
        known |= named;
        if (!(streams_of(id) >> stream & 1)) continue;
        assignment->streams[stream] = (hc_assigned){true, id};
        if (named) return HC_OK;
        (void)snprintf(fitting + strlen(fitting), sizeof fitting - strlen(fitting), "%s%s", *fitting ? ", " : "",
                       hc_codec_name(id));
    }
    return hc_fail(error, HC_ERR_ARGUMENT, "codec '%s' %s; %s takes %s", text + size + 1,
                   known ? "does not suit that stream" : "is unknown", hc_stream_name(stream), fitting);
}

hc_status hc_assign_codecs(hc_assignment *assignment, const char *const *texts, size_t count, hc_error *error) {
    *assignment = (hc_assignment){0};
    for (size_t i = 0; i < count; i++) HC_TRY(assign(assignment, texts[i], error));
    return HC_OK;
}
