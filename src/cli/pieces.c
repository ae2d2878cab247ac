#include "pieces.h"

#include <inttypes.h>
#include <stdlib.h>

#include "text.h"

static void print_header(printer *to, const locus *wanted, const hc_sample *sample, const char *name,
                         const hc_locus_piece *piece) {
    char range[2][64];
    (void)snprintf(range[0], sizeof range[0], ":%" PRIu64 "-%" PRIu64 " %c ", piece->region.start + 1,
                   piece->region.end, piece->reversed ? '-' : '+');
    (void)snprintf(range[1], sizeof range[1], ":%" PRIu64 "-%" PRIu64 "\n", piece->reference_start + 1,
                   piece->reference_end);
    const char *parts[] = {">",      name,
                           " ",      hc_sample_record(sample, piece->region.record).name,
                           range[0], hc_sample_record(wanted->reference, wanted->region.record).name,
                           range[1]};
    for (size_t i = 0; i < COUNT_OF(parts); i++) print_text(to, parts[i]);
}

/* The pieces follow the reference's order. */
static locus_remark remark_on(const hc_locus_piece *pieces, size_t count, uint64_t size) {
    uint64_t covered = 0, total = 0, reached = 0;
    if (!count) return (locus_remark){"lacks the region", true};
    for (const hc_locus_piece *piece = pieces; piece < pieces + count; piece++) {
        total += piece->reference_end - piece->reference_start;
        if (piece->reference_end <= reached) continue;
        covered += piece->reference_end - (piece->reference_start > reached ? piece->reference_start : reached);
        reached = piece->reference_end;
    }
    locus_remark remark = {.warns = total < count * size};
    if (remark.warns) {
        (void)snprintf(remark.text, sizeof remark.text,
                       "has %" PRIu64 " of the region's %" PRIu64 " bases, in %zu piece%s%s", covered, size, count,
                       plural(count), total > covered ? " that overlap" : "");
    } else if (count > 1) {
        (void)snprintf(remark.text, sizeof remark.text, "has the region %zu times", count);
    }
    return remark;
}

hc_status print_locus(printer *to, const locus *wanted, hc_sample *sample, const char *name, locus_remark *remark,
                      hc_error *error) {
    hc_locus_piece *pieces = NULL;
    size_t count = 0;
    hc_status status = hc_sample_locus(sample, wanted->reference, &wanted->region, &pieces, &count, error);
    for (size_t i = 0; i < count && status == HC_OK; i++) {
        print_header(to, wanted, sample, name, &pieces[i]);
        status = print_region(to, sample, &pieces[i].region, pieces[i].reversed, error);
    }
    if (status == HC_OK) *remark = remark_on(pieces, count, wanted->region.end - wanted->region.start);
    free(pieces);
    return status;
}
