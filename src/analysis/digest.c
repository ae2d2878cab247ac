/* SAM's M5 (section 1.3.2 of its specification), refget's ga4gh identifier, and the top-level digest of a sequence
 * collection (GA4GH refget Sequence Collections 1.0), whose inherent attributes are names and sequences. */
#include <nettle/base16.h>
#include <nettle/base64.h>
#include <nettle/md5.h>
#include <nettle/sha2.h>
#include <stdio.h>

#include "ops/sample.h"

#define STEP ((size_t)1 << 20)
#define TRUNCATED_SIZE 24

static void add_text(struct sha512_ctx *hash, const char *text) {
    sha512_update(hash, strlen(text), (const uint8_t *)text);
}

/* The first 24 bytes of the SHA-512, in base64url. */
static void finish_ga4gh(struct sha512_ctx *hash, char text[HC_DIGEST_SIZE]) {
    uint8_t digest[TRUNCATED_SIZE];
    struct base64_encode_ctx base64;
    sha512_digest(hash, sizeof digest, digest);
    base64url_encode_init(&base64);
    text[base64_encode_update(&base64, text, sizeof digest, digest)] = '\0';
}

/* An element of an array in canonical JSON (RFC 8785). A name has no white space, so \b is the one short escape. */
static void add_element(struct sha512_ctx *hash, uint64_t index, const char *text) {
    add_text(hash, index ? ",\"" : "\"");
    for (const uint8_t *at = (const uint8_t *)text; *at; at++) {
        char escaped[8] = {(char)*at};
        if (*at < ' ') (void)snprintf(escaped, sizeof escaped, "\\u%04x", *at);
        if (*at == '"' || *at == '\\' || *at == '\b')
            (void)snprintf(escaped, sizeof escaped, "\\%c", *at == '\b' ? 'b' : *at);
        add_text(hash, escaped);
    }
    add_text(hash, "\"");
}

static hc_status digest_record(hc_sample *sample, uint64_t record, uint8_t *letters, hc_digests *digests,
                               hc_error *error) {
    const hc_item *item = &sample->decoder->item;
    struct md5_ctx md5;
    struct sha512_ctx sha;
    *digests = (hc_digests){.refget = "SQ."};
    md5_init(&md5);
    sha512_init(&sha);
    for (uint64_t at = sample->starts.at[record], end = sample->starts.at[record + 1]; at < end; at += STEP) {
        size_t size = hc_min(STEP, end - at), kept = 0;
        HC_TRY(hc_report_progress(sample->session, (hc_progress){"hashing", item->name, at, item->residues}, error));
        HC_TRY(hc_sample_read(sample, at, at + size, (char *)letters, error));
        for (size_t i = 0; i < size; i++) letters[i] ^= letters[i] >= 'a' && letters[i] <= 'z' ? 'a' ^ 'A' : 0;
        md5_update(&md5, size, letters);
        for (size_t i = 0; i < size; i++) { /* refget counts letters alone */
            letters[kept] = letters[i];
            kept += letters[kept] >= 'A' && letters[kept] <= 'Z';
        }
        sha512_update(&sha, kept, letters);
        digests->letters += kept;
    }
    uint8_t sum[MD5_DIGEST_SIZE];
    md5_digest(&md5, sizeof sum, sum);
    base16_encode_update(digests->md5, sizeof sum, sum);
    finish_ga4gh(&sha, digests->refget + strlen("SQ."));
    return HC_OK;
}

/* Closes an array, and adds its digest to the collection's object after `before`. */
static void add_attribute(struct sha512_ctx *object, const char *before, struct sha512_ctx *array) {
    char digest[HC_DIGEST_SIZE];
    add_text(array, "]");
    finish_ga4gh(array, digest);
    add_text(object, before);
    add_text(object, digest);
}

static void finish_collection(struct sha512_ctx *names, struct sha512_ctx *sequences, char collection[HC_DIGEST_SIZE]) {
    struct sha512_ctx object;
    sha512_init(&object);
    add_attribute(&object, "{\"names\":\"", names);
    add_attribute(&object, "\",\"sequences\":\"", sequences);
    add_text(&object, "\"}");
    finish_ga4gh(&object, collection);
}

hc_status hc_sample_digest(hc_sample *sample, hc_digests_fn report, void *user, char collection[HC_DIGEST_SIZE],
                           hc_error *error) {
    uint8_t *letters = malloc(STEP);
    hc_status status = letters ? HC_OK : hc_fail_memory(error);
    struct sha512_ctx names;
    sha512_init(&names);
    add_text(&names, "[");
    struct sha512_ctx sequences = names;
    for (uint64_t i = 0; i < hc_sample_record_count(sample) && status == HC_OK; i++) {
        hc_digests digests;
        status = digest_record(sample, i, letters, &digests, error);
        if (status != HC_OK) break;
        add_element(&names, i, hc_sample_record(sample, i).name);
        add_element(&sequences, i, digests.refget);
        if (report) report(user, i, &digests);
    }
    free(letters);
    finish_collection(&names, &sequences, collection);
    return status;
}
