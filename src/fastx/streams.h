/* A block of FASTA or FASTQ text as streams, and back. Any bytes at all can be split, and join to the same bytes. */
#ifndef FASTX_STREAMS_H
#define FASTX_STREAMS_H

#include "base/sequence.h"

/* No block's text is longer. The encoder picks its own size below this. */
#define HC_MAX_BLOCK_SIZE ((size_t)64 << 20)

/* The numbers of these two enums are stored. */
typedef enum {
    HC_ALPHABET_DNA,       /* ACGT, two bits */
    HC_ALPHABET_RNA,       /* ACGU */
    HC_ALPHABET_IUPAC_DNA, /* ACGTRYSWKMBDHVN-, four bits */
    HC_ALPHABET_IUPAC_RNA,
    HC_ALPHABET_BYTES, /* anything, with letters in upper case */
    HC_ALPHABET_COUNT
} hc_alphabet;

typedef enum { HC_TEXT_BYTES, HC_TEXT_UTF16_LE, HC_TEXT_UTF16_BE, HC_TEXT_ENCODING_COUNT } hc_text_encoding;

HC_INLINE unsigned hc_alphabet_bits(hc_alphabet alphabet) {
    return alphabet <= HC_ALPHABET_RNA ? 2 : alphabet <= HC_ALPHABET_IUPAC_RNA ? 4 : 8;
}

/* What a block needs to know of the text before it. */
typedef struct {
    hc_text_encoding encoding;
    enum { HC_AT_LINE_START, HC_IN_RESIDUES, HC_IN_TEXT_LINE } position;
    bool reads;        /* the file is FASTQ */
    bool unmatched;    /* it meets no reference, so nothing is lost if an alignment keeps its columns as bytes */
    size_t lane_holes; /* so many holes are no reason for a wider alphabet, since it may go into a lane */
} hc_block_start;

/* Zeroed, it is ready for use, and it keeps its buffers from one block to the next. */
typedef struct {
    hc_text_encoding encoding;
    hc_alphabet alphabet;
    hc_buffer ctrl; /* see layout.h */
    hc_buffer hdr;  /* headers and comments, each ended by a line feed */
    hc_sequence sequence;
    hc_buffer qual;
    uint64_t records; /* that begin in the block; set by hc_split() */

    hc_buffer residues; /* the sequence as letters: what hc_split() found; hc_join() overwrites it */
    hc_buffer narrow;   /* UTF-16 text as UTF-8 */
} hc_streams;

/* `text` must be followed by HC_SLACK readable bytes. */
HC_MUST_CHECK hc_status hc_split(hc_cpu cpu, hc_bytes text, hc_block_start start, hc_streams *streams, hc_error *error);

/* Replaces the content of `text`. Streams that do not fit together are HC_ERR_DAMAGED. */
HC_MUST_CHECK hc_status hc_join(hc_cpu cpu, hc_streams *streams, hc_buffer *text, hc_error *error);

/* As hc_join(), but it fails with HC_ERR_DAMAGED unless the result is `text`, and does not keep it. */
HC_MUST_CHECK hc_status hc_join_compare(hc_cpu cpu, hc_streams *streams, hc_bytes text, hc_buffer *scratch,
                                        hc_error *error);

/* Calls `visit` for each record that begins in a block of this many residues, with its header less the '>' or '@' and
 * the number of the block's residues before it. Needs CTRL and HDR alone. */
HC_MUST_CHECK hc_status hc_visit_records(const hc_streams *streams, uint64_t residues,
                                         void (*visit)(void *user, hc_bytes header, uint64_t offset), void *user,
                                         hc_error *error);

/* Of the first record that begins in `text`, or empty. It lies in the streams, which are overwritten. */
HC_MUST_CHECK hc_status hc_first_header(hc_cpu cpu, hc_bytes text, hc_block_start start, hc_streams *streams,
                                        hc_bytes *header, hc_error *error);

/* Replaces `scores` with a byte for each of the block's residues: its quality, or 0 if it is in no read. */
HC_MUST_CHECK hc_status hc_spread_scores(const hc_streams *streams, uint64_t residues, hc_buffer *scores,
                                         hc_error *error);

/* Replaces `lengths` with those of the reads that are not empty. Needs CTRL and HDR alone. */
HC_MUST_CHECK hc_status hc_list_reads(const hc_streams *streams, uint64_t scores, hc_u64s *lengths, hc_error *error);

/* A record's name: the first word of its header. */
hc_bytes hc_header_name(hc_bytes header);

void hc_streams_free(hc_streams *streams);

#endif
