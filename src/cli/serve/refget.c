/* GA4GH refget Sequences 2.0.0: /sequence/ID, /sequence/ID/metadata and /sequence/service-info. */
#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "numbers.h"
#include "serve/body.h"
#include "serve/routes.h"

#define SEQUENCE_TYPE "text/vnd.ga4gh.refget.v2.0.0+plain"
#define JSON_TYPE "application/vnd.ga4gh.refget.v2.0.0+json"
#define IN_ASCII "; charset=us-ascii"
#define DIGEST_LENGTH (HC_DIGEST_SIZE - 1)
#define GAPPED_STEP ((size_t)64 << 10)

static const char *const SEQUENCE_TYPES[] = {
    SEQUENCE_TYPE, "text/vnd.ga4gh.refget.v1.0.0+plain", "text/plain", "text/*", "*/*", NULL};
static const char *const JSON_TYPES[] = {JSON_TYPE, "application/json", "application/*", "*/*", NULL};

typedef struct {
    body body;
    pool *pool;
    listing *listing;
    const hc_entry *entry;
    uint64_t record;
    bool letters_only;
    uint64_t residue, letters; /* then, a place and the letters before it */
} sequence_body;

static bool accepts(exchange *x, const char *const *types) {
    const char *accepted = request_header(x, MHD_HTTP_HEADER_ACCEPT);
    for (size_t i = 0; types[i]; i++)
        if (!accepted || strcasestr(accepted, types[i])) return true;
    refuse(x, MHD_HTTP_NOT_ACCEPTABLE, "this is given only as %s", types[0]);
    return false;
}

static hc_status fetch_upper(hc_sample *sample, hc_region region, char *data, hc_error *error) {
    hc_status status = hc_sample_fetch(sample, &region, data, error);
    for (size_t i = 0; status == HC_OK && i < region.end - region.start; i++)
        data[i] = (char)(data[i] >= 'a' && data[i] <= 'z' ? data[i] - 'a' + 'A' : data[i]);
    return status;
}

/* Nothing says where a letter is among gaps, so they are counted from the start. */
static hc_status fetch_letters(sequence_body *self, hc_sample *sample, uint64_t offset, char *data, size_t size,
                               hc_error *error) {
    char residues[GAPPED_STEP];
    uint64_t length = hc_sample_record(sample, self->record).length;
    if (offset < self->letters) self->residue = self->letters = 0;
    while (self->letters < offset + size && self->residue < length) {
        size_t count = smaller(length - self->residue, sizeof residues);
        hc_status status = fetch_upper(sample, (hc_region){self->record, self->residue, self->residue + count, false},
                                       residues, error);
        if (status != HC_OK) return status;
        for (size_t i = 0; i < count && self->letters < offset + size; i++, self->residue++)
            if (isupper(residues[i]) && self->letters++ >= offset) *data++ = residues[i];
    }
    return HC_OK;
}

static hc_status read_body(body *sent, uint64_t offset, char *data, size_t size, hc_error *error) {
    sequence_body *self = (sequence_body *)sent;
    loan *lent;
    hc_status status = pool_lend(self->pool, self->entry, AS_SAMPLE, NULL, &lent, error);
    if (status == HC_OK)
        status = self->letters_only
                     ? fetch_letters(self, lent->sample, offset, data, size, error)
                     : fetch_upper(lent->sample, (hc_region){self->record, offset, offset + size, false}, data, error);
    pool_take_back(self->pool, lent);
    return status;
}

static void close_body(body *self) {
    listing_drop(((sequence_body *)self)->listing);
    free(self);
}

/* As take_range(), for that or the parameters. */
static unsigned take_bounds(exchange *x, body *whole) {
    const char *range = request_header(x, MHD_HTTP_HEADER_RANGE);
    bool bounded = request_parameter(x, "start") || request_parameter(x, "end");
    uint64_t length = whole->end;
    add_header(x, MHD_HTTP_HEADER_ACCEPT_RANGES, bounded ? "none" : "bytes");
    if (!bounded) return take_range(x, range, whole);
    if (!number_parameter(x, "start", &whole->start) || !number_parameter(x, "end", &whole->end)) return 0;
    if (range) {
        refuse(x, MHD_HTTP_BAD_REQUEST, "start and end cannot go with a Range header");
    } else if (whole->start > length) {
        refuse(x, MHD_HTTP_BAD_REQUEST, "start lies past the length, %" PRIu64, length);
    } else if (whole->start > whole->end) {
        refuse(x, MHD_HTTP_NOT_IMPLEMENTED, "start lies past end, and no sequence is taken to be circular");
    } else if (whole->end > length) {
        refuse(x, MHD_HTTP_RANGE_NOT_SATISFIABLE, "end lies past the length, %" PRIu64, length);
    } else {
        return MHD_HTTP_OK;
    }
    return 0;
}

static void send_sequence(exchange *x, const digested *found, uint64_t length) {
    sequence_body *sent = malloc(sizeof *sent);
    if (!sent) return;
    *sent = (sequence_body){{read_body, close_body, 0, length},
                            x->view->pool,
                            listing_hold(x->listing),
                            listing_numbered(x->listing, found->number)->entry,
                            found->record,
                            .letters_only = length != found->length};
    reply_body(x, take_bounds(x, &sent->body), SEQUENCE_TYPE IN_ASCII, &sent->body);
}

static void send_metadata(exchange *x, const digested *found, uint64_t length) {
    FILE *json = begin_reply(x);
    if (!json) return;
    fprintf(json,
            "{\"metadata\": {\"md5\": \"%s\", \"ga4gh\": \"ga4gh:%s\", \"trunc512\": null, \"length\": %" PRIu64
            ", \"aliases\": []}}\n",
            found->digests.md5, found->digests.refget, length);
    end_reply(x, json, JSON_TYPE IN_ASCII);
}

static void send_service_info(exchange *x) {
    FILE *json = begin_reply(x);
    if (!json) return;
    fprintf(
        json,
        "{\"id\": \"" PROGRAM ".refget\", \"name\": \"" PROGRAM "\", \"version\": \"%s\",\n"
        " \"type\": {\"group\": \"org.ga4gh\", \"artifact\": \"refget\", \"version\": \"2.0.0\"},\n"
        " \"organization\": {\"name\": \"not stated\", \"url\": \"about:blank\"},\n"
        " \"refget\": {\"circular_supported\": false, \"algorithms\": [\"md5\", \"ga4gh\"], \"identifier_types\": [],\n"
        "            \"subsequence_limit\": null, \"supported_api_versions\": [\"2.0.0\"]}}\n",
        hc_version());
    end_reply(x, json, JSON_TYPE IN_ASCII);
}

static const char *after(const char *text, const char *prefix) {
    return strncasecmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : text;
}

/* Spells an identifier as hc_digests does, and returns what follows it, or NULL if it is none. */
static const char *read_identifier(const char *path, char digest[sizeof((hc_digests *)0)->refget]) {
    const char *text = after(after(path, "md5:"), "ga4gh:");
    bool is_md5 = strncmp(text, "SQ.", strlen("SQ.")) != 0;
    size_t size = strcspn(text, "/");
    if (is_md5 ? size != DIGEST_LENGTH || strspn(text, "0123456789abcdefABCDEF") != size
               : size != strlen("SQ.") + DIGEST_LENGTH)
        return NULL;
    for (size_t i = 0; i < size; i++) digest[i] = (char)(is_md5 ? tolower(text[i]) : text[i]);
    digest[size] = '\0';
    return text + size;
}

void serve_sequence(exchange *x, digests *known, const char *path) {
    if (strcmp(path, "service-info") == 0 || strcmp(path, "service-info/") == 0) {
        if (accepts(x, JSON_TYPES)) send_service_info(x);
        return;
    }
    digested found;
    char digest[sizeof found.digests.refget];
    const char *rest = read_identifier(path, digest);
    bool metadata = rest && strcmp(rest, "/metadata") == 0, well_formed = metadata || (rest && !*after(rest, "/"));
    if (well_formed && !accepts(x, metadata ? JSON_TYPES : SEQUENCE_TYPES)) return;
    hc_status status = well_formed ? digests_find(known, x->view, x->listing, digest, &found) : HC_ERR_NOT_FOUND;
    if (status == HC_OK) {
        /* What is sent hashes to what was asked for: SAM's MD5 counts gaps, and GA4GH's digest does not. */
        (metadata ? send_metadata : send_sequence)(x, &found, *digest == 'S' ? found.digests.letters : found.length);
    } else if (status == HC_ERR_NOT_FOUND) {
        refuse(x, MHD_HTTP_NOT_FOUND, "no sequence has this MD5 or GA4GH digest");
    } else {
        add_header(x, MHD_HTTP_HEADER_RETRY_AFTER, "1");
        refuse(x, MHD_HTTP_SERVICE_UNAVAILABLE, "it is not among the sequences hashed so far; ask again to go on");
    }
}
