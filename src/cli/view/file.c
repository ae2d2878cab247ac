#include "view/file.h"

#include <stdio.h>
#include <string.h>

#include "text.h"

/* No estimate is 0, since tar does not open a file of that size, and so would not learn the true one. */
#define USUAL_INDEX_LINE 32

file file_at(listing *in, size_t place) {
    return (file){in, place / 2 < in->count ? &in->items[place / 2] : NULL, place % 2};
}

bool file_is_missing(const file *self) {
    return self->item ? self->is_index && self->item->index_size == NO_INDEX
                      : self->listing->all.state == UNION_MISSING;
}

bool file_named(listing *in, const char *name, file *found) {
    char stem[NAME_MAX + 1];
    *found = (file){in, NULL, ends_with(name, INDEX_SUFFIX)};
    size_t size = strlen(name) - (found->is_index ? strlen(INDEX_SUFFIX) : 0);
    if (size > NAME_MAX) return false;
    memcpy(stem, name, size);
    stem[size] = '\0';
    return strcmp(stem, UNION_NAME) == 0 || (found->item = listing_named(in, stem));
}

void file_name(const file *self, char name[NAME_MAX + 1]) {
    (void)snprintf(name, NAME_MAX + 1, "%s%s", self->item ? self->item->file_name : UNION_NAME,
                   self->is_index ? INDEX_SUFFIX : "");
}

time_t file_time(const file *self) { return self->item ? self->item->since : self->listing->time; }

uint64_t file_tag(const file *self) { return self->item ? self->item->entry->checksum : self->listing->all.tag; }

bool file_known_size(const file *self, uint64_t *size) {
    const sample_union *all = &self->listing->all;
    if (self->item) {
        uint64_t noted = self->is_index ? self->item->index_size : self->item->entry->size;
        *size = noted < NO_INDEX ? noted : USUAL_INDEX_LINE * self->item->entry->records + 1;
        return noted < NO_INDEX;
    }
    bool known = all->state == UNION_THERE;
    if (known) *size = self->is_index ? spool_size(&all->index) : all->size;
    if (!known) *size = self->is_index ? USUAL_INDEX_LINE * all->count : all->least_size;
    return known;
}

hc_status file_size(const file *self, pool *from, uint64_t *size, hc_error *error) {
    if (file_known_size(self, size)) return HC_OK;
    loan *lent = NULL;
    hc_status status = self->item ? item_lend_index(self->item, from, &lent, error)
                                  : union_survey(&self->listing->all, from, &(uint64_t){UINT64_MAX}, error);
    pool_take_back(from, lent);
    (void)file_known_size(self, size);
    return status;
}

hc_status file_read(const file *self, pool *from, uint64_t offset, char *data, size_t size, hc_error *error) {
    const sample_union *all = &self->listing->all;
    if (!self->item)
        return self->is_index ? spool_read(&all->index, offset, data, size, error)
                              : union_read(all, from, self, offset, data, size, error);
    if (!self->is_index) return item_read(self->item, from, self, offset, data, size, error);
    loan *lent;
    hc_status status = item_lend_index(self->item, from, &lent, error);
    if (status == HC_OK) status = spool_read(&lent->index, offset, data, size, error);
    pool_take_back(from, lent);
    return status;
}
