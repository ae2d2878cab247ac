#include "diff/source.h"

typedef struct {
    uint64_t end;
    uint64_t start;
} part_entry;

bool hc_source_part(const hc_source *source, uint64_t position, hc_part *part) {
    size_t i = 0, first, end;
    while (i < source->count && position >= source->segments[i].end) i++;
    if (i == source->count || position >= source->size) return false;
    const hc_segment *segment = &source->segments[i];
    hc_image *image = segment->image;
    hc_bytes parts = image->sections[HC_SEGMENT_PARTS];
    if (!hc_image_find(image, HC_SEGMENT_PARTS, sizeof(part_entry), position + 1, position + 1, &first, &end) ||
        first == parts.size / sizeof(part_entry))
        return false;
    const part_entry *entry = (const part_entry *)parts.data + first;
    if (!hc_image_check(image, entry, sizeof *entry) || entry->start > position) return false;
    const uint8_t *bases = image->sections[HC_SEGMENT_BASES].data + (entry->start - segment->start) / 4;
    *part = (hc_part){segment, entry->start, {bases, hc_min(entry->end, source->size) - entry->start, false}};
    return true;
}

bool hc_part_check(const hc_part *part, uint64_t start, uint64_t end) {
    size_t first = (start - part->start) / 4;
    return hc_image_check(part->segment->image, part->bases.data + first, hc_packed_size(end - part->start) - first);
}

bool hc_part_toggles(const hc_part *part, uint64_t start, uint64_t end, hc_toggle_view *toggles) {
    hc_image *image = part->segment->image;
    size_t first, last;
    if (!hc_image_find(image, HC_SEGMENT_TOGGLES, sizeof(uint64_t), start + 1, end, &first, &last)) return false;
    *toggles =
        (hc_toggle_view){(const uint64_t *)image->sections[HC_SEGMENT_TOGGLES].data + first, last - first, first & 1};
    return true;
}

bool hc_part_holes(const hc_part *part, uint64_t start, uint64_t end, hc_hole_view *holes) {
    hc_image *image = part->segment->image;
    size_t first, last;
    /* A hole at a part's very end would pass for one of the next part, and only when the two share a segment. */
    end = hc_min(end + 1, part->start + part->bases.count);
    if (!hc_image_find(image, HC_SEGMENT_HOLES, sizeof(hc_hole), start, end, &first, &last)) return false;
    *holes = (hc_hole_view){(const hc_hole *)image->sections[HC_SEGMENT_HOLES].data + first, last - first};
    return true;
}

hc_status hc_segment_begin(hc_segment_builder *builder, hc_cpu cpu, uint64_t start, const hc_image_place *place,
                           hc_error *error) {
    *builder = (hc_segment_builder){.cpu = cpu, .start = start, .end = start};
    return hc_image_begin(&builder->writer, place, error);
}

void hc_segment_add(hc_segment_builder *builder, const hc_sequence *sequence) {
    hc_bases *bases = &builder->pending.symbols;
    hc_sequence_copy_marks(&builder->pending, builder->end, sequence, 0, sequence->symbols.count);
    builder->end += sequence->symbols.count;
    hc_bases_copy(builder->cpu, bases, hc_bases_strand(&sequence->symbols), 0, sequence->symbols.count);
    if (bases->count < 4) return;

    unsigned odd = bases->count % 4;
    uint64_t last = bases->bytes.data[bases->bytes.size - 1];
    hc_image_append(builder->writer, bases->bytes.data, bases->count / 4);
    hc_bases_clear(bases);
    hc_bases_put(bases, last, odd);
}

hc_status hc_segment_finish(hc_segment_builder *builder, hc_segment *segment, hc_error *error) {
    hc_sequence *pending = &builder->pending;
    part_entry part = {builder->end, builder->start};
    hc_image *image = NULL;
    hc_set_case(&pending->toggles, builder->end, false);
    hc_status status = builder->primer.failed ? hc_fail_memory(error) : hc_sequence_status(pending, error);
    if (status == HC_OK) {
        hc_image_put_section(builder->writer, pending->symbols.bytes.data, pending->symbols.bytes.size);
        hc_image_put_section(builder->writer, pending->toggles.at, pending->toggles.count * sizeof(uint64_t));
        hc_image_put_section(builder->writer, pending->holes.at, pending->holes.count * sizeof(hc_hole));
        hc_image_put_section(builder->writer, &part, sizeof part);
        hc_image_put_section(builder->writer, builder->primer.data, builder->primer.size);
        status = hc_image_finish(builder->writer, &image, error);
        builder->writer = NULL;
    }
    if (status == HC_OK) *segment = hc_segment_of(image, builder->start);
    hc_segment_abandon(builder);
    return status;
}

void hc_segment_abandon(hc_segment_builder *builder) {
    hc_image_abandon(builder->writer);
    builder->writer = NULL;
    hc_sequence_free(&builder->pending);
    hc_buffer_free(&builder->primer);
}

hc_status hc_segment_merge(const hc_segment *segments, size_t count, const hc_image_place *place, hc_segment *merged,
                           hc_error *error) {
    hc_image_writer *writer;
    hc_image *image;
    HC_TRY(hc_image_begin(&writer, place, error));
    for (unsigned section = HC_SEGMENT_BASES; section <= HC_SEGMENT_PRIMER; section++) {
        for (size_t i = 0; i < count; i++) {
            hc_bytes bytes = segments[i].image->sections[section];
            if (!hc_image_check(segments[i].image, bytes.data, bytes.size)) {
                hc_image_abandon(writer);
                return hc_fail_damaged(error, "cache");
            }
            hc_image_append(writer, bytes.data, bytes.size);
        }
        hc_image_end_section(writer);
    }
    HC_TRY(hc_image_finish(writer, &image, error));
    *merged = hc_segment_of(image, segments[0].start);
    return HC_OK;
}

void hc_segment_borrow(hc_borrowed_segment *borrowed, hc_strand bases) {
    *borrowed = (hc_borrowed_segment){.part = {bases.count, 0}};
    borrowed->image.sections[HC_SEGMENT_BASES] = (hc_bytes){bases.data, hc_packed_size(bases.count)};
    borrowed->image.sections[HC_SEGMENT_PARTS] = (hc_bytes){(const uint8_t *)borrowed->part, sizeof(part_entry)};
    borrowed->segment = hc_segment_of(&borrowed->image, 0);
}
