/* FASTQ records. A READS token of CTRL is a style, and then lengths: each a varint 1 + 2 * length + m,
 * followed, if m is 1, by how many more reads have it. A 0 ends them.
 *
 * A style is what stands after the '+' (a byte), the width of a line (a varint, 0 for no limit), and as sized bytes the
 * white space after the header, after each line of bases or scores but the last of scores, after the '+' line, and
 * after that last. */
#ifndef FASTX_READS_H
#define FASTX_READS_H

#include "base/reader.h"
#include "fastx/streams.h"

typedef enum { HC_PLUS_BARE, HC_PLUS_SAME, HC_PLUS_OWN /* a line of HDR */ } hc_plus;
enum { HC_AFTER_HEADER, HC_AFTER_LINE, HC_AFTER_PLUS, HC_AFTER_READ, HC_READ_SPACES };

typedef struct {
    hc_plus plus;
    uint64_t width;
    hc_bytes spaces[HC_READ_SPACES];
} hc_read_style;

/* Takes the whole records that `text` starts with, appends them to the streams, and returns their size. */
size_t hc_take_reads(hc_cpu cpu, hc_bytes text, hc_streams *streams);

/* Where the last whole record in `text` ends that has something after it, or 0. */
size_t hc_last_read_end(hc_cpu cpu, hc_bytes text);

hc_read_style hc_read_style_of(hc_reader *ctrl);

/* Appends a record. `plus` matters only where the style has text of its own there. */
void hc_put_read(hc_buffer *text, const hc_read_style *style, hc_bytes header, hc_bytes plus, const uint8_t *bases,
                 const uint8_t *scores, size_t length);

#endif
