#include "hecate.h"

/* What to add to a letter, in either case, to get its complement. Every other byte stays as it is. */
#define ONE_WAY(from, to) [from] = (to) - (from), [(from) | 0x20] = (to) - (from)
#define PAIR(a, b) ONE_WAY(a, b), ONE_WAY(b, a)
static const int8_t SHIFT[256] = {PAIR('A', 'T'), PAIR('C', 'G'), PAIR('R', 'Y'),   PAIR('K', 'M'),
                                  PAIR('B', 'V'), PAIR('D', 'H'), ONE_WAY('U', 'A')};

static char complement(char residue) { return (char)(residue + SHIFT[(uint8_t)residue]); }

void hc_reverse_complement(char *residues, size_t count) {
    for (size_t left = 0, right = count; left < right--; left++) {
        char first = residues[left];
        residues[left] = complement(residues[right]);
        residues[right] = complement(first);
    }
}
