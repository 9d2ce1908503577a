/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "payload/coder.h"

#include <math.h>

#define TOP_BYTE(value) ((value) >> 24)

/* From this many on the counts are halved, which bounds the odds and lets them change. */
#define MAX_COUNT 4000

#define MAX_BITS 63

/* Numbers over which the usual count of bits is averaged. */
#define MEMORY 8

/* The writer's last byte stands for itself and three zeros. */
#define OMITTED_BYTES 3

static guint8
read_byte (ObCoder *self)
{
  self->has_failed |= self->at >= self->size + OMITTED_BYTES;
  return self->at++ < self->size ? self->in[self->at - 1] : 0;
}

static void
write_byte (ObCoder *self, guint8 byte)
{
  g_byte_array_append (self->out, &byte, 1);
}

ObCoder
ob_coder_new_writer (GByteArray *out)
{
  return (ObCoder){ .high = G_MAXUINT32, .out = out };
}

ObCoder
ob_coder_new_reader (const guint8 *bytes, gsize size)
{
  ObCoder self = { .is_reading = TRUE, .high = G_MAXUINT32, .in = bytes, .size = size };

  for (int i = 0; i < 4; i++)
    self.value = self.value << 8 | read_byte (&self);
  return self;
}

void
ob_coder_finish (ObCoder *self)
{
  if (self->is_reading)
    self->has_failed |= self->at != self->size + OMITTED_BYTES;
  else
    write_byte (self, TOP_BYTE (self->low) + 1);
}

/* The share of false, in 65536ths, with half a count more on each side. */
static guint32
estimate (const ObOdds *odds)
{
  return odds ? ((2U * odds->counts[0] + 1) << 15) / (odds->counts[0] + odds->counts[1] + 1U)
              : 1U << 15;
}

gboolean
ob_code_flag (ObCoder *self, ObOdds *odds, gboolean flag)
{
  guint32 split =
      self->low + (guint32) ((guint64) (self->high - self->low) * estimate (odds) >> 16);

  flag = self->is_reading ? self->value > split : flag != FALSE;
  if (flag)
    self->low = split + 1;
  else
    self->high = split;
  while (TOP_BYTE (self->low) == TOP_BYTE (self->high)) {
    if (self->is_reading)
      self->value = self->value << 8 | read_byte (self);
    else
      write_byte (self, TOP_BYTE (self->low));
    self->low <<= 8;
    self->high = self->high << 8 | 0xff;
  }
  if (odds && ++odds->counts[flag] >= MAX_COUNT) {
    odds->counts[0] /= 2;
    odds->counts[1] /= 2;
  }
  return flag;
}

int
ob_code_choice (ObCoder *self, ObOdds *odds, int count, int choice)
{
  int i = 0;

  while (i < count - 1 && ob_code_flag (self, odds ? &odds[i] : NULL, choice > i))
    i++;
  return i;
}

/* What holds for most quantities, as if from a few numbers before the first. */
static void
begin_quantity (ObQuantity *self)
{
  self->is_usual = (ObOdds){ { 11, 4 } };
  self->is_longer = self->is_less = (ObOdds){ { 5, 5 } };
  self->goes_on[0][0] = self->goes_on[0][1] = (ObOdds){ { 5, 5 } };
  self->goes_on[1][0] = (ObOdds){ { 5, 5 } };
  self->goes_on[1][1] = (ObOdds){ { 6, 4 } };
}

/* By how far it lies from the usual, which follows it. */
static int
code_bit_count (ObCoder *self, ObQuantity *quantity, int bits)
{
  int mean = 32 * quantity->usual_bits + quantity->drift,
      usual = CLAMP ((mean + 16) / 32, 0, MAX_BITS), coded = usual;

  if (!quantity->count && quantity->usual_bits)
    begin_quantity (quantity);
  if (!ob_code_flag (self, &quantity->is_usual, bits == coded)) {
    gboolean is_longer =
        coded == 0 || (coded < MAX_BITS && ob_code_flag (self, &quantity->is_longer, bits > coded));

    do
      coded += is_longer ? 1 : -1;
    while (coded > 0 && coded < MAX_BITS &&
        ob_code_flag (self, &quantity->goes_on[is_longer][ABS (coded - usual) > 1], bits != coded));
  }
  quantity->count = MIN (quantity->count + 1, MEMORY);
  quantity->drift += (32 * coded - mean) / (quantity->count + 1);
  return coded;
}

static guint64
code_magnitude (ObCoder *self, ObQuantity *quantity, guint64 magnitude)
{
  int bits = code_bit_count (self, quantity, magnitude ? 64 - __builtin_clzll (magnitude) : 0);
  guint64 coded = bits > 0;

  for (int bit = bits - 2; bit >= 0; bit--)
    coded = coded << 1 | ob_code_flag (self, NULL, (gboolean) (magnitude >> bit & 1));
  return coded;
}

gint64
ob_code_integer (ObCoder *self, ObQuantity *quantity, gint64 prediction, gint64 value)
{
  gint64 low = llrint (quantity->low * quantity->steps),
         high = llrint (quantity->high * quantity->steps);
  guint64 magnitude;
  gboolean is_less;

  prediction = CLAMP (prediction, low, high);
  value = CLAMP (value, low, high);
  magnitude = code_magnitude (self, quantity, ABS (value - prediction));
  is_less = magnitude && prediction > low &&
      (prediction == high || ob_code_flag (self, &quantity->is_less, value < prediction));
  if (magnitude > (guint64) (is_less ? prediction - low : high - prediction)) {
    self->has_failed = TRUE;
    return prediction;
  }
  return is_less ? prediction - (gint64) magnitude : prediction + (gint64) magnitude;
}

gint64
ob_code_below (ObCoder *self, gint64 limit, gint64 value)
{
  gint64 low = 0, high = limit;

  while (high - low > 1) {
    gint64 middle = (low + high) / 2;

    *(ob_code_flag (self, NULL, value >= middle) ? &low : &high) = middle;
  }
  return low;
}

/* The product may have been rounded onto a half, and fma() tells from which side. */
gint64
ob_round_to_steps (double value, double steps)
{
  double product = CLAMP (value * steps, -4e18, 4e18), error = fma (value, steps, -product);

  if (error != 0 && product - floor (product) == 0.5)
    return llrint (product + copysign (0.5, error));
  return llrint (product);
}

gint64
ob_settle (double prediction)
{
  return isfinite (prediction) ? (gint64) floor (CLAMP (prediction, -4e18, 4e18) + 1 / G_PI) : 0;
}

double
ob_code_real (ObCoder *self, ObQuantity *quantity, double prediction, double value)
{
  gint64 predicted = ob_settle (prediction * quantity->steps);

  if (quantity->may_be_unknown && ob_code_flag (self, &quantity->is_unknown, !isfinite (value)))
    return NAN;
  return (double) ob_code_integer (self, quantity, predicted,
             isfinite (value) ? ob_round_to_steps (value, quantity->steps) : predicted) /
      quantity->steps;
}
