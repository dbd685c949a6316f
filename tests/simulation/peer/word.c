#include "tests/simulation/peer/word.h"

#include "tests/simulation/peer/transactions.h"

static void (*review_words)(void);

void word_open(void (*review)(void))
{
	review_words = review;
}

bool word_is_ready(const struct word *word)
{
	return word->owed && !word->open && !word->pausing;
}

bool word_is_unsettled(const struct word *word)
{
	return word->owed || word->open;
}

void word_sent(struct word *word)
{
	word->owed = false;
	word->open = true;
}

void word_crossed(struct word *word)
{
	word->owed |= word->open;
}

static void end_pause(void *subject)
{
	((struct word *)subject)->pausing = false;
	review_words();
}

void word_answered(struct word *word, const struct message *response, bool is_final)
{
	bool failed = !response || !message_is_success(response->status);

	word->open = false;
	word->owed |= failed && !is_final;
	word->pausing = true;
	stage_after(failed ? transactions_draw_pause_ms() : 0, end_pause, word);
}
