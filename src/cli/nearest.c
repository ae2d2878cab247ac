#include "nearest.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>

#include "numbers.h"

#define LONGEST_WORD 32
#define SHORTEST_PREFIX 3

static bool same(char a, char b) { return tolower((unsigned char)a) == tolower((unsigned char)b); }

/* Slips of the keyboard: a letter more, less or wrong, or two that changed places. */
static size_t count_slips(const char *a, size_t a_size, const char *b, size_t b_size) {
    size_t cost[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (size_t i = 0; i <= a_size; i++) cost[i][0] = i;
    for (size_t j = 0; j <= b_size; j++) cost[0][j] = j;
    for (size_t i = 1; i <= a_size; i++) {
        for (size_t j = 1; j <= b_size; j++) {
            size_t best = smaller(cost[i - 1][j], cost[i][j - 1]) + 1;
            best = smaller(best, cost[i - 1][j - 1] + !same(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1]))
                best = smaller(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = best;
        }
    }
    return cost[a_size][b_size];
}

void nearest_consider(nearest *guess, const char *candidate) {
    size_t size = strlen(candidate), shared = smaller(size, guess->typed_size);
    if (size > LONGEST_WORD || guess->typed_size > LONGEST_WORD) return;
    size_t distance = count_slips(guess->typed, guess->typed_size, candidate, size);
    bool begins_it = shared >= SHORTEST_PREFIX && strncmp(guess->typed, candidate, shared) == 0;
    if (!begins_it && distance * 2 > guess->typed_size) return;
    if (guess->best && distance >= guess->distance) return;
    guess->best = candidate;
    guess->distance = distance;
}
