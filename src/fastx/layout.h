/* The CTRL stream, shared by the splitter and the joiner. It is a run of tokens, each led by one byte.
 *
 * HEADER + end     '>', the next line of HDR, and that line end.
 * NOTE + end       The same without the '>': a comment, or the rest of a line that an earlier block began.
 * LINES            A count, then a shape as sized bytes.
 * SAME_LINES       A count; the shape is that of the last LINES.
 * READS            FASTQ records; see reads.h.
 *
 * The count is the number of residues plus one, or 0 for all that the block has left. A shape is a line's pattern:
 * pairs of a width and the sized white space that follows that many residues, width 0 being unlimited. The pattern
 * repeats until the residues run out, and the last of them is followed by the pattern's last white space. */
#ifndef FASTX_LAYOUT_H
#define FASTX_LAYOUT_H

#include "base/buffer.h"

enum { HC_END_NONE, HC_END_LF, HC_END_CRLF, HC_END_CR, HC_END_COUNT };

enum {
    HC_TOKEN_HEADER = 0,
    HC_TOKEN_NOTE = HC_TOKEN_HEADER + HC_END_COUNT,
    HC_TOKEN_LINES = HC_TOKEN_NOTE + HC_END_COUNT,
    HC_TOKEN_SAME_LINES,
    HC_TOKEN_READS
};

/* Residues are the visible ASCII characters, as for samtools. All else on a sequence line is white space, which
 * takes care of byte order marks too. */
HC_INLINE bool hc_is_residue(uint8_t byte) { return byte > ' ' && byte < 0x7F; }

/* Whether a line that starts with this residue is a header or a comment. */
HC_INLINE bool hc_starts_text_line(uint8_t byte) { return byte == '>' || byte == ';'; }

/* How far a line feed may be from a carriage return that is taken for a stray one, and not for the end of a line. */
#define HC_STRAY_CR_REACH 1024

#endif
