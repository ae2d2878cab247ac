#include "view/listing.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "numbers.h"
#include "stem.h"

/* A sample that is named like the union has its first letter escaped. */
static int add_file_name(gathered *names, const hc_entry *entry) {
    char stem[NAME_MAX + 1];
    make_stem(stem, entry->name, entry->number);
    if (!entry->fastq && strcmp(stem, UNION_STEM) == 0)
        (void)snprintf(stem, sizeof stem, "%%%02X%s", *entry->name, entry->name + 1);
    int code = gather(names, stem, strlen(stem));
    return code ? code : gather(names, entry->fastq ? ".fq" : ".fa", sizeof ".fa");
}

static int by_name(const void *a, const void *b) {
    return strcmp((*(item *const *)a)->file_name, (*(item *const *)b)->file_name);
}

static bool fill(listing *self, listing *earlier) {
    for (size_t i = 0; i < self->count; i++)
        if (add_file_name(&self->names, &self->entries[i])) return false;
    const char *name = self->names.data;
    for (size_t i = 0; i < self->count; i++, name += strlen(name) + 1) {
        const item *known = earlier ? listing_numbered(earlier, self->entries[i].number) : NULL;
        self->items[i] = (item){&self->entries[i], name, known ? known->since : self->time,
                                known ? known->index_size : SIZE_UNKNOWN};
        self->by_name[i] = &self->items[i];
    }
    qsort((void *)self->by_name, self->count, sizeof(item *), by_name);
    return union_start(&self->all, self->items, self->count);
}

static void destroy(listing *self) {
    union_free(&self->all);
    free(self->items);
    free(self->entries);
    free(self->names.data);
    free((void *)self->by_name);
    free(self);
}

listing *listing_create(hc_entry *entries, size_t count, listing *earlier, time_t time) {
    listing *self = malloc(sizeof *self);
    if (!self) {
        free(entries);
        return NULL;
    }
    *self = (listing){calloc(count + 1, sizeof(item)),
                      count,
                      .generation = earlier ? earlier->generation + 1 : 1,
                      .time = time,
                      .holders = 1,
                      .entries = entries,
                      .by_name = (item **)calloc(count + 1, sizeof(item *))};
    if (self->items && self->by_name && fill(self, earlier)) return self;
    destroy(self);
    return NULL;
}

listing *listing_hold(listing *self) {
    self->holders++;
    return self;
}

void listing_drop(listing *self) {
    if (self && !--self->holders) destroy(self);
}

static int has_number(const void *number, const void *candidate) {
    return order_of(*(const uint64_t *)number, ((const item *)candidate)->entry->number);
}

item *listing_numbered(const listing *self, uint64_t number) {
    return bsearch(&number, self->items, self->count, sizeof(item), has_number);
}

item *listing_named(const listing *self, const char *file_name) {
    item *wanted = &(item){.file_name = file_name};
    item **found =
        (item **)bsearch((const void *)&wanted, (const void *)self->by_name, self->count, sizeof(item *), by_name);
    return found ? *found : NULL;
}
