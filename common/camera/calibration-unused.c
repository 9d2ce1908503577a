/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds what looks like calibration among the keys that no reader has used. Files hold much that
 * changes nothing, such as errors, chessboard poses or the same thing twice, so a key counts only
 * if it could supply something that the calibration lacks. */

#include "camera/calibration-formats.h"
#include "files/text.h"

#define MAX_NAMED 4
#define MAX_NODES 20000

enum {
  DISTORTION,
  MODEL,
  SIZE,
  SECOND_LENS,
  EXTRINSICS,
  N_PARTS
};

/* The patterns are for the words of a key. */
static const struct {
  const char *pattern;
  int least_views;
  const char *what, *advice;
} PARTS[N_PARTS] = {
  { "dist(?!ance)|radial|tangential|prism|coef|kappa|^(k[1-6c]|p[12]|xi|d ?([0-2lr]|left|right)?)$",
      1, "distortion",
      "give all the coefficients as one list, distortion_coefficients, with the camera matrix's "
      "suffix if that has one" },
  { "model|type|fisheye|lens", 1, "the model of a lens", "give it as distortion_model" },
  { "size|shape|resol|width|height|dimension|^(dims?|w|h|cols|rows)$", 1,
      "the size of the pictures", "give it as image_width and image_height" },
  { "matrix|mtx|intrinsic|^([km] ?([0-2lr]|left|right)|(left|right) [km])$", 2, "a second camera",
      "name the two K1 and K2, with D1 and D2" },
  { "rot|trans|extrinsic|baseline|pose|rect|^(r|t|q|bf|om|[rt]vec|[rp] ?[12lr]|[rt] .*)$", 2,
      "the placing of the cameras", "give both cameras with R and T, or set baseline" },
};

/* How good a calibration is, and what the calibrator was asked to do. */
#define REMARKS "err|rms|std|\\b(dev\\b|deviat|sigma|varia|uncert|flag|fix\\b|min\\b|max\\b)"

/* What calibrators work from or derive. Such a word can also adorn the only distortion in a file.
 */
#define BY_PRODUCTS \
  "\\b(new|optim|undistorted|corner|board|square|pattern|marker|grid|tag|win|" \
  "imu\\d*$(?<!cam imu))|map|points|vecs|vectors|extrinsic param|essential|fundamental|time"

typedef struct {
  const ObKeys *keys;
  const ObCalibration *calibration;
  GRegex *patterns[N_PARTS], *remarks, *by_products;
  gboolean is_lacking[N_PARTS];
  int named;
} Audit;

static gboolean
is_a_coefficient (const ObCalibration *calibration, double number)
{
  for (int i = 0; i < calibration->count * OB_DISTORTION_TERMS; i++)
    if (fabs (calibration->cameras[i / OB_DISTORTION_TERMS].distortion.k[i % OB_DISTORTION_TERMS] -
            number) <= 1e-3 * fabs (number))
      return TRUE;
  return FALSE;
}

/* Under any key, a list of the right length that starts with small fractions. */
static gboolean
has_shape_of_distortion (const double *numbers, int count)
{
  return (count == 4 || count == 5 || count == 8 || count == 12 || count == OB_DISTORTION_TERMS) &&
      fabs (numbers[0]) < 10 && numbers[0] != round (numbers[0]) && fabs (numbers[2]) < 1 &&
      fabs (numbers[3]) < 1;
}

/* -1 if it is none. */
static int
part_of (const Audit *self, const ObDocument *document, const ObNode *node, const char *words)
{
  double numbers[16] = { 0 }, largest = 0;
  int count = ob_document_read_numbers (document, node, numbers, G_N_ELEMENTS (numbers), NULL);
  const char *text = ob_node_text (node);
  gboolean is_new = FALSE, is_trivial = TRUE, is_like[N_PARTS];

  for (int part = 0; part < N_PARTS; part++)
    is_like[part] = g_regex_match (self->patterns[part], words, 0, NULL);
  for (int i = 0; i < count; i++) {
    is_new |= numbers[i] != 0 &&
        (self->is_lacking[DISTORTION] || !is_a_coefficient (self->calibration, numbers[i]));
    is_trivial &= numbers[i] == 0 || numbers[i] == 1;
    largest = MAX (largest, fabs (numbers[i]));
  }
  /* Numbers in a string, as in "0.1 0.2", are no list to us but are one to their writer. */
  if (count < 0 && text && ob_text_matches (text, "^\\W*\\d\\.\\d+\\S*[ ,]"))
    is_new = TRUE;
  if (is_new && is_like[DISTORTION] && fabs (numbers[0]) < 100 && numbers[8] != 1)
    return DISTORTION;
  if (self->is_lacking[MODEL] && is_like[MODEL] && text &&
      ob_text_matches (text, "fish|equi|kannala|^kb|omni|^mei|sphere|^[e]?ucm"))
    return MODEL;
  if (self->is_lacking[SIZE] && is_like[SIZE] && count <= 3 && largest >= 64)
    return SIZE;
  if (self->is_lacking[SECOND_LENS] && is_like[SECOND_LENS] && count == 9 && largest > 10 &&
      numbers[0] != self->calibration->cameras[0].lens.fx)
    return SECOND_LENS;
  if (is_like[EXTRINSICS])
    return self->is_lacking[EXTRINSICS] && !is_trivial ? EXTRINSICS : -1;
  if (self->is_lacking[DISTORTION] && is_new && has_shape_of_distortion (numbers, count) &&
      !ob_text_matches (words, "quat|orient|roi|rect|crop|colou?r"))
    return DISTORTION;
  return -1;
}

/* Returns whether what is within it is worth a look. */
static gboolean
check_key (Audit *self, const ObDocument *document, const ObNode *node)
{
  g_autofree char *key = g_strndup (node->key, 60);
  g_autofree char *words = ob_text_to_words (key);
  g_autofree char *file = g_filename_display_basename (document->name);
  gboolean is_by_product = g_regex_match (self->by_products, words, 0, NULL);
  int part;

  if (g_regex_match (self->remarks, words, 0, NULL) ||
      (is_by_product &&
          !(self->is_lacking[DISTORTION] &&
              g_regex_match (self->patterns[DISTORTION], words, 0, NULL))))
    return FALSE;
  if ((part = part_of (self, document, node, words)) < 0)
    return !is_by_product && !ob_node_find (node, "data", NULL);
  if (is_by_product && part != DISTORTION)
    return FALSE;
  ob_keys_warn (self->keys, PARTS[part].least_views,
      "%s in %.60s looks like %s but is not used: %s.", key, file, PARTS[part].what,
      PARTS[part].advice);
  self->named++;
  return FALSE;
}

static void
check_document (Audit *self, const ObDocument *document)
{
  g_autoptr (GPtrArray) open = g_ptr_array_new ();
  int seen = 0;

  g_ptr_array_add (open, document->root);
  for (guint i = 0; i < open->len; i++) {
    g_autoptr (GHashTable) names = g_hash_table_new (g_str_hash, g_str_equal);
    const ObNode *node;

    for (guint j = 0; (node = ob_node_item (open->pdata[i], j)); j++) {
      if (self->named == MAX_NAMED || ++seen > MAX_NODES)
        return;
      /* The first key of a name stands for those that repeat it. */
      if (node->key && g_hash_table_add (names, (gpointer) node->key) &&
          !g_hash_table_contains (self->keys->log->used, node) && check_key (self, document, node))
        g_ptr_array_add (open, (gpointer) node);
    }
  }
}

static gboolean
is_turned (const ObCameraModel *camera)
{
  return ob_mat3_get_angle (&camera->rotation) > 1e-6;
}

void
ob_calibration_name_unused (const ObKeys *keys, const ObCalibration *self)
{
  const ObCameraModel *first = &self->cameras[0], *last = &self->cameras[self->count - 1];
  Audit audit = { keys, self, .remarks = ob_text_pattern (REMARKS),
    .by_products = ob_text_pattern (BY_PRODUCTS) };

  audit.is_lacking[DISTORTION] =
      ob_distortion_is_none (&first->distortion) || ob_distortion_is_none (&last->distortion);
  audit.is_lacking[MODEL] = !first->distortion.is_fisheye;
  audit.is_lacking[SIZE] = !(first->width && first->height) && !first->rectified_width;
  audit.is_lacking[SECOND_LENS] = self->count == 1;
  audit.is_lacking[EXTRINSICS] = !self->has_extrinsics &&
      (first->position == last->position ||
          (!audit.is_lacking[DISTORTION] && !is_turned (first) && !is_turned (last)));
  for (int part = 0; part < N_PARTS; part++)
    audit.patterns[part] = ob_text_pattern (PARTS[part].pattern);

  for (int i = 0; i < 2 && keys->documents[i]; i++) {
    if (g_hash_table_contains (keys->log->used, keys->documents[i]))
      check_document (&audit, keys->documents[i]);
    else
      ob_keys_warn (keys, 1, "The file in %s is not used, since the other describes the cameras.",
          i ? "calibration-right" : "calibration");
  }
  if (self->count == 1 && first->is_rectified && (first->position != 0 || is_turned (first)))
    ob_keys_warn (keys, 2,
        "It describes one camera of a pair, and is applied to both. Give the left camera's file as "
        "calibration and the right one's as calibration-right.");

  for (int part = 0; part < N_PARTS; part++)
    g_regex_unref (audit.patterns[part]);
  g_regex_unref (audit.remarks);
  g_regex_unref (audit.by_products);
}
