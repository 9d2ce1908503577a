/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Builds a document from NumPy's .npz. A number or a string becomes a value, and an array a `shape`
 * with `data`, row by row. What is not read, such as a pickle, has a few words on why in place of
 * its data, so that it is an error only if it is needed. */

#include "base/endian.h"
#include "files/document.h"
#include "files/text.h"
#include "files/zip.h"

#include <math.h>
#include <string.h>

#define MAX_NUMBERS 64
#define MAX_DIMENSIONS 8

typedef struct {
  char kind;    /* as in a dtype: f, i, u, b, U, S or O; 0 for a record */
  gsize length; /* of an element: bytes, or letters of a string */
  gboolean is_big_endian, is_by_columns;
  int dimensions;
  double shape[MAX_DIMENSIONS], count;
  const guint8 *data;
  gsize size; /* of as much data as is at hand */
} Array;

/* What follows a key in the header, which is a Python dictionary. */
static const char *
value_of (const char *header, const char *key)
{
  const char *value = strstr (header, key);

  return value ? value + strlen (key) + strspn (value + strlen (key), ": ") : "";
}

static gboolean
read_shape (const char *text, Array *array)
{
  array->count = 1;
  if (*text++ != '(')
    return FALSE;
  while (g_ascii_isdigit (*text) && array->dimensions < MAX_DIMENSIONS) {
    char *end;

    array->shape[array->dimensions] = (double) g_ascii_strtoull (text, &end, 10);
    array->count *= array->shape[array->dimensions++];
    text = end + strspn (end, "L, ");
  }
  return *text == ')';
}

static gboolean
read_header (const ObZipMember *member, Array *array)
{
  int length_bytes = member->head[6] == 1 ? 2 : 4;
  guint64 start = 8 + length_bytes, length = ob_little_endian (member->head + 8, length_bytes);
  g_autofree char *header = NULL;
  const char *type;

  if (start + length > member->size || memcmp (member->head, "\x93NUMPY", 6) != 0)
    return FALSE;
  header = g_strndup ((const char *) member->head + start, length);
  type = value_of (header, "'descr'");
  if (type[0] == '\'' && type[1] && type[2]) {
    array->is_big_endian = type[1] == '>';
    array->kind = type[2];
    array->length = MIN (g_ascii_strtoull (type + 3, NULL, 10), OB_ZIP_HEAD_BYTES);
  }
  array->is_by_columns = *value_of (header, "'fortran_order'") == 'T';
  array->data = member->head + start + length;
  array->size = member->size - start - length;
  return read_shape (value_of (header, "'shape'"), array);
}

static guint64
read_bits (const Array *array, gsize index, gsize length)
{
  guint64 bits = ob_little_endian (array->data + index * length, (int) length);

  return array->is_big_endian ? GUINT64_SWAP_LE_BE (bits) >> (64 - 8 * length) : bits;
}

static double
read_number (const Array *array, gsize index)
{
  guint64 bits = read_bits (array, index, array->length);
  double range = ldexp (1, 8 * (int) array->length);
  union {
    guint32 bits;
    float number;
  } narrow = { (guint32) bits };
  union {
    guint64 bits;
    double number;
  } wide = { bits };

  if (array->kind == 'f')
    return array->length == 4 ? narrow.number : wide.number;
  if (array->kind == 'i' && array->length == 8)
    return (double) (gint64) bits;
  return array->kind == 'i' && (double) bits >= range / 2 ? (double) bits - range : (double) bits;
}

/* Where the element that comes `index`th, row by row, is stored. */
static gsize
place_of (const Array *array, gsize index)
{
  gsize place = 0;

  if (!array->is_by_columns)
    return index;
  for (int i = array->dimensions - 1; i >= 0; i--) {
    gsize side = (gsize) array->shape[i];

    place = place * side + index % side;
    index /= side;
  }
  return place;
}

static void
add_number (ObDocument *self, ObNode *parent, const char *key, double number)
{
  char text[G_ASCII_DTOSTR_BUF_SIZE];

  ob_document_add (self, parent, key, g_ascii_dtostr (text, sizeof text, number), 0);
}

/* Only the names of models matter, and they are ASCII. */
static void
add_string (ObDocument *self, const char *key, const Array *array)
{
  gsize width = array->kind == 'U' ? 4 : 1;
  char text[64] = { 0 };

  for (gsize i = 0; i < MIN (array->length, array->size / width) && i < sizeof text - 1; i++)
    text[i] = (char) MIN (read_bits (array, i, width), '~');
  ob_document_add (self, self->root, key, text, 0);
}

static const char *
why_unread (const Array *array)
{
  gboolean is_float = array->kind == 'f' && (array->length == 4 || array->length == 8);
  gboolean is_integer =
      array->kind && strchr ("iub", array->kind) && array->length >= 1 && array->length <= 8;

  if (array->kind == 'O')
    return OB_DOCUMENT_PICKLE;
  if (!is_float && !is_integer)
    return "an array of another type";
  if (array->count > MAX_NUMBERS)
    return "a large array";
  return array->count * (double) array->length > (double) array->size ? "too few bytes" : NULL;
}

static void
add_array (ObDocument *self, const char *key, const Array *array)
{
  ObNode *node = ob_document_add (self, self->root, key, NULL, 0),
         *shape = ob_document_add (self, node, "shape", NULL, 0),
         *data = ob_document_add (self, node, "data", why_unread (array), 0);

  for (int i = 0; i < array->dimensions; i++)
    add_number (self, shape, NULL, array->shape[i]);
  for (gsize i = 0; data->children && i < (gsize) array->count; i++)
    add_number (self, data, NULL, read_number (array, place_of (array, i)));
}

static gboolean
add_member (const ObZipMember *member, gpointer data, GError **error)
{
  ObDocument *self = data;
  g_autofree char *key = NULL;
  Array array = { 0 };

  if (!g_str_has_suffix (member->name, ".npy"))
    return TRUE;
  if (!read_header (member, &array))
    return ob_text_fail (error, self->name, 0, "%s in the archive is no NumPy array", member->name);
  key = g_utf8_make_valid (member->name, (gssize) (strlen (member->name) - strlen (".npy")));
  if (array.count == 1 && (array.kind == 'U' || array.kind == 'S'))
    add_string (self, key, &array);
  else if (array.count == 1 && !why_unread (&array))
    add_number (self, self->root, key, read_number (&array, 0));
  else
    add_array (self, key, &array);
  return TRUE;
}

gboolean
ob_document_parse_npz (ObDocument *self, const guint8 *bytes, gsize size, GError **error)
{
  return ob_zip_foreach (self->name, bytes, size, add_member, self, error);
}
