/* The kinds of cell that more than one mapping file has. Each reports a fault on its row. */
#pragma once

#include "iwf/config/table.h"
#include "sip/mcptt/location.h"

#define CELL_LIST_SEPARATORS " ,;+|"

/* An empty or faulty cell gives the first choice. */
int cell_choice(const struct table_row *row, const char *column, const char *cell,
		const char *const *choices);

/* The section that the cell names, or the only one there is. */
void *cell_section(const struct table_row *row, const char *column, const char *cell,
		   const char *kind, void *const *sections, unsigned int count);

unsigned int cell_rights(const struct table_row *row, const char *cell);

#define CELL_RIGHTS_SIZE 128

/* As a Rights cell would have them. */
void cell_rights_text(char text[CELL_RIGHTS_SIZE], unsigned int rights);

struct location cell_location(const struct table_row *row, const char *latitude,
			      const char *longitude);
