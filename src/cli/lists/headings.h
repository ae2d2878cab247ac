/* What the heading of a column says that it holds. */
#ifndef CLI_LISTS_HEADINGS_H
#define CLI_LISTS_HEADINGS_H

#include "lists/rows.h"

/* The higher, the surer; 0 if the heading says nothing of the kind. */
typedef unsigned (*heading_test)(cell heading);

unsigned heads_paths(cell heading);
unsigned heads_names(cell heading);

#endif
