/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The names in a payload: of detectors, windows and labels. Each is spelt out at most once. */

#pragma once

#include "payload/coder.h"

#define OB_MAX_WORDS 256

typedef struct {
  const char *known[OB_MAX_WORDS];
  int count;
  ObQuantity index;
} ObWords;

void ob_words_init (ObWords *self);

/* A word is cut to 255 bytes. One that is read is valid UTF-8, and is never freed. */
const char *ob_code_word (ObCoder *coder, ObWords *words, const char *word);
