/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A binary arithmetic coder that writes or reads with the same calls, so that a format is described
 * once. Each call takes the value to write, and returns the value as it is stored or was read.
 *
 * Odds are learnt within one payload only, since any other may be lost. */

#pragma once

#include <glib.h>

typedef struct {
  gboolean is_reading;
  gboolean has_failed; /* the bytes ran out or break a limit; what is read then is within bounds */

  /*< private >*/
  guint32 low, high, value;
  GByteArray *out;
  const guint8 *in;
  gsize size, at;
} ObCoder;

/* Appends to `out`, until ob_coder_finish(). */
ObCoder ob_coder_new_writer (GByteArray *out);
ObCoder ob_coder_new_reader (const guint8 *bytes, gsize size);
void ob_coder_finish (ObCoder *self);

/* How often a flag was false and true. Start from all zero, or from what is expected. */
typedef struct {
  guint16 counts[2];
} ObOdds;

/* `odds` may be NULL, for even ones. */
gboolean ob_code_flag (ObCoder *self, ObOdds *odds, gboolean flag);

/* A number below `count`, of which the first are the cheapest. `odds` has `count` - 1 entries, or
 * is NULL. */
int ob_code_choice (ObCoder *self, ObOdds *odds, int count, int choice);

/* One kind of number: how finely it is stored, its bounds, and what has been learnt of its size. */
typedef struct {
  double steps; /* in one unit */
  double low, high;
  int usual_bits; /* of its difference from a prediction, in steps; may be set for each number */
  gboolean may_be_unknown;

  /*< private >*/
  int drift, count; /* of the usual bits, in 32nds; and of the numbers that it is from */
  ObOdds is_less, is_unknown, is_usual, is_longer, goes_on[2][2];
} ObQuantity;

#define OB_WHOLE(low, high, usual_bits) ((ObQuantity){ 1, low, high, usual_bits })

/* To the three decimals of the JSON record, or unknown. */
#define OB_MILLI(low, high, usual_bits) ((ObQuantity){ 1000, low, high, usual_bits, TRUE })

/* The number of steps that printf() would round `value` to. */
gint64 ob_round_to_steps (double value, double steps);

/* A prediction as a whole number, and 0 for none. Round figures often give a half, where the last
 * bit of another machine's sine would decide, so it is rounded elsewhere. */
gint64 ob_settle (double prediction);

/* From 0 to below `limit`, all as likely. */
gint64 ob_code_below (ObCoder *self, gint64 limit, gint64 value);

/* Both are held to the quantity's bounds. */
gint64 ob_code_integer (ObCoder *self, ObQuantity *quantity, gint64 prediction, gint64 value);

/* What is not finite comes back as NaN or, if it must be known, as the prediction. That may be NaN
 * too, for none. */
double ob_code_real (ObCoder *self, ObQuantity *quantity, double prediction, double value);
