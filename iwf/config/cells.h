/*
 * Reads the kinds of cell that more than one of the CSV files has. Each function reports a bad cell
 * as a fault on its row, and still returns a value, so that reading can go on. `column` is the
 * heading that the message names.
 */
#pragma once

#include "iwf/config/table.h"
#include "sip/mcptt/body/location.h"

/* The characters that may stand between the items of a list in one cell. */
#define CELL_LIST_SEPARATORS " ,;+|"

/* Reads a cell that holds one of `choices`. Returns its index, or 0 for an empty or bad cell. */
int cell_choice(const struct table_row *row, const char *column, const char *cell,
		const char *const *choices);

/*
 * Finds the section of iwf.conf that a cell names, among the `sections` of one `kind`, such as
 * "link". An empty cell means the only such section. Returns NULL if none is found.
 */
void *cell_section(const struct table_row *row, const char *column, const char *cell,
		   const char *kind, void *const *sections, unsigned int count);

/* Reads a Rights cell, and returns its RIGHT_ bits. An empty cell gives the default rights. */
unsigned int cell_rights(const struct table_row *row, const char *cell);

#define CELL_RIGHTS_SIZE 128

/* Writes RIGHT_ bits as the words that a Rights cell would hold. */
void cell_rights_text(char text[CELL_RIGHTS_SIZE], unsigned int rights);

/* Reads a position from two cells. It is not `known` if both are empty or either is bad. */
struct location cell_location(const struct table_row *row, const char *latitude,
			      const char *longitude);
