#include "lists/headings.h"

#include <ctype.h>
#include <string.h>

/* A heading must be made of a table's words alone, in any case and however they are joined. The surest comes first. */
typedef struct {
    const char *word;
    unsigned weight;
} clue;

static const clue PATHS[] = {{"fasta", 4},    {"fastq", 3},  {"assembly", 3}, {"assemblies", 3},
                             {"contig", 3},   {"genome", 3}, {"sequence", 3}, {"path", 2},
                             {"location", 2}, {"file", 1},   {"input", 1},    {"name", 0},
                             {"full", 0},     {"local", 0},  {"to", 0},       {NULL, 0}};
static const clue NAMES[] = {{"sample", 4},     {"name", 3},     {"isolate", 2}, {"strain", 2},
                             {"identifier", 2}, {"id", 2},       {"label", 2},   {"accession", 1},
                             {"genome", 0},     {"assembly", 0}, {NULL, 0}};

static unsigned weigh(cell heading, const clue *clues) {
    char room[CELL_ROOM];
    unsigned weight = 0;
    if (strpbrk(raw_text(heading, room), "/0123456789")) return 0;
    for (const char *at = room; *at;) {
        const clue *found = clues;
        while (found->word && strncasecmp(at, found->word, strlen(found->word)) != 0) found++;
        if (!found->word && (isalpha((unsigned char)*at) || (*at == '.' && clues == PATHS))) return 0;
        if (found->weight > weight) weight = found->weight;
        at += found->word ? strlen(found->word) : 1;
        bool is_plural = found->word && tolower((unsigned char)*at) == 's' && !isalpha((unsigned char)at[1]);
        at += is_plural;
    }
    return weight;
}

unsigned heads_paths(cell heading) { return weigh(heading, PATHS); }

unsigned heads_names(cell heading) { return weigh(heading, NAMES); }
