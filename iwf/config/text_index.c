#include "iwf/config/text_index.h"

#include <osmocom/core/utils.h>
#include <string.h>
#include <strings.h>
#include <talloc.h>

struct entry {
	const char *text;
	const void *row;
	bool several;
};

struct slot {
	uint32_t hash;
	uint32_t entry; /* counted from 1; 0 in a free slot */
};

struct text_index {
	bool ignores_case;
	struct entry *entries;
	unsigned int count;
	struct slot *slots; /* at least half of them stay free */
	unsigned int slot_count;
};

struct text_index *text_index_new(void *ctx, unsigned int count, bool ignores_case)
{
	struct text_index *index = talloc_zero(ctx, struct text_index);

	OSMO_ASSERT(index);
	index->ignores_case = ignores_case;
	index->entries = talloc_array(index, struct entry, count);
	index->slot_count = 2 * count + 1;
	index->slots = talloc_zero_array(index, struct slot, index->slot_count);
	OSMO_ASSERT(index->entries && index->slots);
	return index;
}

/* Hashes a text with FNV-1a, ignoring the bit that tells a capital from a small letter. */
static uint32_t hash_of(const char *text)
{
	uint32_t hash = 2166136261U;

	for (; *text; text++)
		hash = (hash ^ ((unsigned char)*text | 0x20)) * 16777619U;
	return hash;
}

/* Finds the slot that holds the text, or else the free slot where it would go. */
static struct slot *slot_for(const struct text_index *index, const char *text, uint32_t hash)
{
	int (*compare)(const char *, const char *) = index->ignores_case ? strcasecmp : strcmp;

	for (unsigned int i = hash % index->slot_count;; i = (i + 1) % index->slot_count) {
		struct slot *slot = &index->slots[i];

		if (!slot->entry ||
		    (slot->hash == hash && !compare(index->entries[slot->entry - 1].text, text)))
			return slot;
	}
}

const void *text_index_add(struct text_index *index, const char *text, const void *row)
{
	uint32_t hash = hash_of(text);
	struct slot *slot = slot_for(index, text, hash);

	if (slot->entry) {
		index->entries[slot->entry - 1].several = true;
		return index->entries[slot->entry - 1].row;
	}
	OSMO_ASSERT(index->count < index->slot_count / 2);
	index->entries[index->count++] = (struct entry){ text, row, false };
	*slot = (struct slot){ hash, index->count };
	return NULL;
}

const void *text_index_find(const struct text_index *index, const char *text, bool *several)
{
	uint32_t entry = slot_for(index, text, hash_of(text))->entry;

	if (several)
		*several = entry && index->entries[entry - 1].several;
	return entry ? index->entries[entry - 1].row : NULL;
}
